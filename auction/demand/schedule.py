"""Demand queries on a schedule with minimum orders, fixed amounts or discounts."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from auction.base.decimals import Amounts, exact
from auction.demand.boxes import Box, BoxQueries
from auction.demand.limits import Part
from auction.demand.valuation import Choice, Valuation, largest_where, price_of
from auction.model.bundles import Bundle, size_of
from auction.model.market import Auction
from auction.winner_determination.one_bidder import best_within
from auction.workers.work import Work


@dataclass(frozen=True, eq=False)
class ScheduleValuation(Valuation):
    """A bidder whose values do not add up line by line, so that winner determination answers.

    Its `parts` are only examples, of which it could win one: each line alone, at either end of its
    range. Ties go to more steps of the earlier lines.
    """

    market: Auction
    owner: int

    @classmethod
    def of(cls, market: Auction, owner: int, most: Sequence[int]) -> "ScheduleValuation":
        """One bidder under the market's rules, which let it win `most[item]` of each item."""
        schedule = market.schedules.of(owner)
        cap, lines = market.scope.capped(schedule.capacity), schedule.lines
        amounts = [schedule.fixed, *(each for line in lines for each in (line.value, line.fixed))]
        common = math.lcm(*(exact(amount).denominator for amount in amounts))
        common *= math.lcm(*(schedule.share_left(n).denominator for n, _ in schedule.discounts))
        parts = []
        for line in lines:
            if not (size := size_of(line.bundle)):
                continue
            fills = (most[item] // units for item, units in line.bundle)
            top = int(min(min(cap, line.most * size) // size, *fills))
            for steps in sorted({line.least, top}) if top >= line.least else ():
                bundle = tuple((item, units * steps) for item, units in line.bundle)
                worth = schedule._replace(groups=[[line]]).worth([steps]) * common
                parts.append(Part(bundle, size * steps, int(worth), 1, 0))
        return cls(tuple(parts), Fraction(1, common), cap, most, market, owner)

    def demand(
        self, prices: Amounts, stock: Sequence[int] | None = None, work: Work | None = None
    ) -> Choice | None:
        stock = self.most if stock is None else list(map(min, stock, self.most))
        steps = best_within(self.market, self.owner, prices, stock, work or Work.current())
        choice = self._choice(steps, prices)
        return choice if choice.value else None

    def best_in(
        self, box: Box, prices: Amounts, work: Work, reserves: Amounts | None = None
    ) -> Choice | None:
        """As `BoxQueries.best`, with the bundle and its value."""
        steps = self._queries.best(box, prices, work, reserves)
        return None if steps is None else self._choice(steps, prices)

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
        return [item for item, _ in self.largest_bundle]

    @cached_property
    def largest_bundle(self) -> Bundle:
        return self._bundle([line.most for line in self.market.schedules.of(self.owner).lines])

    def most_units(self, reserves: Amounts, known: int, work: Work, item: int | None = None) -> int:
        def is_met(units: int) -> bool:
            choice = self.best_in({item: (units, top)}, reserves, work)
            return choice is not None and choice.gain >= 0

        units = {each: min(n, self.most[each]) for each, n in self.largest_bundle}
        top = int(min(sum(units.values()) if item is None else units.get(item, 0), self.cap))
        return largest_where(is_met, known, top)

    @cached_property
    def _queries(self) -> BoxQueries:
        return BoxQueries(self.market, self.owner)

    def _choice(self, steps: Sequence[int], prices: Amounts) -> Choice:
        bundle, value = self._bundle(steps), self.market.schedules.of(self.owner).worth(steps)
        return Choice(bundle, value, value - price_of(bundle, prices))

    def _bundle(self, steps: Sequence[int]) -> Bundle:
        held: Counter[int] = Counter()
        for line, count in zip(self.market.schedules.of(self.owner).lines, steps, strict=True):
            held.update({item: units * count for item, units in line.bundle if count})
        return tuple(sorted(held.items()))
