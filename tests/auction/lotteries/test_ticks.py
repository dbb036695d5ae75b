import numpy as np

from auction.lotteries.ticks import ticks_per_unit, to_ticks
from auction.model.hypergraph import Hypergraph


def test_a_solvers_overshoot_comes_off_the_fractional_edges():
    graph = Hypergraph(np.array([2]), np.arange(4), np.zeros(3, int), np.ones(3, int), np.ones(3))
    ticks = to_ticks(graph, np.array([1, 0.5 + 1e-10, 0.5]), 2**40)
    assert ticks[0] == 2**40
    assert ticks.sum() == 2 * 2**40


def test_a_timeline_stays_below_what_json_holds_exactly():
    for factor in (1, 3, 2**13 - 1, 2**13, 10**6):
        assert 2**30 < ticks_per_unit(factor) * factor < 2**53
