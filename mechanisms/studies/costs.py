"""What an outcome of a tender costs, worked out from its lottery alone."""

import math
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from auction import Auction, Outcome


class Costs(NamedTuple):
    """A tender's totals, averaged over its lottery. None where an unmet need has no price.

    `total_cost` is the suppliers' costs, and `total_paid` their pay, each with the cost of what is
    bought elsewhere. `savings` are against buying all elsewhere, where that can be done.
    """

    total_cost: float | None = None
    total_paid: float | None = None
    savings: float | None = None


def costs_of(market: Auction, outcome: Outcome) -> Costs:
    """The totals of any mechanism's outcome, whatever its reasons say."""
    lottery, prices = outcome.lottery, market.rules.reserve_prices
    ticks = {tick for entry in lottery.entries for span in entry.intervals for tick in span}
    amounts = []
    for start, end in pairwise(sorted({0, lottery.length, *ticks})):
        short = unmet(market, outcome, start)
        if not short.keys() <= prices.keys():
            return Costs()
        amounts += [prices[i] * n * ((end - start) / lottery.length) for i, n in short.items()]
    cost, paid = (
        math.fsum([total, *amounts])
        for total in (outcome.expected_welfare, outcome.expected_revenue)
    )
    if not prices.keys() >= {*market.items}:
        return Costs(cost, paid)
    needs = zip(market.items, market.supplies.tolist(), strict=True)
    return Costs(cost, paid, math.fsum([-paid, *(prices[item] * n for item, n in needs)]))


def unmet(market: Auction, outcome: Outcome, tick: int) -> Counter[str]:
    """The units that are needed, and that no winner delivers on this tick."""
    short = Counter(dict(zip(market.items, market.supplies.tolist(), strict=True)))
    for entry in outcome.lottery.at(tick):
        short.subtract(entry.bundle)
    return +short
