"""How near an outcome comes to the best that its market allows."""

import math

from auction import Auction, Outcome
from mechanisms.studies.costs import costs_of


def is_packing(market: Auction) -> bool:
    """Whether this is a sale with few enough bundles to list, and no limit on winners."""
    rules = market.rules
    return rules.side == "sell" and not rules.max_winners and market._expands_cheaply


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
