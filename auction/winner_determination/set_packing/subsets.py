"""The best XOR bids on a few single items, by a dynamic program over the sets of items.

Its time hardly grows with the longest list, so it suits a bidder that bids on every bundle.
"""

import numpy as np

from auction.base.arrays import Floats, Ints, row_sums
from auction.model.hypergraph import Hypergraph
from auction.workers.work import Work

_MOST_ITEMS, _MOST_CELLS = 22, 2**26


def suits_subsets(supplies: Ints, bidders: int) -> bool:
    """Whether a table over the sets of these items fits in memory for each bidder."""
    few = len(supplies) <= _MOST_ITEMS and bidders << len(supplies) <= _MOST_CELLS
    return few and not (supplies > 1).any()


def best_by_subsets(items: Hypergraph, owners: Ints, values: Floats, work: Work) -> list[int]:
    """The edges of the highest total in floats, at most one for each of the sorted `owners`."""
    count, masks = items.vertex_count, row_sums(items.starts, 1 << items.vertices.astype(np.int64))
    if not len(worthy := np.flatnonzero(values > 0)):
        return []
    bidders = sorted(np.split(worthy, np.flatnonzero(np.diff(owners[worthy])) + 1), key=len)
    tables = [np.zeros((2,) * count)]  # for each set of items, the most that the bidders so far get
    for own in bidders[:-1]:
        before, best = tables[-1], tables[-1].copy()
        for mask, value in zip(masks[own].tolist(), values[own].tolist(), strict=True):
            work.seconds_left()
            inside = [mask >> item & 1 for item in reversed(range(count))]
            held = best[tuple(slice(bit, 2) for bit in inside)]
            np.maximum(held, before[tuple(slice(2 - bit) for bit in inside)] + value, out=held)
        tables.append(best)
    left, chosen = (1 << count) - 1, []
    for own, table in zip(reversed(bidders), reversed(tables), strict=True):
        fitting, rest = own[masks[own] & ~left == 0], table.ravel()
        totals = values[fitting] + rest[left - masks[fitting]]
        if totals.max(initial=0) > rest[left]:
            chosen.append(int(fitting[totals.argmax()]))
            left -= int(masks[chosen[-1]])
    return chosen
