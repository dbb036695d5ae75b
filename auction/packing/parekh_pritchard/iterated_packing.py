"""Iterated packing for hypergraph b-matching."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from auction.lotteries.iterated_packing import decompose
from auction.lotteries.ticks import ticks_per_unit, to_ticks
from auction.packing.catalog import checked_instance
from auction.packing.fractional import fractional
from auction.packing.mixture import Mixture
from auction.packing.parekh_pritchard.bipartite import is_bipartite
from auction.packing.problem.instance import Instance
from auction.packing.result import Packing
from auction.packing.sampling import Draws

_SMALL_DENOMINATORS = math.lcm(*range(1, 17))
"""Shares such as 1/3 are then whole ticks, and leave no sliver of a member behind."""


def iterated_packing(problem: Any, *, seed: int | None = None, samples: int = 0) -> Packing:
    """A b-matching within ρ = k - 1 + 1/k of the LP, or k - 1 if the hypergraph is bipartite.

    Demands must be 1, and multiplicities may be anything. `lottery` is the decomposition: the
    whole part of x in every member, and each edge once more with odds of its fractional part
    over ρ. The result is its best member; `seed` and `samples` only draw from the lottery.

    The cost is one LP. Parekh and Pritchard, Theorems 1 and 2, Algorithm 3 and Observation 6.

    Parameters
    ----------
    problem : Instance or matrix
        The problem, in any form that `pack` takes.
    seed : int, optional
        Fixes the draws. By default it comes from the operating system.
    samples : int, default 0
        The number of draws behind the result's `frequencies` and `mean_weight`.

    Returns
    -------
    Packing
        The best member of the `lottery`.

    Examples
    --------
    >>> result = iterated_packing([[1, 0, 1], [1, 1, 0], [0, 1, 1]])
    >>> result.weight, result.lp, result.odds.round(3).tolist()
    (1.0, 1.5, [0.333, 0.333, 0.333])
    """
    instance = checked_instance(problem, "iterated-packing")
    k = instance.k
    ratio = k - 1 + Fraction(0 if k > 1 and is_bipartite(instance.core) else 1, k)
    return best_member("iterated-packing", instance, ratio, Draws(seed, samples))


def best_member(algorithm: str, instance: Instance, ratio: Fraction | int, draws: Draws) -> Packing:
    """Decompose the LP's extreme point at a ratio that has room, and take the heaviest member."""
    point, graph = fractional(instance), instance.graph
    unit = ticks_per_unit(float(ratio)) // _SMALL_DENOMINATORS * _SMALL_DENOMINATORS
    fixed = np.floor(point.x).astype(np.int64)
    left = (graph.capacities - graph.loads(fixed)).astype(np.int64)
    residual = replace(graph, capacities=left)
    ticks = to_ticks(residual, point.x - fixed, unit)
    timeline, _ = decompose(residual, ticks, unit, math.ceil(ratio * unit))
    lottery = Mixture(fixed, timeline)
    fields = draws.of_lottery(lottery, graph.weights) | {"copies": lottery.best(graph.weights)}
    if draws.samples:
        fields["notes"] = ("It is the best member of the lottery that the samples are drawn from.",)
    else:
        fields["seed"] = None
    return point.result(
        algorithm, float(ratio), point.shares / float(ratio), in_expectation=False, **fields
    )
