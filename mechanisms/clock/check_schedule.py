"""The verifier's own search for the better bundles of a bidder with a general schedule."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Protocol

from auction import Auction
from auction.base.decimals import exact
from auction.model.bundles import Bundle, size_of
from auction.workers.work import Work
from mechanisms.verifying.small_program import Row, best_amounts

_Totals = Mapping[int, tuple[float, float]]
"""The least and the most units of some items."""


class Prices(Protocol):
    def cost(self, bundle: Bundle) -> Fraction: ...


class ScheduleBidder:
    """Any of several bundles that leave as much will do.

    Of n lines, line l has its steps in variable l, and whether it is taken in variable n + l.
    """

    def __init__(self, market: Auction, owner: int, work: Work) -> None:
        written, scope = market.schedules.of(owner), market.scope
        groups = [[line for line in group if line.bundle] for group in written.groups]
        self.schedule, self.scope, self.work = written._replace(groups=groups), scope, work
        self.lines = self.schedule.lines
        self.reserves = [market.rules.reserve_prices.get(item, 0.0) for item in market.items]
        self.of_item: dict[int, dict[int, int]] = defaultdict(dict)
        self.rows: list[Row] = []
        count = first = len(self.lines)
        for place, line in enumerate(self.lines):
            self.rows.append(Row({place: 1, count + place: -line.least}, 0, math.inf))
            self.rows.append(Row({place: 1, count + place: -line.most}, -math.inf, 0))
            for item, units in line.bundle:
                self.of_item[item][place] = units
        for group in groups:
            self.rows.append(Row(dict.fromkeys(range(first, first := first + len(group)), 1), 0, 1))
        self.rows += [Row(uses, 0, scope.most(item)) for item, uses in self.of_item.items()]
        self._values: dict[Bundle, Fraction | None] = {}

    def value(self, bundle: Bundle) -> Fraction | None:
        """What a bundle is worth, if it is one that can win."""
        if bundle not in self._values:
            totals = dict.fromkeys(self.of_item, (0, 0)) | {item: (n, n) for item, n in bundle}
            best = max(self._best(lambda _: Fraction(0), totals), default=None)
            self._values[bundle] = best and best[0]
        return self._values[bundle]

    def better(self, prices: Prices, named: Collection[Bundle], least: Fraction | None) -> Bundle:
        """A bundle that is not `named` and leaves more than `least`.

        With none named, leaving as much is enough. With no `least`, any other bundle is.
        """
        waiting: list[dict[int, tuple[float, float]]] = [{}]
        while waiting:
            totals = waiting.pop()
            if (best := max(self._best(prices.cost, totals), default=None)) is None:
                continue
            left, bundle = best
            if least is not None and (left < least or (left == least and named)):
                continue
            if bundle not in named:
                return bundle
            for item in self.of_item:
                (low, high), held = totals.get(item, (0, math.inf)), dict(bundle).get(item, 0)
                sides = (low, held - 1), (held + 1, high)
                waiting += [totals | {item: side} for side in sides if side[0] <= side[1]]
                totals = totals | {item: (held, held)}
        return ()

    def _best(
        self, cost: Callable[[Bundle], Fraction], totals: _Totals
    ) -> Iterator[tuple[Fraction, Bundle]]:
        """For each discount, the most that a bundle which earns it leaves, and that bundle."""
        schedule, lines, count = self.schedule, self.lines, len(self.lines)
        cap, sizes = self.scope.capped(schedule.capacity), [size_of(x.bundle) for x in lines]
        upper = [line.most for line in lines] + [1] * count
        rows = self.rows + [Row(self.of_item.get(item, {}), *span) for item, span in totals.items()]
        starts = sorted({1, *(units for units, _ in schedule.discounts)})
        for low, end in pairwise([*starts, math.inf]):
            if low > cap:
                break
            self.work.seconds_left()
            share = schedule.share_left(int(low))
            worths = [share * exact(x.value) for x in lines] + [
                share * exact(x.fixed) for x in lines
            ]
            tier = Row(dict(enumerate(sizes)), low, min(end - 1, cap))
            weights = [w - cost(x.bundle) for w, x in zip(worths, lines, strict=False)]
            found = best_amounts(
                weights + worths[count:], upper, [*rows, tier, *self._can_win(worths)]
            )
            if found is not None:
                held: Counter[int] = Counter()
                for line, steps in zip(lines, found, strict=False):
                    held.update({item: units * steps for item, units in line.bundle if steps})
                bundle = tuple(sorted(held.items()))
                yield schedule.worth(found[:count]) - cost(bundle), bundle

    def _can_win(self, worths: list[Fraction]) -> Iterator[Row]:
        """The whole bid is above 0, and meets its reserve."""
        fixed = exact(self.schedule.fixed)
        margins = list(worths)
        for place, line in enumerate(self.lines):
            margins[place] -= sum(exact(self.reserves[item]) * n for item, n in line.bundle)
        scale = math.lcm(*(each.denominator for each in (fixed, *worths, *margins)))
        for amounts, least in ((worths, 1), (margins, 0)):
            terms = {place: int(each * scale) for place, each in enumerate(amounts) if each}
            yield Row(terms, least - int(fixed * scale), math.inf)
