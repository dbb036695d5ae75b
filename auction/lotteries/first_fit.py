"""First fit: a lottery for edges that may take several units of a vertex."""

from bisect import bisect_right
from collections import defaultdict

import numpy as np

from auction.base.arrays import Ints
from auction.base.gc_pause import collector_paused
from auction.lotteries.intervals import Intervals, TickAllocator
from auction.model.hypergraph import Hypergraph
from auction.model.timeline import Timeline


@collector_paused()
def first_fit(graph: Hypergraph, ticks: Ints, length: int) -> tuple[Timeline, Ints]:
    """Give edge e exactly `ticks[e]` ticks on which it fits, largest edges first.

    There is room if `ticks[e]` / `length` is at most x[e] / r[e], where x is a feasible
    fractional packing and r[e] is at least e's total units and never grows along the order. An
    edge that takes q of capacity b is shut out where the load is b - q + 1 or more, which by
    Markov's inequality is at most q / r[e] of the timeline; a vertex of capacity 1 in the edge
    leaves the x[e] / r[e] that it needs. Returns the timeline, and the edges in the order packed.
    """
    support = np.flatnonzero(ticks)
    order = support[np.argsort(-graph.costs(np.ones(graph.vertex_count))[support], kind="stable")]
    packed = graph.subgraph(order)
    spare = graph.capacities.tolist()
    scarce = (graph.loads(ticks > 0) > graph.capacities).tolist()

    allocator = TickAllocator(length)
    profiles: dict[int, _LoadProfile] = defaultdict(lambda: _LoadProfile(length))
    held = []
    for size, vertices, units in zip(
        ticks[order].tolist(), packed.edge_lists(), packed.unit_lists(), strict=True
    ):
        takes = [(v, q) for v, q in zip(vertices, units, strict=True) if scarce[v]]
        placed = allocator.place(
            size, [s for v, q in takes for s in profiles[v].above(spare[v] - q)]
        )
        for vertex, amount in takes:
            profiles[vertex].add(placed, amount)
        held.append(placed)
    return Timeline.from_lists(length, held).spread(order, graph.edge_count), order


class _LoadProfile:
    """A vertex's load along the timeline: `loads[s]` from `cuts[s]` up to `cuts[s + 1]`."""

    def __init__(self, length: int) -> None:
        self.cuts = [0, length]
        self.loads = [0, 0]
        self.peak = 0

    def above(self, limit: int) -> Intervals:
        if self.peak <= limit:
            return []
        cuts = self.cuts
        return [(cuts[s], cuts[s + 1]) for s, load in enumerate(self.loads) if load > limit]

    def add(self, spans: Intervals, amount: int) -> None:
        for start, end in spans:
            span = slice(self._cut(start), self._cut(end))
            self.loads[span] = raised = [load + amount for load in self.loads[span]]
            self.peak = max(self.peak, *raised)

    def _cut(self, tick: int) -> int:
        step = bisect_right(self.cuts, tick) - 1
        if self.cuts[step] == tick:
            return step
        self.cuts.insert(step + 1, tick)
        self.loads.insert(step + 1, self.loads[step])
        return step + 1
