"""Hypergraph matching and stochastic set packing, against every order and every outcome."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given

from auction import packing
from auction.packing import Instance
from auction.packing.sampling import take_in_order
from tests.auction.packing.support import (
    SAMPLES,
    assert_frequencies,
    hypergraph,
    lp,
    margin,
    program,
    seeds,
    subsets,
)

EDGES, X = ["abc", "ad", "bd", "c", "e"], np.array([0.4, 0.5, 0.5, 0.6, 1])


def one_chance(edges, outcomes, capacities, marks):
    """Each edge's odds of being taken. `outcomes` maps what an edge may use to its probability."""
    odds = np.zeros(len(edges))

    def visit(order, used, chance):
        if not order:
            return
        e, *rest = order
        if any(used[v] >= capacities.get(v, 1) for v in edges[e]):
            visit(rest, used, chance)
            return
        odds[e] += chance
        for uses, probability in outcomes[e].items():
            visit(rest, used + Counter(uses), chance * probability)

    for marked, chance in subsets(marks):
        for order in itertools.permutations(marked):
            visit(order, Counter(), chance / math.factorial(len(marked)))
    return odds


def matching_odds(marks):
    return one_chance(EDGES, [{edge: 1} for edge in EDGES], {}, marks)


@pytest.mark.parametrize("alpha", [1, 0.5])
def test_hm_alpha_has_its_exact_odds(alpha):
    result = packing.hm_alpha(hypergraph(EDGES), alpha=alpha, x=X, seed=1, samples=SAMPLES)
    exact, sizes = matching_odds(alpha * X), np.array([*map(len, EDGES)])
    assert_frequencies(result, exact)
    assert result.promised == pytest.approx(X * (1 - (1 - alpha) ** (sizes + 1)) / (sizes + 1))
    assert (result.promised <= exact).all()


def test_hm_g_has_its_exact_odds():
    """The last edge has odds of 1/2, below the paper's 1 - 1/e."""
    result = packing.hm_g(hypergraph(EDGES), x=X, seed=1, samples=SAMPLES)
    exact = matching_odds(X * (1 - X / 2))
    assert_frequencies(result, exact)
    assert result.promised[0] == pytest.approx(0.4 * (1 - math.exp(-3)) / 3)
    assert (result.promised <= exact + 1e-12).all()


def test_hm_g_with_a_function_of_ones_own():
    result = packing.hm_g(hypergraph(EDGES), g=np.sqrt, x=X, seed=1, samples=SAMPLES)
    assert_frequencies(result, exact := matching_odds(np.sqrt(X)))
    assert (result.promised <= exact + 1e-12).all()


@given(seeds)
def test_rounds_agree_with_one_edge_at_a_time(seed):
    graph = Instance.from_matrix(*program(seed, capacity=4, edges=40, vertices=5)).graph
    rng = np.random.default_rng(seed)
    graph.units[:], times = rng.random(len(graph.units)) < 0.6, rng.random(graph.edge_count)
    room, expected = graph.capacities.copy(), np.zeros(graph.edge_count, bool)
    for edge in times.argsort():
        span = slice(*graph.starts[edge : edge + 2])
        expected[edge] = (room[graph.vertices[span]] > 0).all()
        room[graph.vertices[span]] -= graph.units[span] * expected[edge]
    assert (take_in_order(graph, times) == expected).all()


def test_one_chance_has_its_exact_odds():
    """The first three edges take both vertices or neither, which independent sizes would not."""
    edges = ["ab", "ab", "ab", "ac", "c"]
    outcomes = [{"ab": 0.25, "": 0.75}] * 3 + [{"a": 0.25, "c": 0.75}, {"c": 1}]
    capacities = {"a": 1, "b": 1, "c": 2}
    listed = [
        {
            "vertices": [*edge],
            "weight": 1,
            "outcomes": [{"probability": p, "vertices": [*uses]} for uses, p in cases.items()],
        }
        for edge, cases in zip(edges, outcomes, strict=True)
    ]
    result = packing.sksp_1({"capacities": capacities, "edges": listed}, seed=1, samples=SAMPLES)
    assert (result.lp, result.ratio) == (5, 4)
    assert_frequencies(result, exact := one_chance(edges, outcomes, capacities, [0.5] * 5))
    assert (result.promised <= exact).all()


def test_independent_sizes_from_a_matrix():
    instance = Instance.from_matrix(np.full((2, 2), 0.5), random_sizes=True)
    outcomes = [dict.fromkeys(["ab", "a", "b", ""], 0.25)] * 2
    result = packing.sksp_1(instance, alpha=0.8, seed=1, samples=SAMPLES)
    assert_frequencies(result, one_chance(["ab"] * 2, outcomes, {}, [0.4] * 2))


@pytest.mark.parametrize(("name", "shares"), [("sksp-2", [1, 0.5]), ("sksp-t", [1, 0.5, 0.375])])
def test_later_chances_have_their_exact_odds(name, shares):
    """A lone edge: earlier chances give β/k, and the last gives α/k if it was never marked."""
    k = 8
    betas = [1 / 2, 1 / 8 - 1 / (2 * k)][: len(shares) - 1]
    last = shares[-1] / k * math.prod(1 - alpha / k for alpha in shares[:-1])
    result = packing.pack(np.ones((k, 1)), name, simulations=50_000, seed=1, samples=4 * SAMPLES)
    assert_frequencies(result, sum(betas) / k + last)
    assert "only asymptotic" in result.guarantee


def test_attenuation_evens_out_the_first_chance():
    """A crowded edge and a lone one are both brought to x/2k, so the crowd must be simulated."""
    from auction.packing.brubach.sksp import MarkingPolicy
    from auction.packing.fractional import fractional

    x = np.array([0.25, 0.25, 0.25, 0.25, 1])
    policy = MarkingPolicy(fractional(hypergraph(["a", "a", "a", "a", "b"]), x))
    rng = np.random.default_rng(1)
    policy.add_chance(x)
    policy.attenuate(0.5, rng, SAMPLES)
    assert policy.draw(rng, SAMPLES).mean(axis=0) == pytest.approx(x / 2, rel=0.03)


@pytest.mark.parametrize(("k", "ratio"), [(1, 2), (4, 8), (8, 8 / (5 / 8 - 1 / 16))])
def test_two_chances_claim_only_what_holds_at_k(k, ratio):
    rng = np.random.default_rng(k)
    matrix = (np.argsort(rng.random((12, 30)), axis=0) < k) * rng.uniform(0.3, 1, (12, 30))
    result = packing.sksp_2(Instance.from_matrix(matrix, random_sizes=True), seed=1, samples=20_000)
    assert result.ratio == pytest.approx(ratio)
    assert result.lp == pytest.approx(lp(matrix, [1] * 12, [1] * 30))
    assert (result.frequencies >= result.promised - margin(result.promised, 20_000)).all()


@given(seeds)
def test_the_sizes_that_come_out_are_feasible(seed):
    matrix, capacities, weights = program(seed, edges=30, vertices=3)
    means = matrix * np.random.default_rng(seed).choice([0.3, 1], matrix.shape)
    instance = Instance.from_matrix(means, capacities, weights, random_sizes=True)
    result = packing.sksp_t(instance, simulations=20, seed=seed)
    assert (result.loads <= np.minimum(capacities, matrix @ result.copies)).all()
    assert (result.loads >= (means == 1) @ result.copies).all()
