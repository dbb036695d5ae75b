"""Markets drawn from past bidders, and what a mean over them says about future ones."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from auction import Auction
from auction.base.arrays import Floats, Ints

_MOST_DRAWN = 0.8
"""The share of a pool that one market may hold. Markets that are all alike show no spread."""


class Estimate(NamedTuple):
    """A mean and its 95% interval, which needs two markets."""

    mean: float
    low: float | None = None
    high: float | None = None


class Resampler(NamedTuple):
    """A way to draw `size` bidders from a `pool` of positions, with or without `repeats`."""

    pool: Ints
    size: int
    repeats: bool = False

    @classmethod
    def up_to(cls, pool: Ints, wanted: int, repeats: bool = False) -> "Resampler":
        """As many as are wanted, or else as many as the pool can spare.

        The usual bootstrap would give many a winner a twin, whose bid drives its price up to its
        value. So bidders repeat only on request.
        """
        spare = wanted if repeats else max(1, int(_MOST_DRAWN * len(pool)))
        return cls(pool, min(wanted, spare), repeats)

    def bidders(self, random: np.random.Generator) -> Ints:
        """One market's bidders."""
        return random.choice(self.pool, self.size, replace=self.repeats)

    def estimate(self, figures: Sequence[float] | Floats, least: float = -math.inf) -> Estimate:
        """The mean of a figure over markets drawn so, as an estimate for new bidders.

        More markets tell no more than the pool holds, so the variance has a term that they do not
        shrink. It is that of the delete-d jackknife, or with repeats of the bootstrap.
        """
        pool = len(self.pool)
        overlap = self.size / (pool if self.repeats else max(pool - self.size, 1))
        return mean_of(figures, least, overlap, pool)


def mean_of(
    figures: Sequence[float] | Floats, least: float, overlap: float = 0.0, pool: float = math.inf
) -> Estimate:
    """Student's interval, by default for independent figures. Its low end is at least `least`."""
    from scipy.special import stdtrit

    count, mean = len(figures), float(np.mean(figures))
    if min(count, pool) < 2:
        return Estimate(mean)
    error = np.std(figures, ddof=1) * math.sqrt(1 / count + overlap)
    margin = float(error * stdtrit(min(count, pool) - 1, 0.975))
    return Estimate(mean, max(least, mean - margin), mean + margin)


def market_of(past: Auction, bidders: Ints) -> Auction:
    """The past market with these bidders, each named by its place. No language is expanded."""
    names = tuple(map(str, range(len(bidders))))
    return past.with_schedules(past.as_written.take(bidders), bidders=names, warnings=())
