"""The solutions at which our own dual simplex stops, for a caller that checks them itself."""

from collections.abc import Iterator

import numpy as np

from auction.base.arrays import Floats, Ints
from auction.lp.relaxation import Relaxation
from auction.lp.warm import dense, sparse
from auction.lp.warm.by_kernel import suits_tableau
from auction.lp.warm.start import basis_factor, start_of


def hints_without(lp: Relaxation, spans: Ints) -> Iterator[tuple[Ints, Floats, Floats]]:
    """For each span of edges: the variables that change without it, their amounts and margins.

    The variables are the edges and then the rows' slacks. Nothing is promised of any hint, and
    there are none if the basis cannot be factored.
    """
    start, matrix = start_of(lp)
    try:
        lu = basis_factor(start, matrix)
    except RuntimeError:
        return
    if suits_tableau(lu, matrix.shape[0] * matrix.shape[1]):
        for x, margins in dense.dense_solutions(start, dense.tableau_of(lu, matrix), spans):
            changed = np.flatnonzero((x != start.x) | (margins != start.margins))
            yield changed, x[changed], margins[changed]
    else:
        yield from sparse.sparse_solutions(start, sparse.factor_of(lu, start), spans)
