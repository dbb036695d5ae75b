"""The header of a sheet of bids, the column that plays each role, and the rows below."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

from auction.base.arrays import Ints
from auction.base.errors import InputError
from auction.base.text import quoted, suggestion
from auction.formats.common.account import Preview
from auction.formats.common.draft import NeedsCarefulReader
from auction.formats.sheets.cells.grid import Row, Sheet
from auction.formats.sheets.cells.headings import NOTES, heading_key

_ROWS_SEARCHED = 100
_ROWS_SHOWN, _COLUMNS_SHOWN = 10, 500
COLUMNS_SEARCHED = 16_384


@dataclass
class Header:
    """A sheet's header row. `found` has the candidate columns for each role.

    `skipped` rows are no part of the body, and `aside` columns hold no bids. `shown` has the roles
    of columns that a layout reads besides those `found`. `added` columns are not in the file.
    """

    sheet: Sheet
    row: int
    cells: Sequence[str]
    found: dict[str, list[int]]
    skipped: set[int] = field(default_factory=set)
    aside: set[int] = field(default_factory=set)
    shown: dict[int, str] = field(default_factory=dict)
    added: set[int] = field(default_factory=set)
    prices: list[int] = field(default_factory=list)
    """In a tabulation, the only columns that may hold bids."""
    extended: bool = False
    """Whether those hold each row's total."""

    def heading(self, column: int) -> str:
        """A column's heading as it is written."""
        return self.cells[column].strip()

    def headed(self, heading: str, flag: str) -> list[int]:
        """The columns under a heading that the option `flag` gives."""
        if columns := columns_headed(self.cells, heading):
            return columns
        cause = f"no column is headed {quoted(heading)}{suggestion(heading, self.cells)}"
        raise InputError(cause, flag)

    @cached_property
    def sample(self) -> list[Sequence[str]]:
        """The first rows of the body, from which a column's kind is told."""
        count = max(10, min(1000, 200_000 // len(self.cells)))
        return [cells for _, cells in islice(self.body(), count)]

    def filled(self, column: int) -> list[str]:
        """The cells of the sample in a column, less the empty ones."""
        return [cell for cells in self.sample if (cell := cells[column].strip())]

    def some(self, column: int) -> tuple[str, ...]:
        """A few different cells of a column, to show beside a question."""
        return tuple(map(str, islice(dict.fromkeys(self.filled(column)), 2)))

    def is_ours(self) -> bool:
        """Whether the headings are those that this project writes."""
        said = [self.key(role) if role in self.found else "" for role in ("bundle", "value")]
        return said in (["bundle", "value"], ["bundle", "cost"]) and not self.added

    def preview(self) -> Preview:
        """The top of the sheet, with the roles as they stand."""
        ranked = sorted(self.found.items(), key=lambda pair: pair[0] != "supply")
        roles = {at: role for role, columns in ranked for at in columns} | self.shown
        columns = [at for at in range(len(self.cells))[:_COLUMNS_SHOWN] if at not in self.added]
        return Preview(
            tuple(map(self.heading, columns)),
            tuple(roles.get(at, "") for at in columns),
            tuple(tuple(str(row[at]) for at in columns) for row in self.sample[:_ROWS_SHOWN]),
        )

    def column(self, role: str) -> int | None:
        """The position of the column with a role."""
        return self.found[role][0] if role in self.found else None

    def key(self, role: str) -> str:
        """The heading of a role's column, as `heading_key` gives it."""
        return heading_key(self.cells[self.found[role][0]])

    def place(self, row: int, column: int) -> str:
        """Where a cell is."""
        heading = self.cells[column].strip() if column < len(self.cells) else ""
        return self.sheet.place(row, column, heading)

    def body(self) -> Iterator[Row]:
        """The rows below that are not empty, a comment or the header again, at its full width."""
        width, again = len(self.cells), list(self.cells)
        for row, cells in self.sheet.rows():
            if row <= self.row or cells == again or not "".join(cells).strip():
                continue
            if row in self.skipped:
                continue
            if cells[0].startswith("#") and not "".join(cells[1:]).strip():
                continue
            yield row, cells if len(cells) >= width else _PaddedRow(cells, width)

    @cached_property
    def columns(self) -> tuple[Ints, list[Any]] | None:
        """The numbers of the body's rows and its Arrow columns, if it is large and plain."""
        if self.sheet.columns is None or self.skipped or "value" not in self.found:
            return None
        if any("\n" in cell or "\r" in cell for cell in self.cells):
            return None
        from auction.formats.sheets.cells.bulk_columns import require_bids

        try:
            rows, columns = self.sheet.columns(self.row, len(self.cells))
            require_bids(columns, value := self.found["value"][0], self.cells[value])
        except NeedsCarefulReader:
            return None
        return rows, columns

    def cells_of(self, column: int) -> Iterator[str]:
        """One column of the body."""
        return (cells[column] for _, cells in self.body())

    def others(self) -> list[int]:
        """The columns that have no role, and that are not headed as notes."""
        taken = {column for columns in self.found.values() for column in columns}
        taken |= self.aside | self.shown.keys()
        return [
            column
            for column, cell in enumerate(self.cells)
            if column not in taken and heading_key(cell) not in NOTES
        ]


class _PaddedRow(list[str]):
    """A row that ended early, filled up with empty cells."""

    def __init__(self, cells: Sequence[str], width: int) -> None:
        super().__init__([*cells, *[""] * (width - len(cells))])


def is_short(cells: Sequence[str]) -> bool:
    """Whether a row of the body had fewer cells than the header."""
    return type(cells) is _PaddedRow


def top_rows(sheet: Sheet) -> list[Row]:
    """The rows among which a header is looked for."""
    filled = (row for row in sheet.rows() if "".join(row[1]).strip())
    return list(islice(filled, _ROWS_SEARCHED))


def columns_headed(cells: Sequence[str], heading: str) -> list[int]:
    """The columns under a heading as it is written, or else under one like it."""
    cells, key = cells[:COLUMNS_SEARCHED], heading_key(heading)
    exact = [column for column, cell in enumerate(cells) if cell.strip() == heading.strip()]
    return exact or [column for column, cell in enumerate(cells) if heading_key(cell) == key != ""]
