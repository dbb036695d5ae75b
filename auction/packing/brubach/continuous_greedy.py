"""Continuous greedy: a good fractional point for a submodular objective."""

import math

import numpy as np
from numpy.random import Generator

from auction.base.arrays import Floats
from auction.base.errors import InputError
from auction.model.hypergraph import Hypergraph
from auction.packing.fractional import FractionalPoint
from auction.packing.problem.extreme_point import extreme_point
from auction.packing.problem.instance import Instance
from auction.packing.problem.objective import gains

_ROUNDING = 1e-9


def continuous_greedy(
    instance: Instance, polytope: Hypergraph | None, steps: int, simulations: int, rng: Generator
) -> tuple[FractionalPoint, float | None]:
    """A point whose multilinear value nears 1 - 1/e of the best packing's, if f is monotone.

    Each step moves by 1/`steps` towards the LP's optimum under the mean gains f(R + e) - f(R) of
    random sets R. Also returns an upper bound on the best packing, for a monotone f: any packing
    is worth at most f(R) plus its edges' gains, for every R, so the bound has no sampling error.

    The cost is `steps` LPs, and `steps` × `simulations` calls of the oracle for each edge.
    """
    rows = polytope or instance.core
    total, bound = np.zeros(instance.graph.edge_count), math.inf
    for step in range(steps):
        # At the start, R is always empty.
        value, weights = _mean_gains(instance, total / steps, simulations if step else 1, rng)
        weights = np.maximum(weights[instance.usable], 0)
        best = extreme_point(rows.with_weights(weights))
        bound = min(bound, value + float(weights @ best))
        total += instance.spread(best * (weights > 0))
    return FractionalPoint(
        instance, polytope, total / steps, optimal=True
    ), bound if instance.monotone else None


def _mean_gains(
    instance: Instance, x: Floats, simulations: int, rng: Generator
) -> tuple[float, Floats]:
    assert instance.objective
    values, totals = 0.0, np.zeros(len(x))
    for _ in range(simulations):
        value, added = gains(instance.objective, rng.random(len(x)) < x)
        if instance.monotone and added.min(initial=0) < -_ROUNDING * value:
            raise InputError(f"is not monotone: edge {added.argmin()} lowers it", "objective")
        values, totals = values + value, totals + added
    return values / simulations, totals / simulations
