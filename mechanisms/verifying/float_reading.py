"""The bids as floats read them. An outcome that is not marked exact may rest on this reading."""

from collections.abc import Iterable, Iterator

import numpy as np

from auction import Auction
from auction.base.arrays import row_sums
from auction.model.eligible import Eligible, eligible_bids

_SLACK = 1e-14
"""The share of its reserve by which a bid could fall short, and still meet it."""


def rounded_bids(market: Auction) -> Eligible:
    """The bids that can win, with reserves added up and taken off in floats."""
    free = eligible_bids(market.with_rules(reserve_prices={}))
    prices = np.array([market.rules.reserve_prices.get(item, 0.0) for item in market.items])
    graph = free.item_graph
    reserves = row_sums(graph.starts, prices[graph.vertices] * graph.units)
    met = np.flatnonzero(free.values >= reserves * (1 - _SLACK))
    reserves = np.minimum(reserves, free.values)[met]
    graph = graph.subgraph(met).with_weights(free.values[met] - reserves)
    return Eligible(market, free.bids[met], free.owners[met], reserves, graph, {})


def under_either(exact: Iterable[str], rounded: Iterator[str], marked: bool) -> list[str]:
    """The faults by the exact rules, unless the outcome is unmarked and floats find none."""
    faults = list(exact)
    return [] if faults and not marked and next(rounded, None) is None else faults
