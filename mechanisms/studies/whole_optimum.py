"""The best welfare under whole value functions, whose bundles are too many for the usual search."""

import math

import numpy as np

from auction import Auction
from auction.base.arrays import row_sums
from auction.model.eligible import eligible_bids
from auction.winner_determination.set_packing.search import best_packing
from auction.workers.work import Work

_MOST_ITEMS = 22


def whole_optimum(market: Auction, work: Work) -> float:
    """The most welfare in bid values, for a sale whose bundles can be listed, to within rounding.

    With a few single items it is a dynamic program over the sets of items.
    """
    eligible = eligible_bids(full := market.in_full)
    graph, count = eligible.item_graph, len(market.items)
    values = full.values[eligible.bids]
    if count > _MOST_ITEMS or (market.supplies > 1).any():
        return math.fsum(values[best_packing(eligible.graph.with_weights(values), work)])
    masks = row_sums(graph.starts, 1 << graph.vertices.astype(np.int64))
    bidders = np.split(np.arange(len(values)), np.flatnonzero(np.diff(eligible.owners)) + 1)
    *others, largest = sorted(bidders, key=len)
    best = np.zeros((2,) * count)  # for each set of items, the most that the bidders so far get
    for own in others:
        before = best.copy()
        for mask, value in zip(masks[own].tolist(), values[own].tolist(), strict=True):
            work.seconds_left()
            inside = [mask >> item & 1 for item in reversed(range(count))]
            held = best[tuple(slice(bit, 2) for bit in inside)]
            np.maximum(held, before[tuple(slice(2 - bit) for bit in inside)] + value, out=held)
    flat = best.ravel()
    return float((values[largest] + flat[len(flat) - 1 - masks[largest]]).max(initial=flat[-1]))
