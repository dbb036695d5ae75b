"""A caller's options for HiGHS hold in every run, and one run's limits hold in no other."""

import numpy as np
import pytest

from auction import SolverError
from auction.lp.highs import Solver
from auction.packing.problem.arrays import from_matrix
from auction.workers.work import Work


def knapsacks():
    random = np.random.default_rng(0)
    sizes = random.integers(1, 100, (3, 18))
    return from_matrix(sizes, capacities=sizes.sum(axis=1) // 2, weights=sizes.sum(axis=0) + 9)


def test_a_limit_on_nodes_holds():
    assert Solver(knapsacks(), "integer").solve().x.any()
    with pytest.raises(SolverError, match="limit"):
        Solver(knapsacks(), "integer", options={"mip_max_nodes": 0}).solve()


def test_a_limit_on_time_holds_beside_a_longer_one():
    with pytest.raises(SolverError):
        Solver(knapsacks(), "integer", options={"time_limit": 0.0}).solve(Work(time_limit=60))


def test_one_runs_time_limit_does_not_bind_the_next(monkeypatch):
    solver, work = Solver(knapsacks(), "integer"), Work(time_limit=60)
    monkeypatch.setattr(Work, "seconds_left", lambda work: 0.0)
    with pytest.raises(SolverError):
        solver.solve(work)
    assert solver.solve().x.any()
