"""Tell whether a hypergraph is bipartite."""

import numpy as np

from auction.base.arrays import Flags, row_sums
from auction.base.errors import SolverError
from auction.lp.highs import Solver
from auction.model.hypergraph import Hypergraph
from auction.packing.problem.arrays import from_matrix

_SEARCHED_NONZEROS = 5_000
_SEARCH_NODES = 50


def is_bipartite(graph: Hypergraph) -> bool:
    """Whether a set of vertices is found that meets every edge exactly once.

    The question is NP-complete, so False may mean that none was found. The set is always found
    if it is listed first in every edge, or last, as an auction's bidders are. A small hypergraph
    also gets a search, limited by steps and not by time, so that the answer is repeatable.
    """
    graph = graph.subgraph(np.flatnonzero(graph.edge_sizes)).compact()
    for positions in (graph.starts[1:] - 1, graph.starts[:-1]):
        side = np.bincount(graph.vertices[positions], minlength=graph.vertex_count) > 0
        if _meets_each_once(graph, side):
            return True
    if len(graph.vertices) > _SEARCHED_NONZEROS:
        return False
    cover = from_matrix(graph.matrix().T, capacities=1, weights=0)
    try:
        found = Solver(cover, "integer", floors=1, options={"mip_max_nodes": _SEARCH_NODES}).solve()
    except SolverError:
        return False
    return _meets_each_once(graph, found.x > 0.5)


def _meets_each_once(graph: Hypergraph, side: Flags) -> bool:
    return bool((row_sums(graph.starts, side[graph.vertices]) == 1).all())
