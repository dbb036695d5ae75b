"""Hypergraph matching by attenuation and a random order: HM(α) and HM(g)."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from auction.base.arrays import Flags, Floats, row_numbers, row_sums
from auction.model.hypergraph import Hypergraph
from auction.packing.catalog import checked_instance
from auction.packing.fractional import FractionalPoint, fractional, others_at_vertex
from auction.packing.problem.arrays import amounts, positive_option
from auction.packing.result import Packing
from auction.packing.sampling import Draws, coins, narrowed, stacked, take_in_order


def hm_alpha(
    problem: Any,
    *,
    alpha: float = 1.0,
    x: ArrayLike | None = None,
    seed: int | None = None,
    samples: int = 0,
) -> Packing:
    """A matching that has e with odds of at least x(e) (1 - (1 - α)^(|e| + 1)) / (|e| + 1).

    This holds at every k, and the ratio is k + 1 at α = 1. Capacities and demands must be 1. Each
    edge is marked with probability α x(e), and marked edges are taken in a random order.

    After the LP, a draw costs one sort. Brubach et al., Algorithm 6 and Lemma 7.

    Parameters
    ----------
    problem : Instance or matrix
        The problem, in any form that `pack` takes.
    alpha : float, default 1
        α, above 0 and at most 1.
    x : array_like, optional
        A fractional packing to round in place of the LP's optimum. No ratio is then promised.
    seed : int, optional
        Fixes the draws. By default it comes from the operating system.
    samples : int, default 0
        The number of draws behind the result's `frequencies` and `mean_weight`.

    Returns
    -------
    Packing
        One draw, with the odds that are `promised` to each edge.

    Examples
    --------
    >>> hm_alpha([[1, 0, 1], [1, 1, 0], [0, 1, 1]]).ratio
    3.0
    """
    instance, draws = checked_instance(problem, "hm-alpha"), Draws(seed, samples)
    alpha = positive_option(alpha, "alpha", 1)
    point = fractional(instance, x)
    # 1 - (1 - α)^n as a geometric sum, which stays exact for a tiny α.
    sizes = np.arange(instance.k + 1)
    kept = alpha * ((1 - alpha) ** sizes).cumsum() / (sizes + 1)
    fields = _drawn(point, alpha * point.shares, draws)
    return point.result("hm-alpha", float(1 / kept[-1]), point.shares * kept[point.sizes], **fields)


def hm_g(
    problem: Any,
    *,
    g: Callable[[Floats], ArrayLike] | None = None,
    x: ArrayLike | None = None,
    seed: int | None = None,
    samples: int = 0,
) -> Packing:
    """A matching that has e with odds of at least x(e) min(1/2, (1 - exp(-|e|)) / |e|).

    This holds at every k. The paper omits the 1/2, which binds at |e| = 1. It is `hm_alpha` with
    marks of probability g(x(e)) = x(e) (1 - x(e)/2). Under another `g`, a function of an array,
    the promise is g(x(e)) / (1 + the sum of g over the neighbours).

    After the LP, a draw costs one sort. Brubach et al., Theorem 3, Algorithm 7 and Lemma 8.

    Parameters
    ----------
    problem : Instance or matrix
        The problem, in any form that `pack` takes.
    g : callable, optional
        Maps an array of shares to the probabilities with which those edges are marked.
    x : array_like, optional
        A fractional packing to round in place of the LP's optimum. No ratio is then promised.
    seed : int, optional
        Fixes the draws. By default it comes from the operating system.
    samples : int, default 0
        The number of draws behind the result's `frequencies` and `mean_weight`.

    Returns
    -------
    Packing
        One draw, with the odds that are `promised` to each edge.

    Examples
    --------
    >>> round(hm_g([[1, 0, 1], [1, 1, 0], [0, 1, 1]]).ratio, 3)
    2.313
    """
    instance, draws = checked_instance(problem, "hm-g"), Draws(seed, samples)
    point = fractional(instance, x)
    shares, graph = point.shares, point.graph
    if g is None:
        marks = shares * (1 - shares / 2)
        promised = shares * np.minimum(0.5, -np.expm1(-point.sizes) / point.sizes)
        ratio: float | None = max(2.0, instance.k / -math.expm1(-instance.k))
    else:
        marks = amounts(g(point.shares), len(shares), "g(x)", 1)
        rivals = row_sums(graph.starts, others_at_vertex(graph, marks[row_numbers(graph.starts)]))
        promised = marks / (1 + rivals)
        ratio = point.ratio_of(promised)
    return point.result("hm-g", ratio, promised, **_drawn(point, marks, draws))


def _drawn(point: FractionalPoint, marks: Floats, draws: Draws) -> dict[str, Any]:
    return draws.of_rounding(point, partial(_in_random_order, point.graph, marks))


def _in_random_order(graph: Hypergraph, marks: Floats, rng: Generator, count: int) -> Flags:
    marked = coins(rng, count, marks)
    edges = stacked(graph, marked)
    return narrowed(marked, take_in_order(edges, rng.random(edges.edge_count)))
