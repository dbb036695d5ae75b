"""Greedy with Clarke payments."""

import numpy as np

from auction import Auction, Outcome, Table
from auction.base.arrays import Flags, Ints
from auction.model.eligible import eligible_bids
from auction.packing.greedy_pass import pass_in_order
from auction.workers.work import Work
from mechanisms.cautionary import caution
from mechanisms.common.settle import bid_names, settle
from mechanisms.greedy.ranking import ranking
from mechanisms.greedy.rule import chosen_rule


def greedy_clarke(
    market: Auction, seed: int, work: Work | None = None, *, rule: int = 3
) -> Outcome:
    """Not truthful: VCG's payment formula needs the exact optimum, and greedy is not exact.

    A winner can be charged above its bid, or be paid. This is Example 8.1 of Lehmann,
    O'Callaghan and Shoham:

    >>> market = Auction(["a", "b"], {"Red": [("a", 10)], "Green": [(["a", "b"], 19)],
    ...                               "Blue": [("b", 8)]})
    >>> greedy_clarke(market, 0).winners["Red"].payment
    11.0
    """
    work = work or Work()
    rule = chosen_rule(market, rule)
    eligible = eligible_bids(market)
    owners = eligible.owners
    order, _, ranks = ranking(eligible, rule)

    def winners_among(edges: Ints) -> Flags:
        return pass_in_order(eligible.item_graph, edges, owners).accepted

    won = winners_among(order)
    winners = np.flatnonzero(won)
    prices = np.zeros(len(winners))
    for position, winner in enumerate(winners):
        work.step("Pricing", position, len(winners))
        without = winners_among(order[owners[order] != owners[winner]])
        gained = eligible.exact.total(without & ~won) - eligible.exact.total(won & ~without)
        prices[position] = float(gained + eligible.exact[winner])

    names = bid_names(eligible)
    reasons = {
        "rule": rule,
        "bids": Table(**names, rank=ranks, won=won),
        "bidders": Table(bidder=names["bidder"][winners], others_lose=prices),
    }
    guarantee = caution("VCG's payments on an allocation that is not optimal")
    options = {"rule": rule}
    return settle(
        "greedy-clarke",
        eligible,
        seed,
        winners,
        prices,
        guarantee,
        reasons=reasons,
        options=options,
    )
