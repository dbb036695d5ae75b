"""Reserve prices fitted to bids. No mechanism is run here."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from itertools import pairwise

import numpy as np

from auction import Auction
from auction.base.arrays import Floats, Ints, offsets, row_numbers, row_sums, sums_by

_ROUNDS = 8
_OWN_PRICE = 30
"""An item with this many bidders is priced from them alone."""


def with_prices_elsewhere(tender: Auction) -> Auction:
    """The tender, with the dearest offer's unit price for each item that has no reserve."""
    _, items, _, prices = _unit_prices(tender)
    dearest = np.zeros(len(tender.items))
    np.maximum.at(dearest, items, prices)
    guesses = dict(zip(tender.items, (_rounded(p, ROUND_CEILING) for p in dearest), strict=True))
    return tender.with_rules(reserve_prices=guesses | dict(tender.rules.reserve_prices))


def monopoly_margins(market: Auction) -> Floats:
    """For each item, the price that earns most from one bidder who has no rival.

    By Myerson's theorem, that is the best reserve for one item, however many bid. When buying, it
    is the best discount to demand on the price elsewhere. Items with few bidders share one ratio
    of price to mean, fitted with each bidder left out of its own item's mean.
    """
    count = len(market.items)
    owners, items, units, prices = _unit_prices(market)
    if market.rules.side == "buy":
        prices = np.maximum(_announced(market)[items] - prices, 0)
    order = np.lexsort((-prices, owners, items))
    best = order[np.unique(items[order] * len(market.bidders) + owners[order], True)[1]]
    items, prices = items[best], prices[best]
    wanted = np.minimum(units[best], market.supplies[items]).astype(float)

    bidders, totals = np.bincount(items, minlength=count), sums_by(items, prices, count)
    others = (totals[items] - prices) / np.maximum(bidders[items] - 1, 1)
    told = others > 0
    ratio = monopoly_price(prices[told] / others[told], (wanted * others)[told])
    margins = ratio * totals / np.maximum(bidders, 1)
    for item, (first, last) in enumerate(pairwise(offsets(bidders).tolist())):
        if last - first >= _OWN_PRICE or (count == 1 and last):
            margins[item] = monopoly_price(prices[first:last], wanted[first:last])
    return margins


def monopoly_price(values: Floats, units: Floats) -> float:
    """The middle of the prices whose revenue is within a standard error of the best.

    Revenue is flat near its peak, so the very best price on a sample is mostly noise.

    >>> round(monopoly_price(np.linspace(0, 1, 1001), np.ones(1001)), 2)
    0.5
    """
    if not values.any():
        return 0.0
    order = np.argsort(-values, kind="stable")
    values, units = values[order], units[order] / units.max()
    revenues = values * units.cumsum()[np.searchsorted(-values, -values, side="right") - 1]
    peak = values[revenues.argmax()]
    error = peak * np.sqrt(len(values)) * np.std(units * (values >= peak))
    near = values[revenues >= revenues.max() - error]
    return float(near[np.abs(near - (near[0] + near[-1]) / 2).argmin()])


def reserves_at(market: Auction, margins: Floats) -> dict[str, float]:
    """Round prices with these margins. None is laxer than the market's own, which hid some bids."""
    announced = _announced(market).tolist()
    if market.rules.side == "buy":
        prices = [
            min(price, _rounded(price - margin, ROUND_CEILING)) if margin < price else price
            for price, margin in zip(announced, margins, strict=True)
        ]
        return dict(zip(market.items, prices, strict=True))
    prices = [max(p, _rounded(m, ROUND_FLOOR)) for p, m in zip(announced, margins, strict=True)]
    return {item: price for item, price in zip(market.items, prices, strict=True) if price}


def _announced(market: Auction) -> Floats:
    return np.array([market.rules.reserve_prices.get(item, 0.0) for item in market.items])


def _rounded(price: float, rounding: str) -> float:
    return float(Context(3, rounding).create_decimal(Decimal(f"{price:.12g}")))


def _unit_prices(market: Auction) -> tuple[Ints, Ints, Ints, Floats]:
    """The bidder, item, units and unit price of each part of each bid as written.

    A bundle's value is split in proportion to its items' mean prices, which the split refines.
    """
    bids, count = market.schedules.lines, len(market.items)
    values, steps = _with_fixed_amounts(market)
    rows, items, units = row_numbers(bids.bundle_starts), bids.bundle_items, bids.bundle_units
    means, named = np.ones(count), np.maximum(np.bincount(items, minlength=count), 1)
    for _ in range(_ROUNDS):
        expected = row_sums(bids.bundle_starts, means[items] * units)[rows]
        prices = values[rows] * (means[items] / np.where(expected > 0, expected, 1))
        means = sums_by(items, prices, count) / named
    return row_numbers(bids.bid_starts)[rows], items, units * steps[rows], prices


def _with_fixed_amounts(market: Auction) -> tuple[Floats, Ints]:
    """Each line's value for one bundle, and the most bundles that the market has room for.

    Fixed amounts are spread over those bundles. A supplier's own counts in full on each line, which
    may be the only one that it wins. A buyer's is shared among its groups.
    """
    schedules, bids = market.schedules, market.schedules.lines
    owners, rows = row_numbers(bids.bid_starts), row_numbers(bids.bundle_starts)
    room = np.where(schedules.divisible, 1, schedules.most).astype(np.int64)
    np.minimum.at(room, rows, market.supplies[bids.bundle_items] // bids.bundle_units)
    sizes = np.maximum(row_sums(bids.bundle_starts, bids.bundle_units), 1)
    limits = schedules.capacities[owners]
    room = np.where(limits > 0, np.minimum(room, limits // sizes), room)
    steps = np.maximum(room, np.maximum(schedules.least, 1))
    shares = 1 if market.rules.side == "buy" else np.maximum(schedules.group_counts[owners], 1)
    fixed = schedules.fixed + schedules.bidder_fixed[owners] / shares
    return np.maximum(bids.values + fixed / steps, 0), steps
