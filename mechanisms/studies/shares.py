"""How near an outcome comes to the best that its market allows."""

import math

from auction import Auction, Outcome
from auction.model.eligible import Eligible
from auction.model.languages.functions import tables_among
from auction.winner_determination.set_packing.search import best_packing
from auction.winner_determination.whole_functions import has_functions
from auction.workers.work import Work
from mechanisms.common.exact_allocation import optimum
from mechanisms.studies.costs import costs_of
from mechanisms.studies.whole_optimum import whole_optimum


def is_packing(market: Auction) -> bool:
    """Whether this is a sale with few enough bundles to list, and no constraint."""
    rules = market.rules
    if tables_among(market.value_functions):
        return False
    return rules.side == "sell" and not rules.all_constraints and market.expands_cheaply


def is_sampled(market: Auction) -> bool:
    """Whether some bidders list only a sample of their bundles, and all can be read.

    Then every mechanism is measured against the optimum over all, whichever bundles it sees.
    """
    return has_functions(market)


def true_optimum(market: Auction, work: Work) -> float:
    """The optimum that `share` takes, for a market that is sampled or is no packing."""
    if not is_sampled(market):
        return optimum(market, work)
    with work.under_way():
        return whole_optimum(market, work)


def packing_optimum(eligible: Eligible, work: Work) -> float:
    """The most welfare of a packing's listed bids, in bid values, reserves included."""
    graph = eligible.graph.with_weights(eligible.market.values[eligible.bids])
    return math.fsum(graph.weights[best_packing(graph, work)])


def true_welfare(market: Auction, outcome: Outcome) -> float:
    """The expected welfare, in which a bidder with a whole function has that function's value."""
    if not market.value_functions or market.rules.side == "buy":
        return float(outcome.expected_welfare)
    return math.fsum(
        e.odds
        * (market.value(e.bidder, e.bundle) if e.bidder in market.value_functions else e.value)
        for e in outcome.lottery.entries
    )


def share(market: Auction, outcome: Outcome, best: float | None) -> float | None:
    """The outcome's welfare over the `best`, or when buying the least cost over its cost.

    Unless the market is a packing, both count welfare above the reserve prices.
    """
    if best is None:
        return None
    if market.rules.side == "buy":
        cost = costs_of(market, outcome).total_cost
        return 0.0 if cost is None else best / cost if cost else 1.0
    welfare = true_welfare(market, outcome)
    if (prices := market.rules.reserve_prices) and not is_packing(market):
        won = ((e.odds, i, n) for e in outcome.lottery.entries for i, n in e.bundle.items())
        welfare -= math.fsum(odds * prices.get(item, 0.0) * units for odds, item, units in won)
    return welfare / best if best else 1.0
