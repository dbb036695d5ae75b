"""Slide values along a line, and close in on each point where the allocation changes."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import pairwise

from mechanisms.auditing.bid_lists import BidList
from mechanisms.auditing.lies.edits import replaced, scaled
from mechanisms.auditing.trials import Trial, Trials

COARSE = (0.98, 0.5, 1000, 0.0, 2, 0.85)
FINE = (1.02, 0.25, 10, 0.7, 0.1, 1.2, 0.93, 0.01, 4, 0.6, 0.4, 100, 1.5, 0.999, 0.78, 1.08, 1e-4)
SCATTERED = tuple(2 ** (6 * (step * 0.618034 % 1) - 2.5) for step in range(1, 45))
"""From a sixth to elevenfold, in an order that keeps the gaps even wherever it is cut short."""

_CLOSE = 1e-6
"""The relative width at which a point of change counts as found."""


def round_factors(budget: int) -> tuple[float, ...]:
    """The factors from 0 to 2 that a person would try by hand, as many as this budget affords.

    The search tries them all first, so no table of these factors beats the best lie.

    >>> round_factors(30)
    (0.0, 0.5, 0.7, 0.9, 1.0, 1.1, 1.5, 2.0)
    """
    if budget >= 100:
        return tuple(percent / 100 for percent in sorted({*range(0, 201, 5), 98}))
    return (0.0, 0.5, 0.7, 0.9, 1.0, 1.1, 1.5, 2.0) if budget >= 30 else ()


class LineSearch:
    """The bid lists in which one bid of `base`, or all of them, is scaled by a factor."""

    def __init__(self, trials: Trials, base: BidList, position: int | None, kind: str) -> None:
        self.trials, self.base, self.position, self.kind = trials, base, position, kind
        self.points: dict[float, Trial] = {}

    def bid_list(self, factor: float) -> BidList:
        if self.position is None:
            return scaled(self.base, factor)
        bundle, value = self.base[self.position]
        return replaced(self.base, self.position, (bundle, value * factor))

    def explore(self) -> Iterator[None]:
        """Yield after each bid list: coarse factors and their thresholds first, then fine ones."""
        for factors in ((1.0, *COARSE), FINE):
            yield from self.slide(factors)
            yield from self.bisect()

    def slide(self, factors: Iterable[float]) -> Iterator[None]:
        """Visit a buyer's factors, or their mirror image: a supplier shades by asking more."""
        buying = self.trials.setting.buying
        return self.visit(1 / factor if buying and factor else factor for factor in factors)

    def visit(self, factors: Iterable[float], kind: str = "") -> Iterator[None]:
        for factor in factors:
            if trial := self.trials.attempt(self.bid_list(factor), kind or self.kind):
                self.points[factor] = trial
            yield

    def bisect(self) -> Iterator[None]:
        """Narrow each gap whose ends are allocated differently, those nearest the base first."""
        ordered = sorted(pairwise(sorted(self.points)), key=lambda gap: abs(gap[0] + gap[1] - 2))
        gaps = deque((low, high, 2) for low, high in ordered)
        while gaps:
            low, high, guesses = gaps.popleft()
            same = self.points[low].share.allocation == self.points[high].share.allocation
            if same or high - low < 3 * _CLOSE * high or high < _CLOSE:
                continue
            guess = self._crossing(low, high) if guesses else None
            if guess is None:
                inner = [(low * high) ** 0.5 if low else high / 8]
            else:
                sides = (guess * (1 - _CLOSE), guess * (1 + _CLOSE)) if guess else (_CLOSE / 2,)
                inner = [factor for factor in sides if low < factor < high]
            yield from self.visit(inner, "bisect to a threshold")
            cuts = [low, *(factor for factor in inner if factor in self.points), high]
            if len(cuts) > 2 or guess is not None:
                gaps += [(*gap, max(guesses - 1, 0)) for gap in pairwise(cuts)]

    def _crossing(self, low: float, high: float) -> float | None:
        """Where a truthful mechanism must switch: the bidder is indifferent between the shares."""
        left, right = self.points[low], self.points[high]
        at_low, at_high = (
            valuation.utility(right.share) - valuation.utility(left.share)
            for valuation in map(self.trials.agent.valuation, (left.bid_list, right.bid_list))
        )
        if not -math.inf < at_low <= 0 <= at_high < math.inf or at_low == at_high:
            return None
        return low + (high - low) * at_low / (at_low - at_high)
