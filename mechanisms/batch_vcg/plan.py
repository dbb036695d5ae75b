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
from mechanisms.batch_vcg.effort import SMALL_BUNDLE, EffortForecast, locality
from mechanisms.batch_vcg.prices import learnt_prices, rounded, with_reserves
from mechanisms.batch_vcg.turns import EarlierBids

VERSION = 2
"""Recorded in each outcome. Any change to the batches or their prices needs a new one, and the
check must then go on planning each released version as it was."""

ONE_BATCH = 100
"""Up to this many bidders are one batch, unless the seller announces otherwise."""

_BUDGET = 1.0
"""The forecast effort that a batch may have."""
_FEWEST_INFORMERS, _FIRST_LOOK = 8, 0.02
"""At least this many bidders only inform, and at least this share of them."""
_ENOUGH_INFORMERS, _LAST_LOOK = 20, 0.06
"""Unless the market is plainly easy this many do, up to this share of all the bidders."""
_LEAST_MARKUP = 0.2
"""Neighbours are one batch if they can be, at a markup that falls to this for small bundles."""
_GROWTH, _NEIGHBOURS_GROWTH, _EARLY_MARKUP = 5, 2, 1.05
"""While few have been seen, a batch is so many times as large, at this markup. Its few sales cost
little welfare, and leave far fewer of the later bids in stock."""
_SHARE = 0.8
_MARKUPS: tuple[float, ...] = (0.8, 0.85, 0.9, 0.95, 1.0)
"""Any other is this share of those waiting, at the first of these markups within the budget."""
_DEEP_STOCK, _DEEP_SHARE = 3.3, 0.3
"""While an item's stock allows so many sales, prices alone ration it. A batch is then at most this
share of those waiting, and no larger than those seen, so that few items run short within it."""
_MOST_BATCHES = 200
"""A batch holds at least one bidder in so many."""


class PlannedBatch(NamedTuple):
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


def informer_range(bidders: int, batches: int | None) -> tuple[int, int]:
    """The least and the most bidders that only inform, where there are several batches."""
    least, most = (math.ceil(share * bidders) for share in (_FIRST_LOOK, _LAST_LOOK))
    enough = min(max(_ENOUGH_INFORMERS, least), most)
    if batches:
        count = min(enough, max(bidders - batches, 0))
        return count, count
    fewest = max(_FEWEST_INFORMERS, least)
    return fewest, max(fewest, enough)


class Planner:
    """Plans from announced facts, and from the bids that it is shown.

    `perturbation` scales each learnt price before it is rounded, and each limit. The check moves
    it a hair from 1, to allow for a machine whose last digits fell on the other side of a rounding.
    """

    def __init__(self, market: Auction, batches: int | None, perturbation: float = 1.0) -> None:
        self._bidders, self._supplies, self._perturbation = (
            len(market.bidders),
            market.supplies,
            perturbation,
        )
        self._batches = batches and min(batches, self._bidders)
        reserves = market.rules.reserve_prices
        self._reserves = np.array([reserves.get(item, 0.0) for item in market.items], dtype=float)
        self._free = np.zeros(len(market.items))

    def informers(self, before: Callable[[int], EarlierBids]) -> int:
        """How many bidders only inform. Fewer do where the first few show an easy market."""
        turn, enough = informer_range(self._bidders, self._batches)
        while turn < enough:
            seen = before(turn)
            # So small a sample must show room to spare.
            if self._neighbours(seen) or self._fits(
                seen, self._supplies, self._free, 1.2 * self._bidders
            ):
                break
            turn = min(turn + turn // 2, enough)
        return turn

    def batch(self, seen: EarlierBids, left: Ints, number: int) -> PlannedBatch:
        """Batch `number`, from 0, which starts after the bidders seen."""
        waiting = self._bidders - seen.bidders
        if self._batches:
            size = -(-waiting // (self._batches - number))
            prices = self._marked_up(learnt_prices(seen, self._bidders, waiting - size, left), 1)
        elif self._fits(seen, left, self._free, waiting, neighbours := self._neighbours(seen)):
            size, prices = waiting, self._free
        else:
            size, prices = self._priced(seen, left, waiting, neighbours)
        return PlannedBatch(seen.bidders + size, with_reserves(prices, self._reserves))

    def _priced(
        self, seen: EarlierBids, left: Ints, waiting: int, neighbours: bool
    ) -> tuple[int, Floats]:
        """The size and prices of a batch, where all who wait would be too hard at no prices.

        Low prices and large batches pack best. Higher prices rule out more bids beforehand.
        """
        market = EffortForecast(seen, left, self._free)
        if market.sales > _DEEP_STOCK * self._perturbation:
            size = min(seen.bidders, math.ceil(_DEEP_SHARE * waiting))
            return size, self._marked_up(learnt_prices(seen, self._bidders, waiting, left), 1)
        learnt = learnt_prices(seen, self._bidders, waiting // 2, left)
        if neighbours:
            prices = self._marked_up(learnt, max(1 - SMALL_BUNDLE / market.size, _LEAST_MARKUP))
            if self._fits(seen, left, prices, waiting, neighbours):
                return waiting, prices
        size, markups = math.ceil(_SHARE * waiting), _MARKUPS
        early_size = (_NEIGHBOURS_GROWTH if neighbours else _GROWTH) * seen.bidders
        if size > 2 * early_size:
            size, markups = early_size, (_EARLY_MARKUP,)
        for markup in markups:
            prices = self._marked_up(learnt, markup)
            forecast = EffortForecast(seen, left, prices, neighbours)
            if self._within(forecast, size):
                return size, prices
        fitting = bisect_left(range(1, size), True, key=lambda n: not self._within(forecast, n))
        return min(size, max(fitting, 1, self._bidders // _MOST_BATCHES)), prices

    def _marked_up(self, learnt: Floats, markup: float) -> Floats:
        return rounded(learnt * markup * self._perturbation)

    def _neighbours(self, seen: EarlierBids) -> bool:
        return locality(seen) > self._perturbation

    def _fits(
        self, seen: EarlierBids, left: Ints, prices: Floats, size: float, neighbours: bool = False
    ) -> bool:
        return self._within(EffortForecast(seen, left, prices, neighbours), size)

    def _within(self, forecast: EffortForecast, size: float) -> bool:
        return forecast.effort(size) <= _BUDGET * self._perturbation
