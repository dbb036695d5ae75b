"""The best packing where floats suffice: totals differ by clear steps, and units are few."""

import math

import numpy as np

from auction.base.arrays import Flags, Floats, row_sums
from auction.lp.highs import Solver
from auction.lp.relaxation import cleaned
from auction.model.hypergraph import Hypergraph
from auction.winner_determination.set_packing.bit_search import bit_search
from auction.winner_determination.set_packing.by_highs import step_scale
from auction.workers.work import Work

_SEARCH_EFFORT = 1_500_000
"""Nodes × nonzeros that the plain search may spend before it gives up."""
_MOST_BITS, _BIT_EFFORT = 150, 1_000_000


def plain_search(graph: Hypergraph, start: Flags, step: float, work: Work) -> tuple[Flags, bool]:
    """The best packing found, and whether it is proven that none beats it by `step` or more.

    Cuts take longer to set up than a small problem takes to solve, so this is a search on bit
    masks, and then a short branch and bound on warm LPs.
    """
    search = _Search(graph, start, step, work)
    try:
        proven = search.run()
    except PrecisionError:
        proven = False
    return search.best, proven


def gain(weights: Floats, new: Flags, old: Flags) -> float:
    """How much more the `new` edges weigh than the `old`."""
    return math.fsum([*weights[new & ~old].tolist(), *(-weights[old & ~new]).tolist()])


class PrecisionError(Exception):
    """The solver's tolerance is too coarse for this problem."""


class _Search:
    """Depth-first branch and bound. A node is the edges taken and the edges still free.

    Values and bounds count from `origin`, a good packing, since a whole total can lose a step.
    """

    def __init__(self, graph: Hypergraph, best: Flags, step: float, work: Work) -> None:
        self.graph, self.work, self.best, self.step = graph, work, best, step
        self.origin, self.value = best, 0.0
        self.solver = Solver(graph, scale=step_scale(graph.weights, step, 1e-7))
        self.columns, self.rows = np.arange(graph.edge_count), np.arange(graph.vertex_count)

    def run(self) -> bool:
        """Search, and say whether `best` is proven."""
        graph = self.graph
        stack = [(np.zeros(graph.edge_count, bool), np.ones(graph.edge_count, bool), math.inf)]
        for node in range(max(1, min(3000, _SEARCH_EFFORT // (len(graph.vertices) + 1)))):
            while stack and not self._beats(stack[-1][2]):
                stack.pop()
            if not stack:
                break
            self.work.seconds_left()
            taken, free, _ = stack.pop()
            room = graph.capacities - graph.loads(taken)
            free = free & (row_sums(graph.starts, graph.units > room[graph.vertices]) == 0)
            x, prices, margins = self._relax(free, room)
            fractional = (x > 0) & (x < 1)
            self._offer(taken | (x == 1))
            if node == 0 and fractional.any():
                self._offer(self._rounded(x, margins))
            if node == 0:
                self.origin, self.value = self.best, 0.0
            bound = self._bound(taken | free & (margins > 0), prices, margins)
            open_root = node == 0 and fractional.any() and self._beats(bound)
            if open_root and self._closed_on_bits(prices):
                return True
            if self._beats(bound):
                if not fractional.any():
                    raise PrecisionError
                edge = np.where(fractional, graph.weights * x * (1.1 - x), -1).argmax()
                free &= self._beats(bound + np.minimum(margins, 0))
                free[edge] = False
                stack += [(taken, free, bound), (taken | (self.columns == edge), free, bound)]
        return not stack

    def _relax(self, free: Flags, room: Floats) -> tuple[Floats, Floats, Floats]:
        """The node's LP solution, its prices, and each edge's weight above its cost."""
        self.solver.set_upper(self.columns, free)
        self.solver.set_capacities(self.rows, room)
        x, duals = self.solver.solve(self.work)
        prices = np.maximum(duals, 0)
        return cleaned(x, free), prices, self.graph.weights - self.graph.costs(prices)

    def _bound(self, wanted: Flags, prices: Floats, margins: Floats) -> float:
        """The most that a node is worth, whose best edges at these prices are the `wanted`."""
        idle = self.graph.capacities - self.graph.loads(self.origin)
        return float(prices @ idle + margins @ (1.0 * wanted - self.origin))

    def _closed_on_bits(self, prices: Floats) -> bool:
        graph = self.graph
        if graph.vertex_count > _MOST_BITS or graph.capacities.max() > 1 or graph.units.max() > 1:
            return False
        found, closed = bit_search(graph, prices, self.best, self.step / 2, _BIT_EFFORT)
        if found is not None:
            self._offer(np.isin(self.columns, found))
        return closed

    def _rounded(self, x: Floats, margins: Floats) -> Flags:
        room, chosen = self.graph.capacities.tolist(), np.zeros(len(x), bool)
        vertices, units = self.graph.edge_lists(), self.graph.unit_lists()
        for edge in np.lexsort((-margins, -x)).tolist():
            takes = list(zip(vertices[edge], units[edge], strict=True))
            if all(room[vertex] >= amount for vertex, amount in takes):
                chosen[edge] = True
                for vertex, amount in takes:
                    room[vertex] -= amount
        return chosen

    def _beats(self, bound: float | Floats) -> bool | Flags:
        return bound > self.value + self.step / 2

    def _offer(self, chosen: Flags) -> None:
        if (value := gain(self.graph.weights, chosen, self.origin)) > self.value:
            if (self.graph.loads(chosen) > self.graph.capacities).any():
                raise PrecisionError
            self.best, self.value = chosen, value
