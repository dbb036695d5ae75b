"""The rows of a table whose headings are this project's own, read field by field."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from auction.base.errors import InputError
from auction.base.text import quoted, suggestion
from auction.formats.common.draft import Problems
from auction.formats.sheets.cells.amounts import AmountReader
from auction.formats.sheets.cells.grid import Number, Sheet, filled_down, tidy
from auction.formats.sheets.cells.headings import NOTES, heading_key

Parser = Callable[[str], Any]
"""Reads a cell that is not empty, or raises ValueError with the cause."""


class _Percentage(str):
    """A cell that stores 0.4 and shows 40%."""

    __slots__ = ()


def columns_of(headings: Sequence[str], fields: Mapping[str, str]) -> dict[str, int]:
    """The first column of each field, given the field for each `heading_key`."""
    keys = list(enumerate(map(heading_key, headings[:100])))
    return {fields[key]: at for at, key in reversed(keys) if key in fields}


class Fields:
    """One table below its header. Every fault goes to `problems`, with its cell."""

    def __init__(
        self,
        sheet: Sheet,
        header: tuple[int, Sequence[str]],
        columns: Mapping[str, int],
        problems: Problems,
        decimal: str | None,
    ) -> None:
        self.sheet, self.columns, self.problems = sheet, columns, problems
        self.row, self.headings = header
        self._numeric: Collection[int] = ()
        self.amounts = AmountReader(self._numbers, decimal, sheet.plain)

    def hold_numbers(self, fields: Iterable[str]) -> None:
        """Say which fields' cells can settle the decimal mark."""
        self._numeric = [self.columns[field] for field in fields if field in self.columns]

    def _numbers(self) -> Iterable[str]:
        rows = (cells for row, cells in self.sheet.rows() if row > self.row)
        found = (cells[at] for cells in rows for at in self._numeric if at < len(cells))
        return (cell if type(cell) is Number else cell.rstrip("% ") for cell in found)

    def refuse_others(self, usual: Sequence[str], read: Collection[int] = ()) -> None:
        """A column that is not understood may hold a limit, so it is never passed over."""
        for at, heading in enumerate(self.headings):
            key = heading_key(heading)
            if key and key not in NOTES and at not in self.columns.values() and at not in read:
                again = key in map(heading_key, self.headings[:at])
                hint = (
                    suggestion(heading, usual) or f"; the columns are {', '.join(usual)} and notes"
                )
                cause = "stands twice" if again else f"is unknown{hint}"
                place = self.sheet.place(self.row, at, heading.strip())
                self.problems.add(place, f"the column {quoted(heading.strip())} {cause}")

    def place(self, row: int, field: str = "") -> str:
        """A field's cell, or the row where the table has no such column."""
        at = self.columns.get(field, -1)
        return self.sheet.place(row, at, self.headings[at].strip() if at >= 0 else "")

    def read(self, row: int, cells: Sequence[str], parsers: Mapping[str, Parser]) -> dict[str, Any]:
        """What these fields' cells hold, less the empty ones and those at fault."""
        values = {}
        for field, parse in parsers.items():
            at = self.columns.get(field, len(cells))
            cell = filled_down(cells[at]) if at < len(cells) else ""
            try:
                if tidy(cell):
                    shown_as_percent = (row, at) in self.sheet.percentages
                    values[field] = parse(_Percentage(cell) if shown_as_percent else cell)
            except InputError:
                raise
            except ValueError as error:
                self.problems.add(self.place(row, field), error.args[0])
        return values

    def amount(self, what: str, *, signed: bool = False) -> Parser:
        """A parser of money."""
        return lambda cell: self.amounts.money(_no_percentage(cell, what), what, signed=signed)

    def count(self, what: str, least: int = 1) -> Parser:
        """A parser of whole numbers."""
        return lambda cell: self.amounts.count(_no_percentage(cell, what), what, least)

    def share(self, cell: str) -> float:
        """0.4 from `0.4` or `40%`."""
        amount, in_percent = self._proportion(cell, "the share")
        return float(amount / 100 if in_percent else amount)

    def percent(self, cell: str) -> float:
        """3 from `3` or `3%`."""
        return float(self._proportion(cell, "the percent")[0])

    def _proportion(self, cell: str, what: str) -> tuple[Decimal, bool]:
        if type(cell) is _Percentage:
            return Decimal(cell) * 100, True
        in_percent = tidy(cell).endswith("%")
        bare = tidy(cell).rstrip("% ") if in_percent else cell
        return Decimal(repr(self.amounts.money(bare, what, signed=True))), in_percent


def _no_percentage(cell: str, what: str) -> str:
    if type(cell) is _Percentage or cell.rstrip().endswith("%"):
        raise ValueError(
            f"{what} cannot be a percentage; shares and percents have their own columns"
        )
    return cell
