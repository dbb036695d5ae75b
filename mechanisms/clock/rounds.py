"""The clock phase: prices rise while demand is above supply."""

from decimal import Context, Decimal
from functools import cache
from typing import NamedTuple

import numpy as np

from auction import Auction
from auction.base.arrays import Floats, Ints
from auction.model.bundles import Bundle
from auction.workers.work import Work
from mechanisms.clock.proxies import Proxies
from mechanisms.clock.sealed import RoundDemand
from mechanisms.clock.terms import ClockOptions

_DECIMALS = Context(prec=400)


class Rounds(NamedTuple):
    """Each round's prices and demand less supply, and each change in a bidder's demand."""

    prices: list[Floats]
    excess: list[Ints]
    demands: list[RoundDemand]


def run_rounds(market: Auction, proxies: Proxies, terms: ClockOptions, work: Work) -> Rounds:
    """Run the clock. Prices only rise, so a bidder is asked again only if its bundle's did."""
    prices, excess = terms.opening(market), -market.supplies
    bases = np.where(prices > 0, prices, terms.first_steps(market))
    rises = np.where(prices > 0, 0, -1)
    growth = _DECIMALS.add(1, Decimal(repr(terms.increment)))

    @cache
    def price(base: float, times: int) -> float:
        """In decimals, so that 10 rises to 11 and then to 12.1."""
        return float(_DECIMALS.multiply(Decimal(repr(base)), _DECIMALS.power(growth, times)))

    rounds, asked = Rounds([], [], []), list(range(len(market.bidders)))
    held: dict[int, Bundle] = {}
    holders: list[set[int]] = [set() for _ in market.items]
    for number in range(1, terms.max_rounds + 1):
        work.step("Running the clock", number)
        for owner, bundle, value in proxies.demands(prices, asked):
            if bundle != (before := held.get(owner, ())):
                held[owner] = bundle
                rounds.demands.append(RoundDemand(number, owner, bundle, value))
                for item, units in before:
                    excess[item] -= units
                    holders[item].remove(owner)
                for item, units in bundle:
                    excess[item] += units
                    holders[item].add(owner)
        rounds.prices.append(prices.copy())
        rounds.excess.append(excess.copy())
        if not len(over := np.flatnonzero(excess > 0)):
            break
        rises[over] += 1
        prices[over] = list(map(price, bases[over].tolist(), rises[over].tolist()))
        asked = sorted(set().union(*(holders[item] for item in over.tolist())))
    return rounds
