"""The auction's greedy pass, for callers that need no prices."""

from dataclasses import replace

import numpy as np

from auction.base.arrays import Flags, Floats, row_sums
from auction.model.hypergraph import Hypergraph
from auction.packing.greedy_pass import greedy_pass
from auction.packing.problem.slack import with_slack

_SMALLEST_BLOCK = 2000
_MOST_BLOCKS = 32


def take_by_rank(graph: Hypergraph, ranks: Floats) -> Flags:
    """The edges that fit when taken by falling rank, earlier ones first on a tie.

    The pass goes block by block. Edges that the earlier blocks shut out are dropped in one array
    step, and what is left is small enough for the processor's cache.
    """
    order = np.argsort(-ranks, kind="stable")
    room, accepted = with_slack(graph).capacities, np.zeros(len(order), dtype=bool)
    size = max(_SMALLEST_BLOCK, len(order) // _MOST_BLOCKS)
    for start in range(0, len(order), size):
        edges = order[start : start + size]
        block = replace(graph.subgraph(edges), capacities=room)
        still_fit = np.flatnonzero(row_sums(block.starts, block.units > room[block.vertices]) == 0)
        edges, block = edges[still_fit], block.subgraph(still_fit)
        accepted[edges] = greedy_pass(block.compact(), ranks[edges]).accepted
        room = room - block.loads(accepted[edges]).astype(room.dtype)
    return accepted
