"""The optimal basis from which every re-solve starts."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from auction.base.arrays import Floats, Ints
from auction.lp.relaxation import Relaxation
from auction.model.hypergraph import Hypergraph

if TYPE_CHECKING:
    from scipy.sparse import csc_array

Places = NDArray[np.uint32]
"""Unsigned, which spares the compiled code a test for a negative index at every use."""


class Sparse(NamedTuple):
    """Line k of a matrix has `values[p]` at `places[p]`, for p from `starts[k]` up to the next."""

    starts: Places
    places: Places
    values: Floats

    @classmethod
    def of(cls, matrix: "csc_array") -> "Sparse":
        """A matrix's columns if it is held by columns, or else its rows."""
        starts, places = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)
        return cls(starts, places, matrix.data.astype(float))


class Start(NamedTuple):
    """max weights·x with [A I]x = b and x >= 0, at its optimum. Edges are at most 1.

    The variables are the edges, and then a slack for each row. `margins` are the reduced costs.
    `moves` is 1 for a variable that rests at 0, -1 for one that rests at 1, and 0 if it is basic.
    """

    columns: Sparse
    rows: Sparse
    weights: Floats
    x: Floats
    margins: Floats
    moves: Floats
    basic: Ints
    negligible: float = 0.0
    """An error in a price that is far below the last digit of every weight."""


def start_of(lp: Relaxation) -> tuple[Start, "csc_array"]:
    """The start, and the matrix [A I]."""
    matrix = with_slacks(lp.core)
    return start_in_order(lp, matrix, np.arange(matrix.shape[1]), lp.basic), matrix


def with_slacks(core: Hypergraph) -> "csc_array":
    """The matrix [A I]."""
    from scipy.sparse import csc_array

    slacks = np.arange(core.vertex_count)
    units = np.concatenate([core.units, np.ones(len(slacks))])
    starts = np.append(core.starts, core.starts[-1] + 1 + slacks)
    shape = len(slacks), len(starts) - 1
    matrix = csc_array((units, np.append(core.vertices, slacks), starts), shape=shape)
    matrix.sort_indices()
    return matrix


def start_in_order(lp: Relaxation, matrix: "csc_array", variables: Ints, basic: Ints) -> Start:
    """The start whose variable k is the LP's `variables[k]`, as in `matrix` and `basic`."""
    core, prices = lp.core, lp.prices[lp.rows]
    if lp.refined:
        x, margins = lp.refined.amounts.floats(), lp.refined.margins.floats()
    else:
        x = np.concatenate([lp.x, core.capacities - core.loads(lp.x)])
        margins = np.concatenate([core.weights - core.costs(prices), -prices])
    edges = variables[: core.edge_count]
    moves = np.ones(len(x))
    moves[: core.edge_count][(lp.x > 0.5)[edges]] = -1
    moves[basic] = 0
    sides, weights = (Sparse.of(matrix), Sparse.of(matrix.tocsr())), core.weights[edges]
    numbers = weights.astype(float), x[variables], margins[variables], moves
    return Start(*sides, *numbers, basic, lp.weights.negligible)


def basis_factor(start: Start, matrix: "csc_array") -> Any:
    """SuperLU's factor of the basis B."""
    from scipy.sparse.linalg import splu

    return splu(matrix[:, start.basic], diag_pivot_thresh=0.1, relax=1)
