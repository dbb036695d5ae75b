"""Pack edges one at a time, each on the ticks where its vertices have the most room."""

import numpy as np

from auction.base.arrays import Ints
from auction.lotteries.intervals import Intervals, first_ticks, union
from auction.lotteries.iterated_packing import removal_order
from auction.model.hypergraph import Hypergraph
from auction.workers.work import Work

_ATTEMPTS = 20


def pack(
    graph: Hypergraph, ticks: Ints, length: int, cursor: int, work: Work
) -> dict[int, Intervals] | None:
    """Exactly `ticks[e]` ticks for each edge e, in the order packed, or None if that fails.

    The order is that of iterated packing. After a failure, the edges that found no room go first.
    Among equal ticks, each edge starts where the last one ended, from `cursor` on, which evens out
    the draws.
    """
    order = removal_order(graph, ticks)[::-1] if graph.vertex_count else [*range(len(ticks))]
    takes = [
        [*zip(*pair, strict=True)]
        for pair in zip(graph.edge_lists(), graph.unit_lists(), strict=True)
    ]
    for _ in range(_ATTEMPTS):
        rooms = [_Room(capacity) for capacity in graph.capacities.tolist()]
        held, left_out = {}, []
        for edge in order:
            work.seconds_left()
            size, needs = int(ticks[edge]), [(rooms[v], units) for v, units in takes[edge]]
            spans = first_ticks(_by_room(needs, length, cursor), size)
            if sum(end - start for start, end in spans) < size:
                left_out.append(edge)
                continue
            held[edge], cursor = union(spans), spans[-1][1] % length
            for room, units in needs:
                room.take(held[edge], units)
        if not left_out:
            return held
        order = [*left_out, *held]
    return None


class _Room:
    """What is left of a vertex: `left[s]` from tick `cuts[s]` up to the next cut."""

    def __init__(self, capacity: int) -> None:
        self.cuts, self.left = np.zeros(1, np.int64), np.array([capacity])

    def at(self, ticks: Ints) -> Ints:
        return self.left[self.cuts.searchsorted(ticks, "right") - 1]

    def take(self, spans: Intervals, units: int) -> None:
        ends = np.ravel(spans)
        cuts = np.union1d(self.cuts, ends)
        self.cuts, self.left = cuts, self.at(cuts) - units * (ends.searchsorted(cuts, "right") % 2)


def _by_room(needs: list[tuple[_Room, int]], length: int, cursor: int) -> Intervals:
    """The stretches on which an edge fits, those first on which its tightest vertex has most."""
    cuts = np.unique(np.concatenate([[0, cursor, length], *(room.cuts for room, _ in needs)]))
    starts, ends = cuts[:-1], cuts[1:]
    fits, crowding = np.ones(len(starts), bool), np.zeros(len(starts))
    for room, units in needs:
        left = room.at(starts)
        fits &= left >= units
        crowding += np.exp2(-left / units)
    best = np.lexsort(((starts - cursor) % length, crowding))
    best = best[fits[best]]
    return [*zip(starts[best].tolist(), ends[best].tolist(), strict=True)]
