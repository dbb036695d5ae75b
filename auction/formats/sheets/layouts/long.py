"""The long layout: a row for each item of a bid, with the bid's id and its whole price."""

from dataclasses import dataclass, field

from auction.base.text import number, quoted
from auction.formats.sheets.cells.bundles import BundleReader
from auction.formats.sheets.cells.grid import tidy
from auction.formats.sheets.layouts.row_reader import RowReader


@dataclass(slots=True)
class _LongBid:
    row: int
    owner: int | None
    value: float | None
    bundle: dict[int, int] = field(default_factory=dict)


def read_long(reader: RowReader) -> None:
    """Fill the reader's draft. After a bid's first row, its bidder and price may be left empty."""
    header, draft = reader.header, reader.draft
    ids, at, quantities = (
        header.found["id"][0],
        header.found["bundle"][0],
        header.column("quantity"),
    )
    bundles = BundleReader(reader.items, reader.options.get("separator", "+"))
    bids: dict[tuple[int | None, str], _LongBid] = {}
    latest: dict[str, _LongBid] = {}
    for row, cells in reader.rows():
        label = reader.cell(_label, row, cells, ids)
        if label is None:
            continue
        named = reader.bidder_column is not None and cells[reader.bidder_column].strip()
        owner = latest[label].owner if label in latest and not named else reader.owner(row, cells)
        bid = bids.get((owner, label))
        if bid is None:
            bid = bids[owner, label] = _LongBid(row, owner, reader.value(row, cells))
        elif cells[reader.value_column].strip():
            _check_price(reader, bid, row, reader.value(row, cells))
        latest[label] = bid
        units = 1 if quantities is None else reader.quantity(row, cells, quantities)
        part = reader.bundle(bundles, row, cells)
        if part == {}:
            reader.fault(row, at, "the item is missing")
        for item, count in (part or {}).items():
            if item in bid.bundle:
                reader.fault(row, at, f"the item stands twice in bid {quoted(label)}")
            bid.bundle[item] = count * (units or 1)
    for bid in bids.values():
        if bid.owner is not None and bid.value is not None:
            draft.add_numbered(bid.owner, bid.bundle, bid.value, bid.bundle.values())
            reader.bid_rows.append(bid.row)
    draft.language = "or"
    reader.warn_of_unread(header.others())


def _label(cell: str) -> str:
    if label := tidy(cell):
        return label
    raise ValueError("the bid's id is missing")


def _check_price(reader: RowReader, bid: _LongBid, row: int, value: float | None) -> None:
    if value is not None and bid.value is not None and value != bid.value:
        first = reader.header.sheet.place(bid.row, -1, "")
        reader.fault(
            row,
            reader.value_column,
            f"the price is {number(value)}, but {number(bid.value)} in {first}; each row of a bid "
            "repeats its whole price (if each row is a bid, give --format listed)",
        )
