"""Find the header of a sheet of bids, and the column that plays each role."""

from collections.abc import Mapping, Sequence
from itertools import islice, pairwise
from typing import Any

from auction.base.errors import InputError
from auction.base.text import listed, quoted
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, refusal, several
from auction.formats.sheets.cells.amounts import is_amount
from auction.formats.sheets.cells.grid import MergedDown, Sheet
from auction.formats.sheets.cells.headings import (
    FIRST_NAME,
    LAST_NAME,
    ONE_ITEM,
    PACKAGE,
    ROLES,
    heading_key,
)
from auction.formats.sheets.cells.limit_headings import likely_roles
from auction.formats.sheets.layouts.header import COLUMNS_SEARCHED, Header, columns_headed, top_rows

_ANY_ROLE = frozenset().union(*(words for sets in ROLES.values() for words in sets))
AS_MATRIX = Answer("the cells are prices, in a table of bidders by items", {"format": "matrix"})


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


def candidates(cells: Sequence[str], options: ReadOptions) -> dict[str, list[int]]:
    """The columns that the options, or else their well-known headings, give each role."""
    keys = {column: heading_key(cell) for column, cell in enumerate(cells[:COLUMNS_SEARCHED])}
    chosen: Mapping[Any, Any] = options.get("columns") or {}
    found = {}
    for role, headings in chosen.items():
        columns = [
            at for heading in several(headings) if heading for at in columns_headed(cells, heading)
        ]
        if columns:
            found[role] = list(dict.fromkeys(columns))
    for heading in several(options.get("ignore")):
        for column in columns_headed(cells, heading):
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
    if "value" not in chosen and len(prices := found.get("value", [])) > 1:
        bids = [at for at in prices if likely_roles(header.heading(at)) != ["fixed"]]
        found["value"] = bids or prices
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
