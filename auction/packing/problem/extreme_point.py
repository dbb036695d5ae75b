"""Solve the LP of an instance that will not be re-solved."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from auction.base.arrays import Floats
from auction.lp.highs import Solver
from auction.lp.relaxation import binding_part, cleaned, first_solve
from auction.model.hypergraph import Hypergraph


def extreme_point(graph: Hypergraph, upper: ArrayLike = 1.0) -> Floats:
    """An optimal extreme point of max w·x subject to Ax <= b and 0 <= x <= `upper`."""
    core, _ = binding_part(_relative(graph), upper)
    return cleaned(first_solve(Solver(core, upper=upper), core, None)[0], upper)


def _relative(graph: Hypergraph) -> Hypergraph:
    """The same LP with 1 as the largest size in each row, since HiGHS's tolerances are absolute."""
    largest = np.zeros(graph.vertex_count)
    np.maximum.at(largest, graph.vertices, graph.units.astype(float))
    largest[largest == 0] = 1
    units = graph.units / largest[graph.vertices]
    return replace(graph, capacities=graph.capacities / largest, units=units)
