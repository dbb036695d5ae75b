import hashlib
import random
from statistics import fmean

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import mechanisms
import scenarios
from auction import Auction, InputError, hypergraph
from tests.markets import (
    assert_feasible,
    expected_utility,
    markets,
    random_market,
    reserve,
    tolerance,
)

seeds = st.integers(0, 10**6)


def run(market, seed=0, **options):
    return mechanisms.run(market, "posted-price", seed, **options)


def share_of_bound(market):
    graph = hypergraph(market)
    bound = -linprog(-graph.weights, graph.matrix(), graph.capacities, bounds=(0, 1)).fun
    return fmean(run(market, seed).welfare for seed in (0, 1)) / bound


def restated(market, **bidders):
    data = market.to_dict()
    return Auction(data["items"], data["bidders"] | bidders, market.rules)


def in_order(market, seed):
    return sorted(
        market.bidders, key=lambda name: hashlib.sha256(f"turn:{seed}:{name}".encode()).digest()
    )


def lies(market, bidder, rng):
    """Reports that differ in value, scale, length, bundle and eligibility."""
    own, items = market.bids(bidder), list(market.items)
    yield []
    yield [(bundle, value * 1e15) for bundle, value in own]
    yield [(bundle, value * 1e-15) for bundle, value in own]
    yield [(bundle, 0) for bundle, _ in own]
    yield [({items[0]: 10**6}, 5), ([], 1), (items, 1e30)]
    top = max(market.values, default=1)
    yield [(rng.sample(items, rng.randint(1, len(items))), rng.uniform(0, top)) for _ in range(40)]


def faced_through(outcome, turn):
    """The order, and every price list and offer up to the moment that `turn` chooses."""
    reasons = outcome.reasons
    earlier = {row["bidder"] for row in reasons["bidders"] if row["turn"] < turn}
    return (
        list(reasons["bidders"]),
        [row for row in reasons["rounds"] if row["first_turn"] <= turn],
        [row for row in reasons["bids"] if row["bidder"] in earlier],
    )


def assert_no_report_reaches_back(market, seed, turn, **options):
    bidder = in_order(market, seed)[turn]
    honest = faced_through(run(market, seed, **options), turn)
    for lie in lies(market, bidder, random.Random(seed)):
        changed = restated(market, **{bidder: lie})
        assert faced_through(run(changed, seed, **options), turn) == honest


@settings(max_examples=40)
@given(markets(bidders=st.integers(1, 9)), seeds, st.integers(0, 100))
def test_no_report_touches_its_own_prices_or_anything_earlier(market, seed, turn):
    assert_no_report_reaches_back(market, seed, turn % len(market.bidders))


@pytest.mark.parametrize("turn", [0, 9, 58, 118])
def test_nor_in_rounds_of_several_bidders(turn):
    market = random_market(turn, items=12, bidders=120, supply=4, multi_unit=True, reserves=True)
    assert_no_report_reaches_back(market, 3, turn)


def test_nor_with_a_history():
    market, history = random_market(1, bidders=8), random_market(2, bidders=30)
    for turn in (0, 4):
        assert_no_report_reaches_back(market, 5, turn, history=history)


def test_nor_when_the_sample_is_cut_short(monkeypatch):
    monkeypatch.setattr("mechanisms.posted_price.pricing.sample._MOST_CELLS", 20)
    monkeypatch.setattr("mechanisms.posted_price.pricing.sample._LEAST_BIDDERS", 3)
    assert_no_report_reaches_back(random_market(4, bidders=30, supply=6), 1, 20)


def test_a_report_does_move_later_prices():
    market = random_market(0, items=6, bidders=12, supply=5)
    first = in_order(market, 0)[0]
    doubled = restated(market, **{first: [(b, 2 * value) for b, value in market.bids(first)]})
    assert faced_through(run(doubled), 2)[1] != faced_through(run(market), 2)[1]


@settings(max_examples=30)
@given(markets(), seeds)
def test_no_lie_pays(market, seed):
    rng = random.Random(seed)
    bidder = rng.choice(market.bidders)
    own = market.bids(bidder)
    honest = expected_utility(market, run(market, seed), bidder)
    shaded = [(bundle, value * rng.uniform(0, 3)) for bundle, value in own]
    for lie in (shaded, own[:1], own[::-1], *lies(market, bidder, rng)):
        outcome = run(restated(market, **{bidder: lie}), seed)
        assert expected_utility(market, outcome, bidder) <= honest + tolerance(market)


@given(markets(bidders=st.integers(1, 12)), seeds)
def test_outcomes_are_feasible_affordable_and_pass_the_check(market, seed):
    outcome = run(market, seed)
    assert_feasible(market, outcome)
    for entry in outcome.winners.values():
        assert reserve(market, entry.bundle) - tolerance(market) <= entry.payment <= entry.value
    assert mechanisms.verify(market, outcome).ok


def test_the_order_follows_the_seed_and_the_names_not_the_file():
    market = random_market(3, bidders=12, supply=3)
    data = market.to_dict()
    backwards = Auction.from_dict(data | {"bidders": dict(reversed(data["bidders"].items()))})
    outcome = run(market, 9)
    turns = sorted(outcome.reasons["bidders"], key=lambda row: row["turn"])
    assert [row["bidder"] for row in turns] == in_order(market, 9) != in_order(market, 10)
    assert dict(run(backwards, 9).winners) == dict(outcome.winners)


@pytest.mark.parametrize("scale", [1e-9, 1e12])
def test_the_unit_of_money_changes_nothing(scale):
    size = {"items": 8, "bidders": 40, "supply": 3, "reserves": True}
    plain, scaled = run(random_market(6, **size)), run(random_market(6, **size, scale=scale))
    assert plain.revenue > 0
    assert {name: entry.payment / scale for name, entry in scaled.winners.items()} == (
        pytest.approx({name: entry.payment for name, entry in plain.winners.items()})
    )


@pytest.mark.filterwarnings("error")
def test_extreme_values_and_supplies_give_finite_prices():
    values = [5e-324, 1e-9, 0, 1e100, 1e12, 1e-300, 1]
    bidders = {f"b{n}": [({"a": 10 ** (n % 10), "b": 1}, values[n % 7])] for n in range(30)}
    market = Auction({"a": 10**9, "b": 9, "unwanted": 10**9}, bidders)
    for seed in range(5):
        assert mechanisms.verify(market, run(market, seed)).ok


def test_a_lone_bidder_takes_its_best_bid_at_the_reserve():
    market = Auction(["a", "b"], {"ann": [("a", 10), ("b", 9)]}, {"reserve_prices": {"a": 3}})
    outcome = run(market)
    assert (outcome.welfare, outcome.revenue) == (9, 0)
    assert (outcome.guarantee.truthful, outcome.guarantee.ratio) == ("dominant-strategy", None)
    assert "no proven worst-case ratio" in str(outcome.guarantee)


def test_of_two_bidders_for_one_item_the_first_buys():
    market = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    for seed in range(6):
        assert list(run(market, seed).winners) == in_order(market, seed)[:1]


def test_ties_go_to_fewer_units_and_then_to_the_earlier_bid():
    market = Auction(list("abc"), {"ann": [(["a", "b"], 5), ("c", 5), ("a", 5)]})
    assert run(market).winners["ann"].bundle == {"c": 1}


def test_an_item_with_enough_for_everyone_is_free():
    outcome = run(Auction({"seat": 90}, {f"b{n}": [("seat", 1 + n)] for n in range(90)}))
    assert (len(outcome.winners), outcome.revenue) == (90, 0)


def test_equal_bids_sell_everything():
    assert run(Auction({"seat": 20}, {f"b{n}": [("seat", 10)] for n in range(100)})).welfare == 200


def test_one_wild_bid_does_not_price_out_the_rest():
    market = Auction({"seat": 20}, {f"b{n}": [("seat", 1 + n)] for n in range(100)})
    wild = in_order(market, 0)[6]
    outcome = run(restated(market, **{wild: [("seat", 1e12)]}))
    assert fmean(entry.value for name, entry in outcome.winners.items() if name != wild) > 75


@pytest.mark.parametrize("bidders", [{}, {"ann": []}, {"ann": [("a", 0)], "bo": [([], 3)]}])
def test_a_market_with_nothing_to_win_sells_nothing(bidders):
    market = Auction(["a"], bidders)
    assert not run(market).winners
    assert mechanisms.verify(market, run(market)).ok


@pytest.mark.parametrize(("model", "least"), [("L3", 0.68), ("L4", 0.82), ("matching", 0.74)])
def test_welfare_on_generated_markets(model, least):
    assert share_of_bound(scenarios.generate(model, 1, bids=2000)) > least


def test_welfare_with_many_units():
    market = random_market(0, items=40, bidders=2000)
    data = market.to_dict() | {"items": dict.fromkeys(market.items, 25)}
    assert share_of_bound(Auction.from_dict(data)) > 0.95


def test_a_history_prices_the_first_turn_and_raises_welfare():
    def drawn(seed, bidders):
        rng = random.Random(seed)
        return Auction(["vase"], {f"b{n}": [("vase", rng.random())] for n in range(bidders)})

    history = drawn(-1, 200)
    informed = [run(drawn(seed, 2), seed, history=history) for seed in range(1, 60)]
    blind = [run(drawn(seed, 2), seed) for seed in range(1, 60)]
    # The best threshold before one last uniform bidder is 1/2.
    assert 0.25 < informed[0].reasons["rounds"][0]["prices"][0] < 0.6
    assert fmean(o.welfare for o in informed) > fmean(o.welfare for o in blind) + 0.05


def test_a_history_of_the_live_bids_is_not_called_truthful():
    market = random_market(1)
    outcome = run(market, history=market)
    assert outcome.guarantee.truthful == "no"
    assert any("repeats the live bids" in warning for warning in outcome.warnings)


def test_a_history_is_matched_by_item_names():
    market = Auction(["a"], {"ann": [("a", 3)], "bo": [("a", 4)]})
    history = Auction(["z", "a"], {"x": [("a", 5)], "y": [("z", 900)]})
    outcome = run(market, history=history)
    assert 0 < outcome.reasons["rounds"][0]["prices"][0] < 6
    assert "Left out 1 bid of the history" in outcome.warnings[0]


@pytest.mark.parametrize(
    ("history", "cause"),
    [("past.csv", "must be an Auction"), (Auction(["z"], {"x": [("z", 1)]}), "not on sale")],
)
def test_a_useless_history_is_refused(history, cause):
    with pytest.raises(InputError, match=cause):
        run(random_market(0), history=history)
