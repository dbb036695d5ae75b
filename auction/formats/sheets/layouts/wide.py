"""The wide layout: a row for each bid, and a column of quantities for each item."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import islice

from auction.base.errors import InputError
from auction.base.text import quoted
from auction.formats.sheets.cells.amounts import Amounts, is_amount
from auction.formats.sheets.cells.grid import Broken, Merged
from auction.formats.sheets.layouts.header import Header, is_short
from auction.formats.sheets.layouts.headings import NOTES, ONE_ITEM, REMARKS, TOTALS, heading_key
from auction.formats.sheets.layouts.row_reader import RowReader

_NOT_ITEMS = NOTES | TOTALS | {"round", "rank", "budget", "runde", "rang"}
_YES = ("x", "yes", "y", "true", "ja", "wahr", "oui", "vrai", "✓", "✔")
_NO = ("", "no", "n", "false", "nein", "falsch", "non", "faux", "-", "–", "—")
_TICKS = dict.fromkeys(_YES, 1) | dict.fromkeys(_NO, 0)


def read_wide(reader: RowReader) -> None:
    """Fill the reader's draft. A column that holds words and no quantity is one of notes."""
    header, draft = reader.header, reader.draft
    items = _items(reader)
    amounts = Amounts(
        lambda: header.cells_of(reader.value_column), reader.options.get("decimal"), plain=True
    )

    @lru_cache(maxsize=1000, typed=True)
    def quantity(cell: str) -> int:
        tick = _TICKS.get(cell.strip().casefold())
        return amounts.count(cell, "the quantity", least=0) if tick is None else tick

    short, merged = [], []
    for row, cells in reader.rows():
        owner, value = reader.owner(row, cells), reader.value(row, cells)
        if header.sheet.kind == "xlsx" and (shared := _merged_quantities(cells, items)):
            cells = [shared.get(column, cell) for column, cell in enumerate(cells)]
            merged.append(row)
        bundle = {
            item: units
            for column, item in items.items()
            if cells[column] not in ("", "0")
            and (units := reader.cell(quantity, row, cells, column))
        }
        if is_short(cells):
            short.append(row)
        if owner is not None and value is not None:
            draft.add(owner, bundle, value)
    if merged:
        where = header.sheet.place(merged[0], -1, "")
        draft.warnings.append(f"A merged quantity, as in {where}, counts in each cell it covers.")
    if short:
        where = header.sheet.place(short[-1], -1, "")
        draft.warnings.append(f"Cells missing at the end of a row, as in {where}, were read as 0.")


def _merged_quantities(cells: Sequence[str], items: dict[int, str]) -> dict[int, str]:
    """The text for each item's cell that is merged with an item's cell above or beside it."""
    return {
        column: cell.text
        for column in items
        if isinstance(cell := cells[column], Merged) and cell.column in items
    }


def _items(reader: RowReader) -> dict[int, str]:
    """The item of each column that has one."""
    header, known = reader.header, reader.items.known or ()
    ids = header.column("id")
    if ids is not None and _is_item(reader, ids):
        del header.found["id"]
    taken = {columns[0] for columns in header.found.values()}
    others = [column for column in range(len(header.cells)) if column not in taken]
    counted, worded = _contents(header, others)
    aside = {column for column in others if heading_key(header.cells[column]) in _NOT_ITEMS}
    aside -= {column for column in sorted(aside & counted) if _is_item(reader, column)}
    notes = {c for c in aside | (worded - counted) if header.cells[c].strip() not in known}
    _refuse_item_names(header, sorted(notes - aside))
    first_role = min(columns[0] for columns in header.found.values())
    items: dict[int, str] = {}
    for column in others:
        if column in notes:
            continue
        if not header.cells[column].strip():
            if column in counted and column > first_role:  # before it stand row numbers
                reader.fault(header.row, column, "this column has quantities, but no item's name")
        elif item := reader.cell(reader.items.name, header.row, header.cells, column):
            if item in reader.draft.items:
                reader.fault(header.row, column, f"item {quoted(item)} has two columns")
            reader.draft.items.setdefault(item, len(reader.draft.items))
            items[column] = item
    if not items and not reader.draft.problems:
        raise InputError(
            "found no bundle column, and no column of quantities for an item; "
            "rename a column or give --column bundle=HEADING",
            header.sheet.place(header.row, -1, ""),
        )
    reader.warn_of_unread(sorted(notes - (aside - counted)))
    if len(items) == 1 and not known:
        reader.draft.warnings.append(
            f"The column {quoted(next(iter(items.values())))} was read as one item's quantities. "
            "If it lists items, give --column bundle=HEADING."
        )
    return items


def _is_item(reader: RowReader, column: int) -> bool:
    """Whether a column is an item's in spite of its heading: `NO` may be Norway and `ID` Idaho.

    With no list of items, zeros and ones tell, unless they only number two rows.
    """
    heading = reader.header.cells[column].strip()
    if reader.items.known is not None:
        return heading in reader.items.known
    cells = [cell.strip() or "0" for cell in islice(reader.header.cells_of(column), 1000)]
    if {*cells} != {"0", "1"} or cells == ["0", "1"] or heading_key(heading) in REMARKS:
        return False
    reader.draft.warnings.append(
        f"The column {quoted(heading)} holds zeros and ones, so it was read as an item. "
        "If it is none, list the items with --items."
    )
    return True


def _refuse_item_names(header: Header, worded: list[int]) -> None:
    """Words under `item 1` and `item 2` are a bundle, and no notes."""
    for column in worded:
        numbered = re.fullmatch(r"(\D+)\d+", heading_key(header.cells[column]))
        if numbered and numbered[1] in ONE_ITEM:
            raise InputError(
                "this column holds words, where an item's quantities were expected; "
                "put the items of each bid in one column 'bundle', as in 'north + south'",
                header.place(header.row, column),
            )


def _contents(header: Header, columns: list[int]) -> tuple[set[int], set[int]]:
    """The columns that hold a quantity, and those that hold words before any quantity."""
    counted: set[int] = set()
    worded: set[int] = set()
    for _, cells in header.body():
        for column in columns:
            if cell := cells[column]:
                tick = _TICKS.get(cell.strip().casefold())
                if tick or is_amount(cell) or type(cell) is Broken:
                    counted.add(column)
                elif tick is None:
                    worded.add(column)
        if not (columns := [column for column in columns if column not in counted]):
            break
    return counted, worded
