import itertools
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from auction import InputError, packing
from auction.packing import Instance
from auction.packing.brubach.coloring import ColoringScheme
from auction.packing.brubach.column_sparse import strengthened_point
from auction.packing.brubach.digraph_coloring import color_digraph
from tests.auction.packing.support import (
    SAMPLES,
    assert_frequencies,
    fits,
    lp,
    margin,
    program,
    seeds,
    subsets,
)

# Row 0 has medium and tiny blockings, row 1 big ones, and row 2 both.
MATRIX = np.array(
    [
        [0.5, 0.5, 0.5, 0.3, 0.45, 0, 0, 0],
        [0.1, 0, 0, 0, 0, 0.6, 0.6, 0.7],
        [0, 0.1, 0.6, 0.2, 0, 0.55, 0, 0.4],
    ]
)
X = np.array([0.5, 0.4, 0.5, 0.5, 0.3, 0.3, 0.4, 0.3])


def after_discarding(matrix, marked):
    """R1, from the paper's definitions of medium and tiny blocking events."""
    threshold = min(0.5, (matrix > 0).sum(axis=0).max() ** (-1 / 3))

    def blocked(row, j):
        if threshold <= row[j] <= 0.5:
            return sum(threshold <= row[i] <= 0.5 for i in marked) >= 3
        return 0 < row[j] < threshold and sum(row[i] for i in marked if row[i] <= 0.5) > 1

    return [j for j in marked if not any(blocked(row, j) for row in matrix)]


def exact_odds(matrix, marks, most_rivals):
    """The odds of being in R1 with at most so many big rivals there."""
    odds = np.zeros(len(marks))
    for marked, chance in subsets(marks):
        left = after_discarding(matrix, marked)
        for j in left:
            rivals = [
                i for i in left if i != j and ((matrix[:, j] > 0) & (matrix[:, i] > 0.5)).any()
            ]
            odds[j] += chance * (len(rivals) <= most_rivals)
    return odds


@pytest.mark.parametrize("alpha", [1, 2])
def test_bkns_has_its_exact_odds(alpha):
    result = packing.bkns(MATRIX, x=X, alpha=alpha, seed=1, samples=SAMPLES)
    exact = exact_odds(MATRIX, alpha * X / 2, 0)
    assert_frequencies(result, exact)
    assert (result.promised <= exact + 1e-12).all()
    assert "only asymptotic" in result.guarantee


def test_the_medium_class_widens_with_k():
    """At k = 27 a size of 0.34 is medium, so three are discarded although two would be kept."""
    matrix = np.zeros((28, 5))
    matrix[0, :4], matrix[1:, 4] = [0.34, 0.34, 0.34, 0.5], 1
    x = np.array([0.6, 0.6, 0.6, 0.7, 0])
    result = packing.bkns(matrix, x=x, alpha=27, seed=1, samples=SAMPLES)
    assert_frequencies(result, exact_odds(matrix, x, 0))


@pytest.mark.parametrize(
    ("name", "alpha", "degree", "colors"),
    [
        ("coloring", None, 2, 5),
        ("coloring", 0.7, 1, 3),
        ("coloring", 2, 3, 7),
        ("coloring-negative", 2, 3, 8),
    ],
)
def test_coloring_has_its_exact_odds(name, alpha, degree, colors):
    result = packing.pack(MATRIX, name, x=X, alpha=alpha, seed=1, samples=SAMPLES)
    exact = exact_odds(MATRIX, (alpha or 1) * X / 2, degree) / colors
    assert_frequencies(result, exact)
    assert (result.promised <= exact + 1e-12).all()


def test_an_edge_with_too_many_big_rivals_is_removed():
    """The last edge is tiny beside two big ones, and α = 1/2 allows it one arc."""
    matrix, x = np.array([[0.6, 0, 0.1], [0, 0.6, 0.1]]), np.ones(3)
    result = packing.coloring(matrix, x=x, alpha=0.5, seed=1, samples=4 * SAMPLES)
    assert_frequencies(result, np.array([1, 1, 15 / 16]) / 4 / 3)
    assert result.promised[2] <= 15 / 16 / 12


@given(seeds)
def test_every_draw_is_feasible_at_the_highest_rate(seed):
    matrix, capacities, weights = program(seed, "any", edges=25)
    instance = Instance.from_matrix(matrix, capacities, weights)
    point = strengthened_point(instance, None)
    for row in ColoringScheme(point, instance.k, 0.5).draw(np.random.default_rng(seed), 50):
        assert fits(matrix, capacities, point.spread(row))
    assert fits(matrix, capacities, packing.bkns(instance, alpha=instance.k, seed=seed).copies)


@given(seeds)
def test_the_lp_is_the_strengthened_one(seed):
    matrix, capacities, weights = program(seed, "any")
    rows = np.vstack([matrix, matrix > capacities[:, None] / 2])
    expected = lp(rows, [*capacities, *np.ones(len(capacities))], weights)
    assert packing.bkns((matrix, capacities, weights)).lp == pytest.approx(expected)


def test_the_gap_example_of_2k_minus_1():
    k, n = 4, 7
    matrix = np.eye(n) + 1e-4 * sum(np.roll(np.eye(n), shift, axis=1) for shift in range(1, k))
    instance = Instance.from_matrix(matrix)
    assert packing.coloring(instance).lp == pytest.approx(2 * k - 1, rel=1e-3)
    assert max(packing.coloring(instance, alpha=k, seed=seed).weight for seed in range(20)) == 1


def test_a_point_outside_the_strengthened_lp_is_refused():
    with pytest.raises(InputError, match="the limit of one big edge at '0'"):
        packing.coloring([[0.6, 0.6]], x=[0.8, 0.8])


@given(seeds)
def test_2d_plus_1_colors_suffice(seed):
    rng = np.random.default_rng(seed)
    degree, count = int(rng.integers(1, 4)), int(rng.integers(4, 40))
    arcs = nx.random_k_out_graph(count, degree, alpha=0.5, self_loops=False, seed=seed).edges()
    tails, heads = np.array(sorted(set(arcs))).T
    colors = color_digraph(count, tails, heads, degree, 1, rng)
    assert (colors[tails] != colors[heads]).all()
    assert 0 <= colors.min() <= colors.max() <= 2 * degree


def test_nearly_negative_correlation():
    """Edges that never conflict all get the first color from Algorithm 9, but not from 10."""
    point = strengthened_point(Instance.from_matrix(np.eye(3)), None)
    drawn = ColoringScheme(point, 1, epsilon=0.5).draw(np.random.default_rng(1), SAMPLES)
    for size in (1, 2, 3):
        bound = 1 / (6 * 2 ** (size - 1))
        for edges in itertools.combinations(range(3), size):
            assert math.isclose(drawn[:, edges].all(axis=1).mean(), bound, abs_tol=margin(bound))
