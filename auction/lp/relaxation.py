"""The LP relaxation of a packing problem."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from auction.base.arrays import Flags, Floats, Ints, offsets, row_sums
from auction.base.decimals import Amounts
from auction.base.errors import SolverError, TimeLimitError
from auction.lp.highs import FEW_UNITS, TINY, Optimum, Solver
from auction.lp.rational.simplex import exact_optimum
from auction.lp.rational.vertex import Basis, Vertex
from auction.model.hypergraph import Hypergraph
from auction.workers.work import Work

NOISE = 1e-11
"""A share this close to a whole number is that number."""
FINE_NOISE = 1e-21
"""The same, for a share with its remainder."""
ROUNDING = 1e-14
"""A sum this small beside its terms is zero."""
_COARSE = 10**11
"""Weights of up to this many times their resolution are tied exactly wherever floats show a tie."""


@dataclass(frozen=True, eq=False)
class Relaxation:
    """An optimal extreme point `x`, its value, and a dual price for each vertex."""

    graph: Hypergraph
    x: Floats
    prices: Floats
    rows: Ints
    """The vertices that can bind, which are those of `core` and the rows of `solver`."""
    core: Hypergraph
    solver: Solver
    exact: Amounts | None = None
    """The weights without rounding, where they are not just the graph's shortest decimals."""
    refined: Vertex | None = None
    """The exact optimum, where floats could not show that the solver's was right."""
    work: Work = field(default_factory=Work)
    unpolished: Floats | None = None

    @property
    def lottery_shares(self) -> Floats:
        """`x` as HiGHS gave it. One tick more or less would change what a known seed draws."""
        return self.x if self.unpolished is None else self.unpolished

    @property
    def value(self) -> float:
        return float((self.graph.weights * self.x).sum())

    @cached_property
    def weights(self) -> Amounts:
        return Amounts.of(self.graph.weights) if self.exact is None else self.exact

    @cached_property
    def basic(self) -> Ints:
        """The basic variables. The slacks of `core`'s rows come after the edges."""
        if self.refined:
            return np.flatnonzero(self.refined.basis.basic)
        return self.solver.basic_variables()

    @cached_property
    def remainder(self) -> Floats:
        """The exact shares less `x`."""
        if not self.refined:
            return self.solver.remainder(self.core, self.x)
        remainder, shares = np.zeros(len(self.x)), self.refined.shares
        for edge in self.basic[self.basic < len(self.x)].tolist():
            remainder[edge] = shares[edge] - Fraction(self.x[edge])
        return remainder

    @cached_property
    def vertex(self) -> Vertex:
        """The optimum of `core` without rounding."""
        return self.refined or exact_optimum(
            self.core, self.weights, self.work, Basis.of(self.basic, self.x > 0.5)
        )


def solve_lp(
    graph: Hypergraph, work: Work | None = None, exact: Amounts | None = None
) -> Relaxation:
    """Solve max w·x subject to Ax <= b and 0 <= x <= 1, for integer A and b, to an extreme point.

    >>> triangle = Hypergraph(np.ones(3, int), np.array([0, 2, 4, 6]),
    ...                       np.array([0, 1, 1, 2, 0, 2]), np.ones(6, int), np.ones(3))
    >>> solve_lp(triangle).x.tolist()
    [0.5, 0.5, 0.5]

    It is optimal however much the weights differ in size, and however close they lie.
    """
    work = work or Work()
    core, rows = binding_part(graph)
    solver, prices, basis = Solver(core), np.zeros(graph.vertex_count), None
    weights = Amounts.of(graph.weights) if exact is None else exact
    try:
        x, duals = first_solve(solver, core, work)
        prices[rows] = np.maximum(duals, 0)
        remainder = solver.remainder(core, x)
        fine = cleaned(x + remainder)
        lp = Relaxation(graph, fine, prices, rows, core, solver, weights, None, work, cleaned(x))
        basis = Basis.of(lp.basic, x > 0.5)
        if is_clearly_optimal(core, weights, basis, duals) and is_feasible(core, x, remainder):
            return lp
    except TimeLimitError:
        raise
    except SolverError:
        if is_coarse(core, weights):
            raise
    best = exact_optimum(core, weights, work, basis)
    prices[rows] = best.prices
    return Relaxation(graph, best.shares.floats(), prices, rows, core, solver, weights, best, work)


def first_solve(solver: Solver, core: Hypergraph, work: Work | None) -> Optimum:
    """An extreme point and its duals, by the method that suits the LP."""
    if _suits_interior_method(core):
        solver.cross_over(work)
    return solver.solve(work)


def is_coarse(core: Hypergraph, weights: Amounts) -> bool:
    """Whether a difference that floats cannot show must be a true tie."""
    return weights.span <= _COARSE and core.units.max(initial=0) <= FEW_UNITS


def is_clearly_optimal(
    core: Hypergraph, weights: Amounts, basis: Basis, duals: Floats, free: Flags | bool = True
) -> bool:
    """Whether floats show that a basis which HiGHS calls optimal is so, among the `free` edges."""
    if core.units.max(initial=0) > FEW_UNITS or 0 < core.weights.max(initial=0) < TINY:
        return False
    losses = np.append(np.where(free, core.costs(duals) - core.weights, np.nan), duals)
    losses = np.where(basis.at_upper, -losses, losses)[~basis.basic]
    tolerance = -ROUNDING * 10 if is_coarse(core, weights) else NOISE
    return not (losses < tolerance * core.weights.max(initial=0)).any()


def is_feasible(core: Hypergraph, x: Floats, remainder: Floats, free: Flags | bool = True) -> bool:
    """Whether `x` and its remainder meet every bound, and not merely within HiGHS's tolerance."""
    spares = x + remainder, (free - x) - remainder, core.room(x) - core.loads(remainder)
    return all(spare.min(initial=0) >= -FINE_NOISE for spare in spares)


def _suits_interior_method(core: Hypergraph) -> bool:
    """Whether a few steps along edges reach most rows of an LP that is not tiny.

    The simplex method's bases then fill in, and it takes up to a hundred times as long. In a
    local market they stay sparse, and it is the faster by as much as five times.
    """
    if not 100 <= core.vertex_count <= core.edge_count:
        return False
    reached = np.arange(core.vertex_count) == np.bincount(core.vertices).argmax()
    for _ in range(5):
        touched = row_sums(core.starts, reached[core.vertices]) > 0
        reached[core.vertices[touched.repeat(core.edge_sizes)]] = True
    return bool(reached.mean() > 0.5)


def binding_part(graph: Hypergraph, upper: ArrayLike = 1.0) -> tuple[Hypergraph, Ints]:
    """The hypergraph without the vertices that have room for all their edges, and those kept."""
    binds = graph.loads(np.full(graph.edge_count, upper, dtype=float)) > graph.capacities
    kept = binds[graph.vertices]
    starts = offsets(row_sums(graph.starts, kept))
    vertices = (binds.cumsum() - 1)[graph.vertices[kept]]
    core = Hypergraph(graph.capacities[binds], starts, vertices, graph.units[kept], graph.weights)
    return core, np.flatnonzero(binds)


def cleaned(x: Floats, upper: ArrayLike = 1.0) -> Floats:
    """A solver's shares within their bounds, and whole where they are so but for noise."""
    whole = np.rint(x)
    return np.clip(np.where(np.abs(x - whole) < NOISE, whole, x), 0, upper) + 0.0
