"""Integer programs by HiGHS, posed so that its tolerances cannot change the answer."""

import math
from typing import Any

import numpy as np

from auction.base.arrays import Flags, Floats, Ints
from auction.base.decimals import Amounts
from auction.lp.highs import FEW_UNITS, TINY, Solver, value_scale
from auction.model.hypergraph import Hypergraph
from auction.workers.work import Work

SPAN = 10**13
"""The most steps in the largest weight at which floats still tell two totals apart."""
SMALL = 40
"""Up to this many edges, a search finds even a gain that is within the weights' tolerance."""


def least_step(weights: Amounts, tolerance: float) -> float:
    """The least gain that counts: any at all, or else one that is above `tolerance`."""
    return max(weights.resolution, tolerance)


def floats_suffice(weights: Amounts, tolerance: float) -> bool:
    """Whether a search in floats finds the best packing, or one within `tolerance` of it."""
    step = least_step(weights, tolerance)
    return step > TINY and float(weights.span * weights.step * weights.unit) <= SPAN * step


def for_search(floats: Floats, weights: Amounts, tolerance: float) -> tuple[Floats, float]:
    """What to search on, and its least step, given the `floats` nearest to the weights.

    Each of those is a little off, and hundreds of them can be off by a whole step together. Where
    totals are that large, the weights are counted in steps, which floats hold exactly.
    """
    if weights.resolution >= tolerance and weights.span * len(weights) > SPAN:
        return (weights.whole // weights.step).astype(float), 1.0
    return floats, least_step(weights, tolerance)


def highs_packing(
    graph: Hypergraph,
    step: float,
    work: Work,
    start: Flags | None = None,
    options: dict[str, Any] | None = None,
) -> Flags | None:
    """The best packing, where floats suffice for gains of `step`. None if HiGHS's does not fit."""
    scale = step_scale(graph.weights, step, 1e-5)
    if graph.units.max(initial=0) <= FEW_UNITS:
        solver = Solver(graph, "integer", options=options, scale=scale)
        if start is not None:
            solver.start_from(start.astype(float))
    else:
        split, upper = in_digits(graph, np.ones(graph.edge_count, dtype=np.int64))
        options = (options or {}) | {"presolve": "off"}  # it would join the digits again
        solver = Solver(split, "integer", upper=upper, options=options, scale=scale)
    chosen = solver.solve(work).x[: graph.edge_count] > 0.5
    return chosen if (graph.loads(chosen) <= graph.capacities).all() else None


def step_scale(weights: Floats, step: float, size: float) -> float:
    """A scale for HiGHS, whose tolerances are absolute, at which `step` has at least this size."""
    return max(value_scale(weights), math.ldexp(1.0, math.frexp(size / step)[1]))


def in_digits(graph: Hypergraph, upper: Ints) -> tuple[Hypergraph, Ints]:
    """The same points with small coefficients: a row for each digit, and columns for carries.

    At a supply of 1e7, HiGHS's tolerance is a whole unit. As in long addition, a digit's row may
    overflow by `FEW_UNITS` for each 1 that it carries into the next.
    """
    from scipy import sparse

    matrix, room = graph.matrix().tocsr().astype(np.int64), graph.capacities.astype(np.int64)
    while len(rows := np.flatnonzero(abs(matrix).max(axis=1).toarray() > FEW_UNITS)):
        high, carries = matrix[rows], sparse.eye_array(len(room), format="csc")[:, rows]
        high.data //= FEW_UNITS
        low = matrix - FEW_UNITS * (carries @ high)
        blocks = [[low, -FEW_UNITS * carries], [high, sparse.eye_array(len(rows))]]
        matrix = sparse.block_array(blocks, format="csr").astype(np.int64)
        room = np.append(room, room[rows] // FEW_UNITS)
        room[rows] %= FEW_UNITS
    matrix.eliminate_zeros()
    columns = matrix.tocsc()
    weights = np.append(graph.weights, np.zeros(columns.shape[1] - graph.edge_count))
    upper = np.append(upper, np.full(len(weights) - len(upper), upper.sum()))
    return Hypergraph(room, columns.indptr, columns.indices, columns.data, weights), upper
