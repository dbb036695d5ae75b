"""Branch and bound in exact arithmetic, which hands each box to a faster search where one suits."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from auction.base.arrays import Ints
from auction.base.decimals import Amounts
from auction.base.errors import TimeLimitError
from auction.winner_determination.programs.bounds import Bound, Bounds, least_gain
from auction.winner_determination.programs.by_highs import has_few_units, highs_point, suits_highs
from auction.winner_determination.programs.engine import Engine
from auction.winner_determination.programs.program import Program
from auction.winner_determination.set_packing.search import best_packing
from auction.workers.effort import spend
from auction.workers.work import Work

_OWN_NODES, _OWN_NODES_WITH_MANY_UNITS = 60, 2000
"""Nodes after which HiGHS, which is slow to start, takes over if floats suffice."""
_NODE_EFFORT = 20
"""The pivots that take as long as one of these nodes."""

Box = tuple[Ints, Ints]


class Branching(Engine):
    """Depth first. A node is a box of bounds. With a `gap`, gains within it are not looked for."""

    def __init__(self, program: Program, work: Work, gap: float = 0.0) -> None:
        super().__init__(program, work)
        self._gap, self._gain = Fraction(gap), least_gain(program)
        self._point: Ints | None = None
        self._wanted: int | None = None
        """The least weight that is worth looking for."""
        self._root: Bound | None = None
        self._overlooked: Fraction | None = None
        """The highest bound on a box that was left for the gap's sake."""

    @cached_property
    def _bounds(self) -> Bounds:
        return Bounds(self.program, self.work)

    def best(self) -> Ints | None:
        unit = self.program.weights.unit
        try:
            self.proven(self._search(self.program.upper))
        except TimeLimitError:
            self.found, self.ceiling = self._point, self._root and self._root.ceiling * unit
            raise
        if self._gap and self.ceiling is not None and self._overlooked is not None:
            self.ceiling = max(self.ceiling, math.floor(self._overlooked) * unit)
        return self.found

    def best_under(self, weights: Amounts, start: Ints) -> Ints:
        step = weights.step
        weights = replace(weights, whole=weights.whole // step, unit=weights.unit * step)
        found = Branching(self.program.with_weights(weights), self.work).best_from(start)
        return start if found is None else found

    def best_from(self, start: Ints) -> Ints | None:
        """An optimum, given a point to beat."""
        return self._search(self.program.upper, start)

    def without_each(self, best: Ints) -> Iterator[tuple[int, Ints | None]]:
        for done, owner in enumerate(winners := self.winners(best)):
            self.work.step("Pricing", done, len(winners))
            others = self.program.owners != owner
            yield owner, self._search(self.program.upper * others, best * others)

    def _search(self, upper: Ints, start: Ints | None = None) -> Ints | None:
        """The best point under these upper bounds."""
        self._point = self._wanted = self._root = None
        if start is not None:
            self._offer(start)
        self._bounds.rewind()
        patience = _OWN_NODES if has_few_units(self.program) else _OWN_NODES_WITH_MANY_UNITS
        stack, nodes, asked = [(0 * upper, upper)], 0, False
        while stack:
            self.work.seconds_left()
            spend(_NODE_EFFORT)
            box, nodes = self.program.propagated(*stack.pop(), rounds=3), nodes + 1
            if box is None or (bound := self._open_bound(*box)) is None:
                continue
            if (late := nodes >= patience) and self._root and not asked:
                asked = True
                if self._handed_over(*self._narrowed(self._root, 0 * upper, upper), to_highs=True):
                    break
            box = self._narrowed(bound, *box)
            if not ((nodes == 1 or late) and self._handed_over(*box, to_highs=late)):
                stack += self._branches(bound, *box)
        return self._point

    def _open_bound(self, lower: Ints, upper: Ints) -> Bound | None:
        """The box's bound, if it may hold a point that is wanted."""
        if (bound := self._bounds.over(lower, upper, self._wanted)) is None:
            return None
        self._root = self._root or bound
        if self._may_beat(bound):
            for point in bound.roundings():
                self._offer(point)
        if self._may_beat(bound):
            return bound
        self._overlook(bound.ceiling)
        return None

    def _narrowed(self, bound: Bound, lower: Ints, upper: Ints) -> Box:
        if self._wanted is not None:
            self._overlook(Fraction(self._wanted - 1))
        return bound.narrowed(lower, upper, self._wanted)

    def _overlook(self, ceiling: Fraction) -> None:
        self._overlooked = ceiling if self._overlooked is None else max(self._overlooked, ceiling)

    def _may_beat(self, bound: Bound) -> bool:
        return self._wanted is None or bound.ceiling >= self._wanted

    def _offer(self, point: Ints) -> None:
        program, value = self.program, self.program.whole_total(point)
        if (self._point is None or value > program.whole_total(self._point)) and program.fits(
            point
        ):
            self._point = point
            self._wanted = value + max(self._gain, math.floor(self._gap * abs(value)))

    def _handed_over(self, lower: Ints, upper: Ints, *, to_highs: bool) -> bool:
        """Settle a box by the search for packings, or by HiGHS, if either can."""
        if self.program.is_hopeless(lower, upper):
            return True
        free, rest = self.program.within(lower, upper)
        point = lower.copy()
        start = None if self._point is None else (self._point - lower)[free]
        if start is not None and not (
            ((start >= 0) & (start <= rest.upper)).all() and rest.fits(start)
        ):
            start = None
        if rest.is_packing and not self._gap:
            edges = None if start is None else np.flatnonzero(start)
            point[free[best_packing(rest.graph, self.work, edges, rest.weights)]] += 1
        elif to_highs and suits_highs(rest):
            answer = highs_point(rest, self.work, start)
            if answer.point is None:
                return answer.proven
            point[free] += answer.point
        else:
            return False
        self._offer(point)
        return True

    def _branches(self, bound: Bound, lower: Ints, upper: Ints) -> list[Box]:
        """Split on a column that is in many rows, has few values, and is far from whole."""
        open_ = bound.fractional & (lower <= bound.floor) & (bound.floor < upper)
        if not open_.any():
            return [(lower, upper)]
        far = 0.1 + np.minimum(bound.rest, 1 - bound.rest)
        scores = far * self.program.graph.edge_sizes / np.maximum(self.program.upper, 1)
        column = np.where(open_, scores, -1).argmax()
        below, above = upper.copy(), lower.copy()
        below[column], above[column] = bound.floor[column], bound.floor[column] + 1
        return [(lower, below), (above, upper)]
