"""Greedy-1 on paths: unsplittable flow, and edge- and vertex-disjoint paths."""

import heapq
import math
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from auction.packing.catalog import checked_instance
from auction.packing.krysta.bounds import quantity_factor
from auction.packing.krysta.path_lp import path_lp_value
from auction.packing.krysta.router import Route, Router
from auction.packing.problem.instance import Instance
from auction.packing.result import Packing

Requests = Iterable[Sequence[Any]]


def unsplittable_flow(problem: Any, requests: Requests | None = None) -> Packing:
    """Route requests whole, within 1 + q√(φm) of the LP over all paths.

    Give a networkx graph and its requests (source, target, weight = 1, demand = 1), or an instance.
    m counts the links, φ is the largest capacity over the smallest, and q is `quantity_factor`.
    The next to go is always the request and path of highest weight / √(Σ demand/capacity).

    The cost is a shortest path for each request, and another whenever its path has filled up by
    the time that it leads. Krysta, Theorem 5.

    Parameters
    ----------
    problem : Instance or networkx.Graph
        A network with its requests, or a graph that goes with `requests`.
    requests : iterable of tuple, optional
        Each is (source, target, weight = 1, demand = 1). Give them only with a graph.

    Returns
    -------
    Packing
        The routed requests as `edges`, with their `paths`.

    Examples
    --------
    >>> import networkx
    >>> unsplittable_flow(networkx.cycle_graph(4), [(0, 1, 5), (0, 1, 3), (2, 3, 1)]).paths
    {0: [0, 1], 1: [0, 3, 2, 1]}
    """
    return _routed("unsplittable-flow", problem, requests, "capacity", by_node=False)


def edge_disjoint_paths(problem: Any, requests: Requests | None = None) -> Packing:
    """Weighted paths that share no link, within 1 + √m of the LP. Krysta, Section 4.

    This is `unsplittable_flow` with demands of 1. A networkx graph's capacities are not read.

    Parameters
    ----------
    problem : Instance or networkx.Graph
        A network with its requests, or a graph that goes with `requests`.
    requests : iterable of tuple, optional
        Each is (source, target, weight = 1, demand = 1). Give them only with a graph.

    Returns
    -------
    Packing
        The routed requests as `edges`, with their `paths`.
    """
    return _routed("edge-disjoint-paths", problem, requests, None, by_node=False)


def vertex_disjoint_paths(problem: Any, requests: Requests | None = None) -> Packing:
    """Weighted paths that share no node, ends included, within 1 + √|V| of the LP.

    This is `edge_disjoint_paths` with the nodes as what gets used up. Krysta, Section 4.

    Parameters
    ----------
    problem : Instance or networkx.Graph
        A network with its requests, or a graph that goes with `requests`.
    requests : iterable of tuple, optional
        Each is (source, target, weight = 1, demand = 1). Give them only with a graph.

    Returns
    -------
    Packing
        The routed requests as `edges`, with their `paths`.
    """
    return _routed("vertex-disjoint-paths", problem, requests, None, by_node=True)


def _routed(
    algorithm: str, problem: Any, requests: Requests | None, capacity: str | None, by_node: bool
) -> Packing:
    if requests is not None:
        problem = Instance.from_network(problem, requests, capacity)
    instance = checked_instance(problem, algorithm)
    network = instance.network
    assert network
    router = Router(network, by_node)
    routes = _greedy(router)
    capacities = router.capacities[router.capacities > 0]
    spread = capacities.max() / capacities.min() if len(capacities) else 1.0
    return Packing(
        algorithm=algorithm,
        instance=instance,
        copies=np.bincount(np.array([*routes], dtype=np.int64), minlength=len(network.weights)),
        ratio=1
        + quantity_factor(network.demands, capacities) * math.sqrt(spread * len(capacities)),
        relax=partial(path_lp_value, router),
        paths={r: [network.nodes[node] for node in routes[r].nodes] for r in sorted(routes)},
    )


def _greedy(router: Router) -> dict[int, Route]:
    """A rank only falls as links fill, so a request is looked at again only when it leads."""
    prices = (1 / np.where(router.capacities > 0, router.capacities, 1)).tolist()
    room, weights = router.full_room(), router.network.weights.tolist()
    queue: list[tuple[float, int, Route]] = []

    def enqueue(request: int) -> None:
        if route := router.cheapest(request, prices, room):
            rank = weights[request] / math.sqrt(route.length * router.demands[request])
            heapq.heappush(queue, (-rank, request, route))

    for request in range(len(weights)):
        enqueue(request)
    routes = {}
    while queue:
        _, request, route = heapq.heappop(queue)
        demand = router.demands[request]
        if all(room[resource] >= demand for resource in route.resources):
            routes[request] = route
            for resource in route.resources:
                room[resource] -= demand
        else:
            enqueue(request)
    return routes
