"""The exact optimum of an integer program, and its optimum without each owner."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from auction.base.arrays import Ints
from auction.winner_determination.programs.bounds import Bound, Bounds, least_gain
from auction.winner_determination.programs.by_highs import has_few_units, highs_point, suits_highs
from auction.winner_determination.programs.program import Program
from auction.winner_determination.set_packing.marginals import best_without_each
from auction.winner_determination.set_packing.search import best_packing
from auction.workers.work import Work

_OWN_NODES, _OWN_NODES_WITH_MANY_UNITS = 60, 2000
"""Nodes after which HiGHS, which is slow to start, takes over if floats suffice."""


class Absence(NamedTuple):
    """What the optimum loses without an owner, and the columns that then rise.

    `loss` is None if no point is left.
    """

    loss: Fraction | None
    rising: list[int]


def best_point(program: Program, work: Work, start: Ints | None = None) -> Ints | None:
    """A proven optimum, or None if no point fits. `start` is a point to beat.

    >>> from auction.base.decimals import Amounts
    >>> program = Program.of(Amounts.of(np.array([5., 3])), [9, 9], [({0: 3, 1: 2}, 7)])
    >>> best_point(program, Work()).tolist()
    [1, 2]
    """
    if program.is_hopeless(0 * program.upper, program.upper):
        return None
    x, components = program.split()
    for columns, part in components:
        found = _Search(part, work).best(part.upper, None if start is None else start[columns])
        if found is None:
            return None
        x[columns] = found
    return x


def best_point_without_each(
    program: Program, owners: Ints, work: Work
) -> tuple[Ints, dict[int, Absence]] | None:
    """An optimum, and the absence of each owner that has a part in it. Owner -1 is no one.

    Only an owner's own components are solved again, each from its LP's first basis.
    """
    if program.is_hopeless(0 * program.upper, program.upper):
        return None
    x, components = program.split()
    absences: dict[int, Absence] = {}

    def note(owner: int, loss: Fraction | None, rising: list[int]) -> None:
        before, risen = absences.get(owner, (Fraction(0), []))
        total = None if loss is None or before is None else before + loss
        absences[owner] = Absence(total, risen + rising)

    for column in np.flatnonzero((x > 0) & (owners >= 0)).tolist():
        note(int(owners[column]), program.weights[column] * int(x[column]), [])
    for columns, part in components:
        search = _Search(part, work)
        if (found := search.best(part.upper)) is None:
            return None
        x[columns], value = found, part.total(found)
        for owner, other in search.without_each(found, owners[columns]):
            if other is None:
                note(owner, None, [])
            else:
                loss = max(value - part.total(other), Fraction(0))
                note(owner, loss, columns[other > found].tolist())
    return x, absences


class _Search:
    """Depth-first branch and bound on one component. A node is a box of bounds."""

    def __init__(self, program: Program, work: Work) -> None:
        self.program, self.work, self.bounds = program, work, Bounds(program, work)
        self.gain, self.packed = least_gain(program), False
        self.point: Ints | None = None
        self.wanted: int | None = None
        """The least weight that would beat `point`."""

    def best(self, upper: Ints, start: Ints | None = None) -> Ints | None:
        """The best point under these upper bounds."""
        self.point = self.wanted = None
        if start is not None:
            self._offer(start)
        self.bounds.rewind()
        patience = _OWN_NODES if has_few_units(self.program) else _OWN_NODES_WITH_MANY_UNITS
        stack, nodes, root = [(0 * upper, upper)], 0, None
        while stack:
            self.work.seconds_left()
            box, nodes = stack.pop(), nodes + 1
            if (bound := self._open_bound(*box)) is None:
                continue
            if nodes == 1:
                root = bound
            if (late := nodes >= patience) and root:
                if self._handed_over(*root.narrowed(0 * upper, upper, self.wanted), to_highs=True):
                    break
                root = None
            box = bound.narrowed(*box, self.wanted)
            if not ((nodes == 1 or late) and self._handed_over(*box, to_highs=late)):
                stack += self._branches(bound, *box)
        return self.point

    def without_each(self, best: Ints, owners: Ints) -> Iterator[tuple[int, Ints | None]]:
        """Each owner in the best point, with the best point that has none of its columns."""
        program = self.program
        winners = np.unique(owners[(best > 0) & (owners >= 0)]).tolist()
        known: dict[int, Ints] = {}
        if self.packed and program.is_packing and owners.min() >= 0:
            first, known = best_without_each(program.graph, program.weights, owners, self.work)
            known = {owner: known.get(owner, first) for owner in winners}
        for done, owner in enumerate(winners):
            if owner in known:
                yield owner, np.bincount(known[owner], minlength=len(best))
            else:
                self.work.step("Pricing", done, len(winners))
                others = owners != owner
                yield owner, self.best(program.upper * others, best * others)

    def _open_bound(self, lower: Ints, upper: Ints) -> Bound | None:
        """The box's bound, if it may hold a better point than the best so far."""
        if (bound := self.bounds.over(lower, upper, self.wanted)) is None:
            return None
        if self._may_beat(bound):
            for point in bound.roundings():
                self._offer(point)
        return bound if self._may_beat(bound) else None

    def _may_beat(self, bound: Bound) -> bool:
        return self.wanted is None or bound.ceiling >= self.wanted

    def _offer(self, point: Ints) -> None:
        value = self.program.whole_total(point)
        if (self.wanted is None or value > self.wanted - self.gain) and self.program.fits(point):
            self.point, self.wanted = point, value + self.gain

    def _handed_over(self, lower: Ints, upper: Ints, *, to_highs: bool) -> bool:
        """Settle a box by the search for packings, or by HiGHS, if either can."""
        if self.program.is_hopeless(lower, upper):
            return True
        free, rest = self.program.within(lower, upper)
        point = lower.copy()
        start = None if self.point is None else (self.point - lower)[free]
        if start is not None and not (
            ((start >= 0) & (start <= rest.upper)).all() and rest.fits(start)
        ):
            start = None
        if rest.is_packing:
            self.packed, edges = True, None if start is None else np.flatnonzero(start)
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

    def _branches(self, bound: Bound, lower: Ints, upper: Ints) -> list[tuple[Ints, Ints]]:
        """Split on a column that is in many rows, has few values, and is far from whole."""
        open_ = bound.fractional & (lower <= bound.floor) & (bound.floor < upper)
        if not open_.any():
            return [(lower, upper)]
        far = 0.1 + np.minimum(bound.rest, 1 - bound.rest)
        column = np.where(
            open_, far * self.program.graph.edge_sizes / self.program.upper, -1
        ).argmax()
        below, above = upper.copy(), lower.copy()
        below[column], above[column] = bound.floor[column], bound.floor[column] + 1
        return [(lower, below), (above, upper)]
