"""Write a command for each shell, since a visitor's need not be the server's."""

import re
import shlex
from collections.abc import Sequence

# PowerShell splits a word that opens with a hyphen at a dot or a colon.
_PLAIN = re.compile(r"\w[\w./:-]*|-[\w-]+")


def command_lines(words: Sequence[str]) -> dict[str, str]:
    """The line that passes exactly these words, by shell. Plain words need only one line.

    >>> command_lines(["auction", "run", "a.json"])
    {'Any shell': 'auction run a.json'}
    """
    if all(map(_PLAIN.fullmatch, words)):
        return {"Any shell": " ".join(words)}
    # Earlier versions garble these words as they hand them to a program.
    delicate = any(not word or '"' in word or word.endswith("\\") for word in words)
    quoting = {
        "macOS and Linux": shlex.quote,
        "PowerShell 7.3 or later" if delicate else "PowerShell": _for_powershell,
    }
    if not any("\n" in word or "\r" in word for word in words):  # it cannot quote a line break
        quoting["Command Prompt"] = _for_command_prompt
    return {
        shell: " ".join(word if _PLAIN.fullmatch(word) else quote(word) for word in words)
        for shell, quote in quoting.items()
    }


def _for_powershell(word: str) -> str:
    """In single quotes. A typographic one would close them too, unless it is doubled."""
    return "'" + re.sub("['\u2018-\u201b]", r"\g<0>\g<0>", word) + "'"


def _for_command_prompt(word: str) -> str:
    """Quoted for the program, and then escaped for cmd, which expands `%x%` even in quotes."""
    inner = re.sub(r'(\\*)("|\Z)', lambda found: found[1] * 2 + (found[2] and '\\"'), word)
    if not re.search(r'["%!]', word):
        return f'"{inner}"'
    return re.sub(r'[()%!^"<>&|]', r"^\g<0>", f'"{inner}"')
