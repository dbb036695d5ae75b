"""`Auction.demand` in every language, and the count of queries in an outcome."""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from auction import Additive, Auction, Divisible, InputError, Or, OrOfXor, Outcome, Schedule
from mechanisms import get, names, run, verify
from scenarios import generate

TIERS = [{"bundle": "a", "value": 3, "to": 1}, {"bundle": "a", "value": 4, "from": 2, "to": 3}]
BIDDERS = {
    "xor": [({"a": 2}, 7), (["a", "b"], 8), ("c", 3), ({"b": 3}, 99)],
    "or": Or([("a", 4), (["b", "c"], 7), ({"a": 2}, 5)]),
    "groups": OrOfXor([[("a", 4), ("b", 5)], [("c", 2), ({"a": 2}, 6)]]),
    "additive": Additive({"a": 3, "b": 4, "c": 5}, limit=2),
    "divisible": Divisible([({"a": 3}, 9), ({"b": 2}, 5)]),
    "schedule": Schedule([TIERS, [("b", 4)]], capacity=3, fixed=1, discounts=[(3, 10)]),
}


def assert_best(market, name, prices):
    sign = -1 if market.rules.side == "buy" else 1

    def profit(counts):
        bundle = dict(zip(market.items, counts, strict=True))
        return sign * (market.value(name, bundle) - np.dot(counts, prices))

    every = itertools.product(*(range(n + 1) for n in market.supplies.tolist()))
    allowed = [each for each in every if sum(each) <= (market.rules.max_bundle_size or math.inf)]
    found = market.demand(name, prices)
    counts = tuple(found.get(item, 0) for item in market.items)
    assert counts in allowed and profit(counts) == pytest.approx(max(map(profit, allowed)))


@pytest.mark.parametrize("rules", [{}, {"max_bundle_size": 2, "side": "buy"}])
@pytest.mark.parametrize("name", BIDDERS)
def test_demand_is_the_most_profitable_bundle(name, rules):
    market = Auction({"a": 3, "b": 2, "c": 1}, BIDDERS, rules)
    for prices in ([1, 3.5, 2], [4.5, 2, 6]):
        assert_best(market, name, prices)


@pytest.mark.parametrize("model", [("gsvm", {"items": 6}), ("lsvm", {"rows": 2, "columns": 3})])
def test_demand_looks_beyond_a_sample(model):
    market = generate(model[0], 1, bids_per_bidder=2, **model[1])
    for name in market.bidders[0], market.bidders[-1]:
        assert_best(market, name, [2, 14, 6, 9, 20, 3])


def test_demand_among_more_bundles_than_can_be_listed():
    market = generate("gsvm", 1, items=45, bids_per_bidder=2)
    prices = dict.fromkeys(market.items[4:], 1000000.0) | {"N0": 1e6}
    assert market.demand("national", prices) == {"N1": 1, "N2": 1, "N3": 1}


@pytest.mark.parametrize(
    ("prices", "message"),
    [
        ({"z": 1}, "unknown item 'z'"),
        ({"a": -1}, "price of 'a'"),
        ([1, 2], "has 1 item"),
        (3, "map"),
    ],
)
def test_bad_prices_are_refused(prices, message):
    with pytest.raises(InputError, match=message):
        Auction(["a"], {"ann": [("a", 1)]}).demand("ann", prices)


def test_queries_are_counted_with_no_help_also_in_threads_and_inner_runs():
    def first_come(market, seed):
        with ThreadPoolExecutor(2) as pool:
            bundles = list(pool.map(lambda name: market.demand(name, {"A": 1}), market.bidders))
        value = market.with_rules(max_bundle_size=9).value(market.bidders[-1], bundles[-1])
        return Outcome.from_winners("first_come", {market.bidders[-1]: ((bundles[-1], value), 0)})

    def twice(market, seed):
        run(market, first_come)
        return run(market, first_come)

    market = generate("srvm", bids_per_bidder=2)
    outcome = run(market, first_come)
    assert outcome.reasons["queries"] == {"value": 1, "demand": 7}
    assert outcome.reasons["sampled"] is False
    assert all(check.passed for check in verify(market, outcome).checks if not check.skipped)
    assert run(market, twice).reasons["queries"] == {"value": 2, "demand": 14}
    assert run(market, "greedy").reasons["queries"] == {"value": 0, "demand": 0}


def test_the_clock_asks_only_those_whose_bundle_got_dearer():
    market = Auction(["a", "b"], {"ann": [("a", 10)], "bo": [("a", 7)], "cy": [("b", 1)]})
    outcome = run(market, "clock", first_step=2, increment=1)
    assert outcome.reasons["queries"] == {"demand": 3 + 2 + 2 + 2, "value": 3}


SAMPLED = generate("srvm", 2, lots_a=2, lots_b=3, lots_c=2, bids_per_bidder=2)


@pytest.mark.parametrize("name", [name for name in names() if not get(name).refusal(SAMPLED)])
def test_any_mechanism_verifies_on_a_sample_and_cannot_pass_off_anothers_bundles(name):
    market = SAMPLED
    outcome, whole = run(market, name, 1), run(market, "vcg", 1)
    assert verify(market, outcome.to_dict()).ok
    unlisted = [
        won
        for bidder, won in outcome.winners.items()
        if all(bid.bundle != won.bundle for bid in market.bids(bidder))
    ]
    assert outcome.reasons["sampled"] == (not unlisted)
    if outcome.reasons["sampled"]:
        forged = outcome.to_dict()
        forged["reasons"]["whole_bundles"] = whole.to_dict()["reasons"]["whole_bundles"]
        forged["lottery"] = whole.to_dict()["lottery"]
        assert not verify(market, Outcome.from_dict(forged)).ok
