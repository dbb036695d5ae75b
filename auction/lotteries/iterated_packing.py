"""Iterated packing: write an extreme point as a lottery over b-matchings."""

import heapq
from collections import defaultdict

import numpy as np

from auction.base.arrays import Ints
from auction.base.gc_pause import collector_paused
from auction.lotteries.intervals import Intervals, TickAllocator, first_ticks, intersection, union
from auction.model.hypergraph import Hypergraph
from auction.model.timeline import Timeline


@collector_paused()
def decompose(graph: Hypergraph, ticks: Ints, unit: int, length: int) -> tuple[Timeline, Ints]:
    """Give edge e exactly `ticks[e]` ticks, so that every tick is a b-matching.

    `ticks` / `unit` must be at or just below an extreme point of the LP, and each edge must take
    one unit of at most k vertices. There is room when `length` / `unit` is k - 1 + 1/k, or k - 1
    in a bipartite hypergraph. Returns the timeline, and the edges in the order packed.

    >>> triangle = Hypergraph(np.ones(3, int), np.array([0, 2, 4, 6]),
    ...                       np.array([0, 1, 1, 2, 0, 2]), np.ones(6, int), np.ones(3))
    >>> timeline, order = decompose(triangle, np.array([1, 1, 1]), unit=2, length=3)
    >>> [len(timeline.at(tick)) for tick in range(3)]
    [1, 1, 1]

    The cost is near linear in the intervals made. Parekh and Pritchard, "Generalized Hypergraph
    Matching via Iterated Packing and Local Ratio", Algorithm 3 and Lemmas 15 and 16.
    """
    fractional = np.flatnonzero((ticks > 0) & (ticks < unit))
    members = graph.subgraph(fractional).edge_lists()
    sizes = ticks[fractional].tolist()
    order = _removal_order(members, sizes)[::-1]

    allocator = TickAllocator(length)
    vertices: dict[int, _VertexLoad] = defaultdict(_VertexLoad)
    held: list[Intervals] = []
    for edge in order:
        touched, size = [vertices[vertex] for vertex in members[edge]], sizes[edge]
        held.append(allocator.place(size, [s for v in touched for s in v.blocked(size, unit)]))
        for vertex in touched:
            vertex.add(held[-1], size, unit)

    # The fractional edges stay within the ceiling of their own load, which leaves every integral
    # edge its capacity on every tick. Heavy edges go first, so that light ones even out the draws.
    whole = np.flatnonzero(ticks == unit)
    whole = whole[np.argsort(-graph.weights[whole], kind="stable")]
    held += [allocator.place(unit) for _ in whole]
    packed = np.concatenate([fractional[order], whole])
    return Timeline.from_lists(length, held).spread(packed, graph.edge_count), packed


def _removal_order(members: list[list[int]], sizes: list[int]) -> list[int]:
    """Algorithm 3's recursion, unrolled: take the largest edge at a vertex of least degree."""
    incident: dict[int, set[int]] = defaultdict(set)
    for edge, vertices in enumerate(members):
        for vertex in vertices:
            incident[vertex].add(edge)
    heap = [(len(edges), vertex) for vertex, edges in incident.items()]
    heapq.heapify(heap)
    order: list[int] = []
    while len(order) < len(members):
        degree, vertex = heapq.heappop(heap)
        if degree != len(incident[vertex]):
            continue
        edge = max(incident[vertex], key=lambda e: (sizes[e], e))
        order.append(edge)
        for other in members[edge]:
            incident[other].remove(edge)
            if incident[other]:
                heapq.heappush(heap, (len(incident[other]), other))
    return order


class _VertexLoad:
    """Keeps both invariants of Lemma 15 at one vertex, through the modified packing step.

    On any tick the vertex's degree is at most the floor of its load, plus one on the ticks of
    `top`. `top` holds at most `fraction` ticks, the fractional part of the load.
    """

    __slots__ = ("fraction", "top")

    def __init__(self) -> None:
        self.fraction = 0
        self.top: Intervals = []

    def blocked(self, size: int, unit: int) -> Intervals:
        """The paper's Q: at most `unit` - `size` ticks that a new edge must avoid."""
        if self.fraction + size <= unit:
            return self.top
        return first_ticks(self.top, unit - size)

    def add(self, placed: Intervals, size: int, unit: int) -> None:
        self.fraction += size
        if self.fraction < unit:
            self.top = union(self.top + placed)
        else:
            self.fraction -= unit
            self.top = intersection(self.top, placed)
