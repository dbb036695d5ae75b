"""The verifier's own reading of one bidder's schedule, and the rows that say what it can win."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from auction import Auction
from auction.base.decimals import exact
from auction.model.bundles import Bundle, size_of
from auction.model.schedules import BidderSchedule
from mechanisms.verifying.rows import Rows, Sum, added


class Offer(NamedTuple):
    """A line at its `place` in a schedule. Each of its steps is the bundle `step` for `value`."""

    place: int
    group: int
    step: Bundle
    value: Fraction
    fixed: Fraction | int
    least: int
    most: int

    def worth(self, steps: int) -> Fraction:
        """The amount for one step or more, before any discount."""
        total = self.value if steps == 1 else self.value * steps
        return total + self.fixed if self.fixed else total


def offers_in(market: Auction, owner: int) -> list[Offer]:
    """All of one bidder's lines, at their values without rounding."""
    schedules = market.schedules
    unrounded = schedules.columns.get("unrounded")
    first, offers = schedules.lines.bid_starts[owner], list[Offer]()
    for group, lines in enumerate(schedules.of(owner).groups):
        for line in lines:
            value = None if unrounded is None else unrounded[first + len(offers)]
            value = exact(line.value) if value is None else value
            step, value = (line.step, value / line.most) if line.divisible else (line.bundle, value)
            fixed = exact(line.fixed) if line.fixed else 0
            offers.append(Offer(len(offers), group, step, value, fixed, line.least, line.most))
    return offers


class _Copy(NamedTuple):
    """A line's columns under one discount. `taken` is 1 if it is, and `more` counts other steps."""

    offer: Offer
    tier: int
    taken: int | None
    more: int | None

    @property
    def steps(self) -> Sum:
        terms = (self.taken, self.offer.least), (self.more, 1)
        return {column: n for column, n in terms if column is not None}


class BidderRows:
    """One bidder's part of a program, with a copy of its lines for each level of discount.

    `steps` and `amounts` are sums for each line's place, and `units` for each item in the lines
    taken. `bid` is the whole bid. `present` is 1 if any line is taken, where that is `tracked`.
    `flagged` gives every line a column of 0 or 1, and `limit` is the most units in its lines.
    """

    def __init__(
        self,
        rows: Rows,
        owner: int,
        schedule: BidderSchedule,
        offers: Sequence[Offer],
        limit: float,
        *,
        tracked: bool = False,
        flagged: bool = False,
    ) -> None:
        self.rows, self.owner, self.offers = rows, owner, offers
        self.steps: dict[int, Sum] = defaultdict(dict)
        self.units: dict[int, Sum] = defaultdict(dict)
        self.amounts: dict[int, dict[int, Fraction]] = defaultdict(dict)
        self.bid: dict[int, Fraction] = {}
        self.present: Sum = {}
        self.copies: list[_Copy] = []
        self._groups = [list(group) for _, group in groupby(offers, lambda offer: offer.group)]
        reach = sum(max(size_of(o.step) * o.most for o in group) for group in self._groups)
        self._tiers = list(_tiers(schedule, int(min(reach, limit))))
        self._switches: dict[int, int] = {}
        one_choice = len(self._groups) == 1 and (len(offers) > 1 or offers[0].most == 1 or flagged)
        switched = len(self._tiers) > 1 or (bool(tracked or schedule.fixed) and not one_choice)
        for tier, (low, high, share) in enumerate(self._tiers):
            switch = rows.column(1, owner) if switched else None
            sizes = self._add_tier(tier, share, switch, flagged)
            if high < reach:
                self._cap(sizes, high, switch)
            if switch is not None:
                self._switches[tier], self.present[switch] = switch, 1
                if low > 1 or schedule.fixed:
                    rows.floor(sizes | {switch: -low}, 0)
        if len(self.present) > 1:
            rows.cap(self.present, 1)
        if one_choice and not switched:
            self.present = {copy.taken: 1 for copy in self.copies if copy.taken is not None}
        for column in self.present if schedule.fixed else ():
            self.bid[column] = self.bid.get(column, 0) + exact(schedule.fixed)

    def _add_tier(self, tier: int, share: Fraction | int, switch: int | None, flag: bool) -> Sum:
        """Add a copy of every line, and give the units in them all."""
        sizes: Sum = {}
        for group in self._groups:
            copies = [self._add_line(offer, tier, share, flag or len(group) > 1) for offer in group]
            for copy in copies:
                size = size_of(copy.offer.step)
                sizes |= {column: n * size for column, n in copy.steps.items()}
            if copies[0].taken is None:
                if switch is not None:
                    self._cap(copies[0].steps, group[0].most, switch)
            elif len(group) > 1 or switch is not None:
                self._cap({c.taken: 1 for c in copies if c.taken is not None}, 1, switch)
        return sizes

    def _add_line(self, offer: Offer, tier: int, share: Fraction | int, flagged: bool) -> _Copy:
        taken = more = None
        amounts, spare = {}, offer.most
        if flagged or offer.fixed or offer.least > 1 or offer.most == 1:
            taken, spare = self.rows.column(1, self.owner), offer.most - offer.least
            amounts[taken] = offer.worth(offer.least)
        if spare:
            more = self.rows.column(spare, self.owner)
            amounts[more] = offer.value
            if taken is not None:
                self._cap({more: 1}, spare, taken)
        if share != 1:
            amounts = {column: amount * share for column, amount in amounts.items()}
        self.copies.append(copy := _Copy(offer, tier, taken, more))
        steps = copy.steps
        self.steps[offer.place] |= steps
        self.amounts[offer.place] |= amounts
        self.bid |= amounts
        for item, units in offer.step:
            for column, n in steps.items():
                self.units[item][column] = n * units
        return copy

    def _cap(self, terms: Sum, most: int, switch: int | None) -> None:
        if switch is None:
            self.rows.cap(terms, most)
        else:
            self.rows.cap(terms | {switch: -most}, 0)

    @property
    def all_units(self) -> Sum:
        """The units in all the lines taken."""
        return added(self.units.values())

    def columns_for(self, steps: Mapping[int, int]) -> dict[int, int]:
        """The columns' values for these steps of each line, less the steps that have no column."""
        counts = {o.place: min(steps.get(o.place, 0), o.most) for o in self.offers}
        units = sum(size_of(offer.step) * counts[offer.place] for offer in self.offers)
        if not (reached := [n for n, tier in enumerate(self._tiers) if tier[0] <= units]):
            return {}
        tier = reached[-1]
        values = {self._switches[tier]: 1} if self._switches else {}
        for offer, own_tier, taken, more in self.copies:
            if own_tier == tier and (count := counts[offer.place]) >= offer.least:
                if taken is not None:
                    values[taken], count = 1, count - offer.least
                if more is not None:
                    values[more] = count
        return values


def _tiers(schedule: BidderSchedule, most: int) -> Iterator[tuple[int, int, Fraction | int]]:
    """Each range of up to `most` units that has one discount, and what that leaves of a total."""
    start, percent = 1, 0.0
    for units, off in [*sorted(schedule.discounts), (most + 1, math.inf)]:
        if off > percent and start <= most:
            if units > start:
                yield start, min(units - 1, most), 1 - exact(percent) / 100 if percent else 1
            start, percent = units, off
