"""How hard a batch will be, forecast from earlier bids by counting, with no solver and no clock.

A solver's own count of nodes would change with its version, and an outcome could then no longer
be verified. This forecast changes only with `plan.VERSION`.
"""

from dataclasses import replace

import numpy as np

from auction.base.arrays import Floats, Ints, row_numbers, sums_by
from mechanisms.batch_vcg.line import Seen

_UNSEEN = 2
"""Live shoppers that a sample is taken to have missed."""
_COMPARED = 400
"""The latest bids whose bundles are compared in pairs."""


class Forecast:
    """The contest among bidders like those seen, for the stock `left` at these `prices`."""

    def __init__(self, seen: Seen, left: Ints, prices: Floats) -> None:
        live = np.flatnonzero(seen.live(left, prices))
        graph = seen.shoppers.graph.subgraph(live)
        owners = np.unique(row_numbers(seen.shoppers.starts)[live], return_inverse=True)[1]
        lengths = np.bincount(owners)
        self.bidders, self.left = seen.bidders, left
        self.shoppers, self.bids = len(lengths) + _UNSEEN, len(live) + _UNSEEN
        if not len(live):
            self.size = 0.0
            return
        shares = (1 / lengths[owners]).repeat(graph.edge_sizes)
        units = np.minimum(graph.units, left[graph.vertices])
        self.asked = sums_by(graph.vertices, shares * units, len(left))
        self.size = shares.sum() / len(lengths)
        self.lot = self.asked.sum() / shares.sum()
        pairs = np.unique(owners.repeat(graph.edge_sizes) * len(left) + graph.vertices)
        self.askers = np.bincount(pairs % len(left), minlength=len(left))
        latest = np.arange(len(live))[-_COMPARED:]
        part = graph.subgraph(latest)
        matrix = replace(part, units=np.ones_like(part.units)).matrix()
        shared = (matrix.T @ matrix).tocoo()
        apart = owners[latest][shared.row] != owners[latest][shared.col]
        rows = shared.row[apart]
        overlap = (sums_by(rows, shared.data[apart], len(latest)) + 0.01) / (
            np.bincount(rows, minlength=len(latest)) + 0.01
        )
        self.tangle = 1 / (overlap / part.edge_sizes).mean()

    def effort(self, bidders: int) -> float:
        """The steps of search that a batch of this many bidders is expected to need."""
        times = bidders / self.bidders
        shoppers, bids = self.shoppers * times, self.bids * times
        if not self.size:
            return shoppers * bids
        return shoppers * self.size * (1e3 if self.tangle > 2.2 else 100)
