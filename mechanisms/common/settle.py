"""The last step of every mechanism: add the reserves back, draw, and record."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from auction import Auction, Guarantee, Lottery, Outcome, Table
from auction.base.arrays import Floats, Ints, names_at
from auction.base.decimals import Amounts
from auction.model.eligible import Eligible
from auction.model.fingerprint import fingerprint
from auction.model.lottery import draw_tick
from auction.model.timeline import Timeline


def settle(
    name: str,
    eligible: Eligible,
    seed: int,
    edges: Ints,
    prices: Floats,
    guarantee: Guarantee,
    *,
    timeline: Timeline | None = None,
    reasons: Mapping[str, Any] | None = None,
    options: Mapping[str, Any] | None = None,
    warnings: Iterable[str] = (),
) -> Outcome:
    """The outcome in which each of `edges` pays its price plus its reserve when it wins.

    `timeline` has a row for each of `edges`. Without one, they all win for sure.
    """
    market = eligible.market
    timeline = timeline or Timeline.certain(len(edges))
    draw = draw_tick(seed, timeline.length)
    payments = with_reserves(eligible, edges, prices)
    return Outcome(
        name,
        Lottery.of_bids(market, eligible.bids[edges], payments, timeline, draw),
        seed=seed,
        guarantee=_above_reserves(guarantee, market),
        reasons={**(reasons or {}), "set_aside": set_aside_table(eligible), "comparisons": "exact"},
        warnings=(*eligible.warnings, *warnings),
        options=options,
        rules=market.rules,
        fingerprint=fingerprint(market),
    )


def settle_unions(
    name: str,
    market: Auction,
    seed: int,
    rows: Sequence[Mapping[str, Any]],
    guarantee: Guarantee,
    *,
    timeline: Timeline | None = None,
    reasons: Mapping[str, Any] | None = None,
    options: Mapping[str, Any] | None = None,
    warnings: Iterable[str] = (),
) -> Outcome:
    """As `settle`, for entries that are unions of a bidder's parts. Nothing is expanded.

    Each row has a `bidder`, a `bundle` of names, its `value`, and the whole `payment`.
    """
    timeline = timeline or Timeline.certain(len(rows))
    return Outcome(
        name,
        Lottery.of_rows(rows, timeline, draw_tick(seed, timeline.length)),
        seed=seed,
        guarantee=_above_reserves(guarantee, market),
        reasons={"set_aside": Table(), **(reasons or {}), "comparisons": "exact"},
        warnings=(*market.warnings, *warnings),
        options=options,
        rules=market.rules,
        fingerprint=fingerprint(market),
    )


def _above_reserves(guarantee: Guarantee, market: Auction) -> Guarantee:
    rules = market.rules
    if guarantee.ratio is None or rules.side == "buy" or not any(rules.reserve_prices.values()):
        return guarantee
    note = "That counts welfare above the reserve prices."
    return replace(guarantee, notes=(note, *guarantee.notes))


def unannounced_items(market: Auction) -> list[str]:
    """The warning, if one is due, of a mechanism that is shaped by the list of items."""
    warning = (
        "No items were listed, so those named in the bids stand in for them. The guarantee needs "
        "the items announced before bidding (--items)."
    )
    return [warning] if market.items_from_bids else []


def with_reserves(eligible: Eligible, edges: Ints, prices: Floats) -> Floats:
    """Prices plus reserves. Rounding never lifts a price that is within the bid above it."""
    reserves, values = eligible.reserves[edges], eligible.values[edges]
    if not reserves.any():
        return prices + 0.0
    both = Amounts.of(np.concatenate([reserves, np.abs(prices)]))
    reserve, price = both.whole.reshape(2, -1)
    payments = replace(both, whole=reserve + np.where(prices < 0, -price, price)).floats()
    bids = eligible.market.values[eligible.bids[edges]]
    payments = np.where(prices <= values, np.minimum(payments, bids), payments)
    return np.where(prices == values, bids, payments)


def bid_names(eligible: Eligible, edges: Ints | slice = slice(None)) -> dict[str, NDArray[Any]]:
    """The columns that name bids in a table: the bidder, and the bid's place in its list from 0."""
    market, owners = eligible.market, eligible.owners[edges]
    places = eligible.bids[edges] - market.bid_starts[owners]
    return {"bidder": names_at(market.bidders, owners), "bid": places}


def set_aside_table(eligible: Eligible) -> Table:
    """The bids that can never win, and why."""
    if not eligible.set_aside:
        return Table()
    market = eligible.market
    bids = np.concatenate([*eligible.set_aside.values()])
    owners = market.owners[bids]
    causes = np.array([*eligible.set_aside], dtype=object)
    return Table(
        bidder=names_at(market.bidders, owners),
        bid=bids - market.bid_starts[owners],
        cause=causes.repeat([len(group) for group in eligible.set_aside.values()]),
    )
