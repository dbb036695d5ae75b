import random
from itertools import combinations

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from auction import Auction, InputError
from mechanisms import run, verify
from tests.markets import best_surplus, markets, reserve
from tests.mechanisms.published import SCALES, THREE_LOCALS, payments, single_minded
from ui.explain import why

RULES = ("vcg", "zero", "bids")


def assert_matches_enumeration(market, rule="vcg"):
    """Compare with the rule as it is defined, with a constraint for every group of winners."""
    outcome = run(market, "core", nearest=rule)
    assert rule == "vcg" or verify(market, outcome).ok
    won = list(outcome.winners.values())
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
    target = {"vcg": vcg, "zero": values, "bids": 0}[rule]
    nearest = cp.Minimize(cp.sum_squares(gains - target))
    cp.Problem(nearest, [*limits, cp.sum(gains) >= total - 1e-9]).solve("CLARABEL")
    paid = np.array([entry.payment for entry in won]) / unit
    assert paid.sum() == pytest.approx(values.sum() - total, abs=1e-9)
    assert paid == pytest.approx(values - gains.value, abs=2e-4)
    assert all(entry.payment >= reserve(market, entry.bundle) * (1 - 1e-12) for entry in won)


@settings(max_examples=40)
@given(markets(), st.sampled_from(RULES))
def test_agrees_with_an_enumeration_of_coalitions(market, rule):
    assert_matches_enumeration(market, rule)


@pytest.mark.parametrize("seed", range(20))
def test_degenerate_markets_of_local_and_package_bidders(seed):
    rng = random.Random(seed)
    bids = [(item, rng.randint(3, 4)) for item in "abcde"]
    for size in rng.choices([2, 3, 4], k=5):
        bids.append((rng.sample("abcde", size), rng.randint(2, 3) * size))
    for rule in ("vcg", RULES[1 + seed % 2]):
        assert_matches_enumeration(single_minded(bids), rule)


def locals_and_global(reserve=0, **rules):
    bids = {"ann": [("a", 12)], "bo": [("b", 6)], "cy": [(["a", "b"], 10)]}
    return Auction(["a", "b"], bids).with_rules(reserve_prices={"a": reserve}, **rules)


def tender():
    """VCG pays 9 and 7, but cy would do both for 10."""
    bids = {"ann": [("a", 3)], "bo": [("b", 1)], "cy": [(["a", "b"], 10)], "di": [("b", 8)]}
    return Auction(["a", "b"], bids | {"ed": [("a", 8)]}).with_rules(side="buy")


@pytest.mark.parametrize(
    ("market", "due"),
    [
        (locals_and_global(), [(7, 3), (5, 5), (8, 2)]),  # as in bnelearn's tests
        (locals_and_global(max_winners=2), [(7, 3), (5, 5), (8, 2)]),
        (locals_and_global(2.5), [(7, 3), (5, 5), (8, 2)]),
        (locals_and_global(2.5, max_winners=2), [(7, 3), (5, 5), (8, 2)]),
        (tender(), [(5.5, 4.5), (5, 5), (6, 4)]),
    ],
)
def test_each_rule_is_recorded_verified_and_explained(market, due):
    words = ("as evenly", "near to zero", "near to the bids")
    for rule, paid, said in zip(RULES, due, words, strict=True):
        outcome = run(market, "core", nearest=rule)
        assert tuple(outcome.winners[name].payment for name in ("ann", "bo")) == paid
        assert dict(outcome.options) == ({} if rule == "vcg" else {"nearest": rule})
        assert said in " ".join(why(market, outcome, "ann"))
        for claimed in (*RULES, "proxy", ["zero"]):
            data = outcome.to_dict() | {"options": {"nearest": claimed}}
            assert verify(market, data).ok == (claimed == rule)


def test_an_unknown_rule_is_refused():
    with pytest.raises(InputError, match="vcg, zero or bids"):
        run(tender(), "core", nearest="proxy")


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
