"""How an auction and an outcome show in a notebook, and as a data frame."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from auction.base.html import first_rows, page
from auction.base.text import bundle_text, counted, listed, money, percent
from auction.model.by_item import ids_text, winning_ids

if TYPE_CHECKING:
    from pandas import DataFrame

_SELLING = ("Winner", "Bundle", "Bid", "Pays", "Odds")
_BUYING = ("Supplier", "Delivers", "Cost", "Is paid", "Odds")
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


def outcome_html(outcome: Any) -> str:
    """The winners, totals, guarantee and warnings."""
    entries = (
        [name, bundle_text(won.bundle, 8), money(won.value), money(won.payment), percent(won.odds)]
        for name, won in outcome.winners.items()
    )
    rows = first_rows(entries, len(outcome.winners))
    rows.append(["Total", "", money(outcome.welfare), money(outcome.revenue), ""])
    if outcome.randomized:
        expected = map(money, (outcome.expected_welfare, outcome.expected_revenue))
        rows.append(["Expected", "", *expected, ""])
    notes = [*_purchase(outcome.reasons)] if outcome.buying else []
    if ids := winning_ids(outcome):
        named = (f"{name} ({ids_text(own)})" for name, own in ids.items())
        notes.append(f"The ids of the winning bids: {listed(named, limit=_ITEMS_SHOWN)}.")
    notes += [str(outcome.guarantee), *(f"Warning: {text}" for text in outcome.warnings)]
    if outcome.explainer:
        notes.append(
            "For the reasons, call .explain(). See also .by_item(), .chart() and .to_frame()."
        )
    return page(outcome.mechanism, _BUYING if outcome.buying else _SELLING, rows, notes, 3)


def _purchase(reasons: Mapping[str, Any]) -> Iterator[str]:
    if elsewhere := reasons.get("bought_elsewhere"):
        yield (
            f"Bought elsewhere at the reserve: {bundle_text(elsewhere, 8)}. "
            f"With that, the total cost is {money(reasons['total_cost'])}."
        )
    if (savings := reasons.get("savings")) is not None:
        yield f"Savings against the reserve prices, after the payments: {money(savings)}."


def entries_frame(entries: Sequence[Any], buying: bool) -> "DataFrame":
    """A row for each entry, with the names as they were given."""
    import pandas as pd

    who, amount = ("supplier", "cost") if buying else ("bidder", "value")
    kinds = {who: str, "bundle": str, amount: float, "payment": float, "odds": float}
    rows = [(e.bidder, bundle_text(e.bundle), e.value, e.payment, e.odds) for e in entries]
    return pd.DataFrame(rows, columns=list(kinds)).astype(kinds)
