import itertools
import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from scipy.stats import poisson

from auction import InputError, packing
from auction.packing import Coverage, Instance
from auction.packing.brubach import submodular, tree_flow
from tests.auction.packing.support import (
    SAMPLES,
    assert_frequencies,
    at_least,
    fits,
    lp,
    margin,
    network,
    program,
    seeds,
    subsets,
)

LINE = nx.path_graph(4)
PAIRS = [(2, 3), (3, 1), (0, 3), (0, 2)]


def tails(alpha):
    """E[(Poisson(αu) - u + 1)⁺] for each capacity u. The rest of the series is below 1e-50."""
    counts = np.arange(400)
    return np.array(
        [poisson.pmf(counts, alpha * u) @ np.maximum(counts - u + 1, 0) for u in range(1, 200)]
    )


def test_the_constants_of_both_tree_schemes():
    assert 1 - 2 * tree_flow.BETA * tails(tree_flow.ALPHA).sum() >= tree_flow.BETA
    fitting = np.prod(1 - tails(submodular.TREE_ALPHA)) ** 2
    assert submodular.TREE_ALPHA * fitting >= submodular.TREE_BALANCE


def test_tree_flow_gives_every_request_the_same_share():
    """The first request waits behind all others, and without attenuation would get a fifth less."""
    star = nx.Graph([(0, 1), (1, 2), (1, 3)])
    x = np.array([0.2, 0.8, 0.8])
    nx.set_edge_attributes(star, {(0, 1): 2}, "capacity")
    instance = Instance.from_network(star, [(2, 3), (0, 2), (3, 0)])
    result = packing.tree_flow(instance, x=x, simulations=SAMPLES, seed=1, samples=4 * SAMPLES)
    assert_frequencies(result, x / 8.15)


@given(seeds)
def test_tree_flow_is_feasible(seed):
    graph, requests = network(seed, tree=True)
    requests *= 8
    result = packing.tree_flow(Instance.from_network(graph, requests), simulations=50, seed=seed)
    paths = [nx.shortest_path(graph, source, target) for source, target, *_ in requests]
    used = [Counter(map(frozenset, itertools.pairwise(path))) for path in paths]
    matrix = [[links[frozenset(link)] for links in used] for link in graph.edges()]
    capacities = [capacity for *_, capacity in graph.edges(data="capacity")]
    assert result.paths == {request: paths[request] for request in result.edges}
    assert fits(matrix, capacities, result.copies)
    assert result.lp == pytest.approx(lp(matrix, capacities, [r[2] for r in requests]))


def test_submodular_tree_has_its_exact_odds():
    def objective(edges):
        return math.sqrt(len(edges))

    instance = Instance.from_network(LINE, PAIRS, objective=objective, monotone=True)
    result = packing.submodular_tree(instance, seed=1, samples=SAMPLES)
    exact, mean = np.zeros(4), 0
    for marked, chance in subsets(result.x / 5):
        free, routed = {0, 1, 2}, []
        for request in sorted(marked, key=lambda r: min(PAIRS[r])):
            if (links := set(range(*sorted(PAIRS[request])))) <= free:
                free, routed = free - links, [*routed, request]
        exact[routed] += chance
        mean += chance * objective(routed)
    assert_frequencies(result, exact)
    assert result.mean_weight == pytest.approx(mean, rel=0.03)
    assert (result.promised <= exact).all()
    assert at_least(mean * result.ratio, math.sqrt(2))


def test_continuous_greedy_spreads_where_the_lp_would_not():
    """Both slots can cover the prize. Weights fixed at the start would spend both on it."""
    objective = Coverage([["prize"], ["other"], ["prize"]], {"prize": 1.1})
    instance = Instance.from_matrix([[1, 1, 0], [0, 0, 1]], objective=objective, monotone=True)
    x = packing.submodular_sparse(instance, steps=20, simulations=200, seed=1).x
    assert x[1] > 0.8
    assert x[2] > 0.9


@settings(max_examples=20)
@given(seeds)
def test_submodular_sparse_against_every_packing(seed):
    matrix, capacities, _ = program(seed, "any", edges=7)
    rng, count = np.random.default_rng(seed), matrix.shape[1]
    covers, values = rng.integers(5, size=(count, 2)).tolist(), dict(enumerate(rng.random(5)))

    def value(edges):
        return sum(values[target] for target in {t for edge in edges for t in covers[edge]})

    oracle = value if seed % 2 else Coverage(covers, values)
    instance = Instance.from_matrix(matrix, capacities, objective=oracle, monotone=True)
    result = packing.submodular_sparse(instance, steps=10, simulations=10, seed=seed, samples=500)
    choices = map(np.array, itertools.product([0, 1], repeat=count))
    best = max(value(np.flatnonzero(c)) for c in choices if fits(matrix, capacities, c))
    assert fits(matrix, capacities, result.copies)
    assert result.weight == pytest.approx(value(result.edges))
    assert at_least(result.lp, best)
    assert at_least(
        sum(p * value(edges) for edges, p in subsets(result.x)), (1 - 1 / math.e) * best
    )
    owed = 1 / (result.ratio or math.inf)
    assert at_least(result.mean_weight, best * (owed - margin(owed, 500)))


def test_no_factor_is_claimed_unless_the_objective_is_monotone():
    def cut(edges):
        return len(edges) * (3 - len(edges))

    result = packing.submodular_sparse(Instance.from_matrix(np.eye(3), objective=cut), seed=1)
    assert (result.ratio, result.lp, result.bound) == (None, None, None)
    with pytest.raises(InputError, match="objective: is not monotone"):
        packing.submodular_sparse(
            Instance.from_matrix(np.eye(3), objective=cut, monotone=True), seed=1
        )
