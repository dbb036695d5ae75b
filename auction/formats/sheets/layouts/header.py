"""Find the header of a sheet of bids, and the column that plays each role."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, pairwise
from typing import Any

from auction.base.arrays import Ints
from auction.base.errors import InputError
from auction.base.text import listed, quoted, suggestion
from auction.formats.common.account import Preview
from auction.formats.common.draft import NeedsCarefulReader
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, refusal, several
from auction.formats.sheets.cells.amounts import is_amount
from auction.formats.sheets.cells.grid import MergedDown, Row, Sheet
from auction.formats.sheets.layouts.headings import (
    FIRST_NAME,
    LAST_NAME,
    NOTES,
    ONE_ITEM,
    PACKAGE,
    ROLES,
    heading_key,
)

_ROWS_SEARCHED = 100
_ROWS_SHOWN, _COLUMNS_SHOWN = 10, 500
_COLUMNS_SEARCHED = 16_384
_ANY_ROLE = frozenset().union(*(words for sets in ROLES.values() for words in sets))
AS_MATRIX = Answer("the cells are prices, in a table of bidders by items", {"format": "matrix"})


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
        if columns := _headed(self.cells, heading):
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


def find_header(sheet: Sheet, options: ReadOptions) -> Header | None:
    """The first of the rows that name most of bidder, bundle and value, if any names two."""
    best, most = None, 1
    rows = top_rows(sheet)
    for row, cells in rows:
        found = candidates(cells, options)
        named = len(found.keys() & {"bidder", "bundle", "value"})
        if named > most and "value" in found:
            best, most = Header(sheet, row, cells, found), named
        if most == 3:
            break
    return best and _with_second_row(best, dict(rows).get(best.row + 1), options)


def _with_second_row(header: Header, below: Sequence[str] | None, options: ReadOptions) -> Header:
    """Where the value's heading is merged downwards, the row below names the other columns."""
    if not below or not any(type(cell) is MergedDown for cell in below):
        return header
    cells = [lower or upper for upper, lower in zip(header.cells, below, strict=True)]
    found = candidates(cells, options)
    merged = "value" in found and type(below[found["value"][0]]) is MergedDown
    return Header(header.sheet, header.row + 1, cells, found) if merged else header


def _headed(cells: Sequence[str], heading: str) -> list[int]:
    cells, key = cells[:_COLUMNS_SEARCHED], heading_key(heading)
    exact = [column for column, cell in enumerate(cells) if cell.strip() == heading.strip()]
    return exact or [column for column, cell in enumerate(cells) if heading_key(cell) == key != ""]


def candidates(cells: Sequence[str], options: ReadOptions) -> dict[str, list[int]]:
    """The columns that the options, or else their well-known headings, give each role."""
    keys = {column: heading_key(cell) for column, cell in enumerate(cells[:_COLUMNS_SEARCHED])}
    chosen: Mapping[Any, Any] = options.get("columns") or {}
    found = {}
    for role, headings in chosen.items():
        columns = [at for heading in several(headings) if heading for at in _headed(cells, heading)]
        if columns:
            found[role] = list(dict.fromkeys(columns))
    for heading in several(options.get("ignore")):
        for column in _headed(cells, heading):
            keys.pop(column, None)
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
    chosen: Mapping[Any, Any] = options.get("columns") or {}
    for role in ("value", "bundle"):
        if len(found.get(role, ())) == 2 and "id" not in found and role not in chosen:
            for column, other in (found[role], found[role][::-1]):
                if _labels_bids(header, column, other):
                    found["id"], found[role] = [column], [other]
                    break
    for role, columns in sorted(found.items()):
        headings = list(map(header.heading, columns))
        if len(columns) == 1 or len(columns) == len(several(chosen.get(role))):
            continue
        if role == "bidder" and is_full_name(headings):
            continue
        if role in ("bundle", "bidder") and _name_the_same(header, columns):
            header.aside.update(columns[1:])
            del columns[1:]
            continue
        if len(set(headings)) < len(headings):
            cause = f"several columns are headed {quoted(headings[0])}; rename all but the {role}'s"
            raise InputError(cause, header.place(header.row, columns[1]))
        answers = [
            Answer(f"it is {quoted(h)}", {"columns": {role: h}}, sample=header.some(at))
            for at, h in zip(columns, headings, strict=True)
        ]
        if role == "bundle":
            answers.append(Answer("they name it together", {"columns": {role: headings}}))
        if role in ("bundle", "bidder", "value"):
            answers += [
                a
                for a in column_answers(header, role)
                if a.options not in (b.options for b in answers)
            ]
        if role == "value" and "bundle" not in found and all(h.endswith("]") for h in headings):
            answers.insert(0, AS_MATRIX)
        words = f"The {role} could be in any of the columns {listed(map(quoted, headings))}"
        raise refusal(role, words, *answers, place=header.place(header.row, columns[1]))


def column_answers(header: Header, role: str) -> list[Answer]:
    """An answer for every column that could have a role, those with no role yet coming first."""
    taken = {at for columns in header.found.values() for at in columns}
    fixed = {*header.found.get("value", ()), *header.added} if role != "value" else taken
    spare = [at for at in range(len(header.cells))[:200] if header.heading(at) and at not in fixed]
    spare = [at for at in spare if at not in header.aside and header.filled(at)]
    if role == "value":
        spare = [at for at in spare if any(map(is_amount, header.filled(at)[:50]))]
    spare.sort(key=lambda at: at in taken)
    return [takes(header, role, at) for at in spare]


def takes(header: Header, role: str, column: int) -> Answer:
    """The answer that gives a column a role."""
    heading, says = header.heading(column), f"is the {role}"
    words = f"{quoted(heading, 30)} {'names the items' if role == 'bundle' else says}"
    return Answer(words, {"columns": {role: heading}}, sample=header.some(column))


def is_full_name(headings: Sequence[str]) -> bool:
    """Whether two headings are a first name and a family name."""
    keys = set(map(heading_key, headings))
    return len(headings) == 2 and bool(keys & FIRST_NAME) and bool(keys & LAST_NAME)


def _name_the_same(header: Header, columns: list[int]) -> bool:
    """Whether columns go one to one, as a lot's number and its title do, over repeated rows."""
    rows = [tuple(cells[at].strip() for at in columns) for _, cells in header.body()]
    rows = [row for row in rows if any(row)]
    names = set(rows)
    alike = all(len({row[at] for row in names}) == len(names) for at in range(len(columns)))
    return alike and len(rows) > len(names) > 1 and all(map(all, names))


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
