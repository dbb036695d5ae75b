"""Who wants how much of what."""

from typing import NamedTuple

import numpy as np

from auction.base.arrays import Ints, row_numbers
from auction.model.bids import BidArrays
from auction.model.schedules import Language, Schedules


class Demand(NamedTuple):
    """A row for each bidder and item that it bids on, with the most units that it could win."""

    bidders: Ints
    items: Ints
    units: Ints
    totals: Ints
    """For each item, the units that all bidders could want at once."""
    bids: BidArrays
    """The bids as written. A line of a schedule stands at its largest, before any discount."""


def demand(schedules: Schedules, item_count: int) -> Demand:
    """Bids collide on the items whose total is above the supply. Alternatives never do.

    >>> from auction import Auction
    >>> market = Auction(["a", "b"], {"ann": [(["a", "b"], 9), ("b", 4)], "bo": [("a", 6)]})
    >>> demand(market.schedules, 2).totals.tolist()
    [2, 1]
    """
    bids, count = _largest(schedules), max(item_count, 1)
    rows = row_numbers(bids.bundle_starts)
    keys = schedules.groups[rows] * count + bids.bundle_items
    in_groups, first, places = np.unique(keys, return_index=True, return_inverse=True)
    most = np.zeros(len(in_groups), np.int64)
    np.maximum.at(most, places, bids.bundle_units)
    owners = row_numbers(bids.bid_starts)[rows[first]]
    pairs, places = np.unique(owners * count + in_groups % count, return_inverse=True)
    units, totals = np.zeros(len(pairs), np.int64), np.zeros(item_count, np.int64)
    np.add.at(units, places, most)
    if Language.SCHEDULE in schedules.languages:
        room = schedules.capacities[pairs // count]
        units = np.where(room > 0, np.minimum(units, room), units)
    np.add.at(totals, pairs % count, units)
    return Demand(pairs // count, pairs % count, units, totals, bids)


def _largest(schedules: Schedules) -> BidArrays:
    bids = schedules.lines
    if Language.SCHEDULE not in schedules.languages:
        return bids
    times = np.where(schedules.divisible, 1, schedules.most)
    units = bids.bundle_units * times.repeat(np.diff(bids.bundle_starts))
    return bids._replace(values=bids.values * times + schedules.fixed, bundle_units=units)
