"""Integer programs with rows of either sign by HiGHS, where its tolerances can do no harm."""

from typing import NamedTuple

import numpy as np

from auction.base.arrays import Ints
from auction.base.errors import SolverError, TimeLimitError
from auction.lp.highs import FEW_UNITS, Solver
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


class Answer(NamedTuple):
    """An optimum, or None. `proven` and None together mean that no point fits."""

    point: Ints | None
    proven: bool


def has_few_units(program: Program) -> bool:
    """Whether every coefficient is small."""
    return bool(abs(program.graph.units).max(initial=0) <= FEW_UNITS)


def says_infeasible(error: SolverError) -> bool:
    """Whether HiGHS stopped because nothing meets the rows."""
    return str(error).endswith("Infeasible")


def suits_highs(program: Program) -> bool:
    """Whether floats tell apart any two totals that count as different."""
    if program.graph.units.dtype == object or not 0 < program.upper.max(initial=0) <= MOST_STEPS:
        return False
    largest = (abs(program.graph.weights) * program.upper).max()
    step = least_step(program.weights, program.blur)
    return floats_suffice(program.weights, program.blur) and bool(largest <= SPAN * step)


def highs_point(program: Program, work: Work, start: Ints | None = None) -> Answer:
    """HiGHS's optimum of a program that suits it, once the point is seen to fit."""
    floats, step = for_search(program.graph.weights, program.weights, program.blur)
    graph, upper, options = program.graph.with_weights(floats), program.upper, {}
    scale = step_scale(floats, step, 1e-5)
    if not has_few_units(program):
        graph, upper = in_digits(graph, upper)
        start, options = None, {"presolve": "off"}  # it would join the digits again
    solver = Solver(graph, "integer", upper=upper, options=options, scale=scale)
    if start is not None:
        solver.start_from(start.astype(float))
    try:
        point = np.rint(solver.solve(work).x[: len(program.upper)]).astype(np.int64)
    except TimeLimitError:
        raise
    except SolverError as error:
        return Answer(None, start is None and says_infeasible(error))
    return Answer(point, True) if program.fits(point) else Answer(None, False)
