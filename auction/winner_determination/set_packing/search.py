"""The exact optimum of a packing problem, whatever the sizes of its weights and units."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from auction.base.arrays import Flags, Ints, row_sums
from auction.base.decimals import Amounts
from auction.base.errors import TimeLimitError
from auction.lp.highs import FEW_UNITS
from auction.lp.relaxation import binding_part, solve_lp
from auction.model.hypergraph import Hypergraph
from auction.winner_determination.set_packing.by_highs import (
    SMALL,
    floats_suffice,
    for_search,
    highs_packing,
)
from auction.winner_determination.set_packing.float_search import PrecisionError, plain_search
from auction.workers.effort import Effort, counting, spend
from auction.workers.work import Work

if TYPE_CHECKING:
    from auction.winner_determination.set_packing.cutting.program import PackingProgram
    from auction.winner_determination.set_packing.cutting.search import Root

_UNCUT = 200
"""Up to this many edges, a plain search goes first, since it mostly ends before cuts would pay."""
_OWN_NODES = 150
"""Nodes after which a problem that is hard only for its large units goes to HiGHS."""
_OUTLIERS = 8
"""Up to this many weights of another size are decided one by one, to leave the rest to floats."""
_ENUMERATED = 16
"""Up to this many edges, trying the packings costs less than one exact LP."""

_Node = tuple[Flags, Flags]
"""The edges taken, and the edges still free."""


@dataclass
class WarmStart:
    """What the last search of a graph has learnt: its cuts and basis hold under any weights."""

    program: "PackingProgram | None" = None
    edges: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    """The graph's edges that the program is about."""
    root: "Root | None" = None
    """The last search's bound and packing, if cuts had the whole problem."""
    found: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    ceiling: Fraction | None = None
    """The best packing and the best bound so far, which a search leaves if its time runs out."""


def best_packing(
    graph: Hypergraph,
    work: Work,
    start: Ints | None = None,
    exact: Amounts | None = None,
    *,
    warm: WarmStart | None = None,
    effort: Effort | None = None,
) -> Ints:
    """The edges of a proven maximum-weight packing. `start` is a feasible packing to beat.

    >>> triangle = Hypergraph(np.ones(3, int), np.array([0, 2, 4, 6]),
    ...                       np.array([0, 1, 1, 2, 0, 2]), np.ones(6, int), np.array([2., 3, 2]))
    >>> best_packing(triangle, Work()).tolist()
    [1]

    `exact` gives weights that are not just the graph's shortest decimals. The problem is NP-hard,
    so only the time limit bounds the cost. This search bounds by exact LPs, and hands over any
    part for which floats suffice. In an ordinary market that is the whole.

    Searches of one graph under several weights go faster if they share a `warm`, which may
    change the choice among ties. `effort` counts the pivots and nodes, and may limit them.
    """
    weights = Amounts.of(graph.weights) if exact is None else exact
    search = _Search(graph, weights, work, warm or WarmStart())
    search.offer(np.isin(np.arange(graph.edge_count), () if start is None else start))
    stack = [(np.zeros(graph.edge_count, bool), weights.whole > 0)]
    try:
        with counting(effort):
            while stack:
                stack += search.children(*stack.pop())
    finally:
        search.warm.found = np.flatnonzero(search.best)
    return np.flatnonzero(search.best)


class _Search:
    def __init__(self, graph: Hypergraph, weights: Amounts, work: Work, warm: WarmStart) -> None:
        self.warm, warm.root = warm, None
        self.graph, self.weights, self.work, self.nodes = graph, weights, work, 0
        self.tolerance = weights.tolerance if graph.edge_count > SMALL else 0.0
        self.best, self.value = np.zeros(graph.edge_count, bool), weights.total([])

    def offer(self, chosen: Flags) -> None:
        chosen = chosen & (self.weights.whole > 0)
        if (value := self.weights.total(chosen)) > self.value:
            self.best, self.value = chosen, value

    def children(self, taken: Flags, free: Flags) -> Iterator[_Node]:
        """Settle a node, or yield those that it comes down to."""
        self.work.seconds_left()
        self.nodes += 1
        spend(1)
        graph = self.graph
        room = graph.capacities - graph.loads(taken).astype(np.int64)
        if (room < 0).any():
            return
        free = free & (row_sums(graph.starts, graph.units > room[graph.vertices]) == 0)
        edges = np.flatnonzero(free)
        core = binding_part(replace(graph.subgraph(edges), capacities=room))[0]
        weights = self.weights.take(edges)

        def joined(chosen: Flags) -> Flags:
            flags = taken.copy()
            flags[edges[chosen]] = True
            return flags

        def split(take: Flags, drop: Flags) -> _Node:
            return joined(take), free & ~joined(take | drop)

        if (found := self._by_floats(core, weights, edges)) is not None:
            self.offer(joined(found))
            return
        if len(edges) <= _ENUMERATED:
            self.offer(joined(_enumerated(core, weights)))
            return
        vertex = solve_lp(core, self.work, weights).vertex
        shares, margins = vertex.shares, vertex.margins.take(slice(len(edges)))
        whole = shares.whole == shares.unit.denominator
        self.offer(joined(whole))
        spare = self.weights.total(taken) + vertex.value - self.value
        if (spare := spare - self.weights.step * self.weights.unit) < 0:
            return
        # Going against a margin loses that much of the bound, so a large one decides its edge.
        decided = (abs(margins.whole) > spare // margins.unit) | (core.edge_sizes == 0)
        open_ = np.flatnonzero(~decided)
        if decided.any() and (
            not len(open_) or floats_suffice(weights.take(open_), self.tolerance)
        ):
            yield split(decided & whole, decided & ~whole)
            return
        fractional = (shares.whole > 0) & ~whole
        edge = np.arange(len(edges)) == self._branch(core, weights, open_, fractional)
        yield split(decided & whole, decided & ~whole | edge)
        yield split(decided & whole | edge, decided & ~whole)

    def _by_floats(self, core: Hypergraph, weights: Amounts, edges: Ints) -> Flags | None:
        """The best packing of what is left at a node, if floats can be trusted with it."""
        if core.vertex_count == 0:
            return np.ones(len(edges), bool)
        if not floats_suffice(weights, self.tolerance):
            return None
        floats, step = for_search(core.weights, weights, self.tolerance)
        core, start = core.with_weights(floats), self.best[edges]
        if (core.loads(start) > core.capacities).any():
            start = np.zeros_like(start)
        if core.units.max() > FEW_UNITS:
            return highs_packing(core, step, self.work) if self.nodes > _OWN_NODES else None
        failed_before = 0 < len(self.warm.edges) <= _UNCUT
        if core.edge_count <= _UNCUT and not failed_before:
            start, proven = plain_search(core, start, step, self.work)
            if proven:
                return start
        return self._by_cuts(core, edges, start, step)

    def _by_cuts(self, core: Hypergraph, edges: Ints, start: Flags, step: float) -> Flags | None:
        from auction.winner_determination.set_packing.cutting.program import PackingProgram
        from auction.winner_determination.set_packing.cutting.search import cut_and_search

        warm = self.warm if self.nodes == 1 else WarmStart()
        if warm.program is None or not np.isin(edges, warm.edges).all():
            warm.program, warm.edges = PackingProgram.of(core), edges
        places, count = warm.edges.searchsorted(edges), len(warm.edges)
        weights, chosen = np.zeros(count), np.zeros(count, bool)
        weights[places], chosen[places] = core.weights, start
        try:
            warm.root = cut_and_search(warm.program, weights, chosen, step, self.work)
        except TimeLimitError as error:
            if self.nodes == 1 and error.best is not None:
                found, gap = error.best
                self.offer(np.isin(np.arange(len(self.best)), warm.edges[found]))
                unit = self.weights.take(edges).total() / Fraction(math.fsum(core.weights))
                warm.ceiling = self.weights.total(warm.edges[found]) + unit * Fraction(gap)
            error.best = None
            raise
        except PrecisionError:
            return None
        warm.program = warm.root.case.program
        return warm.root.case.best[places]

    def _branch(self, core: Hypergraph, weights: Amounts, open_: Ints, fractional: Flags) -> int:
        """An outlier, if a few keep many edges from floats, or else the heaviest fractional one."""
        ranked = open_[np.argsort(core.weights[open_], kind="stable")]
        if len(ranked) > SMALL and not floats_suffice(weights.take(ranked), self.tolerance):
            if floats_suffice(weights.take(ranked[:-_OUTLIERS]), self.tolerance):
                return int(ranked[-1])
            if floats_suffice(weights.take(ranked[_OUTLIERS:-_OUTLIERS]), self.tolerance):
                return int(ranked[0])
        return int(ranked[fractional[ranked]][-1])


def _enumerated(graph: Hypergraph, weights: Amounts) -> Flags:
    """The best of all the packings of a few edges."""
    chosen = np.zeros((1, graph.edge_count), dtype=bool)
    room, totals = graph.capacities[None, :], np.zeros(1, dtype=object)
    for edge, (vertices, units) in enumerate(
        zip(graph.edge_lists(), graph.unit_lists(), strict=True)
    ):
        fits, count = np.flatnonzero((room[:, vertices] >= units).all(axis=1)), len(totals)
        chosen, room = np.concatenate([chosen, chosen[fits]]), np.concatenate([room, room[fits]])
        totals = np.concatenate([totals, totals[fits] + weights.whole[edge]])
        chosen[count:, edge] = True
        room[count:, vertices] -= np.array(units, dtype=np.int64)
    return chosen[totals.argmax()]
