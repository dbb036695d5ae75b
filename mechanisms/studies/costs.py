"""What an outcome of a tender costs, worked out from its lottery alone."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from auction import Auction, Outcome
from auction.base.decimals import exact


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
    cost = paid = Fraction(0)
    for start, end in pairwise(sorted({0, lottery.length, *ticks})):
        short, won = unmet(market, outcome, start), lottery.at(start)
        if not short.keys() <= prices.keys():
            return Costs()
        elsewhere = sum(exact(prices[item]) * units for item, units in short.items())
        odds = Fraction(end - start, lottery.length)
        cost += odds * (elsewhere + sum(exact(entry.value) for entry in won))
        paid += odds * (elsewhere + sum(exact(entry.payment) for entry in won))
    if not prices.keys() >= {*market.items}:
        return Costs(float(cost), float(paid))
    needs = zip(market.items, market.supplies.tolist(), strict=True)
    savings = sum(exact(prices[item]) * units for item, units in needs) - paid
    return Costs(float(cost), float(paid), float(savings))


def unmet(market: Auction, outcome: Outcome, tick: int) -> Counter[str]:
    """The units that are needed, and that no winner delivers on this tick."""
    short = Counter(dict(zip(market.items, market.supplies.tolist(), strict=True)))
    for entry in outcome.lottery.at(tick):
        short.subtract(entry.bundle)
    return +short
