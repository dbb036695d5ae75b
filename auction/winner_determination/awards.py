"""The one entry: the best award of any market, and what it would be without each winner."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Literal, NamedTuple

import numpy as np

from auction.base.arrays import Ints
from auction.base.errors import TimeLimitError
from auction.model.bundles import Bundle
from auction.model.constraints.constraint import Won
from auction.model.market import Auction
from auction.winner_determination.conflicts import irreplaceable, no_award
from auction.winner_determination.deliveries import Winner, deliveries_of, idle_offers, winners_of
from auction.winner_determination.formulation import Formulation
from auction.winner_determination.offers import Offers, offers_of
from auction.winner_determination.programs.search import Change, Marginal, Search
from auction.winner_determination.ties import Ties
from auction.workers.effort import Effort, counting, within_effort
from auction.workers.work import Work

TieEffort = Literal["never", "quickly", "always"]

_TIE_EFFORT, _SMALL_TIE_EFFORT, _FEW_OFFERS = 2000, 200_000, 200
"""The pivots and nodes that ties may always take: in any market, and in one of few offers."""


class Absent(NamedTuple):
    """What the best total loses without one winner, and the bidders that then win more."""

    loss: Fraction
    replaced_by: list[int]


@dataclass(frozen=True, eq=False)
class Award:
    """The `winners` of some offers, in the order of the bidders.

    It is `settled` if the rule for ties chose it, and `tied` then has losers that some best award
    includes. `marginals` has an entry for each winner, if they were asked for. If the award is not
    proven to be a best one, no award's `adjusted_total` is above `ceiling`.
    """

    offers: Offers
    winners: list[Winner]
    settled: bool = False
    tied: list[int] = field(default_factory=list)
    marginals: list[Absent] = field(default_factory=list)
    ceiling: Fraction | None = None
    solution: "Solution | None" = None

    @property
    def market(self) -> Auction:
        return self.offers.market

    def reserve(self, bundle: Bundle) -> Fraction:
        """What some units come to at the reserve prices."""
        prices = self.offers.prices
        return sum(prices.whole[item] * units for item, units in bundle) * prices.unit

    @cached_property
    def left(self) -> Bundle:
        """The units that are unsold, or bought elsewhere."""
        left = self.market.supplies.copy()
        for item, units in (cell for won in self.winners for cell in won.bundle):
            left[item] -= units
        return tuple(zip(np.flatnonzero(left).tolist(), left[left != 0].tolist(), strict=True))

    def net(self, won: Winner) -> Fraction:
        """What a winner adds to `total`: its bid above the reserve, or minus its cost."""
        if self.offers.buying:
            return -won.value
        return won.value - self.reserve(won.bundle) if self._has_reserves else won.value

    @cached_property
    def _has_reserves(self) -> bool:
        return bool(self.offers.prices.whole.any())

    @cached_property
    def total(self) -> Fraction:
        """The welfare above the reserves, or minus the total cost."""
        total = sum(map(self.net, self.winners), Fraction(0))
        return total - self.reserve(self.left) if self.offers.buying else total

    @cached_property
    def adjusted_total(self) -> Fraction:
        """The same with any preferences counted in, which is what a best award maximises."""
        weights, constraints = self.offers.preferences, self.market.rules.constraints
        more = sum((weights.get(won.owner, 1) - 1) * won.value for won in self.winners if weights)
        penalties = sum(each.penalties(self.market, self.by_name) for each in constraints)
        return self.total + (-more if self.offers.buying else more) - penalties

    @property
    def gap(self) -> float:
        """The share of its own adjusted total by which another award may beat this one."""
        if self.ceiling is None or (short := self.ceiling - self.adjusted_total) <= 0:
            return 0.0
        return float(short / abs(self.adjusted_total)) if self.adjusted_total else math.inf

    @cached_property
    def by_name(self) -> dict[str, Won]:
        """The award as a constraint's check reads it."""
        market, graph = self.market, self.offers.graph

        def items(offer: int) -> list[str]:
            positions = graph.vertices[graph.starts[offer] : graph.starts[offer + 1]]
            return [market.items[position] for position in positions]

        return {
            market.bidders[won.owner]: Won(
                market.scope.named(won.bundle),
                won.value,
                [(items(line.offer), line.amount) for line in won.lines],
            )
            for won in self.winners
        }


class Solution(NamedTuple):
    """An award's program, its search and its point, for those that go on to price it.

    `others` are good points near it: those of the marginal economies.
    """

    formulation: Formulation
    search: Search
    point: Ints
    others: list[Change]


def best_award(
    market: Auction | Offers,
    work: Work,
    *,
    marginals: bool = False,
    ties: TieEffort = "quickly",
    gap: float = 0.0,
) -> Award:
    """The award of the highest welfare, or of the least cost, under all of a market's rules.

    >>> market = Auction(["vase"], {"ann": [("vase", 7)], "bo": [("vase", 7)], "cy": [("vase", 5)]})
    >>> award = best_award(market, Work(), marginals=True)
    >>> [won.owner for won in award.winners], award.tied, award.marginals
    ([0], [1], [Absent(loss=Fraction(0, 1), replaced_by=[1])])

    Ties are settled "quickly" if that takes no more effort than the search did. With a `gap`, the
    award may fall that share short of the best. It is an `InputError` if no award fits, or if
    `marginals` are asked for and one winner cannot be replaced. A `TimeLimitError` carries the best
    award found as its `best`.
    """
    offers = market if isinstance(market, Offers) else offers_of(market)
    work.step("Finding the best allocation")
    formulation = Formulation(offers)
    search, without = Search(formulation.program, work, gap), {}
    with _keeping_best(formulation, search):
        with counting(effort := Effort()):
            if (x := search.best()) is None:
                raise no_award(offers, work)
            if marginals:
                without = search.without_each(x)
        if needed := [owner for owner, each in without.items() if each.loss is None]:
            raise irreplaceable(offers, sorted(needed), work)
        ceiling = search.so_far()[1] if gap else None
        least = _SMALL_TIE_EFFORT if formulation.count <= _FEW_OFFERS else _TIE_EFFORT
        limit = {"never": 0, "quickly": max(least, effort.spent), "always": math.inf}[ties]
        if ceiling is not None and ceiling > formulation.program.total(x):
            limit = 0
        award, point = _settled(formulation, search, x, without, Effort(limit))
    others = [change for each in without.values() for change in each.changes]
    solution = Solution(formulation, search, point, others if (point == x).all() else [])
    absent = [_absent(solution, won.owner, x, without) for won in award.winners if marginals]
    return replace(award, marginals=absent, ceiling=ceiling, solution=solution)


def _settled(
    formulation: Formulation, search: Search, x: Ints, without: dict[int, Marginal], effort: Effort
) -> tuple[Award, Ints]:
    """Settle ties and deliveries. If some lines then do nothing, strike them and start again."""
    offers, program, count = formulation.offers, formulation.program, formulation.count
    ranked, work = np.arange(len(x)) < count, search.work
    seen, needed = np.zeros(len(x), bool), _needed(formulation, without)
    while True:
        ties = Ties(search, x, ranked)
        settled = effort.limit > 0 and within_effort(effort, partial(ties.settle, needed))
        x, seen = ties.point, seen | ties.seen
        deliveries, also = deliveries_of(formulation, x, work, effort)
        winners = winners_of(offers, x[:count], deliveries)
        if not (idle := idle_offers(offers, winners)):
            break
        if not settled:
            x[idle] = 0
            winners = winners_of(offers, x[:count], deliveries)
            break
        program = replace(
            program, upper=np.where(np.isin(np.arange(len(x)), idle), 0, program.upper)
        )
        found = (search := Search(program, work)).best()
        x, needed = x if found is None else found, None
    losers = np.setdiff1d(offers.owners[seen[:count]], [won.owner for won in winners])
    tied = sorted({*losers.tolist(), *_twins(offers, winners)}) if effort.limit else []
    return Award(offers, winners, settled and also, tied), x


def _needed(formulation: Formulation, without: dict[int, Marginal]) -> Ints | None:
    """For each bidder that every best award includes, its number on its switch or on its offers."""
    if not without:
        return None
    program, switches = formulation.program, formulation.lines.switches
    missed = [owner for owner, each in without.items() if (each.loss or 0) > 2 * program.tolerance]
    own = np.flatnonzero(np.isin(formulation.offers.owners, missed))
    own = np.where(switches[program.owners[own]] >= 0, switches[program.owners[own]], own)
    needed = np.full(len(program.upper), -1)
    needed[own] = program.owners[own]
    return needed


def _twins(offers: Offers, winners: list[Winner]) -> Iterator[int]:
    """Losers with the very bid that a winner wins, where no rule tells the two apart."""
    columns = offers.market.schedules.columns.keys()
    if offers.market.rules.constraints or columns & {"most", "fixed", "bidder_fixed", "discounts"}:
        return
    graph, lost = offers.graph, np.ones(len(offers.bidder_fixed), bool)
    lost[[won.owner for won in winners]] = False
    sole = [won.lines[0].offer for won in winners if len(won.lines) == 1]
    alike = np.flatnonzero(np.isin(graph.weights, graph.weights[sole]) & lost[offers.owners])

    def bid(offer: int) -> tuple[object, ...]:
        span = slice(*graph.starts[offer : offer + 2])
        return (
            offers.values.whole[offer],
            graph.vertices[span].tobytes(),
            graph.units[span].tobytes(),
        )

    if len(alike):
        won = set(map(bid, sole))
        yield from (int(offers.owners[offer]) for offer in alike.tolist() if bid(offer) in won)


def _absent(solution: Solution, owner: int, first: Ints, without: dict[int, Marginal]) -> Absent:
    """The marginal economies start from the `first` optimum, which ties may have changed."""
    program, count = solution.formulation.program, solution.formulation.count
    loss, changes = without.get(owner, (Fraction(0), []))
    if not solution.others:
        other = first.copy()
        for change in changes:
            other[change.columns] += change.amounts
        moved = Change.between(solution.point, other)
        parts = program.graph.subgraph(moved.columns).linked_edges()
        own = (part for part in parts if (program.owners[moved.columns[part]] == owner).any())
        changes = [Change(moved.columns[part], moved.amounts[part]) for part in own]
    rising = (each.columns[(each.amounts > 0) & (each.columns < count)] for each in changes)
    names = {name for columns in rising for name in program.owners[columns].tolist()}
    return Absent(loss or Fraction(0), sorted(names))


@contextmanager
def _keeping_best(formulation: Formulation, search: Search) -> Iterator[None]:
    """Put the best award found so far on a time-out."""
    try:
        yield
    except TimeLimitError as error:
        x, ceiling = search.so_far()
        if x is not None:
            offers, steps = formulation.offers, x[: formulation.count]
            deliveries = deliveries_of(formulation, x, Work(), Effort(0))[0]
            steps[idle_offers(offers, winners_of(offers, steps, deliveries))] = 0
            error.best = Award(offers, winners_of(offers, steps, deliveries), ceiling=ceiling)
        raise
