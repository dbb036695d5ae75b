import json
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings

import scenarios
from auction import Auction, Guarantee, InputError, Outcome
from mechanisms import audit, run, utility
from mechanisms.auditing.deadline import SharedDeadline
from tests.markets import expected_utility, markets, random_market

TWO = Auction(["vase"], {"high": [("vase", 10)], "low": [("vase", 7)]})


def regained(market, mechanism, lie):
    runs = (run(bids, mechanism, lie.seed) for bids in (lie.apply(market), market))
    lying, honest = (expected_utility(market, outcome, lie.bidder) for outcome in runs)
    return lying - honest


@pytest.mark.parametrize("name", ["lavi-swamy", "best-range", "posted-price", "vcg", "greedy"])
@settings(max_examples=8)
@given(market=markets(bidders=4), single=markets(bidders=4, bids=1))
def test_a_truthful_mechanism_raises_no_alarm_at_any_scale(name, market, single):
    report = audit(single if name == "greedy" else market, name, budget=80, bidders="b1")
    assert (report.manipulable, report.max_gain) == (False, 0)
    assert not report.counterexamples
    assert not report.overcharges
    assert not any("failed" in note for note in report.notes)
    assert "prove" not in report.summary


@pytest.mark.parametrize(
    ("scenario", "name", "bidder", "best"),
    [
        ("one-painting", "pay-as-bid", "Museum", 100 - 70),
        ("free-riders", "core", "East local", 55 - 30),
        ("clarke-overcharge", "greedy-clarke", "Red", 11 - 10),
        ("steered-ranking", "greedy-best-of-three", "Depot", 12),
        ("moving-cap", "lavi-swamy-cap-from-bids", "Estate", (60 - 24) * 2 / 3),
        ("second-choice", "greedy", "Bakery", (40 - 10) - (50 - 45)),
    ],
)
def test_each_known_mistake_is_found_on_its_scenario(scenario, name, bidder, best):
    market = scenarios.load(scenario)
    report = audit(market, name, bidders=bidder, budget=150)
    assert report.max_gain == pytest.approx(best, rel=2e-3)
    assert regained(market, name, report.best) == pytest.approx(report.max_gain)


@pytest.mark.parametrize("scale", [1e-9, 1e12])
def test_a_lie_is_found_at_any_scale_and_beside_a_huge_bid(scale):
    bids = {"x": [("a", 10 * scale)], "y": [("a", 7 * scale)], "big": [("b", 1e9 * scale)]}
    report = audit(Auction(["a", "b"], bids), "pay-as-bid", bidders="x", budget=100)
    assert report.max_gain == pytest.approx(3 * scale, rel=2e-3)


def test_the_report_counts_its_lies_draws_curves_and_is_json():
    calls, stages = [], []

    def counting(market, seed):
        calls.append(market)
        return run(market, "vcg", seed)

    report = audit(TWO, counting, budget=50, progress=lambda *step: stages.append(step))
    assert sum(report.tried.values()) == 100
    assert len(set(calls)) == 101
    assert stages[-1] == ("Trying lies", 2, 2)
    for row in report.bidders["high"].curve:
        assert row["utility"] == (3 if row["bid"] > 7 else 0) or row["bid"] == 7
    assert json.loads(json.dumps(report.to_dict()))["manipulable"] is False


def test_an_overcharge_is_reported():
    report = audit(scenarios.load("clarke-overcharge"), "greedy-clarke", budget=1)
    assert [(o.bidder, o.value, o.payment) for o in report.overcharges if o.honest] == [
        ("Red", 10, 11)
    ]


def test_shills_and_collusion_are_reported_apart():
    market = Auction(["a", "b"], {"x": [(["a", "b"], 12)], "y": [(["a", "b"], 10)]})
    report = audit(market, "vcg", bidders="x", budget=120, shills=True, collusion=True)
    assert not report.manipulable
    assert report.shills[0].gain == report.collusions[0].gain == pytest.approx(10)
    outcome = run(report.shills[0].apply(market), "vcg")
    assert (set(outcome.winners), outcome.revenue) == ({"x", "shill of x"}, 0)
    assert audit(market, "vcg", budget=1).shills is None


def seeded(rule, guarantee=None):
    """A one-item auction that `rule(bid, rival bid, random number)` prices, or None to not sell."""

    def mechanism(market, seed):
        offers = sorted(((market.value(n, ["vase"]), n) for n in market.bidders), reverse=True)
        (value, name), price = (
            offers[0],
            rule(offers[0][0], offers[1][0], random.Random(seed).random()),
        )
        winners = {} if price is None or not value else {name: (({"vase": 1}, value), price)}
        return Outcome.from_winners("seeded", winners, guarantee)

    return mechanism


def test_a_gain_on_average_over_seeds_is_found_with_its_interval():
    report = audit(TWO, seeded(lambda bid, rival, u: bid if u < 0.5 else rival), budget=200)
    lie = report.bidders["high"].lie
    assert lie.over_seeds.low < 1.5 < lie.over_seeds.high
    assert lie.over_seeds.low > 0
    assert max(report.bidders["high"].gain_by_seed.values()) == pytest.approx(3, rel=1e-3)


def test_a_gain_under_one_seed_counts_only_against_a_claim_for_every_seed():
    def rule(bid, rival, u):
        """A second price on average, paid as either nothing or the whole bid."""
        return bid if u * bid < rival else 0.0

    fair = audit(TWO, seeded(rule), budget=200, bidders="high")
    assert not fair.manipulable
    assert fair.bidders["high"].seed_lie.gain > 1
    assert audit(TWO, seeded(rule, Guarantee("dominant-strategy")), budget=200).manipulable


def test_a_mechanism_that_refuses_some_lies_is_still_audited():
    def fussy(market, seed):
        if len(market.values) != 2:
            raise ValueError("one bid each")
        return run(market, "pay-as-bid", seed)

    report = audit(TWO, fussy, budget=80)
    assert report.manipulable
    assert "ValueError: one bid each" in report.notes[-1]


def test_time_that_runs_out_leaves_a_partial_report(monkeypatch):
    now = [0.0]

    def slow(market, seed):
        now[0] += 1
        return run(market, "greedy", seed)

    monkeypatch.setattr("time.monotonic", lambda: now[0])
    report = audit(TWO, slow, time_limit=30)
    assert not report.complete
    assert 0 < sum(report.tried.values()) < 30


@pytest.mark.parametrize(("later", "left"), [(2, 58), (120, 60), (-120, 60)])
def test_a_deadline_counts_a_workers_start_but_not_its_other_clock(monkeypatch, later, left):
    monkeypatch.setattr("time.monotonic", lambda: 1000)
    sent = pickle.dumps(SharedDeadline(1060))
    monkeypatch.setattr("time.monotonic", lambda: 1000 + later)
    assert pickle.loads(sent) - (1000 + later) == left


def test_an_executor_changes_nothing():
    market = random_market(3, bidders=3)
    with ThreadPoolExecutor(2) as pool:
        spread = audit(market, "greedy", budget=60, executor=pool)
    assert spread.to_dict() == audit(market, "greedy", budget=60).to_dict()


def test_a_large_market_gets_a_sample_of_bidders(monkeypatch):
    monkeypatch.setattr("mechanisms.auditing.plan._EFFORT", 50_000)
    report = audit(random_market(1, bidders=30, bids=1), "greedy")
    assert len(report.bidders) == 3
    assert "only 3 of its 30 bidders" in report.notes[0]


@pytest.mark.parametrize(
    "bad", [{"budget": 0}, {"bidders": ["nobody"]}, {"bidders": []}, {"rule": 9}]
)
def test_bad_arguments_are_refused(bad):
    with pytest.raises(InputError):
        audit(TWO, "greedy", **bad)


def test_utility_counts_the_true_value_of_a_larger_bundle():
    market = Auction(["a", "b"], {"x": [("a", 5)]})
    outcome = Outcome.from_winners("m", {"x": (({"a": 1, "b": 1}, 50), 2)})
    assert utility(market, outcome, "x") == 3


def test_every_reported_lie_gains_what_it_says():
    bids = {
        "w": [(list("bde"), 69.96)],
        "x": [(list("ace"), 15.79), (list("bc"), 17.67)],
        "y": [(list("bde"), 53.34), ("b", 17.7)],
        "z": [(list("ade"), 60.49), (list("ace"), 64.41)],
    }
    market = Auction(list("abcde"), bids, {"max_bundle_size": 3})
    for lie in (report := audit(market, "greedy-clarke")).lies:
        assert regained(market, "greedy-clarke", lie) == pytest.approx(lie.gain)
    assert report.manipulable
