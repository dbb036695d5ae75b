"""Bidders in the order in which they are seen, with their eligible bids."""

from dataclasses import dataclass

import numpy as np

from auction.base.arrays import Ints, offsets, take_rows
from auction.model.eligible import Eligible
from auction.model.hypergraph import Hypergraph


@dataclass(frozen=True)
class Queue:
    """The bidder at turn t made the edges of `graph` from `starts[t]` up to `starts[t + 1]`.

    Weights are values less reserves. A bidder with no eligible bid still has its turn.
    """

    graph: Hypergraph
    starts: Ints

    def __len__(self) -> int:
        return len(self.starts) - 1

    def between(self, first: int, last: int) -> "Queue":
        """The bidders from turn `first` up to turn `last`, with no trace of the others."""
        graph, low, high = self.graph, self.starts[first], self.starts[last]
        span = slice(graph.starts[low], graph.starts[high])
        part = Hypergraph(
            graph.capacities,
            graph.starts[low : high + 1] - span.start,
            graph.vertices[span],
            graph.units[span],
            graph.weights[low:high],
        )
        return Queue(part, self.starts[first : last + 1] - low)

    def followed_by(self, later: "Queue") -> "Queue":
        """These bidders and then the `later` ones, who bid on the same items."""
        ours, theirs = self.graph, later.graph
        graph = Hypergraph(
            ours.capacities,
            np.concatenate([ours.starts[:-1], theirs.starts + ours.starts[-1]]),
            np.concatenate([ours.vertices, theirs.vertices]),
            np.concatenate([ours.units, theirs.units]),
            np.concatenate([ours.weights, theirs.weights]),
        )
        return Queue(graph, np.concatenate([self.starts[:-1], later.starts + self.starts[-1]]))


def queued(eligible: Eligible, order: Ints) -> tuple[Queue, Ints]:
    """The bidders in `order`, and which edge of `eligible` each edge of the queue is."""
    counts = np.bincount(eligible.owners, minlength=len(eligible.market.bidders))
    starts, edges = take_rows(offsets(counts), order)
    return Queue(eligible.item_graph.subgraph(edges), starts), edges
