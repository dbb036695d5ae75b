"""A bundle in one cell: `north + 2 x south`."""

import json
import re
from collections.abc import Callable, Iterable, Sequence

from auction.base import limits
from auction.base.text import listed, quoted
from auction.formats.common.numbered_bids import is_whole
from auction.formats.common.questions import Answer, cause
from auction.formats.common.usual_answers import WHOLE_NAMES
from auction.formats.sheets.cells.grid import Number, UnreadableCell, unguarded
from auction.formats.sheets.cells.names import NameReader, name_cells
from auction.formats.sheets.cells.package_names import is_package_name

SEPARATORS = "+;|&,\n"

_QUOTED = r'"(?:[^"\\]|\\.)*+"'
_COUNT = r"(-?\d[\d.,]{0,20})"
_UNITS_FIRST = re.compile(rf'{_COUNT}(?: ?[×*] ?| ?[xX] |x(?=[^\W\d]|"))(.+)', re.DOTALL)
_UNITS_LAST = re.compile(rf"(.+?)(?: [xX] ?| ?[×*] ?){_COUNT}", re.DOTALL)
_BRACKETED = re.compile(r"\{([^{}]*)\}|\[([^\[\]]*)\]|\(([^()]*)\)|frozenset\(\{([^{}]*)\}\)")
_MAP_ENTRY = re.compile(r'(".+") ?: ?(\d{1,20})', re.DOTALL)
_LOOSE_JOINS = re.compile(r"\s+(?:and|und|et)\s+|[\s/]+")
_RANGE = re.compile(r"(\d+) ?[-–] ?(\d+)")
_LOOSE_UNITS = re.compile(r"\d+ (\D.*)|(.*\D) ?(?:[:=] ?\d+|\(\d+\))")
_LONGEST_NAME_IN_PIECES = 8


class BundleReader:
    """Reads the bundle cells of one sheet. `read` raises ValueError with the cause.

    >>> items = NameReader("item", None)
    >>> BundleReader(items).read("2 x north; south"), items.positions
    ({0: 2, 1: 1}, {'north': 0, 'south': 1})
    """

    def __init__(self, names: NameReader, separator: str | None = None) -> None:
        self._names = names
        self._forced = separator is not None
        self.separator = SEPARATORS if separator is None else separator
        marks = re.escape(self.separator or "\0")
        self._marks = re.compile(f"([{marks}])")
        self._piece = re.compile(f"((?:{_QUOTED}|[^{marks}])*+)(.?)", re.DOTALL)
        self._singles: dict[str, int] = {}
        self._quoted: set[int] = set()
        self.used: set[str] = set()
        self._decimals: set[str] = set()
        self.joined_names = any(
            self._marks.search(name) or _BRACKETED.fullmatch(name) for name in names.known or ()
        )

    def read(self, cell: str) -> dict[int, int]:
        """The units of each item, by its position."""
        if type(cell) is UnreadableCell:
            raise ValueError(cell)
        if type(cell) is Number and "." in cell:
            self._decimals.add(cell)
        text = unguarded(cell.strip())
        if not self.separator:
            return {self._names.position(cell): 1} if text else {}
        if self._names.known is not None and self._is_package(text):
            return {self._names.position(text): 1}
        if self.joined_names and text in (self._names.known or ()):
            return {self._names.position(text): 1}
        if bracketed := _BRACKETED.fullmatch(text):
            text = re.sub(r"'([^'\"\\]+)'", r'"\1"', bracketed[bracketed.lastindex or 0].strip())
        bundle: dict[int, int] = {}
        for piece in self._pieces(text) if text else ():
            item, units = self._singles.get(piece), 1
            if item is None:
                item, units = self.term(piece)
            if item in bundle:
                name = with_units(piece)[0]
                twice = quoted(f"2 x {name}")
                raise ValueError(f"item {quoted(name)} stands twice; for two units, write {twice}")
            bundle[item] = units
        return bundle

    def _is_package(self, text: str) -> bool:
        """Whether a cell is such as `Lots 1 & 2`, whose pieces are not all listed items."""
        known, pieces = self._names.known or (), self._marks.split(text)[::2]
        return is_package_name(text) and not all(piece.strip() in known for piece in pieces)

    def warnings(self) -> list[str]:
        """What may have been misread, now that every cell is known."""
        if name := self._first_name(_looks_counted):
            return [f"{quoted(name)} was read as a name. Units are written as in '2 x north'."]
        if name := self._first_name(_is_made_of_items if self.used else _has_item_inside):
            return [f"{quoted(name)} was read as one item. If it is several, give --separator."]
        if len(self.used) < 2 or self._forced or self._names.known is not None:
            return []
        marks = listed(map(quoted, sorted(self.used)))
        return [f"Items were split at each of {marks}. If one is part of a name, give --separator."]

    def unsplit(self) -> str | None:
        """A name that may be several items: `a b` or `AB` beside its parts, where nothing else
        joins items, or the number that a spreadsheet made of `1,2`.
        """
        items = self._names.positions.keys()
        numbers = [cell for cell in self._decimals if items >= {*cell.split(".")}]
        if numbers and not self._forced:
            return min(numbers)
        return None if self.used else self._first_name(_looks_joined)

    def _first_name(self, doubtful: Callable[[str, set[str]], bool]) -> str | None:
        if self._forced or self._names.known is not None:
            return None
        bare = {name for name, item in self._names.positions.items() if item not in self._quoted}
        # Letters and digits together, as in `lot7`, are never in doubt.
        unsure = (name for name in bare if name.isalpha() or not name.isalnum())
        unsure = (name for name in unsure if not _is_numbered(name, bare))
        return min((name for name in unsure if doubtful(name, bare)), default=None)

    def _pieces(self, text: str) -> list[str]:
        if '"' in text:
            parts = [part for pair in self._piece.findall(text) for part in pair][:-1]
            while len(parts) > 1 and not parts[-2]:
                del parts[-2:]
        else:
            parts = self._marks.split(text)
        if len(parts) == 1:
            return parts
        if self.joined_names:
            parts = self._rejoined(parts)
        pieces, marks = list(map(str.strip, parts[::2])), set(parts[1::2])
        if len(marks) > 1 and not self._forced and self._names.known is None:
            marks.discard("\n")
            if len(marks) > 1:
                shown = " and ".join(map(quoted, sorted(marks)))
                answers = [
                    Answer(f"only {m!r} joins items", {"separator": m}) for m in sorted(marks)
                ]
                answers.append(Answer("each does", {"separator": "".join(sorted(marks))}))
                answers.append(WHOLE_NAMES)
                words = f"{quoted(text)} has {shown}, and one may be part of a name"
                raise ValueError(cause("separator", words, *answers))
        self.used |= marks
        if "" in pieces:
            if "\n" not in text and marks & {"+", "&"}:
                words = f"An item is missing in {quoted(text)}"
                raise ValueError(cause("separator", words, WHOLE_NAMES))
            return list(filter(None, pieces))
        return pieces

    def _rejoined(self, parts: list[str]) -> list[str]:
        """Pieces and separators in turn, with each listed name such as `R&D` whole again."""
        whole, start, known = [], 0, self._names.known or ()
        while start < len(parts):
            last = min(len(parts), start + 2 * _LONGEST_NAME_IN_PIECES - 1)
            for end in range(last, start, -2):
                piece = "".join(parts[start:end]).strip()
                if piece in known or with_units(piece)[0] in known:
                    break
            whole += [piece, *parts[end : end + 1]]
            start = end + 1
        return whole

    def term(self, piece: str) -> tuple[int, int]:
        """The item and the units of one piece of a bundle."""
        whole = not self.separator or piece in (self._names.known or ())
        name, count = (piece, "1") if whole else with_units(piece)
        if not is_whole(count) or not 1 <= int(count) <= limits.MAX_UNITS:
            span = f"from 1 to {limits.MAX_UNITS:,}"
            raise ValueError(f"the units in {quoted(piece)} must be a whole number {span}")
        item = self._names.position(name)
        if '"' in name:
            self._quoted.add(item)
        if name is piece:
            self._singles[piece] = item
        return item, int(count)


def with_units(piece: str) -> tuple[str, str]:
    """The name and the count in `2 x north`."""
    text = piece if '"' in piece else " ".join(piece.split())
    if found := _UNITS_FIRST.fullmatch(text):
        return found[2], found[1]
    if text[-1:].isdigit() and (found := _MAP_ENTRY.fullmatch(text) or _UNITS_LAST.fullmatch(text)):
        return found[1], found[2]
    return piece, "1"


def _is_numbered(name: str, names: set[str]) -> bool:
    """Whether a name is such as `Lot 12`, and neither of its parts is an item."""
    word, _, number = name.partition(" ")
    plain = number.isdecimal() and word.isalpha() and len(word) > 2
    return plain and word not in names and number not in names


def _looks_joined(name: str, names: set[str]) -> bool:
    if _is_made_of_items(name, names):
        return True
    words = _LOOSE_JOINS.split(name)
    numbered = " " in name and all(map(str.isdecimal, words))
    lettered = all(len(word) == 1 and word.isalpha() for word in words)
    return len(words) > 1 and (numbered or lettered)


def _is_made_of_items(name: str, names: set[str]) -> bool:
    """Whether a name is others run together, as in `AB`, `1-3` or `north and south`."""
    if name.isalpha():
        return names.issuperset(name) and len({*name}) == len(name) > 1
    if name.isalnum():
        return False
    ends = _RANGE.fullmatch(name)
    words = ends.groups() if ends else _LOOSE_JOINS.split(name)
    return len(words) > 1 and names.issuperset(words)


def _looks_counted(name: str, names: set[str]) -> bool:
    """Whether a name may be units of an item, as in `north:2`, `north (2)` or `2 north`."""
    found = None if name.isalnum() else _LOOSE_UNITS.fullmatch(name[:200])
    if not found:
        return False
    stem = (found[1] or found[2]).strip()
    return stem in names or name != f"{stem}:1" in names


def _has_item_inside(name: str, names: set[str]) -> bool:
    words = _LOOSE_JOINS.split(name)
    return len(words) > 1 and not names.isdisjoint(words)


def item_cells(items: Sequence[str]) -> list[str]:
    """Each item's name as it must stand in a bundle for `BundleReader` to read it back."""
    names = set(items)
    return [
        json.dumps(name, ensure_ascii=False) if cell == name and _misleads(name, names) else cell
        for name, cell in zip(items, name_cells(items), strict=True)
    ]


def _misleads(name: str, names: set[str]) -> bool:
    if name.isalpha() or name.isdecimal():
        return _is_made_of_items(name, names)
    return (
        any(mark in name for mark in SEPARATORS + '"')
        or name.startswith(("{", "[", "(", "frozenset("))
        or with_units(name)[0] != name
        or name[-1] in "×*"
        or _looks_joined(name, names)
        or _looks_counted(name, names)
    )


def bundle_cell(names: Iterable[str], units: Iterable[int]) -> str:
    """A bundle of names from `item_cells`."""
    terms = (name if n == 1 else f"{n} x {name}" for name, n in zip(names, units, strict=True))
    return " + ".join(terms) or "{}"
