"""The fractional packing that an algorithm rounds."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from auction.base.arrays import Floats, Ints
from auction.base.errors import InputError
from auction.base.text import quoted
from auction.model.hypergraph import Hypergraph
from auction.packing.problem.arrays import amounts
from auction.packing.problem.instance import Instance
from auction.packing.result import Packing

_TOLERANCE = 1e-7


@dataclass(frozen=True, eq=False)
class FractionalPoint:
    """A point `x` of the LP of the instance, or of a `polytope` with further rows."""

    instance: Instance
    polytope: Hypergraph | None
    x: Floats
    optimal: bool

    @cached_property
    def support(self) -> Ints:
        """The edges with a positive share."""
        return np.flatnonzero(self.x)

    @cached_property
    def graph(self) -> Hypergraph:
        """The hypergraph of the support alone."""
        return self.instance.graph.subgraph(self.support).compact()

    @property
    def shares(self) -> Floats:
        """x on the support."""
        return self.x[self.support]

    @property
    def sizes(self) -> Ints:
        """|e| on the support, where an empty edge counts as 1."""
        return np.maximum(self.graph.edge_sizes, 1)

    @property
    def value(self) -> float:
        return float(self.instance.graph.weights @ self.x)

    def spread(self, values: ArrayLike) -> Floats:
        """Values on the support, as values of all edges."""
        everywhere = np.zeros(len(self.x))
        everywhere[self.support] = values
        return everywhere

    def ratio_of(self, promised: Floats) -> float | None:
        """The ratio that these odds on the support prove, if any."""
        expected = float(self.graph.weights @ promised)
        return 1.0 if self.value == 0 else self.value / expected if expected > 0 else None

    def result(
        self, algorithm: str, ratio: float | None, promised: Floats, **fields: Any
    ) -> Packing:
        """The result of a rounding that gives the support at least the `promised` odds."""
        relax = known_bound(self.value)
        if not self.optimal:
            ratio, relax = None, partial(lp_value, self.instance, self.polytope)
        fields.setdefault("in_expectation", True)
        fields.setdefault("relax", relax)
        return Packing(
            algorithm=algorithm,
            instance=self.instance,
            ratio=ratio,
            x=self.x,
            promised=self.spread(promised),
            **fields,
        )


def fractional(
    instance: Instance, x: ArrayLike | None = None, polytope: Hypergraph | None = None
) -> FractionalPoint:
    """The caller's `x` once it is checked, or else an optimal extreme point."""
    if x is None:
        shares = instance.optimum if polytope is None else instance.optimum_of(polytope)
        return FractionalPoint(instance, polytope, shares, optimal=True)
    rows = polytope or instance.core
    given = amounts(x, instance.graph.edge_count, "x", 1)
    for edge in np.flatnonzero(given > instance.multiplicities)[:1]:
        raise InputError("must be 0, since that edge can never be chosen", f"x[{edge}]")
    loads = rows.loads(given[instance.usable])
    for row in np.flatnonzero(loads > rows.capacities * (1 + _TOLERANCE))[:1]:
        added, vertex = divmod(row, instance.graph.vertex_count)
        limit = "the limit of one big edge at" if added else "the capacity of"
        raise InputError(f"exceeds {limit} {quoted(instance.names[vertex])}", "x")
    return FractionalPoint(instance, polytope, given, optimal=False)


def known_bound(bound: float | None) -> Callable[[], float | None]:
    """A result's `relax` where the bound is already found. Unlike a lambda, it pickles."""
    return partial(copy, bound)


def lp_value(instance: Instance, polytope: Hypergraph | None = None) -> float:
    """The optimum of the LP."""
    return fractional(instance, polytope=polytope).value


def others_at_vertex(graph: Hypergraph, amounts: NDArray[Any]) -> Floats:
    """For each position of `graph.vertices`, the total of the other positions at that vertex."""
    totals = np.bincount(graph.vertices, amounts, minlength=graph.vertex_count)
    return np.maximum(totals[graph.vertices] - amounts, 0.0)
