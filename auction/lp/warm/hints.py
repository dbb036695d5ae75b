"""The solutions at which our own re-solves stop, for a caller that checks them itself."""

from collections.abc import Iterator

import numpy as np

from auction.base.arrays import Floats, Ints
from auction.lp.relaxation import Relaxation
from auction.lp.warm import dense, sparse
from auction.lp.warm.by_kernel import suits_tableau
from auction.lp.warm.sifting import sifted_solutions, suits_sifting
from auction.lp.warm.start import basis_factor, start_of
from auction.workers.work import Work


def hints_without(
    lp: Relaxation, items: int, owners: Ints, removed: Ints
) -> Iterator[tuple[Ints, Floats, Floats]]:
    """For each removed bidder: the variables that change without it, their amounts and margins.

    The LP's rows are the `items` and then the bidders, and its variables are the edges and then the
    rows' slacks. Nothing is promised of any hint, and there are none if the basis cannot be
    factored.
    """
    if suits_sifting(lp, owners):
        for x, prices in sifted_solutions(lp, items, owners, removed, Work.current()):
            changed = np.flatnonzero(np.append(x != lp.x, prices != lp.prices))
            amounts = np.append(x, lp.graph.capacities - lp.graph.loads(x))
            margins = np.append(lp.graph.weights - lp.graph.costs(prices), -prices)
            yield changed, amounts[changed], margins[changed]
        return
    spans = owners.searchsorted(np.column_stack([removed, removed + 1]))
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
