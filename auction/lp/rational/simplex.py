"""Find the exact optimum of an LP, from a basis that is nearly right or from none."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from auction.base.arrays import Flags
from auction.base.decimals import Amounts, Wholes
from auction.base.errors import SolverError, TimeLimitError
from auction.lp.highs import Solver
from auction.lp.rational.vertex import Basis, Equations, Vertex
from auction.model.hypergraph import Hypergraph
from auction.workers.work import Work

_WORTH_REFINING = 40
"""Nonzeros from which a round of HiGHS costs less than the exact pivots that it saves."""
_ROUNDS, _LARGEST_COST, _LARGEST_BOUND = 30, 10**6, 10**12
_MOST_DEGENERATE_PIVOTS = 30
"""Pivots without progress, after which Bland's rule takes over so that they cannot cycle."""


def exact_optimum(
    graph: Hypergraph,
    weights: Amounts,
    work: Work,
    basis: Basis | None = None,
    upper: Wholes | None = None,
) -> Vertex:
    """An optimal vertex of max `weights`·x, with Ax <= b and 0 <= x <= `upper` (by default 1).

    >>> ones = np.ones(3, int)
    >>> vase = Hypergraph(ones[:1], np.arange(4), 0 * ones, ones, np.array([100, 1e23, 10]))
    >>> best = exact_optimum(vase, Amounts.of(vase.weights), Work(), upper=np.array([1, 0, 1]))
    >>> best.value
    Fraction(100, 1)

    A basis that is not optimal goes back to HiGHS with its exact reduced costs, scaled up, as the
    objective (Gleixner, Steffy and Wolter, "Iterative Refinement for Linear Programming"). What
    that leaves, as with units near 1e9, a dual simplex in integers finishes.
    """
    program = _ExactSimplex(graph, weights, np.ones(len(weights), int) if upper is None else upper)
    slacks = np.arange(len(program.upper)) >= graph.edge_count
    vertex = basis and program.try_vertex(basis)
    vertex = vertex or program.vertex(Basis(slacks, np.zeros_like(slacks)))
    tried: set[bytes] = set()
    while not program.is_optimal(vertex) and program.suits_highs and len(tried) < _ROUNDS:
        if (key := np.packbits(vertex.basis).tobytes()) in tried:
            break
        tried.add(key)
        vertex = program.refined(vertex, work) or vertex
    stalled = 0
    while not program.is_optimal(vertex):
        work.seconds_left()
        before, vertex = vertex, program.pivoted(vertex, careful=stalled > _MOST_DEGENERATE_PIVOTS)
        stalled = stalled + 1 if vertex.value == before.value else 0
    return vertex


class _ExactSimplex:
    def __init__(self, graph: Hypergraph, weights: Amounts, upper: Wholes) -> None:
        self.graph, self.weights, self.equations = graph, weights, Equations(graph)
        upper = upper.astype(np.int64).astype(object) if upper.dtype != object else upper
        # With a bound on each slack that it can never reach, any basis can be made dual feasible.
        most = graph.capacities.astype(object) + 1
        if (graph.units < 0).any():
            freed = Equations(replace(graph, units=np.maximum(-graph.units, 0)))
            most += freed.loads(np.arange(len(upper)), upper)
        self.upper = np.concatenate([upper, most])
        self.costs = np.concatenate([weights.whole, 0 * most])
        self.suits_highs = len(graph.units) >= _WORTH_REFINING and max(self.upper) < _LARGEST_BOUND

    def vertex(self, basis: Basis, margins: Amounts | None = None) -> Vertex:
        if margins is None:
            margins = self.equations.margins(basis, self.costs)
            margins = replace(margins, unit=margins.unit * self.weights.unit)
        return Vertex(basis, self.equations.amounts(basis, self.upper), margins, self.weights)

    def try_vertex(self, basis: Basis) -> Vertex | None:
        try:
            return self.vertex(basis)
        except ZeroDivisionError:
            return None

    def is_optimal(self, vertex: Vertex) -> bool:
        return not (self._misplaced(vertex).any() or self._excess(vertex).any())

    def _misplaced(self, vertex: Vertex) -> Flags:
        """The variables that rest at the worse of their bounds."""
        margins = vertex.margins.whole
        return np.where(vertex.basis.at_upper, margins < 0, margins > 0) & (self.upper > 0)

    def _excess(self, vertex: Vertex) -> Wholes:
        """How far each variable is above (+) or below (-) its bounds, in its own denominator."""
        amounts = vertex.amounts.whole
        above = amounts - self.upper * vertex.amounts.unit.denominator
        return np.minimum(amounts, 0) + np.maximum(above, 0)

    def refined(self, vertex: Vertex, work: Work) -> Vertex | None:
        """The vertex at which HiGHS stops, when the worst reduced cost looks like 1 to it."""
        graph, margins, rows = self.graph, vertex.margins.whole, self.graph.vertex_count
        sizes = sorted(abs(margins[margins != 0])) or [1]
        scale = max(abs(margins[self._misplaced(vertex)]), default=sizes[len(sizes) // 2])
        costs = np.clip(margins, -scale * _LARGEST_COST, scale * _LARGEST_COST) / scale
        with_slacks = Hypergraph(
            graph.capacities,
            np.append(graph.starts, graph.starts[-1] + 1 + np.arange(rows)),
            np.append(graph.vertices, np.arange(rows)),
            np.append(graph.units, np.ones(rows)),
            costs.astype(float),
        )
        edges, upper = graph.edge_count, self.upper.astype(float)
        try:
            solver = Solver(with_slacks, upper=upper, floors=graph.capacities, scale=1.0)
            basic, at_upper = vertex.basis
            solver.restart(solver.basis_of(np.flatnonzero(basic), at_upper.astype(float)))
            x, found = solver.solve(work).x, solver.basic_variables()
        except TimeLimitError:
            raise
        except SolverError:
            return None
        found[found >= len(upper)] -= rows
        return self.try_vertex(Basis.of(found, (x > upper / 2)[:edges]))

    def pivoted(self, vertex: Vertex, *, careful: bool) -> Vertex:
        """Make the vertex dual feasible, or else take one step of the dual simplex."""
        basic, at_upper = vertex.basis.basic.copy(), vertex.basis.at_upper.copy()
        if (misplaced := self._misplaced(vertex)).any():
            return self.vertex(Basis(basic, at_upper ^ misplaced), vertex.margins)
        excess = self._excess(vertex)
        out = int((excess != 0).argmax() if careful else abs(excess).argmax())
        row = self.equations.margins(vertex.basis, (np.arange(len(basic)) == out).astype(object))
        helps = np.where(at_upper == (excess[out] > 0), row.whole, -row.whole)
        margins, left = vertex.margins.whole, abs(excess[out]) * vertex.amounts.unit
        options = np.flatnonzero((helps > 0) & (self.upper > 0)).tolist()
        # A variable that would cross its whole range before `out` is feasible only changes bounds.
        for into in sorted(options, key=lambda each: _ratio(margins, helps, each)):
            left -= helps[into] * row.unit * self.upper[into]
            if left <= 0 or careful:
                basic[into], at_upper[into] = True, False
                basic[out], at_upper[out] = False, excess[out] > 0
                return self.vertex(Basis(basic, at_upper))
            at_upper[into] ^= True
        raise SolverError("the linear program has no feasible solution")


def _ratio(margins: Wholes, rates: Wholes, variable: int) -> Fraction:
    """How far the duals may move before this variable's margin changes sign."""
    return Fraction(abs(margins[variable]), rates[variable])
