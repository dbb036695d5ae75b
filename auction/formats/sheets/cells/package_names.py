"""Names such as `All lots` and `Lots 1 and 2`, which stand for other lots together."""

import re
from collections.abc import Sequence

_LOT = r"(?:lots?|items?|lanes?|routes?|sections?|lose?|lotes?)"
_LABEL = r"(?:\d{1,6}[a-z]?|[a-z])\b"
_ALL = re.compile(
    rf"(?:all|both|alle|beide|tous les|todos los)(?: (?:the|\d+|two|three|four|five))? {_LOT}"
    r"(?: together| combined)?|all|both|everything|all of the above"
    r"|(?:whole|entire|full|complete) (?:lot|package|contract)",
    re.IGNORECASE,
)
_JOIN = r" ?(?:, ?and|and|und|et|to|[,&+/–-]) ?"
_SOME = re.compile(
    rf"{_LOT} ?{_LABEL}(?:{_JOIN}(?:{_LOT} ?)?{_LABEL}){{1,50}}(?: together| combined)?",
    re.IGNORECASE,
)
_ONE = re.compile(rf"(?:{_LOT} ?(?:no\.? ?|#)?)?({_LABEL})(?:\s*[:.(–-].*|\s.*)?", re.IGNORECASE)
_TERM = re.compile(rf"({_LABEL})(?: ?(?:to|[–-]) ?({_LABEL}))?")
_WORDS = re.compile(rf"\b{_LOT}(?![a-z]{{2}})|\b(?:and|und|et|together|combined)\b")
_LONGEST_RANGE = 1000


def is_package_name(name: str) -> bool:
    """Whether a name has the form of a package. `members` says whether it can be one."""
    word, _, number = name.partition(" ")
    if number.isdecimal() and word.isalpha():  # most names of a large sheet, told at once
        return False
    return len(name) < 300 and bool(_ALL.fullmatch(name) or _SOME.fullmatch(name))


def members(name: str, lots: Sequence[str]) -> list[str]:
    """The lots that a package's name stands for. It is empty unless each is found, and once.

    >>> members("Lots 1 to 3", ["Lot 1: Roof", "Lot 2", "3", "4"])
    ['Lot 1: Roof', 'Lot 2', '3']
    """
    if _ALL.fullmatch(name):
        return list(lots) if len(lots) > 1 else []
    labelled: dict[str, list[str]] = {}
    for lot in lots:
        if found := _ONE.fullmatch(lot[:300]):
            labelled.setdefault(found[1].lower(), []).append(lot)
    labels = []
    for first, last in _TERM.findall(_WORDS.sub(" ", name.lower()).replace("  ", "")):
        if first.isdecimal() and last.isdecimal():
            labels += list(map(str, range(int(first), int(last) + 1)[:_LONGEST_RANGE]))
        elif first.isalpha() and last.isalpha():
            labels += list(map(chr, range(ord(first), ord(last) + 1)))
        else:
            labels += filter(None, (first, last))
    if len(set(labels)) < 2 or any(len(labelled.get(label, ())) != 1 for label in labels):
        return []
    return [labelled[label][0] for label in dict.fromkeys(labels)]
