"""The verifier's linear programs. No answer of the solver is used without its dual certificate."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from auction import SolverError, TimeLimitError
from auction.base.arrays import Flags, Floats, Ints
from auction.base.decimals import Amounts
from auction.lp.highs import Optimum, Solver
from auction.lp.rational.vertex import Basis, Vertex
from auction.lp.relaxation import first_solve
from auction.model.hypergraph import Hypergraph
from auction.workers.work import Work
from mechanisms.verifying.certified_lp import certified_optimum

_WIDEST = 1e6


class Certified(NamedTuple):
    """A feasible `x`, and `prices` for every row that cover each column and total x's value."""

    x: Floats
    prices: Floats


class Warm:
    """A solved LP, to solve again from the same basis with some columns held at zero."""

    def __init__(self, graph: Hypergraph, work: Work) -> None:
        # Its answers are only hints, and a few huge weights would hide all the others from it.
        positive = graph.weights[graph.weights > 0]
        ceiling = _WIDEST * np.median(positive) if len(positive) else 0
        self.solver = Solver(graph.with_weights(np.minimum(graph.weights, ceiling)))
        self._work = work
        self.first = first_solve(self.solver, graph, work)
        self._basis = self.solver.basis()

    def without(self, columns: Ints) -> Optimum:
        """The solver's answer without these columns, not yet certified."""
        self.solver.set_upper(columns, 0)
        self.solver.restart(self._basis)
        try:
            return self.solver.solve(self._work)
        finally:
            self.solver.set_upper(columns, 1)

    def basis(self) -> Basis:
        """The basis of the first solve, if there has been no other."""
        return Basis.of(self.solver.basic_variables(), self.first.x > 0.5)


class AllocationLP:
    """max w·x over the edges of `items`, within the supplies and one bid for each owner.

    Solutions count as optimal that lose at most `tied` on each bid that they change.
    """

    def __init__(
        self, items: Hypergraph, weights: Amounts, owners: Ints, work: Work, tied: float
    ) -> None:
        self.items, self.weights, self.owners = items, weights, owners
        self.work, self.tied = work, tied
        self.graph = items.with_groups(owners, np.ones(owners.max(initial=-1) + 1, dtype=np.int64))
        self.warm: Warm | None = None
        basis = None
        try:
            self.warm = Warm(self.graph, work)
            basis = self.warm.basis()
        except TimeLimitError:
            raise
        except SolverError:
            self.warm = None
        self.vertex: Vertex = certified_optimum(self.graph, weights, work, basis)

    @cached_property
    def optimum(self) -> Certified:
        """The nearest floats to the exact optimum."""
        prices, margins = self.vertex.prices, self.vertex.margins.floats()[: len(self.owners)]
        # An edge that rests at its bound of 1 fills its owner's row, which takes over its margin.
        np.add.at(prices, self.items.vertex_count + self.owners, np.maximum(margins, 0))
        return Certified(self.vertex.shares.floats(), prices)

    @cached_property
    def slack(self) -> Floats:
        """What that solution leaves of each row."""
        return self.vertex.amounts.floats()[len(self.owners) :]

    def worth(self, owner: int) -> Fraction:
        """The optimum's value to one owner."""
        return self._worths.total(slice(*self.owners.searchsorted([owner, owner + 1])))

    def others(self, owner: int) -> Fraction:
        """The optimum's value to all but one owner."""
        return self.value - self.worth(owner)

    @cached_property
    def value(self) -> Fraction:
        return self._worths.total()

    @cached_property
    def _worths(self) -> Amounts:
        return self.vertex.worths

    def value_without(self, owner: int) -> Fraction:
        """The optimum without one owner's edges."""
        upper = (self.owners != owner).astype(int).astype(object)
        basis = self.vertex.basis
        return certified_optimum(self.graph, self.weights, self.work, basis, upper).value

    def value_range(self, owner: int) -> tuple[Fraction, Fraction]:
        """The least and the most that one owner's edges are worth in any optimal solution."""
        whole, ends = self.weights.whole, []
        own = np.where(self.owners == owner, whole, 0)
        for side in (-1, 1):
            priority = 10**30 * (sum(own) + 1)
            while True:
                tilted = replace(self.weights, whole=whole * priority + side * own)
                x = certified_optimum(self.graph, tilted, self.work, self.vertex.basis).shares
                if sum(x.whole * whole) * x.unit * self.weights.unit == self.value:
                    break
                priority **= 2
            ends.append(sum(x.whole * own) * x.unit * self.weights.unit)
        return ends[0], ends[1]

    @cached_property
    def _face(self) -> tuple[Flags, Flags, Flags]:
        """The edges that optimal solutions may use, those that they must, and the rows to fill."""
        margins, count = self.vertex.margins, len(self.owners)
        sizes = Fraction(self.tied) // margins.unit
        below, above = margins.whole < -sizes, margins.whole > sizes
        return ~below[:count], above[:count], below[count:]

    def is_optimal(self, x: Floats, margin: float) -> bool:
        """Whether shares that are each within `margin` of x are feasible and optimal.

        Complementary slackness tests each row and edge by itself, so a small entry counts as
        much as a large one, and every optimal solution passes.
        """
        usable, needed, priced = self._face
        slack = self.graph.capacities - self.graph.loads(x)
        allowed = margin * (1 + self.graph.loads((x > 0) | (self.optimum.x > 0) | usable))
        wasteful = (x[~usable] > margin).any() or (slack > allowed)[priced].any()
        return not (wasteful or (x[needed] < 1 - margin).any()) and bool((slack >= -allowed).all())

    def nearest_optimum(self, x: Floats) -> Floats:
        """The optimal solution that differs least from x in total, to show where x is wrong."""
        usable, needed, priced = self._face
        priced = priced.copy()
        priced[self.items.vertex_count + self.owners[needed]] = True
        x = np.where(needed, 1.0, x)
        usable = usable & (needed | ~np.isin(self.owners, self.owners[needed]))
        edges = np.flatnonzero(usable)
        # Each edge has a column for the part of x that stays, and one for what is added. Between
        # tied repairs, the weights favour edges that x or our own solution already uses.
        favour = 0.02 * (x[edges] > 0) + 0.01 * (self.optimum.x[edges] > 0)
        twice = self.graph.subgraph(np.tile(edges, 2)).with_weights(
            np.append(1 + favour, favour - 1)
        )
        upper = np.append(np.minimum(x[edges], 1), np.ones(len(edges)))
        floors = np.where(priced, self.graph.loads(self.optimum.x), -math.inf)
        try:
            parts = Solver(twice, upper=upper, floors=floors).solve(self.work).x
        except TimeLimitError:
            raise
        except SolverError:
            return self.optimum.x
        nearest = np.zeros(len(x))
        nearest[edges] = np.maximum(parts, 0).reshape(2, -1).sum(axis=0)
        return nearest if self.is_optimal(nearest, 1e-9) else self.optimum.x
