"""A graph with capacities on its links, and requests to route through it."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from auction.base.arrays import Floats, Ints
from auction.base.errors import InputError
from auction.base.limits import MAX_VALUE
from auction.base.text import quoted, suggestion
from auction.packing.problem.arrays import amounts


@dataclass(frozen=True, eq=False)
class Network:
    """Link l joins the two nodes `links[l]`, and request r the two nodes `pairs[r]`."""

    nodes: tuple[Hashable, ...]
    links: Ints
    capacities: Floats
    directed: bool
    pairs: Ints
    weights: Floats
    demands: Floats

    @classmethod
    def from_networkx(
        cls, graph: Any, requests: Iterable[Sequence[Any]], capacity: str | None
    ) -> "Network":
        """From a graph, digraph or multigraph of networkx."""
        if not hasattr(graph, "is_directed"):
            raise InputError(f"must be a networkx graph, but is a {type(graph).__name__}", "graph")
        links = [(u, v, data.get(capacity, 1)) for u, v, data in graph.edges(data=True)]
        return cls.from_lists(graph.nodes, links, requests, graph.is_directed())

    @classmethod
    def from_lists(
        cls,
        nodes: Iterable[Hashable],
        links: Sequence[tuple[Any, Any, float]],
        requests: Iterable[Sequence[Any]],
        directed: bool,
    ) -> "Network":
        """From links (end, end, capacity) and requests (source, target, weight, demand)."""
        index = {node: position for position, node in enumerate(nodes)}
        rows = [_request(request, index, f"requests[{r}]") for r, request in enumerate(requests)]
        demands = amounts([row[3] for row in rows], len(rows), "demands")
        if not demands.all():
            raise InputError("the demand must be positive", f"requests[{demands.argmin()}]")
        return cls(
            tuple(index),
            np.array([(index[u], index[v]) for u, v, _ in links], np.int64).reshape(-1, 2),
            amounts([link[2] for link in links], len(links), "capacities"),
            directed,
            np.array([row[:2] for row in rows], np.int64).reshape(-1, 2),
            amounts([row[2] for row in rows], len(rows), "weights", MAX_VALUE),
            demands,
        )

    @cached_property
    def is_tree(self) -> bool:
        """Whether the links are undirected, connect all nodes and form no cycle."""
        from scipy.sparse.csgraph import connected_components

        if self.directed or len(self.links) != len(self.nodes) - 1:
            return False
        return bool(connected_components(self.adjacency(), directed=False)[0] == 1)

    def adjacency(self) -> Any:
        """The sparse matrix with an entry for each link."""
        from scipy.sparse import csr_array

        ends = self.links.T.astype(np.int32)
        return csr_array((np.ones(len(self.links)), tuple(ends)), shape=(len(self.nodes),) * 2)

    def label(self, request: int) -> str:
        """A request as people write it."""
        source, target = self.pairs[request]
        return f"{self.nodes[source]} to {self.nodes[target]}"


def _request(request: Any, index: dict[Hashable, int], place: str) -> tuple[Any, ...]:
    if not isinstance(request, tuple | list | np.ndarray) or not 2 <= len(request) <= 4:
        raise InputError("must be (source, target), then a weight and a demand if any", place)
    source, target, weight, demand = [*list(request), 1, 1][:4]
    for node in (source, target):
        if not isinstance(node, Hashable) or node not in index:
            hint = suggestion(str(node), (name for name in index if isinstance(name, str)))
            raise InputError(f"unknown node {quoted(node)}{hint}", place)
    if source == target:
        raise InputError(f"the source and the target are both {quoted(source)}", place)
    return index[source], index[target], weight, demand
