"""The units, winners and spend that constraints limit, as sums over the program's columns."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from auction.base.arrays import Flags, Ints, offsets, take_rows
from auction.base.decimals import Amounts, wholes
from auction.model.constraints.constraint import Parts, Sums
from auction.winner_determination.programs.builder import Builder
from auction.winner_determination.schedule_rows import ScheduleRows


class Counts:
    """The `Model` that constraints add their rows to.

    A cell is one item of one bidder, and an entry is one item of one offer. In a sale a cell's
    units are those of its entries. A supplier may deliver fewer, so a cell that a constraint counts
    gets a column of its own in `deliveries`. It needs none if the buyer can always take just the
    units that it wants from that cell's offers.
    """

    def __init__(self, lines: ScheduleRows, builder: Builder, *, all_deliveries: bool) -> None:
        self._lines, self._builder, self._offers = lines, builder, lines.offers
        self._all_deliveries = all_deliveries
        graph, self._supplies = lines.offers.graph, lines.offers.market.supplies
        offer = lines.steps.repeat(graph.edge_sizes)
        open_ = np.flatnonzero(builder.upper[offer] > 0)
        self._offer, self._item = offer[open_], graph.vertices[open_]
        self._units = np.minimum(graph.units[open_], self._supplies[self._item].clip(1))
        width = max(len(self._supplies), 1)
        keys = lines.offers.owners[self._offer] * width + self._item
        cells, self._cell = np.unique(keys, return_inverse=True)
        self.owners, self.items = cells // width, cells % width
        self.deliveries = np.full(len(cells), -1)
        """Each cell's column, or -1."""
        self.firsts = (self._offer[:0],) * 3
        """Where each offer taken must deliver: columns that are 1 at one of its items, by offer."""
        self._floored = np.full(len(cells), all_deliveries or lines.rewards_spending)
        if self._floored.any():
            self._deliver(self._floored)

    def units(self, parts: Parts, *, floor: bool, cap: Sequence[int] | None) -> Sums:
        """See `Model`."""
        part = parts.of(self.owners, self.items)
        if not floor and cap is not None:
            numbers, of_cell = _numbered(part)
            sets = numbers % len(parts.supplies)
            reach = np.minimum(self._reach(of_cell, len(numbers)), np.array(parts.supplies)[sets])
            part = np.where(np.append(reach > np.array(cap)[sets], False)[of_cell], part, -1)
        return Sums(parts, *self._terms(part, floor=floor))

    def winners(self, parts: Parts, min_units: int, *, floor: bool, cap: int | None) -> Sums:
        """See `Model`."""
        builder, width = self._builder, len(self._offers.market.bidders)
        part = parts.of(self.owners, self.items)
        pairs, pair = _numbered(np.where(part < 0, -1, part * width + self.owners))
        of_pair, owners, reach = pairs // width, pairs % width, self._reach(pair, len(pairs))
        counted = reach >= min_units
        if not floor:
            _, rows = np.unique(of_pair, return_inverse=True)
            counted &= np.bincount(rows, counted)[rows] > (cap or 0)
        cells = np.bincount(pair[pair >= 0], minlength=len(pairs))
        whole = cells == np.bincount(self.owners, minlength=width)[owners]
        plain = counted & whole & (min_units == 1 and not (floor or self._all_deliveries))
        present, part_of_owner = self._lines.presence(owners[plain]), np.zeros(width, np.int64)
        part_of_owner[owners[plain]] = of_pair[plain]

        flagged = np.flatnonzero(counted & ~plain)
        flags, rows = builder.columns(owners[flagged]), np.full(len(pairs) + 1, -1)
        rows[flagged] = every = np.arange(len(flagged))
        row, columns, units = self._terms(rows[pair], floor=floor)
        if floor:
            builder.rows(0 * flags, (every, flags, min_units), (row, columns, -units))
        if cap is not None and min_units == 1:
            builder.each(0, (columns, 1), (flags[row], -builder.upper[columns]))
        elif cap is not None:
            spare = every, flags, min_units - 1 - reach[flagged]
            builder.rows(np.full(len(flags), min_units - 1), (row, columns, units), spare)
        part = np.append(part_of_owner[builder.owners[present]], of_pair[flagged])
        return Sums(parts, part, np.append(present, flags), np.ones(len(part), np.int64))

    def cap(self, sums: Sums, limits: Sequence[int]) -> None:
        """See `Model`."""
        numbers, rows = np.unique(sums.part, return_inverse=True)
        most = np.array(limits, dtype=np.int64)[numbers % len(limits)]
        np.minimum.at(self._builder.upper, sums.columns, most[rows] // sums.factors)
        self._builder.rows(most, (rows, sums.columns, sums.factors))

    def floor(self, sums: Sums, limits: Sequence[int]) -> None:
        """See `Model`."""
        numbers, rows = np.unique(sums.part, return_inverse=True)
        least = np.array(limits, dtype=np.int64)[numbers % len(limits)]
        self._builder.rows(-least, (rows, sums.columns, -sums.factors))
        sets_of_bidders = max(sums.parts.bidders.max(initial=0) + 1, 1)
        if np.count_nonzero(least) < sets_of_bidders * np.count_nonzero(limits):
            self._builder.rows([-1])  # some part has no offer at all

    def cap_spend(self, parts: Parts, amount: Fraction, share: Fraction) -> None:
        """See `Model`."""
        money, builder = self._lines.money, self._builder
        if len(parts.supplies) == 1 and (parts.items == 0).all():
            part = parts.bidders[builder.owners[money.columns]]
            terms = np.flatnonzero(part >= 0)
            part = part[terms]
        else:
            count = max(len(self._lines.steps), 1)
            part = parts.of(self.owners, self.items)[self._cell]
            pairs = np.unique((part * count + self._offer)[part >= 0])
            order = money.lines.argsort(kind="stable")
            starts = offsets(np.bincount(money.lines + 1, minlength=count + 1))
            lengths, places = take_rows(starts, pairs % count + 1)
            part, terms = (pairs // count).repeat(np.diff(lengths)), order[places]
        numbers, rows = np.unique(part, return_inverse=True)
        common = math.gcd(*money.whole.tolist()) or 1
        whole, limit = money.whole // common, amount * share.denominator // (money.unit * common)
        total = ((row, money.columns, whole * -share.numerator) for row in range(len(numbers)))
        builder.rows(
            wholes([limit] * len(numbers)),
            (rows, money.columns[terms], whole[terms] * share.denominator),
            *(total if share else ()),
        )
        if share and not self._offers.buying and self._offers.prices.whole.any():
            self._meet_reserves()

    def _meet_reserves(self) -> None:
        """A bid below its reserve must not win just because it lowers the others' shares."""
        offers, money, owners = self._offers, self._lines.money, self._builder.owners
        bidders = range(len(offers.market.bidders))
        weights = (money.unit * offers.preferences.get(owner, 1) for owner in bidders)
        scales = Amounts.of_fractions([*weights, offers.reserves.unit]).whole
        own = owners[money.columns]
        self._builder.rows(
            wholes([0] * len(bidders)),
            (own, money.columns, -money.whole * scales[own]),
            (offers.owners, self._lines.steps, offers.reserves.whole * scales[-1]),
        )

    def charge(self, sums: Sums, amount: Fraction) -> None:
        """See `Model`."""
        self._builder.weigh(sums.columns, -sums.factors.astype(object), amount)

    def delivered(self) -> tuple[Ints, Ints, Ints]:
        """The items, columns and coefficients of all that the suppliers can deliver."""
        return self._sum_terms(self.items)

    def add_rows(self) -> None:
        """A delivery lies within the offers taken, and those that floors count within the need."""
        builder, cells = self._builder, np.flatnonzero(self.deliveries >= 0)
        rows, columns = (self.deliveries >= 0).cumsum() - 1, self.deliveries[cells]
        if len(cells):
            entries = np.flatnonzero(self.deliveries[self._cell] >= 0)
            most = builder.upper[self.deliveries[self._cell[entries]]]
            offered = self._offer[entries], -np.minimum(self._units[entries], most)
            builder.rows(
                0 * cells, (rows[cells], columns, 1), (rows[self._cell[entries]], *offered)
            )
        if self._floored.any():
            builder.rows(self._supplies, self._sum_terms(np.where(self._floored, self.items, -1)))
        if self._lines.rewards_spending:  # then each offer that is taken must deliver some unit
            first = builder.columns(self._offers.owners[self._offer])
            self.firsts = first, self._offer, self._item
            steps, chosen = self._lines.steps, self._lines.chosen
            builder.rows(0 * steps, (steps, chosen, 1), (self._offer, first, -1))
            builder.rows(0 * cells, (self._cell, first, 1), (cells, columns, -1))

    def _terms(self, labels: Ints, *, floor: bool) -> tuple[Ints, Ints, Ints]:
        """The units won in the cells with a label of 0 or more, which a constraint will count."""
        if self._offers.buying:
            self._deliver((labels >= 0) & self._may_overshoot)
            self._floored |= (labels >= 0) & floor
        return self._sum_terms(labels)

    def _sum_terms(self, labels: Ints) -> tuple[Ints, Ints, Ints]:
        cells = np.flatnonzero((labels >= 0) & (self.deliveries >= 0))
        entries = np.flatnonzero(((labels >= 0) & (self.deliveries < 0))[self._cell])
        return (
            np.append(labels[cells], labels[self._cell[entries]]),
            np.append(self.deliveries[cells], self._offer[entries]),
            np.append(np.ones_like(cells), self._units[entries]),
        )

    @cached_property
    def _may_overshoot(self) -> Flags:
        """The cells in which the buyer may have to take more units than it wants delivered."""
        offers = self._offers
        discounted = offers.market.schedules.discounts.astype(bool)[offers.owners]
        lumpy = (offers.eligible.sizes > 1) | (offers.least > 1) | discounted
        return np.bincount(self._cell, lumpy[self._offer], len(self.owners)) > 0

    def _deliver(self, cells: Flags) -> None:
        if len(new := np.flatnonzero(cells & (self.deliveries < 0))):
            reach = self._reach(np.arange(len(cells)), len(cells))
            most = np.minimum(reach, self._supplies[self.items])[new]
            self.deliveries[new] = self._builder.columns(self.owners[new], most)

    def _reach(self, labels: Ints, count: int) -> Ints:
        """The most units that the cells with each label can hold, at one offer from each group."""
        entries = np.flatnonzero(labels[self._cell] >= 0)
        reach, width = np.zeros(count, np.int64), len(self._lines.steps)
        if len(entries):
            offer = self._offer[entries]
            units = self._units[entries] * self._offers.upper[offer]
            units = np.minimum(units, self._supplies[self._item[entries]])
            keys, units = _reduced(np.add, labels[self._cell[entries]] * width + offer, units)
            groups, stride = self._offers.groups[keys % width], self._offers.groups[-1] + 1
            keys, units = _reduced(np.maximum, keys // width * stride + groups, units)
            np.add.at(reach, keys // stride, units)
        return reach


def _numbered(labels: Ints) -> tuple[Ints, Ints]:
    """The labels of 0 or more without repeats, and each label's place among those, or -1."""
    distinct = np.unique(labels[labels >= 0])
    return distinct, np.where(labels < 0, -1, distinct.searchsorted(labels))


def _reduced(operation: np.ufunc, keys: Ints, amounts: Ints) -> tuple[Ints, Ints]:
    """The keys without repeats, and the sum or the largest of the amounts of each."""
    order = keys.argsort(kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return keys[order[firsts]], operation.reduceat(amounts[order], firsts)
