"""Exponential clocks for hypergraph matching."""

from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from auction.base.arrays import Flags, Floats, row_numbers
from auction.packing.anegg.edgewise import edge_factors
from auction.packing.catalog import checked_instance
from auction.packing.fractional import FractionalPoint, fractional
from auction.packing.result import Packing
from auction.packing.sampling import Draws

_PAIRS_AT_ONCE = 1 << 22


def exponential_clocks(
    problem: Any, *, x: ArrayLike | None = None, seed: int | None = None, samples: int = 0
) -> Packing:
    """A matching that has edge e with odds of exactly x(e) / (x(e) + x(N(e))).

    That is at least x(e) / (|e| - (|e| - 1) x(e)), so the ratio is k. Capacities and demands must
    be 1. Each edge's clock rings at rate x(e), and it is chosen if it rings before its neighbours.

    After the LP, a draw is linear. Anegg, Angelidakis and Zenklusen, Theorem 1 and Algorithm 1.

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
        One draw, with each edge's exact `odds`.

    Examples
    --------
    >>> exponential_clocks([[1, 1]], x=[0.25, 0.5]).odds.round(3).tolist()
    [0.333, 0.667]
    """
    instance, draws = checked_instance(problem, "exponential-clocks"), Draws(seed, samples)
    point = fractional(instance, x)
    return point.result(
        "exponential-clocks",
        float(instance.k),
        point.shares / edge_factors(point.sizes, point.shares),
        odds=point.spread(point.shares / _rates_around(point)),
        **draws.of_rounding(point, partial(_first_to_ring, point)),
    )


def _first_to_ring(point: FractionalPoint, rng: Generator, count: int) -> Flags:
    graph = point.graph
    owners = row_numbers(graph.starts)
    rings = (rng.standard_exponential((count, graph.edge_count)) / point.shares)[:, owners].ravel()
    rows = np.arange(count)[:, None]
    vertices = (graph.vertices + rows * graph.vertex_count).ravel()
    edges = (owners + rows * graph.edge_count).ravel()
    earliest = np.full(count * graph.vertex_count, np.inf)
    np.minimum.at(earliest, vertices, rings)
    # Each vertex names one edge, so even two clocks that ring together cannot both win it.
    first = rings == earliest[vertices]
    holders = np.empty(len(earliest), dtype=np.int64)
    holders[vertices[first]] = edges[first]
    chosen = np.ones(count * graph.edge_count, dtype=bool)
    chosen[edges[holders[vertices] != edges]] = False
    return chosen.reshape(count, graph.edge_count)


def _rates_around(point: FractionalPoint) -> Floats:
    """x(e) + x(N(e)), in which a neighbour counts once however many vertices it shares."""
    graph = point.graph
    incidence = graph.matrix().astype(bool)
    by_edge, by_vertex = incidence.T.tocsr(), incidence.tocsr()
    pairs = graph.costs(graph.loads(np.ones(graph.edge_count))).max(initial=1)
    step = max(1, int(_PAIRS_AT_ONCE // pairs))
    rates = point.shares
    for start in range(0, graph.edge_count, step):
        rates[start : start + step] = (by_edge[start : start + step] @ by_vertex) @ point.shares
    return np.maximum(rates, point.shares)
