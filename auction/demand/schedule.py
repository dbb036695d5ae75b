"""Demand queries on a schedule with minimum orders, fixed amounts or discounts."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from auction.base.decimals import Amounts, exact
from auction.demand.limits import Limit, Part
from auction.demand.search import by_program
from auction.demand.valuation import Choice, Valuation, largest_where, untied
from auction.model.bundles import Bundle, Scope, size_of
from auction.model.schedules import BidderSchedule, Line
from auction.workers.work import Work

Box = Mapping[int | None, tuple[int, int]]
"""The least and the most units of some items, and under None of all the items together."""

_LARGEST_TOTAL = 2**62
"""What a row of the integer program can add up to."""


@dataclass(frozen=True, eq=False)
class ScheduleValuation(Valuation):
    """A bidder whose values do not add up line by line.

    Its `parts` are only examples, of which it could win one: each line alone, at either end of its
    range. Every query is answered on the `schedule`, whose lines can all win.
    """

    schedule: BidderSchedule

    @classmethod
    def of(cls, written: BidderSchedule, scope: Scope, most: Sequence[int]) -> "ScheduleValuation":
        """The schedule within the rules, where one bidder can win `most[item]` of each item."""
        cap = scope.capped(written.capacity)

        def fitted(line: Line) -> Line:
            fills = (most[item] // units for item, units in line.bundle)
            within_cap = min(cap, line.most * size_of(line.bundle)) // size_of(line.bundle)
            return line._replace(most=int(min(within_cap, *fills)))

        groups = ([fitted(line) for line in group if line.bundle] for group in written.groups)
        usable = [[line for line in group if line.most >= line.least] for group in groups]
        schedule = written._replace(groups=usable)
        amounts = [
            schedule.fixed,
            *(x for line in schedule.lines for x in (line.value, line.fixed)),
        ]
        common = math.lcm(*(exact(amount).denominator for amount in amounts))
        common *= math.lcm(*(schedule.share_left(n).denominator for n, _ in schedule.discounts))
        parts = []
        for line in schedule.lines:
            for steps in sorted({line.least, line.most}):
                bundle = _times(line.bundle, steps)
                worth = schedule._replace(groups=[[line]]).worth([steps]) * common
                parts.append(Part(bundle, size_of(bundle), int(worth), 1, 0))
        return cls(tuple(parts), Fraction(1, common), cap, most, schedule)

    def demand(
        self, prices: Amounts, stock: Sequence[int] | None = None, work: Work | None = None
    ) -> Choice | None:
        box: Box = {} if stock is None else {item: (0, stock[item]) for item in self.items}
        choice = self.best_in(box, prices, work or Work.current())
        return choice if choice and choice.gain >= 0 else None

    def best_in(
        self, box: Box, prices: Amounts, work: Work, reserves: Amounts | None = None
    ) -> Choice | None:
        """The bundle in a box of most value less price, even at a loss. None is worth 0.

        Ties go to fewer units, and then to the earlier lines. With `reserves`, the bundle meets
        them, unless they have too many digits for a row of the program.
        """
        fixed, found = exact(self.schedule.fixed), []
        for share, sizes in self._tiers:
            parts = [part._replace(worth=int(part.worth * share)) for part in self._columns]
            worthy = {place: -1 for place, part in enumerate(parts) if part.worth or fixed}
            limits = [*self._limits, Limit(worthy, -1), *self._within({None: sizes})]
            limits += self._within(box)
            if reserves is not None:
                limits += self._meeting(parts, reserves)
            gains, unit = self.gains(parts, prices)
            if (steps := by_program(parts, untied(parts, gains), limits, work)) is not None:
                bundle, value = self.union(zip(parts, steps, strict=True))
                gain = sum(each * count for each, count in zip(gains, steps, strict=True))
                found.append(Choice(bundle, value + fixed, gain * unit + fixed))
        return max(found, key=lambda choice: choice.gain, default=None)

    def nearest(self, prices: Amounts, work: Work) -> tuple[Bundle, Fraction] | None:
        best = self.best_in({}, prices, work)
        return best and (best.bundle, best.value)

    def nested_order(self) -> None:
        return None

    def pieces(self, reserves: Amounts, work: Work) -> Iterator[Valuation]:
        if best := self.demand(reserves, work=work):
            gains = self.gains(self.parts, reserves)[0]
            sound = (p for p, gain in zip(self.parts, gains, strict=True) if p.worth and gain >= 0)
            first = Part(best.bundle, size_of(best.bundle), int(best.value / self.unit), 1, 0)
            yield replace(self, parts=tuple(dict.fromkeys([first, *sound])))

    @cached_property
    def items(self) -> list[int]:
        return sorted({item for line in self.schedule.lines for item, _ in line.bundle})

    @cached_property
    def largest_bundle(self) -> Bundle:
        return self.union((part, part.steps) for part in self._columns)[0]

    def most_units(self, reserves: Amounts, known: int, work: Work, item: int | None = None) -> int:
        def is_met(units: int) -> bool:
            choice = self.best_in({item: (units, top)}, reserves, work)
            return choice is not None and choice.gain >= 0

        largest = self.largest_bundle
        top = size_of(largest) if item is None else dict(largest).get(item, 0)
        return largest_where(is_met, known, int(min(top, self.cap)))

    @cached_property
    def _columns(self) -> list[Part]:
        """For each line, its least order with its fixed amount, and then its further steps."""
        columns = []
        for number, group in enumerate(self.schedule.groups):
            for line in group:
                size, least = size_of(line.bundle), line.least
                first, each = (int(x / self.unit) for x in (line.worth(least), exact(line.value)))
                columns.append(Part(_times(line.bundle, least), size * least, first, 1, number))
                columns.append(Part(line.bundle, size, each, line.most - least, number))
        return columns

    @cached_property
    def _tiers(self) -> list[tuple[Fraction, tuple[int, int]]]:
        """What each discount leaves of the lines' total, and the units for which it holds."""
        top = int(min(self.cap, size_of(self.largest_bundle)))
        starts = sorted({1, top + 1, *(n for n, _ in self.schedule.discounts if n <= top)})
        return [(self.schedule.share_left(low), (low, end - 1)) for low, end in pairwise(starts)]

    @cached_property
    def _uses(self) -> dict[int | None, dict[int, int]]:
        uses: dict[int | None, dict[int, int]] = defaultdict(dict)
        for place, part in enumerate(self._columns):
            for item, units in (*part.bundle, (None, part.size)):
                uses[item][place] = units
        return uses

    @cached_property
    def _limits(self) -> list[Limit]:
        """One line of each group, no further steps without the least order, and the supplies."""
        groups: dict[int, dict[int, int]] = defaultdict(dict)
        limits = []
        for first in range(0, len(self._columns), 2):
            groups[self._columns[first].group][first] = 1
            if further := self._columns[first + 1].steps:
                limits.append(Limit({first: -further, first + 1: 1}, 0))
        limits += [Limit(uses, 1) for uses in groups.values()]
        return limits + self._within({item: (0, self.most[item]) for item in self.items})

    def _within(self, box: Box) -> list[Limit]:
        limits = []
        for item, (least, most) in box.items():
            uses = self._uses.get(item, {})
            limits.append(Limit(uses, most))
            if least:
                limits.append(Limit({place: -units for place, units in uses.items()}, -least))
        return limits

    def _meeting(self, parts: Sequence[Part], reserves: Amounts) -> list[Limit]:
        gains, unit = self.gains(parts, reserves)
        common = math.gcd(*gains) or 1
        uses = {place: -gain // common for place, gain in enumerate(gains) if gain}
        room = int(exact(self.schedule.fixed) / unit) // common
        total = room + sum(abs(n) * max(parts[place].steps, 1) for place, n in uses.items())
        return [Limit(uses, room)] if total < _LARGEST_TOTAL else []


def _times(bundle: Bundle, steps: int) -> Bundle:
    return tuple((item, units * steps) for item, units in bundle)
