"""Requests on a tree, as a hypergraph whose vertices are the links."""

import itertools
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from auction.base.arrays import offsets
from auction.model.hypergraph import Hypergraph
from auction.packing.problem.instance import Instance
from auction.packing.result import Packing


class RootedTree:
    """The tree of an instance, rooted at its first node. A link is known by its lower end.

    `paths` is the same problem as a hypergraph, and `tops` is the depth of each path's top node.
    """

    def __init__(self, instance: Instance) -> None:
        network = instance.network
        assert network
        self._instance, self._nodes, self._pairs = instance, network.nodes, network.pairs.tolist()
        order, parents = breadth_first_order(network.adjacency(), 0, directed=False)
        self._parents, self._depths = parents.tolist(), [0] * len(parents)
        for node in order[1:].tolist():
            self._depths[node] = self._depths[self._parents[node]] + 1

        first, second = network.links.T
        capacities = np.zeros(len(parents))
        capacities[np.where(parents[first] == second, first, second)] = network.capacities
        climbs = [self._climb(*pair) for pair in self._pairs]
        links = np.fromiter(
            itertools.chain.from_iterable(up + down for up, _, down in climbs), np.int64
        )
        starts = offsets([len(up) + len(down) for up, _, down in climbs])
        self.tops = np.array([self._depths[top] for _, top, _ in climbs], dtype=np.int64)
        self.paths = Instance(
            Hypergraph(capacities, starts, links, np.ones_like(links), network.weights),
            objective=instance.objective,
            monotone=instance.monotone,
            names=(f"the link above {node}" for node in network.nodes),
        )

    def routed(self, result: Packing) -> Packing:
        """A result on `paths`, as one on the network."""
        routes = {request: self._route(request) for request in result.edges}
        return replace(result, instance=self._instance, paths=routes)

    def _route(self, request: int) -> list[Hashable]:
        up, top, down = self._climb(*self._pairs[request])
        return [self._nodes[node] for node in (*up, top, *reversed(down))]

    def _climb(self, source: int, target: int) -> tuple[list[int], int, list[int]]:
        """The nodes from the source up, the common ancestor, and the nodes from the target up."""
        up, down = [], []
        while source != target:
            if self._depths[source] >= self._depths[target]:
                up.append(source)
                source = self._parents[source]
            else:
                down.append(target)
                target = self._parents[target]
        return up, source, down
