"""The local synergy value model (LSVM), as the Spectrum Auction Test Suite has it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from numpy.random import Generator

from auction.base.limits import MAX_BIDS
from scenarios.generators.base import DrawnBids, numbered
from scenarios.generators.parameters import whole
from scenarios.generators.spectrum import Bundle, SpectrumBidder, SpectrumModel

_NATIONAL, _REGIONAL = (9, 320, 10), (20, 160, 4)
"""The top base value, the greatest synergy in percent, and the size that has half of it."""


@dataclass(frozen=True)
class LSVM(SpectrumModel):
    """Licences on a grid, with regional bidders and a national one. Adjoining licences add up."""

    bids_per_bidder: int = whole(2047, 1, MAX_BIDS, "The most bundles on which a bidder bids.")
    rows: int = whole(3, 1, 20, "Rows of licences.")
    columns: int = whole(6, 1, 20, "Columns of licences.")
    bidders: int = whole(6, 1, 10_000, "Bidders: one national, and the rest regional.")
    reach: int = whole(
        2, 0, 40, "Steps from its home within which a regional bidder is interested."
    )

    @property
    def largest_bundle(self) -> int:
        return self.rows * self.columns

    def draw(self, random: Generator, cap: int) -> DrawnBids:
        everything = range(self.largest_bundle)

        def bidder(
            name: str, wanted: list[int], top: int, most: int, midpoint: int
        ) -> SpectrumBidder:
            base = {item: random.uniform(3, top) for item in wanted}

            def factor(size: int) -> float:
                return 1 + most / (100 * (1 + math.exp(midpoint - size)))

            def value(bundle: Bundle) -> float:
                return sum(
                    sum(base.get(item, 0) for item in part) * factor(len(part))
                    for part in self._components(bundle)
                )

            items = everything if self.legacy else wanted
            return SpectrumBidder(name, items, len(items), value, base, factor)

        valuations = [bidder("national", list(everything), *_NATIONAL)]
        for name in numbered("regional", self.bidders - 1):
            home = int(random.integers(len(everything)))
            valuations.append(bidder(name, self._around(home, self.reach), *_REGIONAL))
        names = [f"r{row}c{column}" for row in range(self.rows) for column in range(self.columns)]
        return self.written_out(random, cap, names, valuations)

    def adjoining(self, names: list[str], items: Sequence[int]) -> tuple[tuple[str, str], ...]:
        own = set(items)
        pairs = ((item, near) for item in items for near in self._neighbours[item])
        return tuple((names[a], names[b]) for a, b in pairs if a < b and b in own)

    def _around(self, home: int, steps: int) -> list[int]:
        """The licences within a Manhattan distance of one."""
        row, column = divmod(home, self.columns)
        return [
            item
            for item in range(self.largest_bundle)
            if abs(item // self.columns - row) + abs(item % self.columns - column) <= steps
        ]

    @cached_property
    def _neighbours(self) -> list[list[int]]:
        return [self._around(item, 1) for item in range(self.largest_bundle)]

    def _components(self, bundle: Bundle) -> Iterator[list[int]]:
        unseen = set(bundle)
        for first in bundle:
            if first in unseen:
                unseen.remove(first)
                part = [first]
                for item in part:
                    reached = [near for near in self._neighbours[item] if near in unseen]
                    unseen.difference_update(reached)
                    part += reached
                yield part
