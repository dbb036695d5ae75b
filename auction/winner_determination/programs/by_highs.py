"""Integer programs with rows of either sign by HiGHS, where its tolerances can do no harm."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from auction.base.arrays import Floats, Ints
from auction.base.errors import SolverError, TimeLimitError
from auction.lp.highs import FEW_UNITS, Solver
from auction.model.hypergraph import Hypergraph
from auction.winner_determination.programs.program import Program
from auction.winner_determination.set_packing.by_highs import (
    SPAN,
    floats_suffice,
    for_search,
    in_digits,
    least_step,
    step_scale,
)
from auction.workers.work import Work

MOST_STEPS = 10**6
"""The largest amount at which floats stay far more precise than HiGHS's tolerances."""

_PROVING: dict[str, Any] = {
    f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "root_reduced_cost")
}
_PROVING |= {"mip_pscost_minreliable": 2}
"""These spare the work that only pays where no good point is known yet."""


class HighsAnswer(NamedTuple):
    """An optimum, or None. `proven` and None together mean that no point fits.

    With a gap, or once the time has run out, `ceiling` is what no point weighs more than.
    """

    point: Ints | None
    proven: bool
    ceiling: float = math.inf


def has_few_units(program: Program) -> bool:
    """Whether every coefficient is small."""
    return bool(abs(program.graph.units).max(initial=0) <= FEW_UNITS)


def says_infeasible(error: SolverError) -> bool:
    """Whether HiGHS stopped because nothing meets the rows."""
    return str(error).endswith("Infeasible")


def suits_highs(program: Program) -> bool:
    """Whether floats tell apart any two totals that count as different."""
    if not 0 < program.upper.max(initial=0) <= MOST_STEPS:
        return False
    largest = (abs(program.graph.weights) * program.upper).max()
    step = least_step(program.weights, program.tolerance)
    return floats_suffice(program.weights, program.tolerance) and bool(largest <= SPAN * step)


def with_small_rows(graph: Hypergraph, largest: int) -> tuple[Hypergraph, Ints]:
    """The rows in floats, each halved until no coefficient is above `largest`, and how often."""
    sizes, units = np.zeros(graph.vertex_count), graph.units.astype(float)
    np.maximum.at(sizes, graph.vertices, abs(units))
    shifts = np.where(sizes > largest, np.frexp(sizes / largest)[1], 0).astype(np.int64)
    limits = np.ldexp(graph.capacities.astype(float), -shifts)
    return replace(graph, capacities=limits, units=np.ldexp(units, -shifts[graph.vertices])), shifts


def highs_point(
    program: Program, work: Work, start: Ints | None = None, gap: float = 0.0, offset: float = 0.0
) -> HighsAnswer:
    """HiGHS's optimum of a program that suits it, once the point is seen to fit.

    A row with large coefficients is first loosened by more than HiGHS's tolerance, so that no
    rounding can cut a point off. If the answer then breaks the true row, that is written in digits.
    The `gap` is a share of the weight plus `offset`. A time-out carries its answer as its `best`.
    """
    floats, step = for_search(program.graph.weights, program.weights, program.tolerance)
    unit = 1.0 if floats is program.graph.weights else program.weights.resolution
    graph, options = program.graph.with_weights(floats), {"mip_rel_gap": gap}
    options |= {} if start is None else _PROVING

    def answer(rows: Hypergraph, upper: Ints, first: Ints | None, **more: Any) -> HighsAnswer:
        scale = step_scale(floats, step, 1e-5)
        solver = Solver(rows, "integer", upper=upper, options=options | more, scale=scale)
        solver.set_offset(offset / unit if gap else 0.0)
        if first is not None:
            solver.start_from(first.astype(float))

        def found(proven: bool) -> HighsAnswer:
            x, ceiling = solver.incumbent()
            point = None if x is None else _fitting(program, x, floats, step)
            return HighsAnswer(
                point, proven and point is not None, ceiling * unit - offset * bool(gap)
            )

        try:
            solver.solve(work)
        except TimeLimitError as error:
            error.best = found(proven=False)
            raise
        except SolverError as error:
            return HighsAnswer(None, start is None and says_infeasible(error))
        return found(proven=True)

    if has_few_units(program):
        return answer(graph, program.upper, start)
    loose, shifts = with_small_rows(graph, FEW_UNITS)
    loose = replace(loose, capacities=loose.capacities + np.where(shifts > 0, 1e-5, 0))
    if (first := answer(loose, program.upper, start)).proven or graph.units.dtype == object:
        return first
    return answer(*in_digits(graph, program.upper), None, presolve="off")  # it would join them


def _fitting(program: Program, x: Floats, weights: Floats, step: float) -> Ints | None:
    """The nearest whole point, if it fits and weighs what HiGHS thought that it did."""
    x = x[: len(program.upper)]
    point = np.rint(x).astype(np.int64).clip(0, program.upper)
    return point if program.fits(point) and (x - point) @ weights < step / 2 else None
