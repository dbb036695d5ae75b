"""Re-solves by HiGHS: for small LPs, and for any that our own simplex could not prove."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from auction.base.arrays import Floats, Ints
from auction.base.decimals import Amounts
from auction.base.errors import TimeLimitError
from auction.lp.highs import FEW_UNITS, Solver
from auction.lp.rational.simplex import exact_optimum
from auction.lp.rational.vertex import Basis, Vertex
from auction.lp.relaxation import (
    FINE_NOISE,
    ROUNDING,
    Relaxation,
    is_clearly_optimal,
    is_coarse,
    is_feasible,
)
from auction.model.hypergraph import Hypergraph
from auction.workers.parallel import run_tasks
from auction.workers.work import Work

_BATCH = 32
"""Fixed, since the last digits of an answer can depend on what its solver did before."""
_CANCELLING, _TINY_LP = 300, 200
"""A gain this many times smaller than its terms has lost too many digits. Above this many
nonzeros an exact solve costs more, and a gain may lose two more."""
_WIDEST_WEIGHT_RATIO = 1e9
"""From this ratio between weights, HiGHS's own re-solve is not worth trying."""


class MarginalInputs(NamedTuple):
    """An LP and its optimum, as a worker needs them."""

    core: Hypergraph
    weights: Amounts
    x: Floats
    remainder: Floats
    basic: Ints
    refined: Vertex | None
    deadline: Any


def highs_gains(lp: Relaxation, spans: Ints, work: Work) -> Floats:
    """The others' gain without each span of edges, worked out exactly where floats leave doubt."""
    deadline = work.wall_deadline()
    shared = MarginalInputs(lp.core, lp.weights, lp.x, lp.remainder, lp.basic, lp.refined, deadline)
    batches = [spans[at : at + _BATCH] for at in range(0, len(spans), _BATCH)]
    try:
        return np.concatenate(run_tasks(_batch, shared, batches, work, "Pricing"))
    except TimeLimitError:
        raise work.out_of_time() from None


def exact_gain(
    core: Hypergraph, before: Vertex, span: slice, work: Work, basis: Basis | None = None
) -> Fraction:
    """The others' gain without one span of edges. `basis` is a guess at the optimum without it."""
    free = np.ones(core.edge_count, dtype=bool)
    free[span] = False
    after = exact_optimum(core, before.weights, work, basis or before.basis, free)
    return after.value - before.worths.total(free)


def is_ordinary(core: Hypergraph) -> bool:
    """Whether its units and weights are such that a re-solve in floats is worth trying."""
    positive = core.weights[core.weights > 0]
    narrow = positive.max(initial=0) <= _WIDEST_WEIGHT_RATIO * positive.min(initial=math.inf)
    return bool(core.units.max() <= FEW_UNITS and narrow)


def _batch(shared: MarginalInputs, spans: Ints) -> Floats:
    work, core, vertex = Work.until(shared.deadline), shared.core, shared.refined
    ordinary = is_ordinary(core)
    solver = Solver(core)
    start = solver.basis_of(shared.basic, shared.x)
    gains = np.zeros(len(spans))
    for position, (first, last) in enumerate(spans.tolist()):
        span = slice(first, last)
        gain, basis = in_floats(shared, solver, start, span, work)[:2] if ordinary else (None, None)
        if gain is None:
            vertex = vertex or exact_optimum(
                core, shared.weights, work, Basis.of(shared.basic, shared.x > 0.5)
            )
            gain = float(exact_gain(core, vertex, span, work, basis))
        gains[position] = gain
    return gains


def in_floats(
    shared: MarginalInputs, solver: Solver, start: Any, span: slice, work: Work
) -> tuple[float | None, Basis, Floats]:
    """The gain if floats settle it, and the basis and the prices at which HiGHS stopped."""
    core, edges = shared.core, np.arange(span.start, span.stop)
    free = np.ones(core.edge_count, dtype=bool)
    free[span] = False
    solver.set_upper(edges, 0)
    solver.restart(start)
    x, duals = solver.solve(work)
    remainder = solver.remainder(core, x)
    basis = Basis.of(solver.basic_variables(), x > 0.5)
    solver.set_upper(edges, 1)
    settled = is_clearly_optimal(core, shared.weights, basis, duals, free)
    if not (settled and is_feasible(core, x, remainder, free)):
        return None, basis, duals
    change = (x - shared.x) + (remainder - shared.remainder)
    moved = free & (np.abs(change) >= FINE_NOISE)
    terms = (core.weights * change)[moved]
    gain, size = math.fsum(terms), float(np.abs(terms).sum())
    rounding = ROUNDING * float(core.weights[moved].sum())
    ties_show = rounding <= shared.weights.negligible and is_coarse(core, shared.weights)
    if ties_show and abs(gain) <= ROUNDING * size:
        return 0.0, basis, duals
    limit = _CANCELLING * (100 if len(core.vertices) > _TINY_LP else 1)
    return gain if abs(gain) * limit >= size else None, basis, duals
