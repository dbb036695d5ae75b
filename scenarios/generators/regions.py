"""The CATS-style regions model: plots on a map, of which bidders want adjoining ones."""

import math
from bisect import bisect
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.random import Generator

from auction import InputError
from auction.base.arrays import Floats
from scenarios.generators.growth import Grow, GrowthModel
from scenarios.generators.parameters import real, whole

_DEFAULT_ITEMS, _MAX_ITEMS = 256, 100_000


@dataclass(frozen=True)
class Regions(GrowthModel):
    """Plots on a map, as in land or spectrum sales. Bidders want adjoining plots."""

    items: int = whole(_DEFAULT_ITEMS, 1, _MAX_ITEMS, "Plots on sale, laid out row by row.")
    rows: int | None = whole(None, 1, _MAX_ITEMS, "Rows of the map; with columns, sets items.")
    columns: int | None = whole(None, 1, _MAX_ITEMS, "Columns of the map, else about square.")
    omit_probability: float = real(0.1, 0, 0.9, "Odds that plots side by side do not adjoin.")
    diagonal_probability: float = real(0.2, 0, 1, "Odds that a square of plots has a diagonal.")
    jump_probability: float = real(0.05, 0, 1, "Odds that a bundle's next plot lies anywhere.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.items not in (_DEFAULT_ITEMS, self._item_count):
            raise InputError(f"is not rows times columns, {self._item_count:,}", "items")
        if self._item_count > _MAX_ITEMS:
            raise InputError(f"rows times columns must be at most {_MAX_ITEMS:,}")

    @property
    def _item_count(self) -> int:
        return self.rows * self.columns if self.rows and self.columns else self.items

    def _grower(self, random: Generator) -> Grow:
        neighbours = self._map(random)

        def grow(interest: Floats, firsts: list[int], size: int) -> list[list[int]]:
            return [self._region(random, neighbours, interest, first, size) for first in firsts]

        return grow

    def _map(self, random: Generator) -> list[list[int]]:
        """Each plot's neighbours. Passes add borders until no plot is left alone."""
        items = self._item_count
        width = self.columns or math.ceil(items / (self.rows or math.sqrt(items)))
        plots = np.arange(items)
        inner = plots[plots % width < width - 1]
        sides = np.hstack([[inner, inner + 1], [plots, plots + width]])
        neighbours: list[set[int]] = [set() for _ in range(items)]
        while items > 1 and not all(neighbours):
            corners = inner[random.random(len(inner)) < self.diagonal_probability]
            flipped = random.integers(2, size=len(corners))
            diagonals = np.array([corners + flipped, corners + width + 1 - flipped])
            kept = sides[:, random.random(sides.shape[1]) >= self.omit_probability]
            for one, other in np.hstack([kept, diagonals]).T.tolist():
                if other < items:
                    neighbours[one].add(other)
                    neighbours[other].add(one)
        return [sorted(near) for near in neighbours]

    def _region(
        self, random: Generator, neighbours: list[list[int]], interest: Floats, plot: int, size: int
    ) -> list[int]:
        """Add plots, with odds in proportion to interest times the borders shared with the rest."""
        region = {plot: None}
        pulls: dict[int, float] = {}
        while len(region) < size:
            for near in neighbours[plot]:
                if near not in region:
                    pulls[near] = pulls.get(near, 0.0) + interest.item(near)
            if pulls and random.random() >= self.jump_probability:
                totals = list(accumulate(pulls.values()))
                plot = list(pulls)[bisect(totals, random.random() * totals[-1], hi=len(pulls) - 1)]
            elif self.jump_probability == 0:
                break
            while plot in region:
                plot = int(random.integers(len(neighbours)))
            region[plot] = None
            pulls.pop(plot, None)
        return list(region)
