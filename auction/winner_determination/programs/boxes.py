"""Branch and bound in exact arithmetic. A node is a box of bounds."""

import math
from fractions import Fraction

import numpy as np

from auction.base.arrays import Ints
from auction.base.errors import TimeLimitError
from auction.winner_determination.programs.bounds import Bound, Bounds, least_gain
from auction.winner_determination.programs.by_highs import HighsAnswer, highs_point, suits_highs
from auction.winner_determination.programs.dynamic import DynamicProgram, shape_of
from auction.winner_determination.set_packing.search import best_packing
from auction.workers.effort import spend

_NODE_EFFORT = 20
"""The pivots that take as long as one of these nodes."""
_WHOLE, _DIVE_STEPS = 1e-6, 200

Box = tuple[Ints, Ints]


class BoxSearch:
    """The search for the best `point` below `upper`. It is `proven` once no box is left.

    With a `gap`, gains within that share of the point's weight are not looked for.
    """

    def __init__(self, bounds: Bounds, upper: Ints, gap: float = 0.0) -> None:
        self.program, self.work, self._bounds = bounds.program, bounds.work, bounds
        self._whole, self._gap, self._gain = (0 * upper, upper), gap, least_gain(self.program)
        self._boxes: list[Box] = [self._whole]
        self.point: Ints | None = None
        self.root: Bound | None = None
        self.wanted: int | None = None
        """The least weight that is worth looking for."""
        self._known: Fraction | None = None
        bounds.rewind()

    @property
    def proven(self) -> bool:
        """Whether no point that is wanted is left."""
        return not self._boxes

    @property
    def ceiling(self) -> Fraction | None:
        """What no point weighs more than, counted in the weights' unit, if anything is known."""
        bounds = [self._known, self.root and self.root.ceiling]
        if self.proven and self.wanted is not None:
            bounds.append(Fraction(self.wanted - 1))
        return min(
            (Fraction(math.floor(each)) for each in bounds if each is not None), default=None
        )

    def offer(self, point: Ints | None) -> None:
        """Keep a point if it fits and is the best so far."""
        if point is None:
            return
        program, value = self.program, self.program.whole_total(point)
        better = self.point is None or value > program.whole_total(self.point)
        if better and program.fits(point):
            self.point = point
            self.wanted = value + max(self._gain, math.floor(Fraction(self._gap) * abs(value)))
            if self.root and self.root.ceiling < self.wanted:
                self._boxes = []

    def close(self, point: Ints | None) -> None:
        """Take what another search has proven of the whole."""
        self.offer(point)
        self._boxes = []

    def branch(self, nodes: float = math.inf, *, handing_over: bool = False) -> bool:
        """Go on, depth first, for so many nodes. Boxes may be handed over to other searches."""
        while self._boxes and (nodes := nodes - 1) >= 0:
            self.work.seconds_left()
            if self.work.progress and self.point is not None and self.root:
                unit = self.program.weights.unit
                found, ceiling = self.program.total(self.point), self.root.ceiling * unit
                self.work.report_gap(float(found), float(ceiling))
            spend(_NODE_EFFORT)
            box = self._boxes.pop()
            try:
                self._visit(box, handing_over)
            except TimeLimitError:
                self._boxes.append(box)
                raise
        return self.proven

    def _visit(self, whole: Box, handing_over: bool) -> None:
        box = whole if whole is self._whole else self.program.propagated(*whole, rounds=3)
        if box is None or (bound := self._bounds.over(*box, self.wanted)) is None:
            return
        self.root = self.root or bound
        for point in bound.roundings() if self._may_beat(bound) else ():
            self.offer(point)
        if self._may_beat(bound):
            box = bound.narrowed(*box, self.wanted)
            if not (handing_over and self._handed_over(*box)):
                self._boxes += self._branches(bound, *box)

    def dive(self) -> bool:
        """Look for a good point by rounding the LP's solution, a few columns at a time."""
        program, box = self.program, self._narrowed()
        x = self._bounds.solution(*box)
        for _ in range(_DIVE_STEPS):
            if x is None or (self.point is not None and self._is_worse(x)):
                break
            parts = x - np.floor(x + _WHOLE)
            if not len(open_ := np.flatnonzero(parts > _WHOLE)):
                self.offer(np.rint(x).astype(np.int64))
                break
            first = open_[program.upper[open_] == 1]
            open_ = first if len(first) else open_
            open_ = open_[np.argsort(-parts[open_], kind="stable")]
            many = open_[: max(1, min(len(open_) // 3, int((parts[open_] > 0.5).sum())))]
            floors, before, x = np.floor(x).astype(np.int64), box, None
            for columns, up in ((many, True), (many[:1], True), (many[:1], False))[len(many) < 2 :]:
                lower, upper = before[0].copy(), before[1].copy()
                (lower if up else upper)[columns] = floors[columns] + up
                if (tighter := program.propagated(lower, upper, rounds=2)) is not None:
                    box, x = tighter, self._bounds.solution(*tighter)
                if x is not None:
                    break
        return self.proven

    def by_groups(self) -> bool:
        """Try the dynamic program, if the program has its shape."""
        if not self._gap and (shape := shape_of(self.program)):
            search = DynamicProgram(self.program, shape, self._whole[1], self.point, self.work)
            try:
                self._boxes = [] if search.run() else self._boxes
            finally:
                self.offer(search.point)
        return self.proven

    def hand_over(self) -> bool:
        """Give all that the first bound leaves open to another search, if one suits it."""
        if self._handed_over(*self._narrowed(), whole=True):
            self._boxes = []
        return self.proven

    def _narrowed(self) -> Box:
        return self.root.narrowed(*self._whole, self.wanted) if self.root else self._whole

    def _is_worse(self, x: np.ndarray) -> bool:
        assert self.point is not None
        return bool((x - self.point) @ self.program.graph.weights <= 0)

    def _may_beat(self, bound: Bound) -> bool:
        return self.wanted is None or bound.ceiling >= self.wanted

    def _handed_over(self, lower: Ints, upper: Ints, *, whole: bool = False) -> bool:
        """Settle a box by the search for packings, or by HiGHS, if either can."""
        if self.program.is_hopeless(lower, upper):
            return True
        free, rest = self.program.within(lower, upper)
        start = None if self.point is None else (self.point - lower)[free]
        if start is not None and not (
            ((start >= 0) & (start <= rest.upper)).all() and rest.fits(start)
        ):
            start = None
        offset, gap = float(self.program.total(lower)), self._gap * whole

        def take(answer: HighsAnswer) -> None:
            if answer.point is not None:
                point = lower.copy()
                point[free] += answer.point
                self.offer(point)
            if whole and math.isfinite(answer.ceiling):  # what lies outside the box is not wanted
                inside = Fraction(answer.ceiling + offset) / self.program.weights.unit
                self._known = max(inside + abs(inside) / 10**9, Fraction(outside))

        outside = -(10**200) if self.wanted is None else self.wanted - 1
        if suits_highs(rest) and (gap or not rest.is_unit_packing):
            try:
                take(answer := highs_point(rest, self.work, start, gap * 0.999, offset))
            except TimeLimitError as error:
                take(error.best or HighsAnswer(None, False))
                error.best = None
                raise
            return answer.proven
        if rest.is_packing:
            edges = None if start is None else np.flatnonzero(start)
            found = best_packing(rest.graph, self.work, edges, rest.weights)
            take(HighsAnswer(np.bincount(found, minlength=len(free)), True))
        return rest.is_packing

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
