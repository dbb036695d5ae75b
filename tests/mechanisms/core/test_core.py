import random
from itertools import combinations

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings

from mechanisms import run
from tests.markets import best_surplus, markets, reserve
from tests.mechanisms.published import SCALES, THREE_LOCALS, payments, single_minded


def assert_matches_enumeration(market):
    """Compare with the rule as it is defined, with a constraint for every group of winners."""
    won = list(run(market, "core").winners.values())
    if not won:
        assert best_surplus(market) == 0
        return
    unit, best = max(market.values), best_surplus(market)
    values = np.array([entry.value for entry in won]) / unit
    gains = cp.Variable(len(won), nonneg=True)
    added = {}
    for size in range(1, len(won) + 1):
        for group in combinations(range(len(won)), size):
            rest = set(market.bidders) - {won[row].bidder for row in group}
            added[group] = (best - best_surplus(market, rest)) / unit
    limits = [cp.sum(gains[list(group)]) <= most for group, most in added.items()]
    total = cp.Problem(cp.Maximize(cp.sum(gains)), limits).solve("HIGHS")
    vcg = np.array([added[row,] for row in range(len(won))])
    nearest = cp.Minimize(cp.sum_squares(gains - vcg))
    cp.Problem(nearest, [*limits, cp.sum(gains) >= total - 1e-9]).solve("CLARABEL")
    paid = np.array([entry.payment for entry in won]) / unit
    assert paid.sum() == pytest.approx(values.sum() - total, abs=1e-9)
    assert paid == pytest.approx(values - gains.value, abs=2e-4)
    assert all(entry.payment >= reserve(market, entry.bundle) * (1 - 1e-12) for entry in won)


@settings(max_examples=40)
@given(markets())
def test_agrees_with_an_enumeration_of_coalitions(market):
    assert_matches_enumeration(market)


@pytest.mark.parametrize("seed", range(20))
def test_degenerate_markets_of_local_and_package_bidders(seed):
    rng = random.Random(seed)
    bids = [(item, rng.randint(3, 4)) for item in "abcde"]
    for size in rng.choices([2, 3, 4], k=5):
        bids.append((rng.sample("abcde", size), rng.randint(2, 3) * size))
    assert_matches_enumeration(single_minded(bids))


@pytest.mark.parametrize("scale", SCALES)
def test_a_published_example(scale):
    outcome = run(single_minded(THREE_LOCALS, scale), "core")
    assert payments(outcome, scale) == pytest.approx({"b1": 14, "b2": 14, "b3": 13}, rel=1e-12)


def test_small_prices_and_their_reasons_survive_beside_huge_bids():
    huge = [("a", 8e11), ("b", 6e11), ("ab", 1e12)]
    outcome = run(single_minded([*huge, ("c", 8), ("d", 6), ("cd", 10)]), "core")
    assert payments(outcome) == pytest.approx({"b1": 6e11, "b2": 4e11, "b4": 6, "b5": 4}, rel=1e-12)
    assert list(outcome.reasons["blocking_coalitions"]) == [
        {"coalition": ["b3"], "blocks": ["b1", "b2"], "must_pay": 1e12, "binding": True},
        {"coalition": ["b6"], "blocks": ["b4", "b5"], "must_pay": 10, "binding": True},
    ]
