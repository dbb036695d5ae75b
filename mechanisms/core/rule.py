"""Core-selecting prices: the least revenue, and then the nearest to VCG."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from auction import Auction, Guarantee, Outcome, Table
from auction.base.arrays import Ints
from auction.base.decimals import Amounts
from auction.model.eligible import Eligible, eligible_bids
from auction.solving.exact.search import best_packing
from auction.workers.work import Work
from mechanisms.common.exact_allocation import (
    exact_reasons,
    pointing_to_fast_mechanisms,
    vcg_prices,
)
from mechanisms.common.settle import settle
from mechanisms.core.projection import least_raises


class Coalition(NamedTuple):
    """Bids that would outbid the winners at `left_out`, unless those pay `demand` in all."""

    edges: Ints
    left_out: tuple[int, ...]
    demand: Fraction


def core(market: Auction, seed: int, work: Work | None = None) -> Outcome:
    """The best allocation, at prices that no group of bidders could beat. Not truthful.

    Of all such prices it takes those of least revenue, and of those the nearest to VCG.

    >>> market = Auction(["a", "b"], {"ann": [(["a", "b"], 10)], "bo": [("a", 8)],
    ...                               "cy": [("b", 6)]})
    >>> {name: won.payment for name, won in core(market, 0).winners.items()}
    {'bo': 6.0, 'cy': 4.0}

    The cost is VCG's, plus an integer program for each round of blocking coalitions. The rule is
    Day and Cramton's, and the constraint generation is Day and Raghavan's.
    """
    work = work or Work()
    eligible = eligible_bids(market)
    with pointing_to_fast_mechanisms("core"):
        winners, floor, _ = vcg_prices(eligible, work)
        due, coalitions = core_prices(eligible, winners, floor, work)
    prices = np.array(due, dtype=float)

    def names(edges: Ints) -> list[str]:
        return [market.bidders[owner] for owner in eligible.owners[edges]]

    reasons = exact_reasons(
        eligible, winners, vcg_price=np.array(floor, dtype=float), core_price=prices
    )
    reasons["blocking_coalitions"] = Table(
        coalition=[names(found.edges) for found in coalitions],
        blocks=[names(winners[list(found.left_out)]) for found in coalitions],
        must_pay=[float(found.demand) for found in coalitions],
        binding=[sum(due[row] for row in found.left_out) == found.demand for found in coalitions],
    )
    guarantee = Guarantee("no", 1, ("No group of bidders can offer the seller more.",))
    return settle("core", eligible, seed, winners, prices, guarantee, reasons=reasons)


def core_prices(
    eligible: Eligible, winners: Ints, floor: list[Fraction], work: Work
) -> tuple[list[Fraction], list[Coalition]]:
    """Raise the VCG prices in `floor` until no coalition blocks them, and list those that did.

    Each round's prices are the best under only some of the core's constraints, so the first
    that no coalition blocks are the best in the core.
    """
    room = [eligible.exact[edge] - price for edge, price in zip(winners, floor, strict=True)]
    prices, shortfalls = floor, dict[tuple[int, ...], Fraction]()
    strongest: dict[tuple[int, ...], Coalition] = {}
    while True:
        work.step("Looking for blocking coalitions", len(strongest))
        settled = True
        for found in _blocking(eligible, winners, prices, work):
            group = found.left_out
            short = found.demand - sum(floor[row] for row in group)
            short = min(short, Fraction(sum(room[row] for row in group)))
            if short > shortfalls.get(group, 0):
                strongest[group], shortfalls[group], settled = found, short, False
        if settled:
            return prices, list(strongest.values())
        raises = least_raises(shortfalls, room, work)
        prices = [price + more for price, more in zip(floor, raises, strict=True)]


def _blocking(
    eligible: Eligible, winners: Ints, prices: list[Fraction], work: Work
) -> Iterator[Coalition]:
    """The coalition that offers the seller most, in parts that each block by themselves.

    Parts that share no item or bidder give separate, stronger constraints, which saves rounds.
    """
    graph, owners, values = eligible.graph, eligible.owners, eligible.exact
    surplus = [Fraction(0)] * len(eligible.market.bidders)
    for edge, price in zip(winners, prices, strict=True):
        surplus[owners[edge]] = values[edge] - price
    offers = values.less(Amounts.of_fractions(surplus).take(owners))
    best = best_packing(graph.with_weights(offers.floats()), work, winners, offers)
    changed = np.setxor1d(best, winners)
    for part in graph.subgraph(changed).linked_edges():
        edges, displaced = np.intersect1d(changed[part], best), np.isin(winners, changed[part])
        stays = np.isin(owners[winners], owners[edges])
        left_out = tuple(np.flatnonzero(displaced & ~stays).tolist())
        demand = values.total(edges) - values.total(winners[stays])
        if left_out and demand > sum(prices[row] for row in left_out):
            yield Coalition(edges, left_out, demand)
