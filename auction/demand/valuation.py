"""One bidder's bids as they were written, and the exact demand query on them."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from auction.base.decimals import Amounts
from auction.demand.limits import Limit, Part, limits_on, linked, nested_order
from auction.demand.search import best_steps, by_program
from auction.model.bundles import Bundle
from auction.model.market import Auction
from auction.workers.work import Work


class Choice(NamedTuple):
    """A bundle, its value, and that value less its price."""

    bundle: Bundle
    value: Fraction
    gain: Fraction


@dataclass(frozen=True, eq=False)
class Valuation:
    """The parts of a bidder that can win. Their worths count in `unit`.

    A bundle holds at most `cap` units in all, and `most[item]` of each item.
    """

    parts: tuple[Part, ...]
    unit: Fraction
    cap: float
    most: Sequence[int]

    @cached_property
    def items(self) -> list[int]:
        """The items whose prices matter to the bidder."""
        return sorted({item for part in self.parts for item, _ in part.bundle})

    @cached_property
    def largest_bundle(self) -> Bundle:
        """All the steps of all the parts, whether or not they can be won together."""
        return self.union((part, part.steps) for part in self.parts)[0]

    def demand(
        self, prices: Amounts, stock: Sequence[int] | None = None, work: Work | None = None
    ) -> Choice | None:
        """The bundle in stock of most value less price, or None if each loses or is worth 0.

        Ties go to fewer units, and then to more of the part listed first. Prices are 0 or more.

        >>> from auction import Additive
        >>> from auction.demand.bidders import valuations
        >>> market = Auction(["a", "b", "c"], {"ann": Additive({"a": 3, "b": 4, "c": 5}, limit=2)})
        >>> valuations(market)[0].demand(Amounts.of(np.array([1, 1, 4.5])))
        Choice(bundle=((0, 1), (1, 1)), value=Fraction(7, 1), gain=Fraction(5, 1))

        It costs a sort where the bidder's limits nest, and is NP-hard where its bundles overlap.
        """
        gains, unit = self.gains(self.parts, prices)
        wanted = self._in_stock((p for p, g in zip(self.parts, gains, strict=True) if g > 0), stock)
        if not wanted:
            even = (p for p, gain in zip(self.parts, gains, strict=True) if p.worth and not gain)
            part = min(self._in_stock(even, stock), key=lambda p: p.size, default=None)
            return part and Choice(part.bundle, part.worth * self.unit, Fraction(0))
        parts = whole_where_exclusive(wanted)
        gains, steps = self.gains(parts, prices)[0], [part.steps for part in parts]
        if limits := self.limits(parts, stock):
            steps = best_steps(parts, untied(parts, gains), limits, work or Work.current())
        gain = sum(each * count for each, count in zip(gains, steps, strict=True))
        return Choice(*self.union(zip(parts, steps, strict=True)), gain * unit)

    def nearest(self, prices: Amounts, work: Work) -> tuple[Bundle, Fraction] | None:
        """For a bidder that demands nothing, what falls least short of its price, and its value."""
        part = max(
            self.parts, key=lambda p: p.worth * self.unit - price_of(p.bundle, prices), default=None
        )
        return part and self.union([(part, part.steps)])

    def union(self, taken: Iterable[tuple[Part, int]]) -> tuple[Bundle, Fraction]:
        """The bundle and the value of so many steps of each part."""
        units: Counter[int] = Counter()
        worth = 0
        for part, count in taken:
            worth += part.worth * count
            for item, amount in part.bundle if count else ():
                units[item] += amount * count
        return tuple(sorted(units.items())), worth * self.unit

    def limits(self, parts: Sequence[Part], stock: Sequence[int] | None = None) -> list[Limit]:
        """What can keep these parts from all being won together."""
        held = self.most if stock is None else stock
        return limits_on(parts, self.cap, lambda item: min(self.most[item], held[item]))

    def nested_order(self) -> list[int] | None:
        """An order that keeps each limit's parts together, if an LP can hold the parts as such."""
        return nested_order(len(self.parts), self.limits(self.parts))

    def pieces(self, reserves: Amounts, work: Work) -> Iterator["Valuation"]:
        """The parts worth winning at these reserves, in sets that do not limit each other."""
        gains = self.gains(self.parts, reserves)[0]
        parts = [p for p, gain in zip(self.parts, gains, strict=True) if p.worth and gain >= 0]
        parts = whole_where_exclusive(parts)
        for piece in linked(len(parts), self.limits(parts)):
            yield replace(self, parts=tuple(parts[place] for place in piece))

    def repeated_items(self) -> list[int]:
        """The items of which the parts together hold several units, where the rules allow that."""
        return [item for item, units in self.largest_bundle if min(units, self.most[item]) > 1]

    def most_units(self, reserves: Amounts, known: int, work: Work, item: int | None = None) -> int:
        """The most units, in all or of one item, in a bundle that meets its reserve.

        It is `known` if that is more. One part may make up for another that is below its reserve.
        """
        parts = whole_where_exclusive(self.parts)
        sizes = [part.size if item is None else dict(part.bundle).get(item, 0) for part in parts]
        total = sum(size * part.steps for size, part in zip(sizes, parts, strict=True))
        if min(total, self.cap) <= known:
            return known
        gains = self.gains(parts, reserves)[0]
        sound = [place for place, gain in enumerate(gains) if gain >= 0 and sizes[place]]
        chosen, weights = [parts[p] for p in sound], [sizes[p] for p in sound]
        steps = best_steps(chosen, weights, self.limits(chosen), work)
        known = max(known, sum(size * count for size, count in zip(weights, steps, strict=True)))
        if min(gains) >= 0 or len({part.group for part in parts}) == 1:
            return known
        limits, counted = self.limits(parts), {p: -size for p, size in enumerate(sizes) if size}

        def is_met(units: int) -> bool:
            best = by_program(parts, gains, [*limits, Limit(counted, -units)], work)
            return best is not None and sum(g * n for g, n in zip(gains, best, strict=True)) >= 0

        return largest_where(is_met, known, int(min(total, self.cap)))

    def gains(self, parts: Sequence[Part], prices: Amounts) -> tuple[list[int], Fraction]:
        """Each step's worth less its price, and the unit in which those count."""
        ours, theirs, each = self.unit, prices.unit, prices.whole
        up, down = ours.numerator * theirs.denominator, theirs.numerator * ours.denominator
        gains = [p.worth * up - down * sum([each[i] * n for i, n in p.bundle]) for p in parts]
        return gains, Fraction(1, ours.denominator * theirs.denominator)

    @staticmethod
    def _in_stock(parts: Iterable[Part], stock: Sequence[int] | None) -> list[Part]:
        if stock is None:
            return list(parts)
        fitted = ((p, min(p.steps, *(stock[i] // n for i, n in p.bundle))) for p in parts)
        return [part._replace(steps=steps) for part, steps in fitted if steps > 0]


def reserve_prices(market: Auction) -> Amounts:
    """The reserve for one unit of each item."""
    return Amounts.of(np.array([market.rules.reserve_prices.get(i, 0.0) for i in market.items]))


def price_of(bundle: Bundle, prices: Amounts) -> Fraction:
    """What a bundle costs at these prices for one unit of each item."""
    return sum(prices.whole[item] * units for item, units in bundle) * prices.unit


def whole_where_exclusive(parts: Sequence[Part]) -> list[Part]:
    """The parts, with all the steps as one in each that shares its group.

    Such a part is its bidder's only win, so at item prices its largest fill is its best.
    """
    members = Counter(part.group for part in parts)
    return [in_one_step(p) if p.steps > 1 and members[p.group] > 1 else p for p in parts]


def in_one_step(part: Part) -> Part:
    """All the steps of a part, as one."""
    bundle = tuple((item, units * part.steps) for item, units in part.bundle)
    return Part(bundle, part.size * part.steps, part.worth * part.steps, 1, part.group)


def largest_where(holds: Callable[[int], bool], known: int, top: int) -> int:
    """The largest number up to `top` that passes a test which all smaller ones pass, or `known`."""
    if top <= known or holds(top):
        return max(known, top)
    if not holds(known + 1):
        return known
    return known + 1 + bisect_left(range(known + 2, top), True, key=lambda n: not holds(n))


def untied(parts: Sequence[Part], gains: Sequence[int]) -> list[int]:
    """Weights that rank choices by gain, then by fewer units, then by the earlier parts."""
    ranks, above = [], 1
    for part in reversed(parts):
        ranks.append(above)
        above *= part.steps + 1
    units = sum(part.size * part.steps for part in parts) + 1
    ranked = zip(parts, gains, reversed(ranks), strict=True)
    return [(gain * units - part.size) * above + rank for part, gain, rank in ranked]
