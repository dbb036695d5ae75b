"""Solve one LP again and again, each time with other edges for one more bidder."""

import numpy as np

from auction.base.arrays import Floats
from auction.lp.highs import Solver
from auction.lp.relaxation import Relaxation, cleaned
from auction.lp.warm import dense
from auction.lp.warm.pivots import SLACK
from auction.lp.warm.start import Start, basis_factor, start_of
from auction.model.hypergraph import Hypergraph
from auction.workers.compiled import compiled_for


class WarmStartedLp:
    """The optimal tableau of `graph`, with `room` spare columns for edges that join it."""

    def __init__(self, graph: Hypergraph, room: int) -> None:
        self.room, self._first = room, graph.edge_count
        starts = np.append(graph.starts, np.full(room, graph.starts[-1]))
        weights = np.append(graph.weights, np.zeros(room))
        core = Hypergraph(graph.capacities, starts, graph.vertices, graph.units, weights)
        solver = Solver(core, upper=np.arange(len(weights)) < self._first)
        x, prices = solver.solve()
        rows = np.arange(core.vertex_count)
        start, matrix = start_of(Relaxation(core, cleaned(x), prices, rows, core, solver))
        start.moves[self._first : len(weights)] = 0
        tableau = dense.tableau_of(basis_factor(start, matrix), matrix)
        self._state = dense.state_for(tableau)
        self._slack = SLACK * float(weights.max())
        self._basis = start, tableau, self._state, self._first
        self._join = compiled_for(_join, *self._basis, np.zeros(0), self._slack)

    def solve(self, edges: list[float], count: int) -> tuple[list[float], float] | None:
        """The shares of `count` new edges, and the rise in the LP's value. None if it fails.

        `edges` runs through each edge's weight, its size, and its pairs of vertex and units.
        """
        state, first = self._state, self._first
        rise = self._join(*self._basis, np.array(edges, float), self._slack)
        return None if rise != rise else (state.x[first : first + count].tolist(), rise)


def _join(
    start: Start, tableau: dense.Tableau, s: dense.DenseState, first: int, new: Floats, slack: float
) -> float:
    dense.reset(start, s)
    edges, height = len(start.weights), len(start.basic)
    at, edge = 0, first
    while at < len(new):
        start.weights[edge] = s.margins[edge] = new[at]
        column, end = tableau.columns[edge], at + 2 + 2 * int(new[at + 1])
        for place in range(height):
            column[place] = 0
        for pair in range(at + 2, end, 2):
            slack_variable, units = edges + int(new[pair]), new[pair + 1]
            s.margins[edge] += units * start.margins[slack_variable]
            for place in range(height):
                column[place] += units * tableau.columns[slack_variable, place]
        for place in range(height):
            tableau.rows[place, edge] = column[place]
        # An edge worth more than it costs starts at 1, which keeps the duals feasible.
        s.moves[edge] = -1 if s.margins[edge] > 0 else 1
        if s.margins[edge] > 0:
            dense.move_to(1.0, edge, tableau, s)
        at, edge = end, edge + 1
    if not dense.pivot_until_feasible(tableau, s, edges, 0, 0, slack):
        return np.nan
    rise = 0.0
    for each in range(edge):
        if abs(s.x[each] - start.x[each]) > 1e-11:
            rise += start.weights[each] * (s.x[each] - start.x[each])
    return rise
