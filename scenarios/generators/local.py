"""A large sparse market, in which each bidder wants items that lie near one another."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from auction.base.limits import MAX_ITEMS
from scenarios.generators.base import DrawnBids, SizedModel, check_size, numbered
from scenarios.generators.parameters import real, whole
from scenarios.generators.sampling import uniform_subsets


@dataclass(frozen=True)
class Local(SizedModel):
    """Items in a row; each bidder bids on small bundles in one window. Scales to millions."""

    bids_per_bidder: int = whole(5, 1, 10_000, "Exclusive bids that each bidder makes.")
    bundle_size: int = whole(3, 1, 10_000, "A bundle's size is uniform from 1 to this.")
    window: int = whole(20, 1, MAX_ITEMS, "Consecutive items among which a bidder chooses.")
    max_value: float = real(100, 1, 1e12, "A bid's value per item is uniform from 1 to this.")

    @property
    def largest_bundle(self) -> int:
        return min(self.bundle_size, self.window, self.items)

    def draw(self, random: Generator, cap: int) -> DrawnBids:
        bidders = self.bidders or -(-self.bids // self.bids_per_bidder)
        count, largest = bidders * self.bids_per_bidder, min(cap, self.largest_bundle)
        check_size(count, count * (largest + 1) / 2)
        window = min(self.window, self.items)
        owners = np.arange(bidders).repeat(self.bids_per_bidder)
        lefts = random.integers(self.items - window + 1, size=bidders)
        sizes = random.integers(largest, size=count) + 1
        starts, places = uniform_subsets(random, sizes, window)
        values = sizes * random.uniform(1, self.max_value, count)
        names = numbered("item", self.items), numbered("bidder", bidders)
        return DrawnBids(*names, owners, values, starts, lefts[owners].repeat(sizes) + places)
