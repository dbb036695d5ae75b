"""Who only informs, where each batch ends, and at what prices. Only earlier bids are in reach."""

import math
import numbers
from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from auction import Auction, InputError
from auction.base.arrays import Floats, Ints
from auction.base.text import quoted
from mechanisms.batch_vcg.effort import Forecast
from mechanisms.batch_vcg.line import Seen
from mechanisms.batch_vcg.prices import learnt_prices, with_reserves

VERSION = 1
"""Recorded in each outcome. Any change to the batches or their prices needs a new one."""

ONE_BATCH = 100
"""Up to this many bidders are one batch, unless the seller announces otherwise."""

_BUDGET = 1.5e6
"""The forecast effort that a batch may take."""
_FIRST_LOOK, _LAST_LOOK, _FEWEST_SEEN = 0.02, 0.06, 6
"""The least and the greatest share of the bidders that only inform, and their least number."""
_MOST_SHARE, _MOST_BATCHES = 0.8, 200
"""A priced batch holds at most this share of those waiting, and at least one bidder in so many."""


class Batch(NamedTuple):
    """The turn before which a batch ends, and a unit's price for each item, reserve included."""

    last: int
    prices: Floats


def is_one_batch(market: Auction, batches: object) -> bool:
    """Whether announced facts make the auction plain VCG. Refuses a count that cannot be used."""
    whole = market.rules.side == "buy" or market.rules.max_winners is not None
    if batches is None:
        return whole or len(market.bidders) <= ONE_BATCH
    if isinstance(batches, bool) or not isinstance(batches, numbers.Integral) or batches < 1:
        raise InputError(f"must be a whole number, 1 or more, but is {quoted(batches)}", "batches")
    if whole and int(batches) > 1:
        raise InputError(
            "must be 1 when buying or with a limit on winners, since an early batch cannot know "
            "what to leave for the later ones",
            "batches",
        )
    return batches == 1 or len(market.bidders) <= 1


class Planner:
    """Plans from announced facts, and from the bids that it is shown.

    `nudge` scales each learnt price before it is rounded, and the budget. The check moves it a
    hair from 1, to allow for a machine whose last digits fell on the other side of a rounding.
    """

    def __init__(self, market: Auction, batches: int | None, nudge: float = 1.0) -> None:
        self._bidders, self._supplies, self._nudge = len(market.bidders), market.supplies, nudge
        self._batches = batches and min(batches, self._bidders)
        reserves = market.rules.reserve_prices
        self._reserves = np.array([reserves.get(item, 0.0) for item in market.items], dtype=float)
        self._free = np.zeros(len(market.items))

    def informers(self, before: Callable[[int], Seen]) -> int:
        """How many bidders only inform. They stop early once the rest are plainly easy."""
        most = max(_FEWEST_SEEN, math.ceil(_LAST_LOOK * self._bidders))
        if self._batches:
            return min(math.ceil(_LAST_LOOK * self._bidders), self._bidders - self._batches)
        turn = max(_FEWEST_SEEN, math.ceil(_FIRST_LOOK * self._bidders))
        while turn < most:
            forecast = Forecast(before(turn), self._supplies, self._free)
            if forecast.effort(self._bidders - turn) <= _BUDGET * self._nudge * turn / most:
                return turn
            turn += turn // 2
        return most

    def batch(self, seen: Seen, left: Ints, number: int) -> Batch:
        """Batch `number`, from 0, which starts after the bidders seen."""
        waiting = self._bidders - seen.bidders
        if self._batches:
            size = -(-waiting // (self._batches - number))
            prices = self._prices(seen, waiting - size, left)
        elif self._most(seen, left, self._free, waiting) == waiting:
            size, prices = waiting, self._free
        else:
            most = math.ceil(_MOST_SHARE * waiting)
            size = self._most(seen, left, self._prices(seen, waiting // 2, left), most)
            prices = self._prices(seen, waiting - size, left)
            size = self._most(seen, left, prices, size)
        return Batch(seen.bidders + size, with_reserves(prices, self._reserves))

    def _prices(self, seen: Seen, to_come: int, left: Ints) -> Floats:
        return learnt_prices(seen, self._bidders, to_come, left, self._nudge)

    def _most(self, seen: Seen, left: Ints, prices: Floats, limit: int) -> int:
        """The largest batch, up to `limit`, that is within the budget at these prices."""
        forecast, budget = Forecast(seen, left, prices), _BUDGET * self._nudge
        size = bisect_left(range(1, limit + 1), True, key=lambda n: forecast.effort(n) > budget)
        return min(limit, max(size, 1, self._bidders // _MOST_BATCHES))
