"""Local ratio for hypergraph demand matching."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from auction.base.arrays import Ints
from auction.model.hypergraph import Hypergraph
from auction.packing.catalog import checked_instance
from auction.packing.fractional import lp_value
from auction.packing.problem.slack import with_slack
from auction.packing.result import Packing


def local_ratio(problem: Any) -> Packing:
    """A demand matching within 2k of the LP, found with no LP, for any multiplicities.

    Each edge must take the same demand of all its vertices. Ties go to the earlier edge.

    The cost is one sort. Parekh and Pritchard, Theorem 5, Algorithm 4 and Appendix B.

    Parameters
    ----------
    problem : Instance or matrix
        The problem, in any form that `pack` takes.

    Returns
    -------
    Packing
        The chosen edges and their `copies`.

    Examples
    --------
    >>> knapsack = [[1, 10]], 10, [2, 9]
    >>> local_ratio(knapsack).edges
    [1]
    """
    instance = checked_instance(problem, "local-ratio")
    core = instance.core
    demands = np.append(core.units, 1)[core.starts[:-1]]
    order = demands.argsort(kind="stable")
    graph, originals = with_slack(core.subgraph(order)), instance.usable[order]
    limits = instance.multiplicities[originals]

    copies = np.zeros(instance.graph.edge_count, dtype=np.int64)
    room = graph.capacities.tolist()
    for edge, vertices, demand, limit in reversed(_stack(graph, demands[order], limits)):
        count = int(min([limit, *(room[vertex] // demand for vertex in vertices)]))
        if count > 0:
            copies[originals[edge]] = count
            for vertex in vertices:
                room[vertex] -= count * demand
    return Packing(
        algorithm="local-ratio",
        instance=instance,
        copies=copies,
        ratio=2.0 * instance.k,
        relax=partial(lp_value, instance),
    )


def _stack(
    graph: Hypergraph, demands: NDArray[Any], limits: Ints
) -> list[tuple[int, tuple[int, ...], float, int]]:
    """The edges that still have weight on their turn, which is Algorithm 4's way down.

    A step lowers each later edge by its demand times an amount at each shared vertex. So a price
    at each vertex stands for all the steps, and no neighbour is ever visited.
    """
    members, capacities = tuple(graph.vertices.tolist()), graph.capacities.tolist()
    columns = (graph.starts[:-1], graph.starts[1:], graph.weights, demands, limits)
    rows = zip(*(column.tolist() for column in columns), strict=True)
    prices = [0.0] * len(capacities)
    stack = []
    for edge, (start, end, weight, demand, limit) in enumerate(rows):
        vertices = members[start:end]
        left = weight - demand * sum([prices[vertex] for vertex in vertices])
        if left > 0:
            stack.append((edge, vertices, demand, limit))
            for vertex in vertices:
                prices[vertex] += left / _divisor(capacities[vertex], demand, limit)
    return stack


def _divisor(capacity: float, demand: float, limit: int) -> float:
    """The denominator of the paper's ŵ."""
    if limit == 1:
        return max(capacity - demand, demand)
    return min((capacity - demand) / limit, (capacity - (limit - 1) * demand) / 2)
