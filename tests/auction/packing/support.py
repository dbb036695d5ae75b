"""Random instances, and answers worked out without the library."""

import itertools
import math

import networkx as nx
import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linprog

from auction.packing import Instance

SAMPLES = 100_000
TRIANGLE = [[1, 0, 1], [1, 1, 0], [0, 1, 1]]
seeds = st.integers(0, 2**32 - 1)


def program(seed, sizes="unit", capacity=3, edges=14, vertices=7):
    """(A, b, w) with some empty, oversized and worthless edges. `sizes` names the kind of A."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(0, edges + 1), rng.integers(1, vertices + 1)
    matrix = 1.0 * (rng.random((m, n)) < rng.uniform(0.2, 0.7))
    capacities = rng.integers(1, capacity + 1, m) * (rng.random(m) > 0.04)
    if sizes != "unit":
        capacities = capacities * rng.integers(1, 8, m)
        matrix *= rng.integers(rng.integers(1, 4), 7, n if sizes == "demand" else (m, n))
        if rng.random() < 0.3:
            matrix, capacities = matrix / 10, capacities / 10
    weights = rng.integers(0, 6, n) if rng.random() < 0.5 else rng.lognormal(0, 1, n)
    return matrix, capacities, weights


def network(seed, tree=False, unit=False):
    """A small networkx graph with capacities, and requests (source, target, weight, demand)."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 7))
    graph = nx.MultiDiGraph() if not tree and rng.random() < 0.4 else nx.MultiGraph()
    graph.add_nodes_from(range(n))
    links = [(int(rng.integers(v)), v) for v in range(1, n)]
    if not tree:
        links += rng.integers(n, size=(rng.integers(6), 2)).tolist()
    graph.add_edges_from(
        (u, v, {"capacity": 1 if unit else int(rng.integers(0, 7))}) for u, v in links
    )
    requests = [
        (
            *rng.choice(n, 2, replace=False).tolist(),
            rng.lognormal(),
            1 if unit or tree else int(rng.integers(1, 5)),
        )
        for _ in range(rng.integers(8))
    ]
    return graph, requests


def lp(matrix, capacities, weights, limits=1):
    """The LP's optimum, where no edge may have more copies than fit."""
    matrix, capacities = np.array(matrix, float), np.array(capacities, float)
    if matrix.shape[1] == 0:
        return 0.0
    fits = [
        min((b + 1e-9) // a for a, b in zip([*column, 1], [*capacities, 1e9], strict=True) if a)
        for column in matrix.T
    ]
    bounds = [(0, most) for most in np.minimum(fits, limits)]
    return -linprog(-np.array(weights, float), matrix, capacities, bounds=bounds).fun


def at_least(value, bound):
    return value >= bound - 1e-7 * max(1, abs(bound))


def fits(matrix, capacities, copies):
    return bool((np.array(matrix) @ copies <= np.array(capacities) * (1 + 1e-9)).all())


def subsets(odds):
    """Every set that independent coins can mark, with its probability."""
    for flips in itertools.product([False, True], repeat=len(odds)):
        chance = math.prod(p if flip else 1 - p for p, flip in zip(odds, flips, strict=True))
        if chance:
            yield np.flatnonzero(flips).tolist(), chance


def margin(odds, samples=SAMPLES):
    """Four and a half standard errors of a frequency."""
    odds = np.clip(odds, 0, 1)
    return 4.5 * np.sqrt(odds * (1 - odds) / samples) + 1e-9


def assert_frequencies(result, exact):
    assert (np.abs(result.frequencies - exact) <= margin(exact, result.samples)).all()


def hypergraph(edges, capacities=1, weights=1, **details):
    """An instance from each edge's vertices, as a string of letters."""
    names = sorted(set("".join(edges)))
    matrix = [[name in edge for edge in edges] for name in names]
    return Instance.from_matrix(matrix, capacities, weights, **details)
