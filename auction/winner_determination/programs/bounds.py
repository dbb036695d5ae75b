"""Proven bounds on an integer program. A solver suggests prices, and integers do the proving."""

from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from auction.base.arrays import Flags, Floats, Ints, row_sums
from auction.base.decimals import Wholes, wholes
from auction.base.errors import SolverError, TimeLimitError
from auction.lp.highs import Solver
from auction.lp.rational.simplex import exact_optimum
from auction.lp.rational.vertex import Basis
from auction.winner_determination.programs.by_highs import (
    MOST_STEPS,
    has_few_units,
    says_infeasible,
    with_small_rows,
)
from auction.winner_determination.programs.program import Program
from auction.workers.work import Work

_BITS = 60
"""The binary places kept of a price that came in floats."""
_LARGEST = 2**32
"""A row with larger coefficients is scaled down, since HiGHS would refuse it."""
_WHOLE, _CLOSE = 1e-6, 10**7


class Bound(NamedTuple):
    """No point of a box weighs more than `ceiling`, counted in the weights' unit.

    The LP's solution is `floor` + `rest`. Each step that a column takes away from its better
    bound costs its margin over `scale`, and each unit that a row leaves unused costs its price.
    """

    ceiling: Fraction
    floor: Ints
    rest: Floats
    margins: Wholes
    scale: int
    prices: Wholes

    @property
    def fractional(self) -> Flags:
        return self.rest > 0

    def roundings(self) -> list[Ints]:
        """Whole points near the LP's solution, which may not fit."""
        if not self.rest.any():
            return [self.floor]
        return [self.floor, self.floor + (self.rest > 0.5), self.floor + self.fractional]

    def narrowed(self, lower: Ints, upper: Ints, wanted: Any) -> tuple[Ints, Ints]:
        """The part of the box that holds all its points of weight `wanted` or more."""
        if wanted is None:
            return lower, upper
        spare, sizes = int((self.ceiling - wanted) * self.scale), abs(self.margins)
        steps = np.minimum(spare // np.maximum(sizes, 1), upper - lower).astype(np.int64)
        return (
            np.where(self.margins > 0, upper - steps, lower),
            np.where(self.margins < 0, lower + steps, upper),
        )


class Bounds:
    """The LP of a program, kept warm from one box to the next."""

    def __init__(self, program: Program, work: Work) -> None:
        self.program, self.work = program, work
        graph, whole = program.graph, program.weights.whole
        self._top = max(abs(whole)) or 1
        relative = graph.with_weights((whole / self._top).astype(float))
        relative, self._shifts = with_small_rows(relative, _LARGEST)
        self._bits = _BITS + int(self._shifts.max(initial=0))
        self._solver = Solver(relative, upper=program.upper)
        self._spans, self._room = program.upper, graph.capacities
        self._units = graph.units.astype(object)
        self._home: Any = None

    def rewind(self) -> None:
        """Start the next solve from the first one's basis."""
        if self._home is not None:
            self._solver.restart(self._home)

    def over(self, lower: Ints, upper: Ints, wanted: Any) -> Bound | None:
        """A bound on the box, or None if the LP has no solution there.

        Either it is below `wanted`, or the solution has a fraction, or the solution fits and no
        point of the box beats it. Floats are tried first.
        """
        program = self.program
        if program.is_hopeless(lower, upper):
            return None
        spans, room = upper - lower, program.graph.capacities - program.loads(lower)
        x = np.zeros(len(spans))
        try:
            x, duals = self._solved(spans, room)
            if self._settles(bound := self._from_floats(x, duals, lower, upper), wanted):
                return bound
        except TimeLimitError:
            raise
        except SolverError as error:
            # No weight has a say in this verdict, and with small rows no tolerance does.
            if says_infeasible(error) and has_few_units(program) and spans.max() <= MOST_STEPS:
                return None
        return self._exactly(lower, upper, room, x > spans / 2)

    def solution(self, lower: Ints, upper: Ints) -> Floats | None:
        """The LP's solution in a box, in floats and with no proof."""
        room = self.program.graph.capacities - self.program.loads(lower)
        try:
            return lower + self._solved(upper - lower, room)[0]
        except TimeLimitError:
            raise
        except SolverError:
            return None

    def _solved(self, spans: Ints, room: Ints) -> tuple[Floats, Floats]:
        columns, rows = np.flatnonzero(spans != self._spans), np.flatnonzero(room != self._room)
        self._solver.set_upper(columns, spans[columns])
        self._solver.set_capacities(rows, np.ldexp(room[rows].astype(float), -self._shifts[rows]))
        self._spans, self._room = spans, room
        found = self._solver.solve(self.work)
        self._home = self._home or self._solver.basis()
        return found

    def _from_floats(self, x: Floats, duals: Floats, lower: Ints, upper: Ints) -> Bound:
        x = np.clip(np.where(abs(x - np.rint(x)) < _WHOLE, np.rint(x), x), 0, upper - lower)
        scaled = np.ldexp(np.maximum(duals, 0), self._bits - self._shifts)
        prices, scale = wholes(map(int, scaled.tolist())) * self._top, 2**self._bits
        ceiling, margins = self._proven(prices, scale, lower, upper)
        return Bound(ceiling, lower + x.astype(np.int64), x % 1, margins, scale, prices)

    def _settles(self, bound: Bound, wanted: Any) -> bool:
        program = self.program
        if wanted is not None and bound.ceiling < wanted:
            return True
        if bound.rest.any():
            near = (abs(bound.ceiling) + self._top) / _CLOSE
            return wanted is None or self._top < _CLOSE or bound.ceiling - wanted > near
        reached = program.whole_total(bound.floor) + least_gain(program)
        return bound.ceiling < reached and program.fits(bound.floor)

    def _exactly(self, lower: Ints, upper: Ints, room: Ints, at_upper: Flags) -> Bound | None:
        program, count = self.program, len(lower)
        try:
            basis = Basis.of(self._solver.basic_variables(), at_upper)
        except SolverError:
            basis = None
        graph = replace(program.graph, capacities=room)
        try:
            vertex = exact_optimum(graph, program.weights, self.work, basis, upper - lower)
        except TimeLimitError:
            raise
        except SolverError:  # its dual simplex has found a row that nothing can meet
            return None
        scale = int(program.weights.unit / vertex.margins.unit)
        prices = np.maximum(-vertex.margins.whole[count:], 0)
        ceiling, margins = self._proven(prices, scale, lower, upper)
        shares, common = vertex.shares.whole, vertex.shares.unit.denominator
        floor, rest = (shares // common).astype(np.int64), shares % common
        rest = np.where(rest > 0, np.maximum((rest / common).astype(float), _WHOLE), 0)
        if ceiling * program.weights.unit != vertex.value + program.total(lower):
            raise SolverError("the solution of an LP could not be certified")
        return Bound(ceiling, lower + floor, rest, margins, scale, prices)

    def _proven(
        self, prices: Wholes, scale: int, lower: Ints, upper: Ints
    ) -> tuple[Fraction, Wholes]:
        """Weak duality: any prices of 0 or more give a bound, however they were found."""
        graph = self.program.graph
        costs = row_sums(graph.starts, self._units * prices[graph.vertices])
        margins = self.program.weights.whole * scale - costs
        ends = np.where(margins > 0, upper, lower)
        used = np.flatnonzero(ends)
        total = sum(prices * graph.capacities) + sum(margins[used] * ends[used])
        return Fraction(total, scale), margins


def least_gain(program: Program) -> int:
    """The least gain that counts, in the weights' unit."""
    return max(1, int(Fraction(program.tolerance) / program.weights.unit))
