"""The names in a sheet's cells, of which two spellings must not silently become two things."""

import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence

from auction.base import limits
from auction.base.text import quoted, suggestion
from auction.formats.common.draft import Numbering
from auction.formats.common.questions import Answer, cause
from auction.formats.sheets.cells.grid import exact_name, name_cell, tidy, unguarded
from auction.formats.sheets.cells.headings import is_total
from auction.formats.sheets.cells.package_names import is_package_name

_SUGGESTIONS = 20
_SPREADSHEET_ERRORS = {"#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#BEZUG!", "#WERT!"}


class NameReader:
    """Numbers the names in cells, adding each new one to `positions`.

    `known` is the seller's list, where there is one. `case` is the option of that name.
    """

    def __init__(
        self,
        noun: str,
        case: str | None,
        known: Collection[str] | None = None,
        positions: Numbering | None = None,
    ) -> None:
        self.known = known
        self.positions = Numbering() if positions is None else positions
        self._noun, self._case = noun, case
        self._spellings = {_folded(name): name for name in known or ()}
        self._suggestions = _SUGGESTIONS

    def position(self, cell: str) -> int:
        """The number of the name that a cell means. Raises ValueError with the cause."""
        position = self.positions.get(cell)
        if position is None or cell[0] in "\"'":
            position = self.positions[self.name(cell)]
            if self._noun == "item":
                limits.check_limit(position + 1, limits.MAX_ITEMS, "items")
        return position

    def name(self, cell: str) -> str:
        """The name that a cell means. Raises ValueError with the cause."""
        text = tidy(cell)
        name = exact_name(cell.strip()) if text.startswith('"') else None
        if name is None:
            name = self._spelt(str(unguarded(text)))
        if self.known is not None and name not in self.known:
            if self._noun == "item" and is_package_name(name):
                return name  # the draft reports it, unless it turns out to be a package
            self._suggestions -= 1
            hint = suggestion(name, self.known) if self._suggestions >= 0 else ""
            raise ValueError(f"unknown {self._noun} {quoted(name)}{hint}")
        return name

    def _spelt(self, name: str) -> str:
        if not name:
            raise ValueError(f"the {self._noun} is missing")
        if name in _SPREADSHEET_ERRORS:
            raise ValueError(f"the {self._noun} is the spreadsheet error {name}")
        if self._case == "keep" or (self.known is not None and name in self.known):
            return name
        folded = _folded(name)
        if folded == name or folded in self.positions:  # its own spelling needs no second entry
            first = self._spellings.get(folded, folded)
        else:
            first = self._spellings.setdefault(folded, name)
        if first == name or self._case == "merge":
            return first
        if self.known is not None and first not in self.known:
            return name
        how = "case" if name.casefold() == first.casefold() else "case, width or a final dot"
        raise ValueError(
            cause(
                "case",
                f"The {self._noun}s {quoted(name)} and {quoted(first)} differ only by {how}",
                Answer("they are the same", {"case": "merge"}),
                Answer("they are not the same", {"case": "keep"}),
            )
        )


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def name_cells(names: Sequence[str]) -> list[str]:
    """Each name as a cell that `NameReader` reads back with no option."""
    spellings = Counter(map(_folded, names))
    return [name_cell(name, spellings[_folded(name)] > 1 or _reads_as_more(name)) for name in names]


def _reads_as_more(name: str) -> bool:
    return name in _SPREADSHEET_ERRORS or name[0] in "'#" or is_total(name)
