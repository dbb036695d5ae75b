"""Solve the LP again without each group of edges."""

import numpy as np

from auction.base.arrays import Floats, Ints
from auction.lp.highs import TINY
from auction.lp.relaxation import Relaxation
from auction.lp.warm.by_highs import highs_gains
from auction.lp.warm.sifting import sifted_gains, suits_sifting
from auction.workers.work import Work

_WORTH_COMPILING = 400_000
"""Groups × nonzeros from which our own simplex repays the loading of numba."""


def gains_without(
    lp: Relaxation, groups: Ints, removed: Ints, work: Work, items: int | None = None
) -> Floats:
    """For each removed group, how much the other edges' LP value rises once it is gone.

    `groups` is sorted, and gives each edge's group. Every re-solve starts from the optimal basis,
    so no answer depends on the order or the workers. Give the number of `items` if the other
    vertices are just the groups, of which each may have one edge.
    """
    if len(removed) == 0 or len(lp.rows) == 0:
        return np.zeros(len(removed))
    spans = groups.searchsorted(np.column_stack([removed, removed + 1]))
    gains = np.full(len(removed), np.nan)
    if items is not None and not lp.refined and suits_sifting(lp, groups):
        gains = sifted_gains(lp, items, groups, removed, work)
    elif len(removed) * len(lp.core.vertices) >= _WORTH_COMPILING and _suits_kernel(lp):
        from auction.lp.warm.by_kernel import kernel_gains

        gains = kernel_gains(lp, spans, work)
    if (unproven := np.isnan(gains)).any():
        gains[unproven] = highs_gains(lp, spans[unproven], work)
    return gains


def _suits_kernel(lp: Relaxation) -> bool:
    """With more units, a share below the kernel's tolerance can be a real one."""
    return bool(lp.core.units.max() <= 10**4 and lp.core.weights.max() > TINY)
