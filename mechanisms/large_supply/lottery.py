"""A lottery whose odds are the LP's shares themselves."""

import math
from dataclasses import replace

import numpy as np

from auction.base.arrays import Floats, Ints
from auction.lotteries.intervals import Intervals
from auction.lotteries.ticks import ticks_per_unit, to_ticks
from auction.lp.relaxation import binding_part
from auction.model.hypergraph import Hypergraph
from auction.model.timeline import Timeline
from auction.workers.work import Work
from mechanisms.large_supply.most_room import pack
from mechanisms.large_supply.rounding import Mixture, mixture

_FINEST = 2**12
"""The most parts into which a tick can be cut, so that a timeline stays below 2^53."""


def lottery(graph: Hypergraph, spare: Ints, shares: Floats, work: Work) -> tuple[Timeline, Ints]:
    """Give edge e odds of `shares[e]`, in whole ticks that each fit the capacities.

    The shares must leave `spare` of each vertex. That is t - 1 for an item, where no edge has more
    than t units of items, and 0 for a bidder. Returns the timeline, and the edges in the order
    packed. The way of building may depend on the bids, since the odds do not.

    Whole shares take every tick. The other edges fall into groups that cannot crowd each other.
    Each group is packed if it can be, and else goes to the rounding oracle, which cannot fail.
    """
    unit = ticks_per_unit(1)
    ticks = to_ticks(replace(graph, capacities=graph.capacities - spare), shares, unit)
    whole, split = np.flatnonzero(ticks == unit), np.flatnonzero((ticks > 0) & (ticks < unit))
    left = graph.capacities - graph.loads(ticks == unit).astype(np.int64)
    crowded, rows = binding_part(replace(graph.subgraph(split), capacities=left))

    held: dict[int, Intervals] = {edge: [(0, unit)] for edge in whole.tolist()}
    mixtures: list[tuple[Ints, Mixture]] = []
    cursor = 0
    for group in crowded.linked_edges():
        part, edges = crowded.subgraph(group), split[group]
        if packed := pack(part.compact(), ticks[edges], unit, cursor, work):
            held |= {int(edges[place]): spans for place, spans in packed.items()}
            cursor = (cursor + int(ticks[edges].sum())) % unit
        else:
            unused = spare[rows[np.unique(part.vertices)]]
            mixtures.append((edges, mixture(part.compact(), unused, ticks[edges], unit, work)))

    # A mixture may need fractions of a tick. If they are too fine to hold, an edge loses less than
    # one cut tick for each allocation in its mixture.
    parts = min(math.lcm(*(each.denominator for _, each in mixtures)), _FINEST)
    held = {edge: [(a * parts, b * parts) for a, b in spans] for edge, spans in held.items()}
    for edges, each in mixtures:
        held |= zip(edges.tolist(), each.intervals(ticks[edges], parts), strict=True)
    order = np.array([edge for edge, spans in held.items() if spans], dtype=np.int64)
    timeline = Timeline.from_lists(unit * parts, [held[edge] for edge in order.tolist()])
    return timeline.spread(order, graph.edge_count), order
