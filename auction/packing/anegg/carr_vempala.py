"""An explicit lottery over b-matchings, with the odds of the exponential clocks' bound."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import bmat
from scipy.sparse.csgraph import connected_components

from auction.base.arrays import Floats, Ints, offsets
from auction.lotteries.intervals import Intervals, union
from auction.model.hypergraph import Hypergraph
from auction.model.timeline import Timeline
from auction.packing.anegg.dominating_lottery import dominating_lottery
from auction.packing.anegg.edgewise import edge_factors
from auction.packing.catalog import checked_instance
from auction.packing.fractional import fractional
from auction.packing.mixture import Mixture
from auction.packing.ranked import take_by_rank
from auction.packing.result import Packing
from auction.packing.sampling import Draws

_Members = list[tuple[float, tuple[int, ...]]]

_TICKS = 1 << 40
_EDGES_IN_A_GROUP = 50


def carr_vempala(
    problem: Any, *, x: ArrayLike | None = None, seed: int | None = None, samples: int = 0
) -> Packing:
    """A draw from a lottery that gives e odds of at least x(e) / (|e| - (|e| - 1) x(e)).

    So the ratio is k. Demands must be 1, and capacities may be any whole numbers. The result's
    `lottery` lists the b-matchings. For an oracle of your own, see `dominating_lottery`.

    The cost is the LP, then a dense LP for each connected group of fractional edges. Anegg,
    Angelidakis and Zenklusen, Theorem 3.

    Parameters
    ----------
    problem : Instance or matrix
        The problem, in any form that `pack` takes.
    x : array_like, optional
        A fractional packing to round in place of the LP's optimum. No ratio is then promised.
    seed : int, optional
        Fixes the draws. By default it comes from the operating system.
    samples : int, default 0
        The number of draws behind the result's `frequencies` and `mean_weight`.

    Returns
    -------
    Packing
        One draw, with the whole `lottery`.

    Examples
    --------
    >>> triangle = [[1, 0, 1], [1, 1, 0], [0, 1, 1]]
    >>> carr_vempala(triangle).odds.round(6).tolist()
    [0.333333, 0.333333, 0.333333]
    """
    instance, draws = checked_instance(problem, "carr-vempala"), Draws(seed, samples)
    point, graph = fractional(instance, x), instance.graph
    factors = edge_factors(graph.edge_sizes, point.x)
    targets = point.x / factors
    # An edge with x = 1 must be in every member, and the rest of x fits in what it leaves.
    fixed = (point.x == 1).astype(np.int64)
    shared = np.flatnonzero(point.x > fixed)
    left = (graph.capacities - graph.loads(fixed)).astype(np.int64)
    residual = replace(graph, capacities=left).subgraph(shared).compact()
    held: list[Intervals] = [[] for _ in shared]
    for part in _separate_parts(residual):
        edges = shared[part]
        members = _members(residual.subgraph(part).compact(), targets[edges], factors[edges])
        for edge, spans in zip(part.tolist(), _side_by_side(members, len(part)), strict=True):
            held[edge] = spans
    lottery = Mixture(fixed, Timeline.from_lists(_TICKS, held).spread(shared, graph.edge_count))
    fields = draws.of_lottery(lottery, graph.weights)
    return point.result("carr-vempala", float(instance.k), targets[point.support], **fields)


def _separate_parts(graph: Hypergraph) -> list[Ints]:
    """Groups of edges that share no vertex, so that any b-matchings of them go together."""
    matrix = graph.matrix()
    _, labels = connected_components(bmat([[None, matrix.T], [matrix, None]]), directed=False)
    labels = labels[: graph.edge_count]
    # Small components go together, since each master LP has a fixed cost.
    groups = (offsets(np.bincount(labels))[:-1] // _EDGES_IN_A_GROUP)[labels]
    order = groups.argsort(kind="stable")
    return np.split(order, np.flatnonzero(np.diff(groups[order])) + 1)


def _members(graph: Hypergraph, targets: Floats, factors: Floats) -> _Members:
    return dominating_lottery(targets, lambda w: np.flatnonzero(take_by_rank(graph, w / factors)))


def _side_by_side(members: _Members, edge_count: int) -> list[Intervals]:
    """Each edge's ticks, where a member holds as many as its probability."""
    held: list[Intervals] = [[] for _ in range(edge_count)]
    ends = np.cumsum([probability for probability, _ in members])
    cuts = [0, *np.rint(ends / ends[-1] * _TICKS).astype(np.int64).tolist()]
    for (_, edges), (start, end) in zip(members, pairwise(cuts), strict=True):
        for edge in edges if start < end else ():
            held[edge].append((start, end))
    return [union(spans) for spans in held]
