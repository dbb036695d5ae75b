"""The most profitable unions of one bidder's parts, with no expansion."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count as counter
from typing import Any

from auction.base.decimals import Amounts
from auction.demand.limits import Limit, linked
from auction.demand.schedule import ScheduleValuation
from auction.demand.search import best_steps, by_program
from auction.demand.valuation import Choice, Valuation, price_of, untied
from auction.model.bundles import Bundle, size_of
from auction.workers.work import Work

_FEW_UNIONS = 300

Taken = tuple[int, tuple[tuple[int, int], ...]]
"""A weight, and the steps taken of the parts at some places."""
Box = dict[Any, tuple[int, int]]
"""The least and the most units of some items."""


def best_unions(
    bidder: Valuation, prices: Amounts, count: int, work: Work
) -> list[tuple[Bundle, Fraction]]:
    """The `count` bundles of most value less price, from the best, each with its value.

    Ties go as in a demand query. Parts that share nothing are ranked apart, unless the cap binds.

    >>> import numpy as np
    >>> from auction import Auction, Or
    >>> from auction.demand.bidders import valuations
    >>> (ann,) = valuations(Auction(["a", "b"], {"ann": Or([("a", 3), ("b", 4)])}))
    >>> [int(value) for _, value in best_unions(ann, Amounts.of(np.array([1, 5])), 2, Work())]
    [3, 7]
    """
    parts, wanted = bidder.parts, count + 1  # the empty bundle may be among the best
    weights = untied(parts, bidder.gains(parts, prices)[0])
    sharing: dict[tuple[str, int], dict[int, int]] = defaultdict(dict)
    for place, part in enumerate(parts):
        for key in (("group", part.group), *(("item", item) for item, _ in part.bundle)):
            sharing[key][place] = 1
    pieces = linked(len(parts), (Limit(uses, 1) for uses in sharing.values()))
    ranking = _UnionRanking(bidder, weights, wanted, work)
    best = _merged([ranking.of(piece) for piece in pieces], wanted)
    if any(size_of(ranking.bundle(taken)) > bidder.cap for taken in best):
        best = ranking.of(range(len(parts)))
    return [bidder.union((parts[p], n) for p, n in steps) for _, steps in best if steps][:count]


def best_of_schedule(
    bidder: ScheduleValuation, prices: Amounts, reserves: Amounts, count: int, work: Work
) -> list[tuple[Bundle, Fraction]]:
    """The same for a schedule, among the bundles whose whole value meets their reserve."""
    found: list[tuple[Bundle, Fraction]] = []
    waiting: list[tuple[Fraction, int, int, Choice, Box]] = []
    boxes, ticks = [Box()] if bidder.demand(reserves, work=work) else [], counter()
    while len(found) < count:
        for box in boxes:
            work.seconds_left()
            if best := bidder.best_in(box, prices, work, reserves):
                heapq.heappush(waiting, (-best.gain, size_of(best.bundle), next(ticks), best, box))
        if not waiting:
            break
        *_, best, box = heapq.heappop(waiting)
        if best.value and best.value >= price_of(best.bundle, reserves):
            found.append((best.bundle, best.value))
        boxes = _others(box, dict.fromkeys(bidder.items, 0) | dict(best.bundle), bidder.most)
    return found


def _others(box: Box, held: dict[int, int], most: Sequence[int]) -> list[Box]:
    """Boxes that share out all the bundles of this one, except the one with the units `held`."""
    boxes, box = [], dict(box)
    for item, units in held.items():
        low, high = box.get(item, (0, most[item]))
        boxes += [box | {item: s} for s in ((low, units - 1), (units + 1, high)) if s[0] <= s[1]]
        box[item] = units, units
    return boxes


def _merged(lists: list[list[Taken]], count: int) -> list[Taken]:
    """The best sums of one from each list. Only those with the closest seconds can vary."""
    lists.sort(key=lambda each: each[0][0] - each[1][0])
    rest = [each[0] for each in lists[count:]]
    best = [(sum(weight for weight, _ in rest), tuple(s for _, steps in rest for s in steps))]
    for each in lists[:count]:
        sums = (
            (weight + more, steps + others)
            for rank, (weight, steps) in enumerate(best, 1)
            for more, others in each[: count // rank]
        )
        best = heapq.nlargest(count, sums)
    return best


class _UnionRanking:
    def __init__(self, bidder: Valuation, weights: list[int], count: int, work: Work) -> None:
        self.bidder, self.weights, self.count, self.work = bidder, weights, count, work

    def bundle(self, taken: Taken) -> Bundle:
        return self.bidder.union((self.bidder.parts[place], n) for place, n in taken[1])[0]

    def of(self, places: Sequence[int]) -> list[Taken]:
        """The best way to each of the best bundles that these parts make, the empty one too."""
        groups: dict[int, list[int]] = defaultdict(list)
        for place in places:
            groups[self.bidder.parts[place].group].append(place)
        steps = (sum(self.bidder.parts[p].steps for p in group) for group in groups.values())
        if len(groups) == 1 or math.prod(1 + n for n in steps) <= _FEW_UNIONS:
            return self._listed(groups.values(), self.count if len(groups) == 1 else _FEW_UNIONS)
        alone = replace(self.bidder, parts=tuple(self.bidder.parts[place] for place in places))
        found = _Boxes(alone, [self.weights[place] for place in places], self.work).ranked()
        return [
            (weight, tuple((places[at], n) for at, n in steps))
            for _, (weight, steps) in zip(range(self.count), found, strict=False)
        ]

    def _listed(self, groups: Iterable[list[int]], fills: int) -> list[Taken]:
        """List the unions, with only the best so many `fills` of each part."""
        bidder, every = self.bidder, list[Taken]([(0, ())])
        for group in groups:
            options = [
                (self.weights[place] * n, ((place, n),))
                for place in group
                for n in range(1, bidder.parts[place].steps + 1)[
                    slice(-fills, None) if self.weights[place] > 0 else slice(fills)
                ]
            ]
            every += [(w + more, steps + step) for w, steps in every for more, step in options]
        best: dict[Bundle, Taken] = {}
        for taken in sorted(every, reverse=True):
            bundle = self.bundle(taken)
            if size_of(bundle) <= bidder.cap and all(n <= bidder.most[i] for i, n in bundle):
                best.setdefault(bundle, taken)
            if len(best) == self.count:
                break
        return list(best.values())


class _Boxes:
    """Lawler's method: take the best bundle out of its box, and split the rest into boxes."""

    def __init__(self, bidder: Valuation, weights: list[int], work: Work) -> None:
        self.bidder, self.parts, self.weights, self.work = bidder, bidder.parts, weights, work
        self.limits = bidder.limits(bidder.parts)
        self.uses: dict[int, dict[int, int]] = defaultdict(dict)
        for place, part in enumerate(bidder.parts):
            for item, units in part.bundle:
                self.uses[item][place] = units

    def ranked(self) -> Iterator[Taken]:
        waiting: list[tuple[int, int, list[int], Box]] = []
        boxes, ticks = [Box()], counter()
        while True:
            for box in boxes:
                if (steps := self._best(box)) is not None:
                    weight = sum(w * n for w, n in zip(self.weights, steps, strict=True) if n)
                    heapq.heappush(waiting, (-weight, next(ticks), steps, box))
            if not waiting:
                return
            loss, _, steps, box = heapq.heappop(waiting)
            yield -loss, tuple((place, n) for place, n in enumerate(steps) if n)
            held = {i: sum(n * steps[p] for p, n in uses.items()) for i, uses in self.uses.items()}
            boxes = _others(box, held, self.bidder.most)

    def _best(self, box: Box) -> list[int] | None:
        self.work.seconds_left()
        low, high = [0] * len(self.parts), [part.steps for part in self.parts]
        limits, floors = list(self.limits), []
        for item, (least, most) in box.items():
            if len(uses := self.uses[item]) > 1:
                limits.append(Limit(uses, most))
                floors += [Limit({p: -n for p, n in uses.items()}, -least)] * (least > 0)
                continue
            ((place, units),) = uses.items()
            low[place] = max(low[place], -(-least // units))
            high[place] = min(high[place], most // units)
            if low[place] > high[place]:
                return None
        spare = [most - least for least, most in zip(low, high, strict=True)]
        limits, floors = ([_after(limit, low) for limit in each] for each in (limits, floors))
        for uses, room in limits:
            if room < 0:
                return None
            for place, units in uses.items():
                spare[place] = min(spare[place], room // units)
        gaining = [n * (weight > 0) for n, weight in zip(spare, self.weights, strict=True)]
        more = self._within(gaining, limits, False)
        if more is not None and any(_after(floor, more).room < 0 for floor in floors):
            more = self._within(spare, limits + floors, True)
        return more and [least + n for least, n in zip(low, more, strict=True)]

    def _within(self, spare: list[int], limits: list[Limit], floors: bool) -> list[int] | None:
        at = {place: new for new, place in enumerate(p for p, n in enumerate(spare) if n)}
        parts = [self.parts[place]._replace(steps=spare[place]) for place in at]
        weights = [self.weights[place] for place in at]
        left = [
            Limit({at[p]: n for p, n in uses.items() if p in at}, room) for uses, room in limits
        ]
        if any(room < 0 and not uses for uses, room in left):
            return None
        left = [limit for limit in left if limit.uses]
        if floors:
            steps = by_program(parts, weights, left, self.work)
        else:
            steps = best_steps(parts, weights, left, self.work)
        if steps is None:
            return None
        return [steps[at[place]] if place in at else 0 for place in range(len(spare))]


def _after(limit: Limit, steps: list[int]) -> Limit:
    return Limit(limit.uses, limit.room - sum(n * steps[place] for place, n in limit.uses.items()))
