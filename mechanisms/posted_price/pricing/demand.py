"""The demand to expect from one more bidder, at given prices and odds of being in stock.

The bidder is one of those seen, with its values smoothed. It may also want other items: each item
of a bundle is kept with odds `kept`, and is otherwise drawn afresh by popularity, the value
changing with the worth. Without that, the forecast would rest on the few bids that still fit, which
are the very bids that were too low to win.
"""

from typing import NamedTuple

import numpy as np

from auction.base.arrays import Floats, Ints, sums_by
from mechanisms.posted_price.pricing.item_values import ItemValues
from mechanisms.posted_price.pricing.sample import Sample

_BANDWIDTH = 0.14
"""The relative smoothing of one unit's value, with one bidder seen. It falls as either grows."""
_ELASTICITY, _BARGAIN_RANGE = 1.3, (-8, 2)
"""How the logarithm of an item's demand follows its discount, measured in buyers' surpluses."""
_TINY = 1e-30


class DemandForecast(NamedTuple):
    """A row for each period and a column for each item, given that the item is in stock."""

    units: Floats
    """The units that one bidder buys, on average."""
    surplus: Floats
    """What the buyers gain over their whole bundles' prices, for each of those units."""
    bundle_size: Floats
    """The units in a buyer's whole bundle, in one column for all items."""


def demand(
    sample: Sample, items: ItemValues, kept: Floats, prices: Floats, in_stock: Floats
) -> DemandForecast:
    """The forecast for `prices` and `in_stock`, which have a row for each period."""
    drawn = items.popularity * in_stock
    drawn_fits = _total(drawn)
    drawn_worth = _total(drawn * items.worth)
    going_rate = _total(drawn * prices) / drawn_worth * items.worth
    fits = kept * in_stock + (1 - kept) * drawn_fits
    stays = kept * in_stock / fits
    units, gains, size = _purchases(sample, stays * prices + (1 - stays) * going_rate, fits)

    # What falls on fresh items is pooled, and shared out by popularity and by discount.
    pool = _total(units * (1 - stays))
    surplus = _total(gains * (1 - stays)) / pool
    surplus = surplus * (1 + (items.worth * drawn_fits / drawn_worth - 1) / size)
    bargains = (_ELASTICITY * (going_rate - prices) / (surplus + _TINY)).clip(*_BARGAIN_RANGE)
    appeal = items.popularity * np.exp(bargains)
    shared = pool * appeal / _total(appeal * in_stock)

    own = kept / fits
    bought = own * units + shared
    return DemandForecast(bought, (own * gains + shared * surplus) / bought, size)


def _purchases(sample: Sample, prices: Floats, fits: Floats) -> tuple[Floats, Floats, Floats]:
    """For each item, the mean bidder's units and its surplus from them. Then its bundle's size."""
    graph = sample.graph
    bandwidth = _BANDWIDTH * sample.bidders**-0.25 * sample.values / np.sqrt(sample.sizes)
    margins = (
        sample.values - sample.by_bid(prices.take(graph.vertices, 1) * graph.units)
    ) / bandwidth
    available = np.multiply.reduceat(fits.take(graph.vertices, 1), graph.starts[:-1], axis=1)
    softened = np.logaddexp(0, margins)
    wanted = available * -np.expm1(-softened)

    # A bidder takes one bid, so each counts for less where it wants others as well.
    others = _sums_in_rows(sample.owners, wanted, sample.bidders).take(sample.owners, 1) - wanted
    chosen = 1 / ((1 + others) * sample.bidders)
    taken, gains = chosen * wanted, chosen * available * softened * bandwidth
    units = taken.take(sample.cell_bids, 1) * graph.units
    size = _total(taken * sample.sizes**2) / _total(taken * sample.sizes)
    return (
        _sums_in_rows(graph.vertices, units, graph.vertex_count),
        _sums_in_rows(graph.vertices, gains.take(sample.cell_bids, 1), graph.vertex_count),
        size,
    )


def _sums_in_rows(groups: Ints, rows: Floats, count: int) -> Floats:
    return np.array([sums_by(groups, row, count) for row in rows])


def _total(rows: Floats) -> Floats:
    """Each row's sum as a column, which is safe to divide by."""
    return rows.sum(axis=1, keepdims=True) + _TINY
