"""Krysta's greedy: rank the edges, take what fits, and note who displaces whom."""

import math
from typing import Any, NamedTuple

import numpy as np

from auction.base.arrays import Flags, Floats, Ints, row_sums
from auction.model.hypergraph import Hypergraph
from auction.workers.compiled import compiled

RULES = (1, 2, 3)
_WORTH_COMPILING = 400_000
"""Nonzeros from which the compiled pass repays the loading of numba."""
_LOOK_AHEAD = 64


class GreedyPass(NamedTuple):
    """The result of one pass, with a row for each edge and -1 for none."""

    accepted: Flags
    rivals: Ints
    """For an accepted edge, the first rejected edge that would have fitted without it."""
    short_of: Ints
    """For an edge that did not fit, a vertex that lacked the room."""


def norms(graph: Hypergraph, rule: int) -> Floats:
    """What a rule divides an edge's weight by: √(Σ q/b) in 1, √(Σ q) in 2, and |S| in 3."""
    if rule == 3:
        return graph.edge_sizes.astype(float)
    amounts = graph.units / graph.capacities[graph.vertices] if rule == 1 else graph.units
    return np.sqrt(row_sums(graph.starts, amounts))


def rule_factors(capacities: Any, edge_size: int) -> dict[int, float]:
    """Each rule's ratio, less one, for edges that take one unit of at most `edge_size` vertices.

    Krysta, "Greedy Approximation via Duality for Packing, Combinatorial Auctions and Routing",
    Theorem 4, with φ at its largest.
    """
    if len(capacities) == 0:
        return dict.fromkeys(RULES, 0.0)
    least = float(capacities.min())
    return {
        1: math.sqrt(float(capacities.max()) / least * len(capacities)),
        2: math.sqrt(float(capacities.sum()) / least),
        3: float(edge_size),
    }


def greedy_pass(graph: Hypergraph, ranks: Floats, groups: Ints | None = None) -> GreedyPass:
    """Take edges by falling rank, earlier ones first on a tie, and at most one of each group."""
    return pass_in_order(graph, np.argsort(-ranks, kind="stable"), groups)


def pass_in_order(graph: Hypergraph, order: Ints, groups: Ints | None = None) -> GreedyPass:
    """Take each edge of `order` that fits, and at most one of each group. Others take no part.

    Up to its rival, a pass without an accepted edge makes the same choices as this one. So the
    rival's rank is the least at which that edge is still accepted. The cost is linear, plus a
    look at the unrivalled holders of one vertex for each rejection.
    """
    count, nonzeros = graph.edge_count, len(graph.vertices)
    groups = np.arange(count) if groups is None else groups
    large = nonzeros >= _WORTH_COMPILING
    index = np.int32 if large and max(nonzeros, count) < 2**31 else np.int64
    arrays = [
        order,
        graph.starts,
        graph.vertices,
        graph.units,
        groups,
        graph.capacities.astype(np.result_type(graph.capacities, graph.units)),
        np.zeros(groups.max(initial=0) + 1, dtype=bool),
        np.full(graph.vertex_count, -1, index),
        np.zeros(graph.vertex_count, index),
        np.zeros(nonzeros, index),
        np.zeros(nonzeros, index),
        np.zeros(count, dtype=bool),
        np.full(count, -1, index),
        np.full(count, -1, index),
    ]
    if large:
        # Numba compiles once for each mix of read-only and writable arrays, so allow only one.
        arrays[:5] = map(_read_only, arrays[:5])
        compiled(_scan)(_LOOK_AHEAD, *arrays)
    else:
        arrays = [array.tolist() for array in arrays]
        _scan(0, *arrays)
    accepted, rivals, short_of = arrays[-3:]
    return GreedyPass(np.array(accepted, bool), np.array(rivals, int), np.array(short_of, int))


def _read_only(array: Any) -> Any:
    view = np.ascontiguousarray(array).view()
    view.setflags(write=False)
    return view


def _scan(
    ahead: int,
    order: Any,
    starts: Any,
    vertices: Any,
    units: Any,
    groups: Any,
    room: Any,
    served: Any,
    first: Any,
    waiting: Any,
    following: Any,
    holder: Any,
    accepted: Any,
    rivals: Any,
    short_of: Any,
) -> Any:
    """The pass itself, on lists or arrays.

    Each vertex keeps a linked list (`first`, `following`, `holder`) of the `waiting` accepted
    edges that hold it and may still lack a rival.

    The order jumps about in memory. So the data of the next `ahead` edges are first read in loops
    with no branch, whose cache misses overlap. Their sum is returned only to keep those reads.
    """
    links = read = 0
    for turn, edge in enumerate(order):
        if ahead and turn % ahead == 0:
            coming = order[turn : turn + ahead]
            for each in coming:
                read += starts[each] + starts[each + 1] + groups[each] + short_of[each]
            for each in coming:
                p, q = min(starts[each], len(units) - 1), max(starts[each + 1] - 1, 0)
                read += vertices[p] + vertices[q] + (units[p] > units[q]) + served[groups[each]]
        if served[groups[edge]]:
            continue
        begin, end = starts[edge], starts[edge + 1]
        scarce, shortfalls = -1, 0
        for p in range(begin, end):
            if units[p] > room[vertices[p]]:
                shortfalls += 1
                if scarce < 0 or waiting[vertices[p]] < waiting[scarce]:
                    scarce = vertices[p]
        if shortfalls == 0:
            accepted[edge] = served[groups[edge]] = True
            for p in range(begin, end):
                vertex = vertices[p]
                room[vertex] -= units[p]
                following[links], holder[links] = first[vertex], edge
                first[vertex] = links
                waiting[vertex] += 1
                links += 1
            continue

        short_of[edge] = scarce
        previous, link = -1, first[scarce]
        while link >= 0:
            winner = holder[link]
            if rivals[winner] < 0:
                covered = 0
                for p in range(begin, end):
                    shortfall = units[p] - room[vertices[p]]
                    if shortfall > 0:
                        for q in range(starts[winner], starts[winner + 1]):
                            if vertices[q] == vertices[p] and units[q] >= shortfall:
                                covered += 1
                                break
                if covered == shortfalls:
                    rivals[winner] = edge
            if rivals[winner] < 0:
                previous = link
            else:
                waiting[scarce] -= 1
                if previous < 0:
                    first[scarce] = following[link]
                else:
                    following[previous] = following[link]
            link = following[link]
    return read
