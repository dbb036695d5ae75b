"""A public value must be what it looks like.

Its letters and digits decide the draw. A host who could write the same dice with a letter that
no one sees, or with a Cyrillic letter for a 3, could try draws until it liked one.
"""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any

from auction import InputError
from mechanisms.live import protocol
from mechanisms.live.limits import checked_text

TEN_ROLLS = {"count": 10, "least": 1, "most": 6}
"""The form of the public value on the pages and in the API, unless the host gives another."""
ONE_DIE = "one die, rolled ten times in front of the bidders"
_MOST_NUMBERS, _LARGEST = 40, 10**9

_IGNORABLE = re.compile(
    "[\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u3164\ufe00-\ufe0f\uffa0\U000e0100-\U000e01ef]"
)
"""Unicode's default-ignorable code points, less those that their category gives away."""
_BLANK = re.compile(r"\b(FILLER|BLANK|NULL NOTEHEAD)\b")

_LOOK_ALIKES = frozenset(
    "lIOo\u0131"
    "\u0405\u0406\u0408\u0410\u0412\u0415\u0417\u041a\u041c\u041d\u041e\u0420\u0421\u0422\u0423"
    "\u0425\u0427\u042c\u0430\u0431\u0435\u0437\u043e\u0440\u0441\u0443\u0445\u044c\u0455\u0456"
    "\u0458\u0391\u0392\u0395\u0396\u0397\u0399\u039a\u039c\u039d\u039f\u03a1\u03a4\u03a5\u03a7"
    "\u03b1\u03b9\u03bd\u03bf\u03c1\u03c5\u4e00\u4e28\u4e36\u4e3f\u4e85\u30ce"
)
"""Common Latin, Cyrillic, Greek and East Asian letters that pass for a digit, a stroke or a Latin
letter. Rare letters all count as look-alikes."""
_LATIN = frozenset("ßæøœłđðþħə\u0131")
"""The everyday Latin letters that are no ASCII letter with an accent."""
_EAST_ASIAN = ("CJK", "HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA", "HANGUL", "IDEOGRAPHIC")
_UNLIKE_LATIN = {"ARABIC", "ARMENIAN", "BENGALI", "DEVANAGARI", "ETHIOPIC", "GEORGIAN", "GUJARATI"}
_UNLIKE_LATIN |= {"GURMUKHI", "HEBREW", "KANNADA", "KHMER", "LAO", "MALAYALAM", "MYANMAR", "ORIYA"}
_UNLIKE_LATIN |= {"SINHALA", "TAMIL", "TELUGU", "THAANA", "THAI", "TIBETAN"}


def checked_value(value: str | None) -> str | None:
    """The value for a new draw, or None for none. Its numbers are in the digits 0 to 9."""
    if value is None or not (line := checked_text(value, "public_value", needed=False)):
        return None
    cause = misleading(re.sub("[\t\r\n]", " ", value))
    for c in unicodedata.normalize("NFKC", line):
        if (c.isdecimal() and not c.isascii()) or _name(c).startswith("DIE FACE"):
            cause = cause or f"holds {_called(c)} in place of a digit from 0 to 9"
    if "º" in line:
        cause = cause or f"holds {_called('º')}, which can be taken for a degree sign"
    if cause:
        raise InputError(f"{cause}; type it again in plain letters and digits", "public_value")
    if not protocol.plain_value(line):
        raise InputError("must hold a letter or a digit", "public_value")
    return line


def checked_form(form: Any) -> dict[str, int] | None:
    """So many whole numbers, each from `least` to `most`, in the order in which they arise."""
    if form is None:
        return None
    if not isinstance(form, Mapping) or {k: type(v) for k, v in form.items()} != dict.fromkeys(
        TEN_ROLLS, int
    ):
        raise InputError("must give count, least and most as whole numbers", "public_form")
    if not (1 <= form["count"] <= _MOST_NUMBERS and 0 <= form["least"] < form["most"] <= _LARGEST):
        cause = f"needs 1 to {_MOST_NUMBERS} numbers, and 0 <= least < most <= {_LARGEST:,}"
        raise InputError(cause, "public_form")
    return dict(form)


def form_in_words(form: Mapping[str, int]) -> str:
    """What the host must type."""
    numbers = "1 whole number" if form["count"] == 1 else f"{form['count']} whole numbers"
    order = ", in the order in which they arise" * (form["count"] > 1)
    return f"{numbers} from {form['least']} to {form['most']}{order}"


def off_form(value: str, form: Mapping[str, int]) -> str | None:
    """Why a value is not of the announced form, as the end of a sentence, if so.

    >>> off_form("3, 16", {"count": 2, "least": 1, "most": 49})
    >>> off_form("316", {"count": 1, "least": 1, "most": 49})
    'must be 1 whole number from 1 to 49'
    """
    numbers = value.replace(",", " ").split(" ")
    found = [int(n) if re.fullmatch("[0-9]{1,10}", n) else -1 for n in numbers if n]
    if len(found) == form["count"] and all(form["least"] <= n <= form["most"] for n in found):
        return None
    return f"must be {form_in_words(form)}" + ", with spaces between them" * (form["count"] > 1)


def misleading(value: str) -> str | None:
    r"""Why a value may not be what its readers take it for, as the end of a sentence, if so.

    >>> misleading("Würfel: 3, 1, 6")
    >>> misleading("3 1\u3164 6")
    'holds U+3164 (hangul filler), which cannot be seen'
    """
    return next(_faults(value), None)


def misleading_on_record(value: str) -> str | None:
    r"""The same for a value that was drawn with. An unseen character that did nothing is no fault.

    Such a character neither changes the seed nor turns the order in which the value is shown.
    Honest records hold them, as in an emoji or in text that was pasted from a page.

    >>> misleading_on_record("\U0001f3b2\ufe0f 3\u200b 1")
    """
    seen = "".join(c for c in value if not _is_unseen(c) or _sets_direction(c))
    same_seed = protocol.plain_value(seen) == protocol.plain_value(value)
    return misleading(seen if same_seed else value)


def _is_unseen(c: str) -> bool:
    control_or_space = c != " " and unicodedata.category(c)[0] in "CZ"
    return control_or_space or bool(_IGNORABLE.match(c) or _BLANK.search(_name(c)))


def _sets_direction(c: str) -> bool:
    return unicodedata.bidirectional(c) not in ("BN", "NSM", "WS", "CS")


def _faults(value: str) -> Iterator[str]:
    for c in filter(_is_unseen, value):
        yield f"holds {_called(c)}, which cannot be seen"
    text = unicodedata.normalize("NFKC", value.replace("º", "ª"))  # 1º is an ordinal, and no 10
    for before, c in zip(f" {text}", text, strict=False):
        # The iota subscript is the one mark that counts as a letter.
        if _is_mark(c) and (c == "\u0345" or not (before.isalpha() or _is_mark(before))):
            yield f"holds {_called(c)}, a mark that belongs to no letter"
    if len({ord(c) - int(c) for c in text if c.isdecimal()}) > 1:
        odd = next(c for c in text if c.isdecimal() and not c.isascii())
        yield f"holds {_called(odd)} among digits of another script"
    words = re.findall(r"[^\W_]+", "".join(c for c in text if not _is_mark(c)))
    for c in _confusable(words):
        yield f"holds {_called(c)}, which can be taken for another character"


def _confusable(words: list[str]) -> Iterator[str]:
    """The letters that stand among those of another script, or could be part of a number."""
    runs = [(n, run) for n, word in enumerate(words) for run in re.findall(r"\D+", word)]
    evident = {_script(c) for _, run in runs for c in _unmistakable(run)}
    for n, run in runs:
        scripts = set(map(_script, run)) - {"EAST ASIAN"}
        foreign = [c for c in run if not c.isascii()]
        if len(scripts) > 1:
            yield foreign[0]
        yield from (c for c in foreign if _never_plain(c) or _script(c) not in evident)
        if not _unmistakable(run if foreign else words[n]):
            near = words[max(n - 1, 0) : n + 2]
            if run != words[n] or any(word.isdecimal() for word in near):
                yield run[0]


def _unmistakable(letters: str) -> list[str]:
    """Those that show a word to be a word of their script."""
    long = len(set(letters)) >= 2
    return [
        c
        for c in letters
        if unicodedata.category(c) in ("Lu", "Ll", "Lo")
        and c not in _LOOK_ALIKES
        and (
            _script(c) == "LATIN"
            or "\u0386" <= c <= "\u03ce"
            or "\u0400" <= c <= "\u045f"
            or (_script(c) == "EAST ASIAN" and c >= "\u3041")
            or (_script(c) in _UNLIKE_LATIN and long)
        )
    ]


def _never_plain(c: str) -> bool:
    if _script(c) == "LATIN":
        return not unicodedata.normalize("NFD", c)[0].isascii() and c.lower() not in _LATIN
    return unicodedata.category(c) == "Lm" and _script(c) != "EAST ASIAN"


def _script(c: str) -> str:
    first = _name(c).split(" ")[0]
    return "EAST ASIAN" if first in _EAST_ASIAN else first


def _is_mark(c: str) -> bool:
    return unicodedata.category(c)[0] == "M"


def _name(c: str) -> str:
    return unicodedata.name(c, "")


def _called(c: str) -> str:
    return f"U+{ord(c):04X} ({_name(c).lower() or 'unnamed'})"
