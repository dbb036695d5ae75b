"""From an approximation algorithm to a lottery, by column generation."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from auction.base.arrays import Floats, Ints, offsets
from auction.base.errors import InputError, SolverError
from auction.lp.highs import Solver
from auction.model.hypergraph import Hypergraph
from auction.packing.problem.arrays import amounts, whole_amounts

Oracle = Callable[[Floats], Iterable[int]]

_TOLERANCE = 1e-9
_SETS_PER_ROUND = 20


def dominating_lottery(odds: ArrayLike, oracle: Oracle) -> list[tuple[float, tuple[int, ...]]]:
    """Sets and their probabilities, under which element u has at least `odds[u]`, to within 1e-8.

    Given weights w >= 0, `oracle` must return the elements of an allowed set that weighs at least
    w·`odds`. Every set in the lottery is one that it returned, and at most one more set than there
    are elements is used. An oracle that is seen to fall short raises `InputError`.

    The master LP finds the largest share t of `odds` that the sets so far can give. While t < 1,
    its duals are weights on which the oracle must beat them all. Simplex replaces the paper's
    ellipsoid, so the rounds have no polynomial bound. Anegg, Angelidakis and Zenklusen, Theorem 4.

    Parameters
    ----------
    odds : array_like
        The least probability that each element must have.
    oracle : callable
        Takes an array of weights, and returns the elements of one allowed set.

    Returns
    -------
    list of (float, tuple of int)
        Each set's probability and its elements.

    Examples
    --------
    >>> dominating_lottery([0.25, 0.75], lambda weights: [weights.argmax()])
    [(0.75, (1,)), (0.25, (0,))]
    """
    targets = amounts(odds, np.size(odds), "odds", 1)
    master = _master(targets)
    known: dict[tuple[int, ...], None] = {}
    weights = targets
    while True:
        fresh = [s for s in dict.fromkeys(_answers(oracle, weights, targets)) if s not in known]
        if not fresh:
            raise SolverError("column generation stalled before the lottery had its odds")
        known |= dict.fromkeys(fresh)
        master.add_columns(_columns(fresh, len(targets)), upper=np.inf)
        solution, duals = master.solve()
        if solution[0] >= 1 - 5 * _TOLERANCE:
            shares = np.maximum(solution[1:], 0)
            shares[0] += not shares.any()
            members = zip((shares / shares.sum()).tolist(), known, strict=True)
            return [(share, members) for share, members in members if share > 0]
        weights = np.maximum(duals[:-1], 0)


def _answers(oracle: Oracle, weights: Floats, targets: Floats) -> Iterator[tuple[int, ...]]:
    """The oracle's set for these weights, then sets that favour what the earlier ones left out.

    The first alone would do, but the master would then be solved once for every set.
    """
    floor = weights.mean() / 10 if len(weights) else 0.0
    for turn in range(_SETS_PER_ROUND):
        chosen = _query(oracle, weights, targets)
        yield tuple(chosen.tolist())
        weights = weights + floor * (turn == 0)
        weights[chosen] /= 2


def _query(oracle: Oracle, weights: Floats, targets: Floats) -> Ints:
    answer = list(oracle(weights.copy()))
    chosen = np.unique(whole_amounts(answer, len(answer), "the oracle's set", len(targets) - 1))
    found, owed = weights[chosen].sum(), weights @ targets
    if found < owed * (1 - 1e-6):
        cause = f"returned a set of weight {found:.6g}, below the {owed:.6g} that the odds require"
        raise InputError(cause, "oracle")
    return chosen


def _master(targets: Floats) -> Solver:
    """max t, with t × targets[u] - Σ λ over the sets with u <= 0, and in the last row Σ λ <= 1."""
    wanted = np.flatnonzero(targets)
    limits = np.append(np.zeros(len(targets)), 1.0)
    graph = Hypergraph(limits, offsets([len(wanted)]), wanted, targets[wanted], np.ones(1))
    return Solver(graph, options={"simplex_strategy": 4, "small_matrix_value": 1e-12})


def _columns(sets: list[tuple[int, ...]], last_row: int) -> Hypergraph:
    rows = np.array([row for members in sets for row in (*members, last_row)], dtype=np.int64)
    starts = offsets([len(members) + 1 for members in sets])
    signs = np.where(rows == last_row, 1.0, -1.0)
    return Hypergraph(np.zeros(last_row + 1), starts, rows, signs, np.zeros(len(sets)))
