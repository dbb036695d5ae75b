"""A search on bit masks for the best packing, where every capacity is 1 and the problem small."""

import math

from auction.base.arrays import Flags, Floats
from auction.model.hypergraph import Hypergraph
from auction.workers.effort import spend

_Option = tuple[float, int, int]
"""What a choice loses against the dual bound, the vertices that it takes, and its edge or -1."""
_NODES_PER_PIVOT = 16
"""So many of these nodes take about as long as a pivot, and count as one."""


def bit_search(
    graph: Hypergraph, prices: Floats, to_beat: Flags, margin: float, effort: int
) -> tuple[list[int] | None, bool]:
    """The best packing found `margin` above `to_beat`, and whether `effort` was enough.

    At dual `prices`, a packing falls short of the bound by what its edges cost above their weights
    and by the prices of the vertices that it leaves empty. The search fills the dearest open vertex
    in every way that keeps this loss below the best so far. A step costs a fraction of a
    microsecond where an LP costs hundreds, which wins when edges are large and packings few.
    """
    options, free, terms = _options(graph, prices)
    gap = math.fsum([*terms, *(-graph.weights[to_beat]).tolist()])
    everything, limit, best = (1 << len(options)) - 1, gap - margin, None
    stack: list[tuple[float, int, tuple[int, ...]]] = [(0.0, 0, ())]
    nodes = 0
    while stack and effort > 0:
        loss, used, edges = stack.pop()
        if loss >= limit:
            continue
        if used == everything:
            limit, best = loss - margin, edges
            continue
        choices, room = options[(~used & (used + 1)).bit_length() - 1], limit - loss
        effort, nodes = effort - 8 - len(choices), nodes + 1
        stack += [
            (loss + more, used | mask, (*edges, edge))
            for more, mask, edge in choices
            if not mask & used and more < room
        ]
    spend(nodes // _NODES_PER_PIVOT)
    return None if best is None else [*free, *(edge for edge in best if edge >= 0)], not stack


def _options(
    graph: Hypergraph, prices: Floats
) -> tuple[list[list[_Option]], list[int], list[float]]:
    """Each vertex's choices with the best last, the edges that meet none, and the bound's terms."""
    members, weights, price = graph.edge_lists(), graph.weights.tolist(), prices.tolist()
    for vertices, weight in zip(members, weights, strict=True):
        if vertices:  # raise a price until it covers the edge
            price[vertices[0]] += max(weight - sum(map(price.__getitem__, vertices)), 0.0)
    order = sorted(range(len(price)), key=price.__getitem__, reverse=True)
    bits = {vertex: 1 << place for place, vertex in enumerate(order)}
    options = [[(price[vertex], bits[vertex], -1)] for vertex in order]
    for edge, vertices in enumerate(members):
        if mask := sum(map(bits.__getitem__, vertices)):
            loss = max(sum(map(price.__getitem__, vertices)) - weights[edge], 0.0)
            options[(mask & -mask).bit_length() - 1].append((loss, mask, edge))
    free = [edge for edge, vertices in enumerate(members) if not vertices]
    terms = price + [weights[edge] for edge in free]
    return [sorted(choices, reverse=True) for choices in options], free, terms
