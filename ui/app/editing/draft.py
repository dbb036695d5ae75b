"""An auction as rows that a visitor edits, and the way back, with a mistake for each bad row."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from auction import Auction, Bid, InputError, Rules
from auction.base.text import bundle_text, quoted
from auction.base.validation import Money, Name, Units, validated
from auction.formats.sheets.cells.bundles import Bundles
from auction.formats.sheets.cells.names import Names
from ui.app.editing.grid import Grid, Row

Mistakes = dict[int, str]
"""By position of the row."""


@dataclass
class Draft:
    """The tables of the editor, and the mistakes in them when they were last read."""

    items: Grid
    bids: Grid
    rules: dict[str, Any]
    item_mistakes: Mistakes = field(default_factory=dict)
    bid_mistakes: Mistakes = field(default_factory=dict)

    @classmethod
    def of(cls, market: Auction) -> "Draft":
        """The rows of an auction. A bidder with no bid has a row with its name alone."""
        reserves = market.rules.reserve_prices
        items = [
            {"item": item, "supply": supply, "reserve": reserves.get(item)}
            for item, supply in zip(market.items, market.supplies.tolist(), strict=True)
        ]
        bids = [
            {"bidder": bidder} | row
            for bidder in market.bidders
            for row in [*map(bid_row, market.bids(bidder))] or [{}]
        ]
        rules = market.rules
        announced: dict[str, Any] = {
            "max_bundle_size": rules.max_bundle_size,
            "multi_unit_bids": rules.multi_unit_bids,
        }
        if rules.to_dict().get("reserve_prices") == {}:
            announced["reserve_prices"] = {}
        return cls(Grid(items), Grid(bids), announced)

    def read(self) -> Auction | None:
        """The auction, or None if there are mistakes, which are then all noted."""
        supplies, reserves, self.item_mistakes = _read_items(self.items.rows)
        # A bid is not to blame for the supply or reserve of an item that it names.
        named = [row["item"] for row in self.items.rows if row.get("item")]
        rows = self.bids.rows
        bids, self.bid_mistakes = read_bids(rows, named)
        bidders: dict[str, list[Bid]] = {}
        for position, row in enumerate(rows):
            if row.get("bidder"):
                made = bidders.setdefault(row["bidder"], [])
                made += [bids[position]] if position in bids else []
            elif position in bids:
                self.bid_mistakes[position] = "the bidder is missing"
        if self.item_mistakes or self.bid_mistakes:
            return None
        rules = self.rules | ({"reserve_prices": reserves} if reserves else {})
        return Auction(supplies, bidders, Rules.from_dict(rules))


def bid_row(bid: Bid) -> Row:
    """A bid's cells. Until its text is edited, the bundle is kept exactly, whatever the names."""
    text = bundle_text(bid.bundle) if bid.bundle else ""
    return {"bundle": text, "value": bid.value, "original": (text, bid.bundle)}


def read_bids(rows: Sequence[Row], items: Iterable[str]) -> tuple[dict[int, Bid], Mistakes]:
    """The bid in each row that holds one, by position, and the mistakes of the others."""
    known = dict.fromkeys(items)
    names = Names("item", "keep", known)
    bids, mistakes = {}, {}
    for position, row in enumerate(rows):
        if row.get("bundle") or row.get("value") is not None:
            try:
                bids[position] = Bid(_bundle(row, known, names), _cell(Money, row, "value"))
            except InputError as error:
                mistakes[position] = str(error)
    return bids, mistakes


def _read_items(rows: Sequence[Row]) -> tuple[dict[str, int], dict[str, float], Mistakes]:
    supplies: dict[str, int] = {}
    reserves, mistakes = {}, {}
    for position, row in enumerate(rows):
        if all(cell in (None, "") for cell in row.values()):
            continue
        try:
            if (item := _cell(Name, row, "item")) in supplies:
                raise InputError(f"{quoted(item)} is listed twice; raise its supply instead")
            supplies[item] = 1 if row.get("supply") is None else _cell(Units, row, "supply")
            if row.get("reserve") is not None:
                reserves[item] = _cell(Money, row, "reserve")
        except InputError as error:
            mistakes[position] = str(error)
    return supplies, reserves, mistakes


def _cell(shape: Any, row: Row, column: str) -> Any:
    if row.get(column) in (None, ""):
        raise InputError(f"the {column} is missing")
    try:
        return validated(shape, row[column])
    except InputError as error:
        raise InputError(f"the {column} {error}") from None


def _bundle(row: Row, known: Collection[str], names: Names) -> dict[str, int]:
    text, bundle = row.get("original", (None, None))
    if bundle is not None and row.get("bundle") == text and all(item in known for item in bundle):
        return dict(bundle)
    try:
        units = Bundles(names).read(_cell(Name, row, "bundle"))
    except ValueError as error:
        raise InputError(str(error).removesuffix("; or give --separator")) from None
    return {item: units[place] for item, place in names.positions.items() if place in units}
