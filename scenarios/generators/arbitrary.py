"""The CATS-style arbitrary model: items with a random affinity between each pair."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from auction.base.arrays import Floats
from scenarios.generators.growth import Grow, GrowthModel
from scenarios.generators.parameters import whole


@dataclass(frozen=True)
class Arbitrary(GrowthModel):
    """Items that go together for no reason of place, such as parts or collectables."""

    items: int = whole(256, 1, 5_000, "Items on sale.")

    def _grower(self, random: Generator) -> Grow:
        affinity = np.triu(1 - random.random((self.items, self.items)), 1)
        affinity += affinity.T

        def grow(interest: Floats, firsts: list[int], size: int) -> list[list[int]]:
            """Add items, with odds in proportion to interest times affinity with the bundle."""
            rows, added = np.arange(len(firsts)), [np.array(firsts)]
            wanted = np.tile(interest, (len(firsts), 1))
            pulls = np.zeros_like(wanted)
            while len(added) < size:
                wanted[rows, added[-1]] = 0
                pulls += affinity[added[-1]]
                totals = (wanted * pulls).cumsum(axis=1)
                points = (1 - random.random(len(firsts))) * totals[:, -1]
                added.append((totals < points[:, None]).sum(axis=1))
            return np.transpose(added).tolist()

        return grow
