"""An auction as tables of cells, each with its header first."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from auction.formats.common.repeats import without_repeats
from auction.formats.sheets.cells.bundles import bundle_cell, item_cells
from auction.formats.sheets.cells.grid import Number, name_cell
from auction.formats.sheets.cells.names import name_cells
from auction.formats.sheets.constraint_table import constraint_rows
from auction.formats.sheets.inference.side import BUYING_MARK
from auction.formats.sheets.layouts.languages import HEADINGS, language_rows
from auction.formats.sheets.schedule_tables import line_rows, needs_schedules, term_rows
from auction.model.market import Auction
from auction.model.rules import Rules

Rows = Iterator[Sequence[str]]


def tables(market: Auction) -> dict[str, Rows]:
    """The worksheets of a workbook."""
    sheets = {"Bids": bid_rows(market)}
    if needs_schedules(market):
        bidders = "Suppliers" if market.rules.side == "buy" else "Bidders"
        sheets = {"Bids": line_rows(market, with_terms=False), bidders: term_rows(market)}
    sheets |= {"Items": item_rows(market), "Rules": rule_rows(market)}
    if market.rules.constraints:
        sheets["Constraints"] = constraint_rows(market.rules)
    return sheets


def bid_rows(market: Auction, alone: bool = False) -> Rows:
    """All the bids. A table that stands `alone` also states the side, and the idle items."""
    if needs_schedules(market):
        yield from line_rows(market, with_terms=True, alone=alone)
        return
    headings = bid_headings(market.rules.side == "buy")
    if alone and market.rules.side == "buy":
        headings[2] = BUYING_MARK
    items = item_cells(market.items)
    rows = (_as_written if keeps_languages(market) else _as_xor)(market, items)
    headings += next(rows)
    yield headings
    yield from rows
    if alone:
        used = (
            market.schedules.lines.bundle_items if keeps_languages(market) else market.bundle_items
        )
        for item in np.flatnonzero(np.bincount(used, minlength=len(items)) == 0):
            yield ["", items[item], *[""] * (len(headings) - 2)]


def keeps_languages(market: Auction) -> bool:
    """Whether a sheet states the bid languages. Few bundles on sale are listed as XOR bids."""
    special = market.schedules.has_steps or market.rules.side == "buy"
    return not market.schedules.all_xor and (special or not market.expands_cheaply)


def bid_headings(buying: bool) -> list[str]:
    """What the bidder, the bundle and the value are called on this side."""
    return ["supplier", "bundle", "cost"] if buying else ["bidder", "bundle", "value"]


def _as_written(market: Auction, items: list[str]) -> Rows:
    """The further headings, and then each bid with its bidder's language."""
    cells = dict(zip(market.items, items, strict=True))

    def bids_of(bids: Any) -> Iterable[tuple[Mapping[str, Any], list[str]]]:
        return ((b, ["xor", "", ""]) for b in bids) if type(bids) is list else language_rows(bids)

    yield HEADINGS
    for name, (_, bids) in zip(name_cells(market.bidders), market.documents(), strict=True):
        rows = list(bids_of(bids))
        if not rows:
            yield [name, "", "", *[""] * len(HEADINGS)]
        for bid, language in rows:
            named = bid["bundle"]
            units = named if isinstance(named, Mapping) else dict.fromkeys(named, 1)
            bundle = bundle_cell(map(cells.__getitem__, units), units.values())
            yield [name, bundle, Number.of(float(bid["value"])), *language]


def _as_xor(market: Auction, items: list[str]) -> Rows:
    """The further headings, and then each bid. Ids keep a reader from merging repeats."""
    with_ids = without_repeats(market) is not market
    blank = [""] * with_ids
    yield ["id"] * with_ids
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


def _announces_no_reserve(market: Auction) -> bool:
    return market.rules.to_dict().get("reserve_prices") == {}


def rule_rows(market: Auction) -> Rows:
    """The rules other than reserve prices and constraints, and the title."""
    cap, multi_unit = market.rules.max_bundle_size, market.rules.multi_unit_bids
    yield ["rule", "value"]
    yield ["max_bundle_size", "" if cap is None else Number(cap)]
    yield ["multi_unit_bids", "" if multi_unit is None else str(multi_unit).lower()]
    yield from side_rows(market.rules)
    if _announces_no_reserve(market):
        yield ["reserve_prices", "none"]
    yield from text_rows([("title", market.title), ("description", market.description)])


def side_rows(rules: Rules | None) -> Rows:
    """The side and the limit on winners, where they are not the defaults."""
    if rules and rules.side == "buy":
        yield ["side", "buy"]
    if rules and rules.max_winners:
        yield ["max_winners", Number(rules.max_winners)]


def text_rows(pairs: Iterable[tuple[str, str]]) -> Rows:
    """A row for each label whose text is not empty."""
    return ([label, name_cell(text)] for label, text in pairs if text)
