"""The exact mechanisms on many profiles of bids at once, from a list of every allocation."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from auction import Auction
from auction.base.arrays import Floats, Ints
from auction.workers.work import Work
from mechanisms.common.array_prices import ArrayPrices, Profiles
from mechanisms.common.mechanism import Mechanism, loaded
from mechanisms.studies.equilibrium.allocations import allocations_of
from mechanisms.studies.equilibrium.runs import ProfileResults, Runs

_CELLS = 60_000
"""Allocations times profiles in one batch, which then stays in the processor's cache."""


@dataclass(frozen=True)
class Arrays:
    """Plays as `Runs` does, on the `values` and `forgone` of a market's `Allocations`."""

    prices: ArrayPrices
    options: dict[str, Any]
    buying: bool
    values: Floats
    forgone: Floats

    def play(self, levels: Floats, seeds: Ints, work: Work) -> ProfileResults:
        """The result of each column of `levels`."""
        parts = [self._batch(batch) for batch in self._batches(levels, work)]
        return ProfileResults(*(np.hstack(each) for each in zip(*parts, strict=True)))

    def won(self, levels: Floats, seeds: Ints, work: Work) -> Floats:
        """What each bidder wins, without the cost of the prices."""
        best = [self._totals(batch).argmax(axis=0) for batch in self._batches(levels, work)]
        return np.abs(self.values.T).take(np.concatenate(best), axis=1)

    def _batches(self, levels: Floats, work: Work) -> Iterator[Floats]:
        size = max(_CELLS // len(self.values), 1024)
        for start in range(0, max(levels.shape[1], 1), size):
            work.seconds_left()
            yield levels[:, start : start + size]

    def _totals(self, levels: Floats) -> Floats:
        totals = self.values @ levels
        totals -= self.forgone[:, None]
        return totals

    def _batch(self, levels: Floats) -> tuple[Floats, Floats, Floats]:
        totals, takes_part = self._totals(levels), self.values != 0
        best = totals.argmax(axis=0)
        won = self.values.T.take(best, axis=1)
        prices = self.prices.function(
            Profiles(takes_part, totals, best, won * levels), **self.options
        )
        sign = -1 if self.buying else 1
        return sign * won, sign * prices, self.forgone[best] * self.buying


Rule = Arrays | Runs


def rule_for(market: Auction, mechanism: Mechanism, options: dict[str, Any], work: Work) -> Rule:
    """Arrays on a small market, for a mechanism that can price them, and otherwise real runs.

    Arrays are used only if they agree with real runs on a few profiles.
    """
    runs = Runs(market, mechanism, options)
    if mechanism.array_prices is None or (listed := allocations_of(market)) is None:
        return runs
    buying = market.rules.side == "buy"
    arrays = Arrays(loaded(mechanism.array_prices), options, buying, *listed)
    trial = np.random.default_rng(0).uniform(0.5, 1.5, (len(market.bidders), 4)), np.zeros(4, int)
    pairs = zip(runs.play(*trial, work), arrays.play(*trial, work), strict=True)
    noise = 1e-6 * np.abs(listed.values).max()
    return arrays if all(np.allclose(*pair, atol=noise) for pair in pairs) else runs
