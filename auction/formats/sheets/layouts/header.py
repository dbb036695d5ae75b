"""Find the header of a sheet of bids, and the column that plays each role."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Any

from auction.base.errors import InputError
from auction.base.text import listed, quoted, suggestion
from auction.formats.common.options import ReadOptions
from auction.formats.sheets.cells.amounts import is_amount
from auction.formats.sheets.cells.grid import Merged, Row, Sheet
from auction.formats.sheets.layouts.headings import NOTES, ONE_ITEM, PACKAGE, ROLES, heading_key

_ROWS_SEARCHED = 100
_COLUMNS_SEARCHED = 16_384
_ANY_ROLE = frozenset().union(*(words for sets in ROLES.values() for words in sets))


@dataclass
class Header:
    """A sheet's header row. `found` has the candidate columns for each role."""

    sheet: Sheet
    row: int
    cells: Sequence[str]
    found: dict[str, list[int]]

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
            if cells[0].startswith("#") and not "".join(cells[1:]).strip():
                continue
            yield row, cells if len(cells) >= width else _Short(cells, width)

    def cells_of(self, column: int) -> Iterator[str]:
        """One column of the body."""
        return (cells[column] for _, cells in self.body())

    def others(self) -> list[int]:
        """The columns that have no role, and that are not headed as notes."""
        taken = {column for columns in self.found.values() for column in columns}
        return [
            column
            for column, cell in enumerate(self.cells)
            if column not in taken and heading_key(cell) not in NOTES
        ]


class _Short(list[str]):
    """A row that ended early, filled up with empty cells."""

    def __init__(self, cells: Sequence[str], width: int) -> None:
        super().__init__([*cells, *[""] * (width - len(cells))])


def is_short(cells: Sequence[str]) -> bool:
    """Whether a row of the body had fewer cells than the header."""
    return type(cells) is _Short


def top_rows(sheet: Sheet) -> list[Row]:
    """The rows among which a header is looked for."""
    filled = (row for row in sheet.rows() if "".join(row[1]).strip())
    return list(islice(filled, _ROWS_SEARCHED))


def find_header(sheet: Sheet, options: ReadOptions) -> Header | None:
    """The first of the rows that name most of bidder, bundle and value, if any names two."""
    best, most = None, 1
    rows, chosen = top_rows(sheet), options.get("columns") or {}
    for row, cells in rows:
        found = _candidates(cells, chosen)
        named = len(found.keys() & {"bidder", "bundle", "value"})
        if named > most and "value" in found:
            best, most = Header(sheet, row, cells, found), named
        if most == 3:
            break
    return best and _with_second_row(best, dict(rows).get(best.row + 1), chosen)


def _with_second_row(
    header: Header, below: Sequence[str] | None, chosen: Mapping[Any, str]
) -> Header:
    """Where the value's heading is merged downwards, the row below names the other columns."""
    if not below or not any(type(cell) is Merged for cell in below):
        return header
    cells = [lower or upper for upper, lower in zip(header.cells, below, strict=True)]
    found = _candidates(cells, chosen)
    merged = "value" in found and type(below[found["value"][0]]) is Merged
    return Header(header.sheet, header.row + 1, cells, found) if merged else header


def _candidates(cells: Sequence[str], chosen: Mapping[Any, str]) -> dict[str, list[int]]:
    keys = {column: heading_key(cell) for column, cell in enumerate(cells[:_COLUMNS_SEARCHED])}
    found = {}
    for role, heading in chosen.items():
        exact = [column for column in keys if cells[column].strip() == heading.strip()]
        alike = [column for column in keys if keys[column] == heading_key(heading) != ""]
        if heading and (columns := exact or alike):
            found[role] = columns
    taken = {column for columns in found.values() for column in columns}
    keys = {column: key for column, key in keys.items() if key in _ANY_ROLE and column not in taken}
    for role in ROLES.keys() - chosen.keys():
        for words in ROLES[role]:
            if columns := [column for column, key in keys.items() if key in words]:
                found[role] = columns
                break
    return found


def settle_roles(header: Header, options: ReadOptions) -> None:
    """Leave one column for each role, or refuse and name the option that chooses."""
    found = header.found
    for chosen, heading in (options.get("columns") or {}).items():
        if heading and chosen not in found:
            cause = f"no column is headed {quoted(heading)}{suggestion(heading, header.cells)}"
            raise InputError(cause, "--column")
    for role in ("value", "bundle"):
        if len(found.get(role, ())) == 2 and "id" not in found:
            for column, other in (found[role], found[role][::-1]):
                if _labels_bids(header, column, other):
                    found["id"], found[role] = [column], [other]
                    break
    for role, columns in sorted(found.items()):
        if len(columns) > 1:
            headings = [header.cells[column].strip() for column in columns]
            raise InputError(
                f"the {role} could be in any of the columns {listed(map(quoted, headings))}; "
                f"choose one, as in --column {quoted(f'{role}={headings[0]}')}",
                header.place(header.row, columns[1]),
            )


def _labels_bids(header: Header, column: int, other: int) -> bool:
    """Whether a column such as `bid` beside `price`, or `package` beside `lot`, holds ids."""
    key, other_key = heading_key(header.cells[column]), heading_key(header.cells[other])
    if key not in ("bid", "offer", "gebot") or key == other_key:
        return key in PACKAGE and other_key in ONE_ITEM
    cells = [cell.strip() for cell in islice(header.cells_of(column), 1000) if cell.strip()]
    if not any(map(is_amount, cells)):
        return True
    if not all(cell.isascii() and cell.isdecimal() and len(cell) < 9 for cell in cells):
        return False
    numbers = sorted(set(map(int, cells)))
    return numbers[0] <= 1 and all(b - a == 1 for a, b in pairwise(numbers))


def no_header(sheet: Sheet) -> InputError:
    """The error for a sheet in which `find_header` finds nothing."""
    rows = top_rows(sheet)
    if not rows:
        return InputError("holds no rows")
    row, cells = max(rows, key=lambda row: (len(_candidates(row[1], {})), min(len(row[1]), 3)))
    found = _candidates(cells, {})
    missing = next((role for role in ("value", "bidder") if role not in found), "value")
    headings = listed([quoted(cell.strip(), 30) for cell in cells if cell.strip()], limit=8)
    lacks = f"no {missing} column" if found else "no header such as 'bidder,bundle,value'"
    return InputError(
        f"found {lacks} in {headings}; rename a column or give --column {missing}=HEADING, "
        "or --format if this is not a sheet",
        sheet.place(row, -1, ""),
    )
