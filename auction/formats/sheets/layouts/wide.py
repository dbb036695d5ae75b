"""The wide layout: a row for each bid, and a column of quantities for each item."""

from collections.abc import Sequence
from functools import lru_cache

from auction.base.text import quoted
from auction.formats.common.plan import Plan
from auction.formats.sheets.cells.amounts import AmountReader
from auction.formats.sheets.cells.grid import MergedDown
from auction.formats.sheets.cells.headings import TICKS
from auction.formats.sheets.layouts.header import is_short
from auction.formats.sheets.layouts.row_reader import RowReader


def read_wide(reader: RowReader, plan: Plan) -> None:
    """Fill the reader's draft."""
    header, draft = reader.header, reader.draft
    items = named_items(reader, plan.columns)
    header.shown |= dict.fromkeys(items, "item")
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


def named_items(reader: RowReader, columns: list[int]) -> dict[int, str]:
    """The item of each of these columns."""
    header, items = reader.header, {}
    for column in columns:
        if not header.heading(column):
            reader.fault(header.row, column, "this column has quantities, but no item's name")
        elif item := reader.cell(reader.items.name, header.row, header.cells, column):
            if item in reader.draft.items:
                reader.fault(header.row, column, f"item {quoted(item)} has two columns")
            reader.draft.items.setdefault(item, len(reader.draft.items))
            items[column] = item
    return items
