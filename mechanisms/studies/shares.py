"""How near an outcome comes to the best that its market allows."""

import math

from auction import Auction, InputError, Outcome
from auction.workers.work import Work
from mechanisms.common.exact_allocation import optimum
from mechanisms.studies.costs import costs_of
from mechanisms.studies.whole_optimum import whole_optimum


def is_packing(market: Auction) -> bool:
    """Whether this is a sale with few enough bundles to list, and no constraint."""
    rules = market.rules
    return rules.side == "sell" and not rules.all_constraints and market.expands_cheaply


def is_sampled(market: Auction) -> bool:
    """Whether some bidders list only a sample of their bundles, and all could be listed.

    Then every mechanism is measured against the optimum over all, whichever bundles it sees.
    """
    try:
        return market.in_full is not market
    except InputError:
        return False


def true_optimum(market: Auction, work: Work) -> float:
    """The optimum that `share` takes, for a market that is sampled or is no packing."""
    if not is_sampled(market):
        return optimum(market, work)
    with work.under_way():
        return whole_optimum(market, work) if is_packing(market) else optimum(market.in_full, work)


def share(market: Auction, outcome: Outcome, best: float | None) -> float | None:
    """The outcome's welfare over the `best`, or when buying the least cost over its cost.

    Unless the market is a packing, both count welfare above the reserve prices.
    """
    if best is None:
        return None
    if market.rules.side == "buy":
        cost = costs_of(market, outcome).total_cost
        return 0.0 if cost is None else best / cost if cost else 1.0
    welfare = outcome.expected_welfare
    if (prices := market.rules.reserve_prices) and not is_packing(market):
        won = ((e.odds, i, n) for e in outcome.lottery.entries for i, n in e.bundle.items())
        welfare -= math.fsum(odds * prices.get(item, 0.0) * units for odds, item, units in won)
    return welfare / best if best else 1.0
