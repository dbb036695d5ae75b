"""The bidders seen so far, in the form that the estimates work on."""

import numpy as np

from auction.base.arrays import Floats, row_numbers, row_sums, sums_by
from mechanisms.posted_price.pricing.queue import Queue

_MOST_CELLS, _LEAST_BIDDERS = 200_000, 100
"""A sample drops its oldest bidders past this many items in all bundles, but keeps this many."""
_OUTLIER = 5.0
"""No value per unit counts as more than this multiple of the second keenest bidder's."""
_NEGLIGIBLE = 1e-12


class Sample:
    """The latest bidders of a queue, with their bids above reserve.

    Values are in multiples of `scale`, the mean value of a unit in these bids alone. `bidders`
    counts those without a bid too, since the bidders to come are as likely to have none.
    """

    def __init__(self, seen: Queue) -> None:
        cells = seen.graph.starts[seen.starts]
        oldest = min(int(cells.searchsorted(cells[-1] - _MOST_CELLS)), len(seen) - _LEAST_BIDDERS)
        seen = seen.between(oldest, len(seen)) if oldest > 0 else seen
        graph, owners = seen.graph, row_numbers(seen.starts)
        if not graph.weights.all():
            positive = np.flatnonzero(graph.weights)
            graph, owners = graph.subgraph(positive), owners[positive]

        self.bidders, self.graph, self.owners = len(seen), graph, owners
        self.cell_bids = row_numbers(graph.starts)
        self.sizes = row_sums(graph.starts, graph.units).astype(float)
        self.shares = 1 / np.bincount(owners)[owners]
        """Each bid's share of its bidder, so that a long list counts no more than a short one."""
        self.scale, self.values = self._scaled(graph.weights) if len(owners) else (0.0, np.zeros(0))

    def by_bid(self, cells: Floats) -> Floats:
        """Add up amounts given for each item of each bundle, along the last axis."""
        return np.add.reduceat(cells, self.graph.starts[:-1], axis=-1)

    def by_item(self, cells: Floats) -> Floats:
        """Add up the same kind of amounts for each item, in one row."""
        return sums_by(self.graph.vertices, cells, self.graph.vertex_count)

    def _scaled(self, values: Floats) -> tuple[float, Floats]:
        keenest = np.zeros(self.bidders)
        np.maximum.at(keenest, self.owners, values / self.sizes)
        if self.bidders > 1 and (second := np.partition(keenest, -2)[-2]) > 0:
            values = np.minimum(values, _OUTLIER * second * self.sizes)
        top = values.max()
        values = np.maximum(values / top, _NEGLIGIBLE)
        mean = (self.shares * values).sum() / (self.shares * self.sizes).sum()
        return float(top * mean), values / mean
