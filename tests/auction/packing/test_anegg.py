import itertools

import numpy as np
import pytest
from hypothesis import given

from auction import InputError, packing
from scenarios.packing import projective_plane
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


def promised(sizes, x):
    return np.array([share / (k - (k - 1) * share) for k, share in zip(sizes, x, strict=True)])


def test_clocks_have_their_exact_odds():
    """Edges 0 and 1 share two vertices, and count once as neighbours."""
    edges, x = ["abc", "abd", "ce", "def", "f", "g", "ag"], [0.5, 0.2, 0.4, 0.3, 0.6, 0.7, 0]
    exact = [
        x[e] / sum(x[f] for f, other in enumerate(edges) if set(edge) & set(other))
        for e, edge in enumerate(edges)
    ]
    result = packing.exponential_clocks(hypergraph(edges), x=x, seed=1, samples=SAMPLES)
    assert result.odds == pytest.approx(exact)
    assert result.promised == pytest.approx(promised(map(len, edges), x))
    assert_frequencies(result, exact)


@pytest.mark.parametrize("order", [2, 3, 5])
@pytest.mark.parametrize("name", ["exponential-clocks", "carr-vempala"])
def test_the_promised_odds_are_tight_on_the_planes(name, order):
    result = packing.pack(projective_plane(order), name, seed=1)
    assert result.odds == pytest.approx(1 / (order**2 + order + 1))
    assert result.promised == pytest.approx(result.odds)


@given(seeds)
def test_greedy_meets_its_edgewise_bound(seed):
    matrix, capacities, weights = problem = program(seed, edges=25)
    result = packing.greedy_by_weight(problem)
    copies = np.zeros(len(weights), int)
    for edge in np.argsort(-weights, kind="stable"):
        copies[edge] = 1
        copies[edge] = fits(matrix, capacities, copies)
    assert (result.copies == copies).all()
    assert at_least(result.edgewise, lp(*problem))
    assert at_least(result.weight * result.ratio, result.edgewise)


@pytest.mark.parametrize("order", [2, 3, 5])
def test_the_edgewise_bound_is_tight_on_the_planes(order):
    result = packing.greedy_by_weight(projective_plane(order))
    assert result.edgewise == pytest.approx(order + 1 / (order + 1))
    assert result.lp == pytest.approx(result.edgewise)


@given(seeds)
def test_carr_vempala_lists_a_lottery_with_the_promised_odds(seed):
    matrix, capacities, weights = program(seed, edges=25)
    capacities = np.maximum(capacities, 1)
    x = np.random.default_rng(seed).random(len(weights)) ** 3
    x /= (matrix * (matrix @ x / capacities)[:, None]).max(axis=0, initial=1e-9).clip(x)
    members = list(packing.carr_vempala((matrix, capacities, weights), x=x).lottery.members())
    assert all(fits(matrix, capacities, copies) for _, copies in members)
    assert sum(chance for chance, _ in members) == pytest.approx(1)
    odds = sum(chance * copies for chance, copies in members)
    assert (odds >= promised(np.maximum(matrix.sum(axis=0), 1), x) - 1e-8).all()


def test_carr_vempala_draws_from_its_lottery():
    instance = hypergraph(["ab", "bc", "ac", "ad", "cd"], [2, 1, 1, 1])
    result = packing.carr_vempala(instance, x=[0.7, 0.2, 0.3, 0.5, 0.4], seed=1, samples=SAMPLES)
    assert_frequencies(result, sum(chance * copies for chance, copies in result.lottery.members()))


def test_any_oracle_that_meets_theorem_4():
    """The spanning trees of K4: no subset of one is allowed, and the odds leave no slack."""
    links = list(itertools.combinations(range(4), 2))
    trees = [
        t for t in itertools.combinations(range(6), 3) if len({v for e in t for v in links[e]}) == 4
    ]
    odds = [0.9, 0.5, 0.3, 0.2, 0.5, 0.6]
    lottery = packing.dominating_lottery(odds, lambda w: max(trees, key=lambda t: w[list(t)].sum()))
    assert {members for _, members in lottery} <= set(trees)
    assert len(lottery) <= 7
    assert [sum(p for p, tree in lottery if e in tree) for e in range(6)] == pytest.approx(odds)


def test_an_oracle_that_falls_short_is_named():
    with pytest.raises(InputError, match="oracle: returned a set of weight"):
        packing.dominating_lottery([0.6, 0.6], lambda weights: [weights.argmax()])


def test_carr_vempala_joins_the_lotteries_of_separate_parts():
    triangle = [[1, 0, 1], [1, 1, 0], [0, 1, 1]]
    matrix = np.kron(triangle, np.eye(60))
    members = list(packing.carr_vempala(matrix).lottery.members())
    assert all(fits(matrix, np.ones(180), copies) for _, copies in members)
    assert sum(chance * copies for chance, copies in members) == pytest.approx([1 / 3] * 180)
