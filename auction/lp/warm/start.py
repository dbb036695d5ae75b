"""The optimal basis from which every re-solve starts."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from auction.base.arrays import Floats, Ints
from auction.lp.relaxation import Relaxation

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
    from scipy import sparse

    core, prices, basic = lp.core, lp.prices[lp.rows], lp.basic
    matrix = sparse.hstack([core.matrix(), sparse.eye_array(core.vertex_count)], format="csc")
    x = np.concatenate([lp.x, core.capacities - core.loads(lp.x)])
    moves = np.ones(len(x))
    moves[: core.edge_count][lp.x > 0.5] = -1
    moves[basic] = 0
    margins = np.concatenate([core.weights - core.costs(prices), -prices])
    if lp.refined:
        x, margins = lp.refined.amounts.floats(), lp.refined.margins.floats()
    negligible = lp.weights.negligible
    sides = Sparse.of(matrix), Sparse.of(matrix.tocsr())
    return Start(*sides, core.weights.astype(float), x, margins, moves, basic, negligible), matrix


def basis_factor(start: Start, matrix: "csc_array") -> Any:
    """SuperLU's factor of the basis B."""
    from scipy.sparse.linalg import splu

    return splu(matrix[:, start.basic], diag_pivot_thresh=0.1, relax=1)
