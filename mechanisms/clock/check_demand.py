"""The verifier's own reading of a bidder's values, and its own search for better bundles."""

import math
import operator
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from auction import Auction, Outcome
from auction.base.arrays import Floats, Ints, row_sums
from auction.base.decimals import Amounts, exact
from auction.model.bundles import Bundle, size_of
from auction.model.schedules import BidderSchedule, Language, Line
from auction.workers.work import Work
from mechanisms.clock.check_schedule import ScheduleBidder
from mechanisms.common.stand_ins import xor_bidders
from mechanisms.verifying.record import Record
from mechanisms.verifying.small_program import Row, best_amounts


class RoundPrices:
    """One round's prices, and what the listed bids would leave at them in floats."""

    def __init__(self, floats: Floats, record: Record) -> None:
        self.floats, self._record = floats, record
        self._exact: dict[int, Fraction] = {}

    def of(self, item: int) -> Fraction:
        if item not in self._exact:
            self._exact[item] = exact(self.floats[item])
        return self._exact[item]

    def cost(self, bundle: Bundle) -> Fraction:
        return sum((self.of(item) * units for item, units in bundle), Fraction(0))

    @cached_property
    def most_left(self) -> Floats:
        """At least each edge's value less its price."""
        graph, values = self._record.graph, self._record.market.values[self._record.bids]
        costs = row_sums(graph.starts, self.floats[graph.vertices] * graph.units)
        return values * (1 + 1e-9) - costs * (1 - 1e-9) + 1e-300


class XorBidder:
    """A bidder with a list of XOR bids. Of two that leave as much, the first is the better."""

    def __init__(self, record: Record, edges: Ints) -> None:
        self.record, self.edges = record, edges
        self._found: dict[Bundle, int | None] = {}

    def value(self, bundle: Bundle) -> Fraction | None:
        """What a bundle is worth, if it is one that can win."""
        return None if (edge := self._edge(bundle)) is None else self._worth(edge)

    def better(
        self, prices: RoundPrices, named: Collection[Bundle], least: Fraction | None
    ) -> Bundle:
        """A bundle that is not `named` and leaves more than `least`, or as much and comes first.

        With none named, leaving as much is enough. With no `least`, any other bundle is.
        """
        floor = -math.inf if least is None else float(least)
        level = (b for b in named if (self.value(b) or 0) - prices.cost(b) == least)
        last = max((self._edge(bundle) or 0 for bundle in level), default=math.inf)
        for edge in self.edges[prices.most_left[self.edges] >= floor].tolist():
            if (bundle := self._bundle(edge)) not in named:
                left = self._worth(edge) - prices.cost(bundle)
                if least is None or left > least or (left == least and edge < last):
                    return bundle
        return ()

    def _worth(self, edge: int) -> Fraction:
        return exact(self.record.market.values[self.record.bids[edge]])

    def _bundle(self, edge: int) -> Bundle:
        return self.record.market.scope.bundle(self.record.bid(edge).bundle)

    def _edge(self, bundle: Bundle) -> int | None:
        """The first of the highest bids for a bundle."""
        if bundle not in self._found:
            alike = self.edges[self._sums == sum(_code(item) * n for item, n in bundle) % 2**64]
            same = (edge for edge in alike.tolist() if self._bundle(edge) == bundle)
            self._found[bundle] = max(same, key=self._worth, default=None)
        return self._found[bundle]

    @cached_property
    def _sums(self) -> Ints:
        graph = self.record.graph.subgraph(self.edges)
        codes = _code(graph.vertices.astype(np.uint64)) * graph.units.astype(np.uint64)
        return row_sums(graph.starts, codes)


def _code(item: Any) -> Any:
    """A number for an item, or for each of an array, whose sums tell most bundles apart."""
    return (item + 1) ** 7


class AdditiveBidder:
    """A bidder whose parts add up. Any of several bundles that leave as much will do."""

    def __init__(self, market: Auction, owner: int, work: Work) -> None:
        self.work, written = work, market.schedules.of(owner)
        reserves = [market.rules.reserve_prices.get(item, 0.0) for item in market.items]

        def can_win(line: Line) -> bool:
            reserve = sum(exact(reserves[item]) * n for item, n in line.bundle if reserves[item])
            return bool(line.bundle and line.value and exact(line.value) >= reserve)

        groups = [list(filter(can_win, group)) for group in written.groups]
        apart = len(groups) == 1 and any(line.divisible for line in groups[0])
        choices = [[[line]] for line in groups[0]] if apart else [groups]
        self.programs = [_DemandProgram(market, written._replace(groups=each)) for each in choices]
        self._values: dict[Bundle, Fraction | None] = {}

    def value(self, bundle: Bundle) -> Fraction | None:
        """What a bundle is worth, if it is a union that can win."""
        if bundle not in self._values:
            values = (unions.value(dict(bundle)) for unions in self.programs)
            self._values[bundle] = max(filter(None, values), default=None)
        return self._values[bundle]

    def better(
        self, prices: RoundPrices, named: Collection[Bundle], least: Fraction | None
    ) -> Bundle:
        """As for a list, but a tie with a bundle that is named is no fault."""
        for unions in self.programs:
            gains, floor = unions.gains(prices, least)
            if named:
                found = next(unions.above(gains, floor, {(), *named}, self.work), ())
            else:
                steps = zip(unions.parts, gains, strict=True)
                found = next((step for (step, _), g in steps if floor is None or g >= floor), ())
            if found:
                return found
        return ()


class _DemandProgram:
    """The steps taken of each part, as an integer program."""

    def __init__(self, market: Auction, written: BidderSchedule) -> None:
        scope = market.scope
        self.cap = scope.capped(written.capacity)
        self.parts: list[tuple[Bundle, Fraction]] = []
        self.upper: list[int] = []
        self.rows: list[Row] = []
        self.of_item: dict[int, dict[int, int]] = defaultdict(dict)
        for group in written.groups:
            first = len(self.parts)
            for line in group:
                step, cut = line.step, line.most
                if scope.allows(step):
                    for item, units in step:
                        self.of_item[item][len(self.parts)] = units
                    self.parts.append((step, line.worth(1)))
                    self.upper.append(min(cut, *(scope.most(item) // n for item, n in step)))
            if len(self.parts) > first + 1:
                self.rows.append(Row(dict.fromkeys(range(first, len(self.parts)), 1), 0, 1))
        self.sizes = [size_of(step) for step, _ in self.parts]
        self.rows.append(Row(dict(enumerate(self.sizes)), 0, self.cap))
        self.shared = {item: uses for item, uses in self.of_item.items() if len(uses) > 1}
        self.rows += [Row(uses, 0, scope.most(item)) for item, uses in self.shared.items()]

    def value(self, held: Mapping[int, int]) -> Fraction | None:
        """The most that a union of exactly these units is worth."""
        inside = (all(item in held for item, _ in step) for step, _ in self.parts)
        spans = [(0, most * fits) for most, fits in zip(self.upper, inside, strict=True)]
        worths = [worth for _, worth in self.parts]
        steps = self._best(worths, spans, {item: (n, n) for item, n in held.items()})
        if steps is None:
            return None
        return Fraction(sum(worth * n for worth, n in zip(worths, steps, strict=True) if n))

    def gains(self, prices: RoundPrices, least: Fraction | None) -> tuple[list[int], int | None]:
        """What a step of each part leaves, and `least`, as whole numbers of one small unit."""
        amounts = [*map(prices.of, self.of_item), *(w for _, w in self.parts), least or Fraction(0)]
        *whole, floor = Amounts.of_fractions(amounts).whole.tolist()
        each, worths = dict(zip(self.of_item, whole, strict=False)), whole[len(self.of_item) :]
        costs = (sum([each[item] * n for item, n in step]) for step, _ in self.parts)
        return list(map(operator.sub, worths, costs)), None if least is None else floor

    def above(
        self, gains: list[int], least: int | None, named: set[Bundle], work: Work
    ) -> Iterator[Bundle]:
        """Unnamed bundles that leave more than `least`, by splitting around the named ones."""
        open_: list[tuple[list[tuple[int, int]], dict[int, tuple[float, float]]]]
        open_ = [(self._reach(gains, least), {})]
        while open_:
            work.seconds_left()
            spans, totals = open_.pop()
            steps = self._best(gains, spans, totals)
            if steps is None or (least is not None and _dot(gains, steps) <= least):
                continue
            held = Counter({i: _dot_at(uses, steps) for i, uses in self.of_item.items()})
            if (bundle := tuple(sorted((+held).items()))) not in named:
                yield bundle
            for item, uses in self.of_item.items():
                if item in self.shared:
                    low, high = totals.get(item, (0, math.inf))
                    sides = (low, held[item] - 1), (held[item] + 1, high)
                    open_ += [(spans, totals | {item: s}) for s in sides if s[0] <= s[1]]
                    totals = totals | {item: (held[item], held[item])}
                elif spans[part := next(iter(uses))][0] < spans[part][1]:
                    ends = (spans[part][0], steps[part] - 1), (steps[part] + 1, spans[part][1])
                    before, after = spans[:part], spans[part + 1 :]
                    open_ += [([*before, e, *after], totals) for e in ends if e[0] <= e[1]]
                    spans = [*before, (steps[part], steps[part]), *after]

    def _reach(self, gains: list[int], least: int | None) -> list[tuple[int, int]]:
        """The steps of each part that a union above `least` can take, with a price on the cap."""
        if least is None:
            return [(0, most) for most in self.upper]
        price, room = 0, self.cap
        dense = sorted(zip(gains, self.sizes, self.upper, strict=True), key=lambda p: -p[0] // p[1])
        for gain, size, most in dense:
            if gain > 0 and (room := room - size * most) < 0:
                price = gain // size
                break
        margins = [gain - price * size for gain, size in zip(gains, self.sizes, strict=True)]
        slack = _dot([max(m, 0) for m in margins], self.upper) - least
        slack += price * int(self.cap) if price else 0
        spans = []
        for margin, most in zip(margins, self.upper, strict=True):
            moves = min(most, max(0, slack // abs(margin))) if margin else most
            spans.append((most - moves, most) if margin > 0 else (0, moves))
        return spans

    def _best(
        self,
        gains: list[Any],
        spans: list[tuple[int, int]],
        totals: Mapping[int, tuple[float, float]],
    ) -> list[int] | None:
        low, spare = [span[0] for span in spans], [span[1] - span[0] for span in spans]
        rows = []
        asked = [Row(self.of_item.get(item, {}), *span) for item, span in totals.items()]
        for terms, least, most in self.rows + asked:
            used = _dot_at(terms, low)
            rows.append(
                Row({p: n for p, n in terms.items() if spare[p]}, least - used, most - used)
            )
        more = best_amounts(gains, spare, rows)
        return None if more is None else [a + b for a, b in zip(low, more, strict=True)]


def _dot(gains: Sequence[int], steps: Sequence[int]) -> int:
    return sum(map(operator.mul, gains, steps))


def _dot_at(terms: Mapping[int, int], steps: Sequence[int]) -> int:
    return sum(units * steps[part] for part, units in terms.items())


def bidders_of(
    market: Auction, work: Work
) -> tuple[Record, list[XorBidder | AdditiveBidder | ScheduleBidder]]:
    """The listed bids that can win, and each bidder's values."""
    listed = xor_bidders(market)
    nothing = Outcome.from_winners("clock", {}).with_fields(reasons={"comparisons": "exact"})
    record = Record(listed, nothing)
    edges = np.flatnonzero(listed.values[record.bids] > 0)
    ends = record.owners[edges].searchsorted(np.arange(len(market.bidders) + 1)).tolist()

    def bidder(owner: int) -> XorBidder | AdditiveBidder | ScheduleBidder:
        if (language := market.schedules.languages[owner]) == Language.XOR:
            return XorBidder(record, edges[ends[owner] : ends[owner + 1]])
        kind = ScheduleBidder if language == Language.SCHEDULE else AdditiveBidder
        return kind(market, owner, work)

    return record, list(map(bidder, range(len(market.bidders))))
