"""The columns and rows that say what the bidders' own schedules allow, and what they come to."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from auction.base.arrays import Flags, Ints
from auction.base.decimals import Amounts, Wholes, exact
from auction.winner_determination.offers import Offers
from auction.winner_determination.programs.builder import Builder


class Money(NamedTuple):
    """The bids as a sum of `whole` times `unit` for each 1 in some `columns`.

    `lines` has the offer that each term belongs to, or -1 for a bidder's own fixed amount.
    """

    columns: Ints
    lines: Ints
    whole: Wholes
    unit: Fraction


class ScheduleRows:
    """Column e is the steps of offer e.

    Column `chosen[e]` is 1 if the offer is taken. It is column e itself where that has one step,
    and also where nothing needs to know. Rows with a bound as a coefficient wait for `add_rows`,
    since constraints lower the bounds, and lower ones give a tighter LP.
    """

    def __init__(self, offers: Offers, builder: Builder, upper: Ints | None) -> None:
        self.offers, self._builder = offers, builder
        owners, upper = offers.owners, offers.upper if upper is None else upper
        if not offers.buying and not offers.links:
            worthless = (offers.values.whole == 0) & (offers.fixed == 0)
            if worthless.any():
                upper = upper * ~(worthless & (offers.bidder_fixed[owners] == 0))
        self.steps = builder.columns(owners, upper)
        self._shared = np.bincount(offers.groups)[offers.groups] > 1
        self.chosen = self.steps.copy()
        constraints = offers.market.rules.constraints
        self.rewards_spending = any(each.rewards_spending for each in constraints)
        if upper.max(initial=0) > 1:
            asked = self._shared | (offers.least > 1) | (offers.fixed != 0) | self.rewards_spending
            self.chosen[asked & (upper > 1)] = builder.columns(owners[asked & (upper > 1)])
        self.switches = np.full(len(offers.bidder_fixed), -1)
        """The column that is 1 if a bidder wins anything, or -1 where it has none."""
        self.money = self._money()

    def presence(self, bidders: Ints) -> Ints:
        """Columns whose sum, for each of these bidders, is at least 1 if it wins anything.

        A bidder with one group needs no new column, so XOR bids stay a packing problem.
        """
        offers, builder, count = self.offers, self._builder, len(self.switches)
        asked = np.bincount(bidders, minlength=count) > 0
        firsts = np.diff(offers.groups, prepend=-1) != 0
        apart = np.bincount(offers.owners[firsts], minlength=count) > 1
        apart[offers.owners[builder.upper[self.chosen] > 1]] = True
        new = np.flatnonzero(asked & apart & (self.switches < 0))
        self.switches[new] = builder.columns(new)
        switched = self.switches >= 0
        plain = self.chosen[(asked & ~switched)[offers.owners]]
        return np.append(plain, self.switches[asked & switched])

    def add_rows(self) -> None:
        """The rows of the ranges, the groups and the capacities."""
        offers, builder = self.offers, self._builder
        if len(ranged := np.flatnonzero(self.chosen != self.steps)):
            builder.each(0, (ranged, 1), (self.chosen[ranged], -builder.upper[ranged]))
            builder.each(0, (ranged, -1), (self.chosen[ranged], offers.least[ranged]))
        switches = self.switches[offers.owners]
        limited = self._shared | (switches >= 0)
        rooms = np.where(self._shared, 1, builder.upper[self.chosen])
        self._within(limited, offers.groups, self.chosen, np.ones_like(rooms), rooms)
        if "capacities" in offers.market.schedules.columns:
            rooms = offers.market.schedules.capacities[offers.owners]
            self._within(rooms > 0, offers.owners, self.steps, offers.eligible.sizes, rooms)
        if offers.bidder_fixed.any():  # only a bidder that wins adds its fixed amount
            own = np.flatnonzero((switches >= 0) & (offers.bidder_fixed[offers.owners] != 0))
            present, rows = np.unique(switches[own], return_inverse=True)
            builder.rows(0 * present, (np.arange(len(present)), present, 1), (rows, own, -1))

    def _within(self, which: Flags, sets: Ints, columns: Ints, sizes: Ints, rooms: Ints) -> None:
        """Hold each set of these offers to its room, or to 0 if its bidder's switch is off."""
        if not len(lines := np.flatnonzero(which)):
            return
        new = np.append(True, sets[lines[1:]] != sets[lines[:-1]])
        rooms, switches = rooms[lines[new]], self.switches[self.offers.owners[lines[new]]]
        switched = np.flatnonzero(switches >= 0)
        self._builder.rows(
            np.where(switches >= 0, 0, rooms),
            (new.cumsum() - 1, columns[lines], sizes[lines]),
            (switched, switches[switched], -rooms[switched]),
        )

    def _money(self) -> Money:
        offers, schedules = self.offers, self.offers.market.schedules
        money = Money(self.steps, self.steps, offers.values.whole, offers.values.unit)
        if "fixed" in schedules.columns:
            once = np.flatnonzero(offers.fixed != 0)
            money = _joined([money, Money(self.chosen[once], once, offers.fixed[once], money.unit)])
        terms = [money]
        if "discounts" in schedules.columns:
            for owner in np.intersect1d(offers.owners, np.flatnonzero(schedules.discounts)):
                terms += self._discounts(money, owner, schedules.discounts[owner])
        if "bidder_fixed" in schedules.columns:
            present = self.presence(np.flatnonzero(offers.bidder_fixed != 0))
            fixed = offers.bidder_fixed[self._builder.owners[present]]
            terms.append(Money(present, np.full(len(present), -1), fixed, offers.values.unit))
        return _joined(terms)

    def _discounts(
        self, money: Money, owner: int, discounts: tuple[tuple[int, float], ...]
    ) -> list[Money]:
        """What each tier takes off. A tier has a copy of each column, which is 0 in other tiers."""
        builder, tiers, best = self._builder, [], 0.0
        for start, percent in sorted(discounts, key=lambda tier: (tier[0], -tier[1])):
            if percent > best:
                tiers.append((start, best := percent))
        if not tiers:
            return []
        own = np.flatnonzero(builder.owners[money.columns] == owner)
        columns, places = np.unique(money.columns[own], return_inverse=True)
        sizes, upper = np.zeros_like(columns), builder.upper[columns]
        lines = columns < len(self.steps)
        sizes[lines] = self.offers.eligible.sizes[columns[lines]]
        switches = builder.columns(np.full(len(tiers), owner))
        copies = [builder.columns(np.full(len(columns), owner), upper) for _ in tiers]
        every = [np.full(len(columns), switch) for switch in switches]
        builder.rows([1], (0, switches, 1))
        builder.each(0, (columns, -1), *((copy, 1) for copy in copies))
        builder.each(upper, (columns, 1), *((c, -1) for c in copies), *((s, upper) for s in every))
        below = tiers[0][0] - 1
        rest = ((0, copy, -sizes) for copy in copies)
        builder.rows([below], (0, columns, sizes), *rest, (0, switches, below))
        for tier, (copy, switch) in enumerate(zip(copies, every, strict=True)):
            builder.each(0, (copy, 1), (switch, -upper))
            builder.rows([0], (0, copy, -sizes), (0, switch[:1], tiers[tier][0]))
            if tier + 1 < len(tiers):
                builder.rows([0], (0, copy, sizes), (0, switch[:1], 1 - tiers[tier + 1][0]))
        return [
            Money(copy[places], money.lines[own], -money.whole[own], money.unit * exact(off) / 100)
            for copy, (_, off) in zip(copies, tiers, strict=True)
        ]


def _joined(terms: list[Money]) -> Money:
    if len(terms) == 1:
        return terms[0]
    units = Amounts.of_fractions(each.unit for each in terms)
    return Money(
        np.concatenate([each.columns for each in terms]),
        np.concatenate([each.lines for each in terms]),
        np.concatenate([each.whole * n for each, n in zip(terms, units.whole, strict=True)]),
        units.unit,
    )
