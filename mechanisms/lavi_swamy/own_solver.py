"""Lavi-Swamy's LPs through the cvxpy reference model, for users with a solver of their own."""

import numpy as np

from auction.base.arrays import Floats, Ints
from auction.lp.rational.simplex import exact_optimum
from auction.lp.rational.vertex import Vertex
from auction.model.eligible import Eligible
from auction.workers.work import Work
from mechanisms.common.fractional_vcg import without_zero_bids
from mechanisms.lavi_swamy.reference import fractional_optimum, installed


def solve_through(solver: str, eligible: Eligible, work: Work) -> tuple[Floats, Floats, Floats]:
    """The shares, the vertices' dual prices, and what others lose through each support bidder."""
    installed(solver)
    best = _extreme_point(solver, eligible, None, work)
    shares = without_zero_bids(eligible, best.shares.floats())
    bidders: Ints = np.unique(eligible.owners[shares > 0])
    losses = np.zeros(len(bidders))
    for position, bidder in enumerate(bidders):
        work.step("Pricing", position, len(bidders))
        others = best.worths.total(eligible.owners != bidder)
        losses[position] = _extreme_point(solver, eligible, bidder, work).value - others
    return shares, best.prices, losses


def _extreme_point(solver: str, eligible: Eligible, without: int | None, work: Work) -> Vertex:
    """The solver's answer, crossed over to an exact extreme point.

    Interior-point and first-order solvers stop near the middle of the optimal face, which is too
    rough for a price and cannot be packed. So a simplex solve on the answer's support finishes
    the job, with any bid that the answer missed priced back in.
    """
    graph, allowed = eligible.graph, eligible.owners != without
    chosen = (fractional_optimum(eligible, without, solver).shares > 1e-6) & allowed
    rough = exact_optimum(graph, eligible.exact, work, upper=chosen)
    basis = rough.basis._replace(at_upper=rough.basis.at_upper & (rough.amounts.whole != 0))
    return exact_optimum(graph, eligible.exact, work, basis, allowed)
