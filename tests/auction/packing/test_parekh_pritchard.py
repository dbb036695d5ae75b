import itertools

import numpy as np
import pytest
from hypothesis import given

from auction import packing
from auction.packing import Instance
from scenarios.packing import projective_plane, truncated_plane
from tests.auction.packing.support import (
    SAMPLES,
    assert_frequencies,
    at_least,
    fits,
    hypergraph,
    lp,
    program,
    seeds,
)


@pytest.mark.parametrize("order", [2, 3, 5])
def test_projective_planes_are_tight(order):
    result, k = packing.iterated_packing(projective_plane(order)), order + 1
    assert result.weight == 1
    assert result.lp == pytest.approx(k - 1 + 1 / k)
    assert result.ratio == pytest.approx(result.lp)
    assert len(list(result.lottery.members())) == k * k - k + 1


@pytest.mark.parametrize("order", [2, 3, 5])
def test_truncated_planes_are_tight(order):
    matrix = truncated_plane(order).graph.matrix().toarray()
    shuffled = np.random.default_rng(order).permutation(matrix)
    result = packing.iterated_packing(shuffled)
    assert (result.weight, result.ratio) == (1, order)
    assert result.lp == pytest.approx(order)


@given(seeds)
def test_bipartite_is_claimed_exactly_when_it_holds(seed):
    matrix = program(seed, edges=8)[0]
    matrix = matrix[:, matrix.any(axis=0)]
    k = matrix.sum(axis=0).max(initial=1)
    sides = itertools.product([0, 1], repeat=len(matrix))
    bipartite = k > 1 and any((side @ matrix == 1).all() for side in sides)
    assert packing.iterated_packing(matrix).ratio == pytest.approx(k - 1 + (not bipartite) / k)


@given(seeds)
def test_decomposition_with_multiplicities(seed):
    matrix, capacities, weights = program(seed, capacity=5, edges=25, vertices=10)
    limits = np.random.default_rng(seed).integers(0, 4, len(weights))
    instance = Instance.from_matrix(matrix, capacities, weights, multiplicities=limits)
    result = packing.iterated_packing(instance)
    members = list(result.lottery.members())
    assert all(
        fits(matrix, capacities, copies) and (copies <= limits).all() for _, copies in members
    )
    assert sum(chance for chance, _ in members) == pytest.approx(1)
    expected = result.x // 1 + result.x % 1 / result.ratio
    assert sum(chance * copies for chance, copies in members) == pytest.approx(expected, abs=1e-9)
    assert result.weight == pytest.approx(max(weights @ copies for _, copies in members))
    assert result.lp == pytest.approx(lp(matrix, capacities, weights, limits))
    assert at_least(result.weight * result.ratio, result.lp)


def test_a_large_instance_decomposes():
    """Past 500 edges the extreme point comes from crossover, here on a degenerate LP."""
    rng = np.random.default_rng(0)
    matrix = np.argsort(rng.random((200, 700)), axis=0) < 3
    result = packing.iterated_packing((matrix, 2, 1))
    assert result.lp == pytest.approx(lp(matrix, [2] * 200, [1] * 700))
    assert all(fits(matrix, [2] * 200, copies) for _, copies in result.lottery.members())


def test_a_billion_copies_cost_no_more_than_one():
    instance = hypergraph(["ab", "bc", "ac"], 10**9 - 1, multiplicities=10**9)
    assert packing.iterated_packing(instance).weight == 1_499_999_998
    assert packing.local_ratio(instance).weight >= 10**9 - 1


def test_samples_follow_the_decomposition():
    result = packing.iterated_packing(hypergraph(["ab", "bc", "ac", "d"]), seed=1, samples=SAMPLES)
    assert_frequencies(result, [1 / 3, 1 / 3, 1 / 3, 1])


@given(seeds)
def test_bounded_color_is_within_k(seed):
    matrix, capacities, weights = program(seed, edges=20)
    rng = np.random.default_rng(seed)
    colors, limits = rng.integers(3, size=len(weights)), rng.integers(0, 4, 3)
    instance = Instance.from_matrix(matrix, capacities, weights, colors=colors, color_limits=limits)
    result = packing.bounded_color(instance)
    rows = np.vstack([matrix, colors == np.arange(3)[:, None]]), [*capacities, *limits]
    assert fits(*rows, result.copies)
    assert result.ratio <= matrix.sum(axis=0).max(initial=1)
    assert at_least(result.weight * result.ratio, lp(*rows, weights))


def test_bounded_color_is_tight_on_a_colored_square():
    square = hypergraph(["ab", "bc", "cd", "da"], colors=[0, 1, 0, 1], color_limits=[1, 1])
    result = packing.bounded_color(square)
    assert (result.weight, result.lp, result.ratio) == (1, 2, 2)


def recursive_local_ratio(matrix, capacities, weights, limits):
    """Algorithm 4 and Appendix B as printed, with the weights of all edges rewritten each time."""
    demands, copies = matrix.max(axis=0), np.zeros(len(weights), int)
    if not (weights > 1e-12).any():
        return copies
    e = min(np.flatnonzero(weights > 1e-12), key=demands.__getitem__)
    d, c = demands[e], limits[e]
    hat = np.zeros(len(weights))
    for v in np.flatnonzero(matrix[:, e]):
        b = capacities[v]
        hat += matrix[v] / (max(b - d, d) if c == 1 else min((b - d) / c, (b - (c - 1) * d) / 2))
    hat[e] = 1
    copies = recursive_local_ratio(matrix, capacities, weights - weights[e] * hat, limits)
    while copies[e] < c and fits(matrix, capacities, copies + (np.arange(len(copies)) == e)):
        copies[e] += 1
    return copies


@given(seeds)
def test_local_ratio_is_within_2k(seed):
    matrix, capacities, _ = program(seed, "demand")
    rng = np.random.default_rng(seed)
    weights, limits = rng.lognormal(size=matrix.shape[1]), rng.integers(1, 5, matrix.shape[1])
    instance = Instance.from_matrix(matrix, capacities, weights, multiplicities=limits)
    result = packing.local_ratio(instance)
    assert fits(matrix, capacities, result.copies)
    assert result.ratio <= 2 * (matrix > 0).sum(axis=0).max(initial=1)
    assert at_least(result.weight * result.ratio, lp(matrix, capacities, weights, limits))
    most = instance.multiplicities
    assert (result.copies <= limits).all()
    assert (
        result.copies == recursive_local_ratio(matrix, capacities, weights * (most > 0), most)
    ).all()


def test_local_ratio_solves_no_lp(monkeypatch):
    monkeypatch.delattr("highspy.Highs")
    assert packing.local_ratio(([[6, 6]], 10, [2, 3])).edges == [1]
