"""An auction or an outcome as tables of cells, each with its header first."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from auction.formats.common.repeats import without_repeats
from auction.formats.sheets.cells.bundles import bundle_cell, item_cells
from auction.formats.sheets.cells.grid import Number, name_cell
from auction.formats.sheets.cells.names import name_cells
from auction.model.lottery import Entry
from auction.model.market import Auction
from auction.model.outcome import TOTALS, Outcome

Rows = Iterator[Sequence[str]]


def tables(subject: Auction | Outcome) -> dict[str, Rows]:
    """The worksheets of a workbook."""
    if isinstance(subject, Auction):
        return {"Bids": bid_rows(subject), "Items": item_rows(subject), "Rules": _rules(subject)}
    sheets = {"Winners": main_table(subject), "Summary": _summary(subject)}
    if subject.lottery.length > 1:
        sheets["Lottery"] = entry_rows(subject.lottery.entries, odds=True)
    return sheets


def main_table(subject: Auction | Outcome) -> Rows:
    """The one table of a CSV file: the bids, or the winners."""
    if isinstance(subject, Auction):
        return bid_rows(subject, with_idle_items=True)
    return entry_rows(list(subject.winners.values()), odds=subject.lottery.length > 1)


def bid_rows(market: Auction, with_idle_items: bool = False) -> Rows:
    """The listed layout. Bids get ids only where a reader would otherwise merge repeats."""
    with_ids = without_repeats(market) is not market
    items, blank = item_cells(market.items), [""] * with_ids
    yield ["bidder", "bundle", "value", *["id"] * with_ids]
    bid_starts, starts = market.bid_starts.tolist(), market.bundle_starts.tolist()
    for position, name in enumerate(name_cells(market.bidders)):
        bids = range(bid_starts[position], bid_starts[position + 1])
        if not bids:
            yield [name, "", "", *blank]
        for bid in bids:
            span = slice(starts[bid], starts[bid + 1])
            names = map(items.__getitem__, market.bundle_items[span].tolist())
            bundle = bundle_cell(names, market.bundle_units[span].tolist())
            yield [name, bundle, Number.of(float(market.values[bid])), *[Number(bid)] * with_ids]
    if with_idle_items:
        for item in np.flatnonzero(np.bincount(market.bundle_items, minlength=len(items)) == 0):
            yield ["", items[item], "", *blank]


def item_rows(market: Auction, without_rules: bool = False) -> Rows:
    """Each item with its supply, and its reserve price if it has one.

    Where no sheet of rules can announce that there is no reserve, a 0 for each item does.
    """
    yield ["item", "supply", "reserve"]
    reserves = market.rules.reserve_prices
    if without_rules and _announces_no_reserve(market):
        reserves = dict.fromkeys(market.items, 0.0)
    columns = market.items, name_cells(market.items), market.supplies.tolist()
    for item, name, supply in zip(*columns, strict=True):
        yield [name, Number(supply), Number.of(reserves[item]) if item in reserves else ""]


def entry_rows(entries: Sequence[Entry], odds: bool) -> Rows:
    """Who wins what at which price."""
    yield ["bidder", "bundle", "value", "payment", *["odds"] * odds]
    items = list({item: None for entry in entries for item in entry.bundle})
    cells = dict(zip(items, item_cells(items), strict=True))
    for entry in entries:
        bundle = bundle_cell(map(cells.__getitem__, entry.bundle), entry.bundle.values())
        numbers = [entry.value, entry.payment, *[entry.odds] * odds]
        yield [name_cell(entry.bidder), bundle, *map(Number.of, numbers)]


def _announces_no_reserve(market: Auction) -> bool:
    return market.rules.to_dict().get("reserve_prices") == {}


def _rules(market: Auction) -> Rows:
    cap, multi_unit = market.rules.max_bundle_size, market.rules.multi_unit_bids
    yield ["rule", "value"]
    yield ["max_bundle_size", "" if cap is None else Number(cap)]
    yield ["multi_unit_bids", "" if multi_unit is None else str(multi_unit).lower()]
    if _announces_no_reserve(market):
        yield ["reserve_prices", "none"]
    yield from _texts([("title", market.title), ("description", market.description)])


def _summary(outcome: Outcome) -> Rows:
    yield ["figure", "value"]
    # The seed is text, since a spreadsheet keeps only 15 digits of a number.
    seed = "" if outcome.seed is None else str(outcome.seed)
    yield from _texts([("mechanism", outcome.mechanism), ("seed", seed)])
    for total in TOTALS:
        yield [total.replace("_", " "), Number.of(getattr(outcome, total))]
    yield from _texts([("guarantee", str(outcome.guarantee))])
    yield from _texts(("warning", warning) for warning in outcome.warnings)


def _texts(pairs: Iterable[tuple[str, str]]) -> Rows:
    return ([label, name_cell(text)] for label, text in pairs if text)
