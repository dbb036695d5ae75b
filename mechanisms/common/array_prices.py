"""An exact mechanism's prices for many profiles of bids at once, from every allocation."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from auction.base.arrays import Flags, Floats, Ints


class Profiles(NamedTuple):
    """Allocation a has bidder i where `takes_part[a, i]`, and is worth `totals[a, p]` in profile p.

    `best[p]` wins there, and `bids[i, p]` is bidder i's part of it. Costs are negative.
    """

    takes_part: Flags
    totals: Floats
    best: Ints
    bids: Floats

    def contributions(self) -> Floats:
        """What each bidder adds to the best total in each profile."""
        totals = self.totals
        without = [totals[~column].max(axis=0, initial=-np.inf) for column in self.takes_part.T]
        return totals.max(axis=0) - np.array(without)


class ArrayPrices(NamedTuple):
    """`function(profiles, **options)` gives what each bidder pays, at this relative `cost`."""

    function: Callable[..., Floats]
    cost: int = 1
