"""The coalitions that block some prices, for plain sales and for any other market."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from auction.base.arrays import Floats, Ints
from auction.base.decimals import Amounts
from auction.model.eligible import Eligible
from auction.winner_determination.programs.search import best_point
from auction.winner_determination.set_packing.by_highs import SMALL, floats_suffice, for_search
from auction.winner_determination.set_packing.search import Memory, best_packing
from auction.workers.work import Work
from mechanisms.common.award_program import AwardProgram
from mechanisms.common.awards import Award

if TYPE_CHECKING:
    from auction.winner_determination.set_packing.tree.search import Tree

_SHORT, _LONG = 2000, 20_000
"""Pivots and nodes for a guess, and for a proof before cuts are tried."""


class Coalition(NamedTuple):
    """Bidders that would outbid the winners at `left_out`, unless those pay `demand` in all."""

    bidders: list[str]
    left_out: tuple[int, ...]
    demand: Fraction


class BlockingBids:
    """The coalition that offers the seller most, in parts that each block by themselves.

    Parts that share no item or bidder give separate, stronger constraints, which saves rounds.
    `memory` is that of the search that found the `winners`.
    """

    def __init__(self, eligible: Eligible, winners: Ints, work: Work, memory: Memory) -> None:
        self.eligible, self.winners, self.work, self._memory = eligible, winners, work, memory
        root = memory.root
        self._program = root.case.program if root and root.case.program.suits_tree() else None
        self._edges, self._start = memory.edges, np.isin(memory.edges, winners)
        rows = np.full(len(eligible.market.bidders), -1)
        rows[eligible.owners[winners]] = np.arange(len(winners))
        self._rows = rows[eligible.owners]
        """Each bid's winner, or -1."""
        self._tree: Tree | None = None

    @property
    def can_guess(self) -> bool:
        """Whether `likely` suits this market."""
        return self._program is not None

    def __call__(self, prices: list[Fraction]) -> Iterator[Coalition]:
        graph, values, winners = self.eligible.graph, self.eligible.exact, self.winners
        surplus = [values[edge] - price for edge, price in zip(winners, prices, strict=True)]
        best = self._best(
            values.less(Amounts.of_fractions([*surplus, Fraction(0)]).take(self._rows))
        )
        changed = np.setxor1d(best, winners)
        for part in graph.subgraph(changed).linked_edges():
            edges = changed[part]
            found = self.coalition(np.intersect1d(edges, best), np.intersect1d(edges, winners))
            if found.left_out and found.demand > sum(prices[row] for row in found.left_out):
                yield found

    def coalition(self, coming: Ints, going: Ints) -> Coalition:
        """The bidders of some bids, which fit once the winning bids in `going` make way."""
        eligible, staying = self.eligible, self._rows[coming]
        left_out = tuple(sorted(set(self._rows[going].tolist()) - set(staying.tolist())))
        kept = self.winners[staying[staying >= 0]]
        names = [eligible.market.bidders[owner] for owner in eligible.owners[coming].tolist()]
        return Coalition(names, left_out, eligible.exact.total(coming) - eligible.exact.total(kept))

    def likely(self, surplus: Floats, noise: float) -> list[Ints]:
        """Packings that seem to block where the winners keep this `surplus`, by a short search."""
        from auction.winner_determination.set_packing.tree.search import Tree

        assert self._program is not None
        rows = self._rows[self._edges]
        tree = self._tree = self._tree or Tree(self._program, rows)
        offers = self.eligible.graph.weights[self._edges] - np.append(surplus, 0)[rows]
        tree.pose(offers, self._start, noise)
        tree.run(self.work, _SHORT)
        found = {each.tobytes(): each for each in tree.packings[tree.gains > noise]}
        return [self._edges[each] for each in found.values()]

    def _best(self, offers: Amounts) -> Ints:
        weights, start = offers.floats(), self.winners
        if self._tree and floats_suffice(offers, offers.blur):
            floats, step = for_search(weights, offers, offers.blur)
            self._tree.pose(floats[self._edges], self._start, step)
            proven = self._tree.run(self.work, _LONG)
            start = self._edges[self._tree.packings[-1]]
            if proven:
                return start
        graph = self.eligible.graph.with_weights(weights)
        return best_packing(graph, self.work, start, offers, memory=self._memory)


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
