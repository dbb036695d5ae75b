"""Whether two names can be taken for each other, by Unicode's confusable skeleton (UTS 39)."""

import json
import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from importlib.resources import files

from auction import InputError
from mechanisms.live.limits import MAX_NAME, checked_text, folded

_UNSEEN = re.compile(
    "[\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u2065\u3164\ufe00-\ufe0f\uffa0\ufff0-\ufff8"
    "\U000e0000-\U000e0fff]"
)
"""Unicode's default-ignorable code points, other than those of the category Cf."""
_BLANKS = dict.fromkeys([0x2800, 0x1D159], " ")


class Names:
    """The names that are taken. A name is among them if it can be mistaken for one.

    >>> taken = Names(["ann"])
    >>> "ANN" in taken, "\u0430nn" in taken, "a\u034fnn" in taken, "anna" in taken
    (True, True, True, False)
    """

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._looks = {look for name in names for look in _looks(name)}

    def __contains__(self, name: str) -> bool:
        return not self._looks.isdisjoint(_looks(name))

    def add(self, name: str) -> None:
        """Take a name."""
        self._looks.update(_looks(name))


def checked_name(given: object, place: str) -> str:
    """A name of which something can be seen."""
    name = checked_text(given, place, MAX_NAME)
    if not any(unicodedata.category(c)[0] in "LNPS" for c in _visible(name)):
        raise InputError("must not be empty", place)
    return name


@lru_cache(maxsize=8192)
def _looks(name: str) -> tuple[tuple[str, str], ...]:
    """Folding the case first would hide that a capital I looks like an l, so both count."""
    return ("as written", _skeleton(name)), ("in any case", _skeleton(folded(name)))


def _skeleton(name: str) -> str:
    text = unicodedata.normalize("NFD", _visible(name)).translate(_prototypes())
    return unicodedata.normalize("NFD", text)


def _visible(name: str) -> str:
    kept = (c for c in _UNSEEN.sub("", name) if unicodedata.category(c) != "Cf")
    return " ".join("".join(kept).translate(_BLANKS).split())


@cache
def _prototypes() -> dict[int, str]:
    """Unicode's table. The package holds each pair both ways, and a prototype lists all of its."""
    pairs = json.loads((files("confusable_homoglyphs") / "confusables.json").read_bytes())
    found = {}
    for text, alike in pairs.items():
        one, other = text.strip("\u200e"), alike[0]["c"].strip("\u200e")
        is_prototype = len(alike) > 1 or (
            len(pairs[alike[0]["c"]]) == len(other) == 1 and one < other
        )
        if len(one) == 1 and not is_prototype:
            found[ord(one)] = other
    return found
