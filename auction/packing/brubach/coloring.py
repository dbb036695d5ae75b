"""Column-sparse packing with a randomised alteration: color the conflicts, and keep one color."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from auction.base.arrays import Flags, Floats, Ints, row_sums
from auction.model.hypergraph import Hypergraph
from auction.packing.brubach.column_sparse import Sampler, size_classes, strengthened_point
from auction.packing.brubach.digraph_coloring import color_digraph
from auction.packing.catalog import checked_instance
from auction.packing.fractional import FractionalPoint
from auction.packing.problem.arrays import positive_option
from auction.packing.result import Packing
from auction.packing.sampling import Draws, narrowed, stacked


def coloring(
    problem: Any,
    *,
    alpha: float | None = None,
    x: ArrayLike | None = None,
    seed: int | None = None,
    samples: int = 0,
) -> Packing:
    """A feasible packing for any sizes. Its ratio of 2k + o(k) is only asymptotic.

    `promised` and `ratio` are what the same analysis proves for this x at this k, and `lp` is the
    strengthened LP. α is ln k, and at least 1, unless it is given.

    After the LP, a draw is near linear. Brubach et al., Theorem 1 and Algorithm 2.

    Parameters
    ----------
    problem : Instance or matrix
        The problem, in any form that `pack` takes.
    alpha : float, optional
        An edge is sampled with probability α x(e) / k. α is above 0 and at most k.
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
    >>> coloring([[1, 0, 1], [1, 1, 0], [0, 1, 1]]).asymptotic
    '2k + o(k)'
    """
    instance, draws = checked_instance(problem, "coloring"), Draws(seed, samples)
    return ColoringScheme(strengthened_point(instance, x), alpha).result("coloring", draws)


def coloring_negative(
    problem: Any,
    *,
    epsilon: float = 0.5,
    alpha: float | None = None,
    x: ArrayLike | None = None,
    seed: int | None = None,
    samples: int = 0,
) -> Packing:
    """`coloring`, with nearly negative correlation between the edges.

    With d = ⌊α + α^(2/3)⌋, each edge picks among s = ⌈d^(1 - ε)⌉ free colors of 2d + s. At every
    k, any t edges are then all chosen with odds of at most Π (α x(e) / k) / ((2d + s) s^(t - 1)).

    After the LP, a draw is near linear. Brubach et al., Theorem 6 and Algorithm 10.

    Parameters
    ----------
    problem : Instance or matrix
        The problem, in any form that `pack` takes.
    epsilon : float, default 0.5
        ε, above 0 and at most 1. A smaller one weakens the correlation and lowers the odds.
    alpha : float, optional
        An edge is sampled with probability α x(e) / k. α is above 0 and at most k.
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
    >>> coloring_negative([[1, 0, 1], [1, 1, 0], [0, 1, 1]], seed=1).weight <= 1
    True
    """
    instance, draws = checked_instance(problem, "coloring-negative"), Draws(seed, samples)
    epsilon = positive_option(epsilon, "epsilon", 1)
    return ColoringScheme(strengthened_point(instance, x), alpha, epsilon).result(
        "coloring-negative", draws
    )


class ColoringScheme:
    """The contention-resolution scheme at one point. ε = 1 leaves each edge one color to pick."""

    def __init__(self, point: FractionalPoint, alpha: float | None, epsilon: float = 1.0) -> None:
        k = point.instance.k
        alpha = max(1.0, math.log(k)) if alpha is None else positive_option(alpha, "alpha", k)
        self.point, self.sampler = point, Sampler(point, alpha)
        self.degree = math.floor(alpha + alpha ** (2 / 3))
        self.choices = max(1, math.ceil(self.degree ** (1 - epsilon)))
        self.colors = 2 * self.degree + self.choices

    def result(self, algorithm: str, draws: Draws) -> Packing:
        point, promised = self.point, self.promised()
        fields = draws.of_rounding(point, self.draw)
        return point.result(
            algorithm, point.ratio_of(promised), promised, asymptotic="2k + o(k)", **fields
        )

    def draw(self, rng: Generator, count: int) -> Flags:
        sampled = self.sampler.draw(rng, count)
        graph = stacked(self.sampler.graph, sampled)
        tails, heads = _conflicts(graph, self.sampler.k)
        normal = np.bincount(tails, minlength=graph.edge_count) <= self.degree
        arcs = normal[tails] & normal[heads]
        colors = color_digraph(
            graph.edge_count, tails[arcs], heads[arcs], self.degree, self.choices, rng
        )
        kept = rng.integers(self.colors, size=count).repeat(sampled.sum(axis=1))
        return narrowed(sampled, normal & (colors == kept))

    def promised(self) -> Floats:
        """The odds of staying in R1, of having at most d arcs out, and of the color being drawn.

        With μ arcs on average, more than d have odds of at most μ/(d + 1), and μ^(d+1)/(d + 1)!.
        """
        mean = row_sums(self.sampler.graph.starts, self.sampler.big_rivals())
        over = self.degree + 1
        with np.errstate(divide="ignore"):
            by_subsets = np.exp(np.minimum(over * np.log(mean) - math.lgamma(over + 1), 0))
        return (
            self.sampler.odds_of_staying() * (1 - np.minimum(mean / over, by_subsets)) / self.colors
        )


def _conflicts(graph: Hypergraph, k: int) -> tuple[Ints, Ints]:
    """An arc from each edge to every other that is big at one of its vertices."""
    big = replace(graph, units=size_classes(graph, k).big).matrix()
    big.eliminate_zeros()
    tails, heads = (graph.matrix().T @ big).nonzero()
    return tails[tails != heads], heads[tails != heads]
