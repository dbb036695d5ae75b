"""The best welfare under whole value functions, whose bundles are too many for the usual search."""

import math

from auction import Auction
from auction.model.eligible import eligible_bids
from auction.winner_determination.set_packing.search import best_packing
from auction.winner_determination.set_packing.subsets import best_by_subsets
from auction.winner_determination.whole_functions import by_subsets, winning_bundles, with_bundles
from auction.workers.work import Work
from mechanisms.common.exact_allocation import optimum


def whole_optimum(market: Auction, work: Work) -> float:
    """The optimum of a sale's whole functions, to within rounding.

    It counts whole bids where all bundles can be listed and there is no constraint. Otherwise it
    counts their value above the reserve prices.
    """
    full = market.in_full
    if full.value_functions or full.rules.all_constraints or not market.expands_cheaply:
        return optimum(with_bundles(market, winning_bundles(market, work), sample=False), work)
    eligible = eligible_bids(full)
    values = full.values[eligible.bids]
    if by_subsets(full):
        return math.fsum(
            values[best_by_subsets(eligible.item_graph, eligible.owners, values, work)]
        )
    return math.fsum(values[best_packing(eligible.graph.with_weights(values), work)])
