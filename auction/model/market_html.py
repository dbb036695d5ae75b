"""A market as a notebook shows it."""

from collections.abc import Iterator
from typing import Any

from auction.base.html import first_rows, page
from auction.base.text import bundle_text, counted, listed, money

_ITEMS_SHOWN = 12


def auction_html(market: Any) -> str:
    """The bids as written, the items and the rules."""
    buying, bids = market.rules.side == "buy", market.schedules.lines
    head = ("Supplier", "Offers", "Cost") if buying else ("Bidder", "Bundle", "Bid")
    rows = first_rows(_bid_rows(market), len(bids.values))
    stock = dict(zip(market.items, market.supplies.tolist(), strict=True))
    notes = [
        market.description,
        f"{'Needed' if buying else 'On sale'}: {bundle_text(stock, _ITEMS_SHOWN)}.",
        *_rule_notes(market),
        *(f"Warning: {text}" for text in market.warnings),
    ]
    size = counted(len(market.bidders), head[0].lower())
    return page(market.title or f"An auction with {size}", head, rows, filter(None, notes), 1)


def _bid_rows(market: Any) -> Iterator[list[str]]:
    bids = market.schedules.lines
    for position, name in enumerate(market.bidders):
        for bid in range(*bids.bid_starts[position : position + 2]):
            span = slice(*bids.bundle_starts[bid : bid + 2])
            names = (market.items[item] for item in bids.bundle_items[span])
            bundle = dict(zip(names, bids.bundle_units[span].tolist(), strict=True))
            yield [name, bundle_text(bundle, 8), money(float(bids.values[bid]))]


def _rule_notes(market: Any) -> Iterator[str]:
    rules, several = market.rules, _win_several(market)
    if several:
        yield f"Can win several of their bids: {listed(several)}."
    elif len(market.schedules.lines.values) > len(market.bidders):
        yield "Each wins at most one of its bids."
    if rules.max_bundle_size:
        yield f"No one wins more than {counted(rules.max_bundle_size, 'unit')}."
    if rules.max_winners:
        yield f"At most {counted(rules.max_winners, 'winner')}."
    if prices := [f"{item} {money(price)}" for item, price in rules.reserve_prices.items()]:
        yield f"Reserve prices: {listed(prices, limit=_ITEMS_SHOWN)}."


def _win_several(market: Any) -> list[str]:
    schedules = market.schedules
    return [name for name, n in zip(market.bidders, schedules.group_counts, strict=True) if n > 1]
