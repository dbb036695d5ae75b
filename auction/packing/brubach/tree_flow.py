"""Unit-demand flow on a tree, by an attenuated contention-resolution scheme."""

from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from auction.base.arrays import Flags, Floats, Ints
from auction.packing.brubach.tree import RootedTree
from auction.packing.catalog import checked_instance
from auction.packing.fractional import FractionalPoint, fractional
from auction.packing.problem.arrays import whole_option
from auction.packing.result import Packing
from auction.packing.sampling import (
    MOST_SIMULATIONS,
    SIMULATIONS,
    Draws,
    coins,
    narrowed,
    simulation_note,
    stacked,
    take_in_order,
)

RATIO = 8.15
ALPHA = 1 / 4
BETA = 1 / (ALPHA * RATIO)


def tree_flow(
    problem: Any,
    *,
    simulations: int = SIMULATIONS,
    x: ArrayLike | None = None,
    seed: int | None = None,
    samples: int = 0,
) -> Packing:
    """Route each request with odds x(i) / 8.15, up to the error of the simulations.

    The network must be a tree with whole capacities, and demands must be 1. Requests are sampled
    with probability α x(i) and visited from the root down. One that fits is kept with probability
    β / η(i), where η(i) is its simulated chance of fitting.

    The paper's optimum has β = 0, and routes nothing. With α = 1/4 and αβ = 1/8.15, η >= β holds by
    induction. Only links of falling capacity u matter on each side of the path, and such a link is
    full only if some request was kept, with odds αβ x, and u - 1 later ones were sampled. That has
    odds of at most β E[(Poisson(αu) - u + 1)⁺], and over all u and both sides these add up to
    0.91 β < 1 - β.

    The cost is the LP, and the simulations side by side. Brubach et al., Theorem 4, Algorithm 8.

    Parameters
    ----------
    problem : Instance
        A tree and its requests, as from `Instance.from_network`.
    simulations : int, default 2000
        The number of simulated runs behind each attenuation.
    x : array_like, optional
        A fractional packing to round in place of the LP's optimum. No ratio is then promised.
    seed : int, optional
        Fixes the draws. By default it comes from the operating system.
    samples : int, default 0
        The number of draws behind the result's `frequencies` and `mean_weight`.

    Returns
    -------
    Packing
        The routed requests as `edges`, with their `paths`.

    Examples
    --------
    >>> import networkx
    >>> from auction.packing import Instance
    >>> tree_flow(Instance.from_network(networkx.path_graph(3), [(0, 2, 5), (1, 2, 3)])).lp
    5.0
    """
    tree, draws = RootedTree(checked_instance(problem, "tree-flow")), Draws(seed, samples)
    simulations = whole_option(simulations, "simulations", 1, MOST_SIMULATIONS)
    point = fractional(tree.paths, x)
    tops = tree.tops[point.support]
    marks = _attenuated(point, tops, draws.for_setup(), simulations)
    fields = draws.of_rounding(point, partial(from_the_root, point, tops, marks))
    notes = (simulation_note(simulations),)
    return tree.routed(
        point.result("tree-flow", RATIO, point.shares / RATIO, notes=notes, **fields)
    )


def from_the_root(
    point: FractionalPoint, tops: Ints, marks: Floats, rng: Generator, count: int
) -> Flags:
    """Mark requests, and route those that fit, the ones that reach nearest the root first."""
    marked = coins(rng, count, marks)
    return narrowed(marked, take_in_order(stacked(point.graph, marked), tops[marked.nonzero()[1]]))


def _attenuated(point: FractionalPoint, tops: Ints, rng: Generator, simulations: int) -> Floats:
    """α x(i) β / η(i). Each η depends on the ones before it, so the runs advance together."""
    graph, marks = point.graph, ALPHA * point.shares
    limits = np.minimum(graph.capacities, graph.edge_count)
    room = limits.astype(np.min_scalar_type(limits.max(initial=0)))[:, None].repeat(simulations, 1)
    for request in tops.argsort(kind="stable").tolist():
        links = graph.vertices[graph.starts[request] : graph.starts[request + 1]]
        fits = room[links].all(axis=0)
        marks[request] *= BETA / max(BETA, np.count_nonzero(fits) / simulations)
        room[links] -= fits & (rng.random(simulations) < marks[request])
    return marks
