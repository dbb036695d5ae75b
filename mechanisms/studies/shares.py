"""How near an outcome comes to the best that its market allows."""

import math
from contextlib import suppress

from auction import Auction, Outcome, SolverError
from auction.workers.work import Work
from mechanisms.common.exact_allocation import optimum
from mechanisms.studies.costs import costs_of
from mechanisms.studies.whole_optimum import whole_optimum

_WHOLE_SECONDS = 30.0


def is_packing(market: Auction) -> bool:
    """Whether this is a sale with few enough bundles to list, and no limit on winners."""
    rules = market.rules
    return rules.side == "sell" and not rules.max_winners and market._expands_cheaply


def asked_in_full(market: Auction, outcome: Outcome) -> bool:
    """Whether bundles that no one listed could win."""
    return bool(market._functions) and "clock_prices" in outcome.reasons


def share(market: Auction, outcome: Outcome, best: float | None) -> float | None:
    """The outcome's welfare over the `best`, or when buying the least cost over its cost.

    Unless the market is a packing, both count welfare above the reserve prices. A clock that
    asked whole value functions is measured against their optimum, if that is within reach.
    """
    if asked_in_full(market, outcome):
        best, work = None, Work(time_limit=_WHOLE_SECONDS, workers=1)
        with suppress(SolverError):
            packs = is_packing(market)
            best = whole_optimum(market, work) if packs else optimum(market._in_full, work)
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
