"""Column-sparse packing with a deterministic alteration: BKNS."""

from functools import partial
from typing import Any

from numpy.random import Generator
from numpy.typing import ArrayLike

from auction.base.arrays import Flags, row_sums
from auction.packing.brubach.column_sparse import Sampler, size_classes, strengthened_point
from auction.packing.catalog import checked_instance
from auction.packing.fractional import others_at_vertex
from auction.packing.problem.arrays import positive_option
from auction.packing.result import Packing
from auction.packing.sampling import Draws, narrowed, stacked


def bkns(
    problem: Any,
    *,
    alpha: float = 1.0,
    x: ArrayLike | None = None,
    seed: int | None = None,
    samples: int = 0,
) -> Packing:
    """A feasible packing for any sizes. Its ratio of ek + o(k) is only asymptotic.

    `promised` and `ratio` are what the same analysis proves for this x at this k, and `lp` is the
    strengthened LP. A sampled edge is dropped if another is big at one of its vertices.

    After the LP, a draw is linear. Brubach et al., Algorithm 1 and Theorem 5, which is due to
    Bansal, Korula, Nagarajan and Srinivasan.

    Parameters
    ----------
    problem : Instance or matrix
        The problem, in any form that `pack` takes.
    alpha : float, default 1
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
    >>> bkns([[1, 0, 1], [1, 1, 0], [0, 1, 1]]).promised.tolist()
    [0.140625, 0.140625, 0.140625]
    """
    instance, draws = checked_instance(problem, "bkns"), Draws(seed, samples)
    alpha = positive_option(alpha, "alpha", instance.k)
    point = strengthened_point(instance, x)
    sampler = Sampler(point, alpha)
    promised = sampler.odds_of_staying() * sampler.all_clear(sampler.big_rivals())
    fields = draws.of_rounding(point, partial(_without_big_blockings, sampler))
    return point.result(
        "bkns", point.ratio_of(promised), promised, asymptotic="ek + o(k)", **fields
    )


def _without_big_blockings(sampler: Sampler, rng: Generator, count: int) -> Flags:
    sampled = sampler.draw(rng, count)
    graph = stacked(sampler.graph, sampled)
    rivals = others_at_vertex(graph, size_classes(graph, sampler.k).big)
    return narrowed(sampled, row_sums(graph.starts, rivals) == 0)
