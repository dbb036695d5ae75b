"""Cheapest paths, where a path uses up either its links or its nodes."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from auction.base.arrays import Floats
from auction.packing.problem.network import Network
from auction.packing.problem.slack import SLACK


class Route(NamedTuple):
    """A path's length under some prices, its nodes, and the resources that it uses."""

    length: float
    nodes: list[int]
    resources: list[int]


class Router:
    """The resources are the links, or with `by_node` the nodes, each of capacity 1."""

    def __init__(self, network: Network, by_node: bool) -> None:
        self.network, self._by_node = network, by_node
        self.capacities: Floats = np.ones(len(network.nodes)) if by_node else network.capacities
        self._pairs, self.demands = network.pairs.tolist(), network.demands.tolist()
        self._arcs = nx.DiGraph()
        self._arcs.add_nodes_from(range(len(network.nodes)))
        options: dict[tuple[int, int], list[int]] = {}
        for link in np.flatnonzero(network.capacities).tolist():
            u, v = network.links[link].tolist()
            for tail, head in [(u, v)] if network.directed else [(u, v), (v, u)]:
                options.setdefault((tail, head), []).append(head if by_node else link)
        self._arcs.add_edges_from((*arc, {"resources": found}) for arc, found in options.items())

    def full_room(self) -> list[float]:
        """What each resource has room for at the start."""
        return (self.capacities * SLACK).tolist()

    def cheapest(
        self, request: int, prices: Sequence[float], room: Sequence[float]
    ) -> Route | None:
        """The request's cheapest path among those with room for its demand, if there is one."""
        (source, target), demand = self._pairs[request], self.demands[request]
        first = [source] if self._by_node else []
        if first and room[source] < demand:
            return None

        def pick(arc: Any) -> int:
            best = -1
            for resource in arc["resources"]:
                if room[resource] >= demand and (best < 0 or prices[resource] < prices[best]):
                    best = resource
            return best

        def price(tail: int, head: int, arc: Any) -> float | None:
            return None if (resource := pick(arc)) < 0 else prices[resource]

        try:
            _, nodes = nx.bidirectional_dijkstra(self._arcs, source, target, price)
        except nx.NetworkXNoPath:
            return None
        resources = first + [pick(self._arcs[u][v]) for u, v in itertools.pairwise(nodes)]
        return Route(sum(prices[resource] for resource in resources), nodes, resources)
