"""Who wants how much of what."""

from typing import NamedTuple

import numpy as np

from auction.base.arrays import Ints, row_numbers
from auction.model.market import Auction


class Demand(NamedTuple):
    """A row for each bidder and item that it bids on, with the most units in any one bid."""

    bidders: Ints
    items: Ints
    units: Ints
    totals: Ints
    """For each item, the units that all bidders could want at once."""


def demand(market: Auction) -> Demand:
    """Bids collide on the items whose total is above the supply. A bidder's own never do.

    >>> market = Auction(["a", "b"], {"ann": [(["a", "b"], 9), ("b", 4)], "bo": [("a", 6)]})
    >>> demand(market).totals.tolist()
    [2, 1]
    """
    count = max(len(market.items), 1)
    owners = market.owners[row_numbers(market.bundle_starts)]
    pairs, rows = np.unique(owners * count + market.bundle_items, return_inverse=True)
    units, totals = np.zeros(len(pairs), np.int64), np.zeros(len(market.items), np.int64)
    np.maximum.at(units, rows, market.bundle_units)
    np.add.at(totals, pairs % count, units)
    return Demand(pairs // count, pairs % count, units, totals)
