"""One bidder's best lines among those that hold at least, and at most, so many units."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from auction.base.arrays import row_numbers, row_sums
from auction.base.decimals import Amounts, Wholes
from auction.model.hypergraph import Hypergraph
from auction.model.market import Auction
from auction.winner_determination.formulation import Formulation
from auction.winner_determination.one_bidder import alone
from auction.winner_determination.programs.program import Program, Row
from auction.winner_determination.programs.search import best_point
from auction.workers.work import Work

Box = Mapping[int | None, tuple[int, int]]
"""The least and the most units of some items, and under None of all the items together."""

_LARGEST_TOTAL = 2**62
"""What a row of the program can add up to."""


class BoxQueries:
    """The program of a sale to one bidder alone, to which each query adds some rows."""

    def __init__(self, market: Auction, owner: int) -> None:
        self._offers = alone(market, owner)
        self._program = Formulation(self._offers).program
        graph, lines = self._program.graph, self._offers.graph
        self._rows: list[tuple[dict[int, int], int]] = [({}, n) for n in graph.capacities.tolist()]
        for column, row, factor in _cells(graph):
            self._rows[row][0][column] = factor
        self._units: dict[int | None, dict[int, int]] = defaultdict(dict)
        for column, item, units in _cells(lines):
            self._units[item][column] = units
        self._units[None] = dict(enumerate(self._offers.eligible.sizes.tolist()))

    def best(
        self, box: Box, prices: Amounts, work: Work, reserves: Amounts | None = None
    ) -> list[int] | None:
        """The steps of each line that leave most at these prices, even at a loss, if any fit.

        Their value is above 0 and meets any `reserves`, unless it has too many digits for a row.
        """
        rows: list[Row] = [*self._rows, (dict.fromkeys(self._units[None], -1), -1)]
        for item, (least, most) in box.items():
            uses = self._units[item]
            rows += [(uses, most), *[({c: -n for c, n in uses.items()}, -least)] * (least > 0)]
        if self._may_be_worthless:
            rows += self._at_least(self._program.weights.whole, 1)
        if reserves is not None and reserves.whole.any():
            rows += self._at_least(self._gains(reserves).whole, 0)
        x = best_point(Program.of(self._gains(prices), self._program.upper.tolist(), rows), work)
        if x is None:
            return None
        steps = np.zeros(len(self._offers.market.schedules.lines.values), np.int64)
        steps[self._offers.eligible.bids] = x[: len(self._offers.upper)]
        return steps.tolist()

    @property
    def _may_be_worthless(self) -> bool:
        own = self._offers.market.schedules.of(0)
        free = any(percent == 100 for _, percent in own.discounts)
        return not own.fixed and (free or not all(line.worth(line.least) for line in own.lines))

    def _gains(self, prices: Amounts) -> Amounts:
        """Each column's weight less its price."""
        weights, lines = self._program.weights, self._offers.graph
        units = Amounts.of_fractions([weights.unit, prices.unit])
        whole = weights.whole * units.whole[0]
        costs = row_sums(lines.starts, prices.whole[lines.vertices] * lines.units)
        whole[: len(costs)] -= costs * units.whole[1]
        return Amounts(whole, units.unit)

    def _at_least(self, amounts: Wholes, least: int) -> list[Row]:
        whole = amounts // (math.gcd(*amounts.tolist()) or 1)
        if sum((abs(whole) * self._program.upper.clip(1)).tolist()) >= _LARGEST_TOTAL:
            return []
        return [({column: -n for column, n in enumerate(whole.tolist()) if n}, -least)]


def _cells(graph: Hypergraph) -> Iterator[tuple[int, int, int]]:
    """The column, the row and the coefficient of each cell."""
    columns = row_numbers(graph.starts).tolist()
    return zip(columns, graph.vertices.tolist(), graph.units.tolist(), strict=True)
