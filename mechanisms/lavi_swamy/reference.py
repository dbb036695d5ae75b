"""Lavi-Swamy's LP and prices in cvxpy: slow, short, and written to be read."""

from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from auction import InputError, SolverError
from auction.base.arrays import Floats
from auction.base.text import quoted
from auction.model.eligible import Eligible


class FractionalOptimum(NamedTuple):
    """An optimal share for each bid, and their value."""

    shares: Floats
    value: float


def fractional_optimum(
    eligible: Eligible, without: int | None = None, solver: str = "HIGHS"
) -> FractionalOptimum:
    """L and its shares x, or L₋ᵢ when bidder i is left out."""
    values, market = eligible.values, eligible.market
    if not values.any():
        return FractionalOptimum(np.zeros(len(values)), 0.0)
    takes = eligible.graph.matrix()  # a row for each item, then one for each bidder
    may_win = np.arange(len(market.bidders)) != without

    x = cp.Variable(len(values), nonneg=True)
    welfare = (1000 * values / values.max()) @ x  # scaled, as solvers' tolerances are absolute
    within_supply = takes[: len(market.items)] @ x <= market.supplies
    one_bundle_each = takes[len(market.items) :] @ x <= may_win.astype(float)
    solve(cp.Problem(cp.Maximize(welfare), [within_supply, one_bundle_each]), solver)
    shares = np.asarray(x.value)
    return FractionalOptimum(shares, float(values @ shares))


def fractional_prices(
    eligible: Eligible, solver: str = "HIGHS"
) -> tuple[FractionalOptimum, Floats]:
    """The optimum, and each bidder's fractional VCG price pᵢ = L₋ᵢ − (L − Vᵢ)."""
    optimum = fractional_optimum(eligible, solver=solver)
    prices = np.zeros(len(eligible.market.bidders))
    for bidder in np.unique(eligible.owners[optimum.shares > 0]):
        own = (eligible.values * optimum.shares)[eligible.owners == bidder].sum()
        prices[bidder] = fractional_optimum(eligible, bidder, solver).value - (optimum.value - own)
    return optimum, prices


def solve(problem: cp.Problem, solver: str, **settings: Any) -> None:
    """Solve a cvxpy problem, and raise unless the status is optimal."""
    try:
        problem.solve(solver=installed(solver), **settings)
    except cp.SolverError as error:
        raise SolverError(f"{solver} proved no optimum: {error}") from None
    if problem.status != cp.OPTIMAL:
        raise SolverError(f"{solver} proved no optimum: {problem.status}")


def installed(solver: str) -> str:
    """The solver's name as cvxpy spells it."""
    from cvxpy.reductions.solvers.defines import INSTALLED_SOLVERS

    if str(solver).upper() not in INSTALLED_SOLVERS:
        known = ", ".join(INSTALLED_SOLVERS)
        raise InputError(f"{quoted(solver)} is not installed for cvxpy; it has {known}", "solver")
    return solver.upper()
