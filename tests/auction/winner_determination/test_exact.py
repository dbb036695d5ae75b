import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import auction
import scenarios
from auction.winner_determination.set_packing import float_search
from auction.winner_determination.set_packing import search as exact
from auction.workers.work import Work

STAGES = {
    "bit masks": {"_SEARCH_EFFORT": 0},
    "branch and bound": {"_BIT_EFFORT": 0},
    "each in part": {"_BIT_EFFORT": 300, "_SEARCH_EFFORT": 2000},
    "HiGHS": {"_BIT_EFFORT": 0, "_SEARCH_EFFORT": 0},
}


@pytest.mark.parametrize("model", ["L3", "L6", "arbitrary", "regions"])
@pytest.mark.parametrize("tied", [False, True])
def test_every_stage_reaches_the_optimum(model, tied):
    for seed in range(3):
        graph = auction.hypergraph(scenarios.generate(model, seed, items=14, bids=50))
        weights = graph.weights / graph.weights.max()
        graph = graph.with_weights(np.ceil(4 * weights) if tied else 1000 * weights)
        limits = LinearConstraint(graph.matrix(), ub=graph.capacities)
        best = milp(-graph.weights, constraints=limits, integrality=1, options={"mip_rel_gap": 0})
        for efforts in STAGES.values():
            with pytest.MonkeyPatch.context() as patch:
                for name, effort in efforts.items():
                    patch.setattr(float_search, name, effort)
                edges = exact.best_packing(graph, Work())
            assert (graph.matrix()[:, edges].sum(axis=1) <= graph.capacities).all()
            assert graph.weights[edges].sum() == pytest.approx(-best.fun, rel=1e-9)
