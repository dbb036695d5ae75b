"""The wide layout: a row for each bid, and a column of quantities for each item."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import islice

from auction.base.text import quoted
from auction.formats.common.questions import Answer, refusal
from auction.formats.sheets.ambiguities.columns import check_items
from auction.formats.sheets.cells.amounts import AmountReader, is_amount
from auction.formats.sheets.cells.grid import MergedDown, UnreadableCell
from auction.formats.sheets.layouts.header import Header, is_short
from auction.formats.sheets.layouts.headings import (
    NOT_ITEMS,
    ONE_ITEM,
    REMARKS,
    TICKS,
    heading_key,
)
from auction.formats.sheets.layouts.row_reader import RowReader


def read_wide(reader: RowReader) -> None:
    """Fill the reader's draft. A column that holds words and no quantity is one of notes."""
    header, draft = reader.header, reader.draft
    items = _items(reader)
    amounts = AmountReader(
        lambda: header.cells_of(reader.value_column), reader.options.get("decimal"), plain=True
    )

    @lru_cache(maxsize=1000, typed=True)
    def quantity(cell: str) -> int:
        tick = TICKS.get(cell.strip().casefold())
        return amounts.count(cell, "the quantity", least=0) if tick is None else tick

    short, merged = [], []
    for row, cells in reader.rows():
        owner, value = reader.owner(row, cells), reader.value(row, cells)
        if header.sheet.kind in ("xlsx", "xls", "ods") and (
            shared := _merged_quantities(cells, items)
        ):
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
            reader.bid_rows.append(row)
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
        if isinstance(cell := cells[column], MergedDown) and cell.column in items
    }


def _items(reader: RowReader) -> dict[int, str]:
    """The item of each column that has one."""
    header, known = reader.header, reader.items.known or ()
    ids = header.column("id")
    if ids is not None and _is_item(reader, ids):
        del header.found["id"]
    taken = {column for columns in header.found.values() for column in columns} | header.aside
    others = [column for column in range(len(header.cells)) if column not in taken]
    counted, worded = _contents(header, others)
    aside = {column for column in others if heading_key(header.cells[column]) in NOT_ITEMS}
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
    if not reader.draft.problems:
        check_items(reader, list(items), sorted(notes - aside))
    header.shown |= dict.fromkeys(items, "item")
    reader.warn_of_unread(sorted(notes - (aside - counted)))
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
    stems = {at: re.fullmatch(r"(\D+)\d+", heading_key(header.cells[at])) for at in worded}
    if columns := [at for at, stem in stems.items() if stem and stem[1] in ONE_ITEM]:
        headings = list(map(header.heading, columns))
        raise refusal(
            "bundle",
            "This column holds words, where an item's quantities were expected",
            Answer("these list each bid's items", {"columns": {"bundle": headings}}),
            place=header.place(header.row, columns[0]),
        )


def _contents(header: Header, columns: list[int]) -> tuple[set[int], set[int]]:
    """The columns that hold a quantity, and those that hold words before any quantity."""
    counted: set[int] = set()
    worded: set[int] = set()
    for _, cells in header.body():
        for column in columns:
            if cell := cells[column]:
                tick = TICKS.get(cell.strip().casefold())
                if tick or is_amount(cell) or type(cell) is UnreadableCell:
                    counted.add(column)
                elif tick is None:
                    worded.add(column)
        if not (columns := [column for column in columns if column not in counted]):
            break
    return counted, worded
