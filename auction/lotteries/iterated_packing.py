"""Iterated packing: write an extreme point as a lottery over b-matchings."""

import heapq
from collections import defaultdict

import numpy as np

from auction.base.arrays import Ints, row_numbers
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
    fractional = fractional[removal_order(graph.subgraph(fractional), ticks[fractional])[::-1]]

    allocator = TickAllocator(length)
    vertices: dict[int, _VertexLoad] = defaultdict(_VertexLoad)
    held: list[Intervals] = []
    members = graph.subgraph(fractional).edge_lists()
    for own, size in zip(members, ticks[fractional].tolist(), strict=True):
        touched = [vertices[vertex] for vertex in own]
        held.append(allocator.place(size, [s for v in touched for s in v.blocked(size, unit)]))
        for vertex in touched:
            vertex.add(held[-1], size, unit)

    # The fractional edges stay within the ceiling of their own load, which leaves every integral
    # edge its capacity on every tick. Heavy edges go first, so that light ones even out the draws.
    whole = np.flatnonzero(ticks == unit)
    whole = whole[np.argsort(-graph.weights[whole], kind="stable")]
    held += [allocator.place(unit) for _ in whole]
    packed = np.concatenate([fractional, whole])
    return Timeline.from_lists(length, held).spread(packed, graph.edge_count), packed


def removal_order(graph: Hypergraph, sizes: Ints) -> list[int]:
    """Algorithm 3's recursion, unrolled: take the largest edge at a vertex of least degree."""
    graph = graph.compact()
    count, edges = graph.vertex_count, row_numbers(graph.starts)
    # Each vertex's edges lie together, by rising size, and end just before `ends[vertex]`.
    incident = edges[np.lexsort((sizes[edges], graph.vertices))].tolist()
    counts = np.bincount(graph.vertices, minlength=count)
    degrees, ends = counts.tolist(), counts.cumsum().tolist()
    starts, members = graph.starts.tolist(), graph.vertices.tolist()
    heap = np.sort(counts * count + np.arange(count)).tolist()
    order: list[int] = []
    removed = bytearray(graph.edge_count)
    while len(order) < len(removed):
        degree, vertex = divmod(heapq.heappop(heap), count)
        if degree != degrees[vertex]:
            continue
        while removed[edge := incident[ends[vertex] - 1]]:
            ends[vertex] -= 1
        order.append(edge)
        removed[edge] = True
        for other in members[starts[edge] : starts[edge + 1]]:
            degrees[other] -= 1
            if degrees[other]:
                heapq.heappush(heap, degrees[other] * count + other)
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
