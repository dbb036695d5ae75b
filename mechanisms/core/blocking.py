"""The coalitions that block some prices, for plain sales and for any other market."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from auction.base.arrays import Ints
from auction.base.decimals import Amounts
from auction.model.eligible import Eligible
from auction.solving.exact.by_highs import SMALL
from auction.solving.exact.search import best_packing
from auction.solving.programs.search import best_point
from auction.workers.work import Work
from mechanisms.common.award_program import AwardProgram
from mechanisms.common.awards import Award


class Coalition(NamedTuple):
    """Bidders that would outbid the winners at `left_out`, unless those pay `demand` in all."""

    bidders: list[str]
    left_out: tuple[int, ...]
    demand: Fraction


def blocking_bids(
    eligible: Eligible, winners: Ints, work: Work, prices: list[Fraction]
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
            names = [eligible.market.bidders[owner] for owner in owners[edges]]
            yield Coalition(names, left_out, demand)


class BlockingOffers:
    """The same for an award, in which a winner that takes any part keeps what it has now."""

    def __init__(self, award: Award, work: Work) -> None:
        self.award, self.work = award, work
        self.model = AwardProgram(award.offers, (won.owner for won in award.winners))
        self.switches = np.array([self.model.present[w.owner] for w in award.winners], np.int64)

    def __call__(self, prices: list[Fraction]) -> Iterator[Coalition]:
        award, program, count = self.award, self.model.program, self.model.count
        now, kept = self.model.point(award.taken), [Fraction(0)] * len(program.upper)
        for switch, won, price in zip(self.switches.tolist(), award.winners, prices, strict=True):
            kept[switch] = won.weight - price
        offers = program.weights.less(Amounts.of_fractions(kept))
        offers = replace(offers, blur=0.0) if count <= SMALL else offers
        best = best_point(program.with_weights(offers), self.work, now)
        change = 0 * now if best is None else best - now
        changed = np.flatnonzero(change)
        for part in program.graph.subgraph(changed).linked_edges():
            step = np.zeros_like(change)
            step[changed[part]] = change[changed[part]]
            left_out = tuple(np.flatnonzero(step[self.switches] < 0).tolist())
            demand = program.total(step) + sum(award.winners[row].weight for row in left_out)
            if left_out and demand > sum(prices[row] for row in left_out):
                yield Coalition(award.names(np.flatnonzero(step[:count] > 0)), left_out, demand)


def are_substitutes(award: Award) -> bool:
    """Whether the market is a flow of single units, so that VCG's prices are in the core.

    Ausubel and Milgrom, "Ascending Auctions with Package Bidding", show it for any substitutes.
    """
    offers = award.offers
    alone = np.bincount(offers.groups)[offers.groups] == 1
    single = (offers.eligible.sizes == 1) & (alone | (offers.upper == 1))
    return bool(single.all()) and not award.model.present
