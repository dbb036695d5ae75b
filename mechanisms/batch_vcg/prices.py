"""A batch's item prices: what the bidders after it are expected to lose without each unit."""

import math
from fractions import Fraction
from functools import cache

import numpy as np

from auction.base.arrays import Floats, Ints
from auction.base.decimals import exact
from auction.base.limits import MAX_VALUE
from mechanisms.batch_vcg.turns import EarlierBids
from mechanisms.posted_price.pricing.learn import PriceLearner

_DIGITS = 4
"""The dearest item's price has this many digits, and no other price has finer ones."""


def learnt_prices(seen: EarlierBids, bidders: int, to_come: int, left: Ints) -> Floats:
    """A price for a unit of each item, above its reserve, with `to_come` bidders after."""
    shoppers = seen.shoppers
    if not (to_come and len(shoppers)):
        return np.zeros(len(left))
    each = len(shoppers) / seen.bidders
    learner = PriceLearner(shoppers.graph.capacities, math.ceil(bidders * each))
    # The learner takes a few steps for each new sample, so it is shown the last bids in stages.
    for count in range(max(1, len(shoppers) - 2), len(shoppers) + 1):
        prices = learner.prices(shoppers.between(0, count), math.ceil(to_come * each), left)
    return np.minimum(prices * (left > 0), MAX_VALUE)


def with_reserves(learnt: Floats, reserves: Floats) -> Floats:
    """The price list. The sums are in decimals, so that they gain no digits."""

    @cache
    def added(price: float, reserve: float) -> float:
        return min(float(exact(price) + exact(reserve)), MAX_VALUE)

    return np.array(list(map(added, learnt.tolist(), reserves.tolist())), dtype=float)


def rounded(prices: Floats) -> Floats:
    """Short decimals, which keep a batch's search in floats and hide how this machine rounds."""
    if (top := prices.max(initial=0)) < 1e-300:
        return np.zeros(len(prices))
    step = Fraction(10) ** (math.floor(math.log10(top)) + 1 - _DIGITS)
    counts, places = np.unique(np.rint(prices / float(step)), return_inverse=True)
    return np.array([float(int(count) * step) for count in counts])[places]
