"""The audit runs the market as it was given, and reports apart the lies that move its rules."""

import json
from pathlib import Path

import pytest

import auction
from auction import Additive, Auction
from mechanisms import announced, audit, run, utility_curve
from tests.markets import expected_utility, random_market
from tests.mechanisms.auditing.faults import paying, size

CASES = Path(__file__).parents[2] / "cases" / "prices"
GREEDY_RULE, NO_CAP = (auction.read(CASES / name) for name in ("greedy-rule.json", "no-cap.json"))


def sheet(rows, **options):
    return auction.loads(f"bidder,bundle,value\n{rows}".encode(), "bids.csv", **options)


def test_greedy_is_audited_under_the_rule_that_it_runs():
    report = audit(GREEDY_RULE, "greedy", budget=60)
    # Under rule 1, c costs ann 15/√2, and b is free.
    assert report.max_gain == pytest.approx(9 - (17 - 15 / 2**0.5))
    assert report.rules == report.best.apply(GREEDY_RULE).rules == GREEDY_RULE.rules
    assert not report.rule_lies
    assert not audit(GREEDY_RULE, "greedy", budget=60, bidders="ann", rule=3).manipulable


def test_lies_by_hand_meet_the_same_greedy():
    (row,) = utility_curve(GREEDY_RULE, "greedy", "ann", [1])
    assert row["utility"] == pytest.approx(17 - 15 / 2**0.5)
    assert announced(GREEDY_RULE, "greedy").rules == GREEDY_RULE.rules
    assert announced(NO_CAP, "lavi-swamy").rules.max_bundle_size == 3


def test_announcing_keeps_the_bids_of_a_language():
    market = Auction({"a": 2}, {"x": Additive({"a": 3}), "y": [({"a": 2}, 5)]})
    assert announced(market).rules.multi_unit_bids
    assert announced(market).bids("x") == market.bids("x")


@pytest.mark.parametrize("mechanism", ["lavi-swamy", paying("lavi-swamy", lambda e, _: 0.0)[1]])
def test_a_lie_that_moves_the_cap_is_a_finding_of_its_own(mechanism):
    report = audit(NO_CAP, mechanism, budget=60)
    (lie,) = report.rule_lies
    assert (lie.rule, lie.before, lie.after) == ("max_bundle_size", 3, 1)
    assert (lie.honest_utility, lie.gain) == pytest.approx((11 / 3, 10 - 11 / 3))
    assert expected_utility(NO_CAP, run(lie.apply(NO_CAP), mechanism, 0), "ann") == 10
    assert (report.manipulable, report.max_gain, report.counterexamples) == (False, 0, ())
    assert "'ann' gains 6.33 by moving the unannounced bundle cap" in report.summary
    assert json.loads(json.dumps(report.to_dict()))["rule_lies"][0]["gain"] == lie.gain
    assert not audit(announced(NO_CAP), mechanism, budget=60).rule_lies


def test_a_mechanism_that_ignores_an_announced_cap_is_manipulable():
    report = audit(NO_CAP, "lavi-swamy-cap-from-bids", budget=60)
    assert report.max_gain == pytest.approx(10 - 11 / 3)
    assert not report.rule_lies


def test_a_lie_that_moves_the_multi_unit_rule():
    market = Auction({"a": 2}, {"ann": [("a", 10), ({"a": 2}, 11)]}, {"max_bundle_size": 2})
    report = audit(market, "lavi-swamy", budget=60)
    (lie,) = report.rule_lies
    assert (lie.rule, lie.before, lie.after) == ("multi_unit_bids", True, False)
    assert lie.gain == pytest.approx(10 / 2 - 11 / 3)
    assert not report.manipulable


def test_a_lie_that_names_new_items_gains_the_same_when_written_in_the_sheet():
    rows = "ann,a,10\nbo,a+b,12\n"
    market = sheet(rows, max_bundle_size=2)
    report = audit(market, "greedy", budget=100, bidders="ann")
    (lie,) = report.rule_lies
    # More items switch greedy from rule 1, where ann pays 12/√2, to rule 3, where it pays 12/2.
    assert (lie.rule, lie.gain) == ("items", pytest.approx(12 / 2**0.5 - 6))
    assert not report.manipulable
    written = "".join(f"ann,{'+'.join(bid.bundle)},{bid.value}\n" for bid in lie.bids)
    for told in (lie.apply(market), sheet(f"{written}bo,a+b,12\n", max_bundle_size=2)):
        assert run(told, "greedy").winners["ann"].payment == pytest.approx(6)
    listed = Auction.from_dict(market.to_dict())
    assert not audit(listed, "greedy", budget=100, bidders="ann").rule_lies


@pytest.mark.parametrize("name", ["vcg", "best-range", "posted-price", "lavi-swamy"])
def test_rules_left_open_do_not_make_a_truthful_mechanism_manipulable(name):
    market = sheet("ann,a,10\nann,a+b+c,14\nbo,b,6\nbo,a,7\ncy,b,3\n", supply=2)
    report = audit(market, name, budget=80, bidders="ann")
    assert not (report.manipulable or report.counterexamples)
    assert not any("failed" in note for note in report.notes)
    assert not (report.rule_lies and name in ("vcg", "best-range"))


def test_a_fault_is_not_excused_because_its_lie_also_moves_the_cap():
    market = Auction(list("abcde"), {"x": [("a", 10)], "y": [("a", 12)]})
    _, faulty = paying("lavi-swamy", lambda e, _: 1 if size(e["bundle"]) >= 5 else e["payment"])
    assert audit(market, faulty, bidders="x", budget=60).max_gain == pytest.approx((10 - 1) / 5)


def test_the_bidder_that_sets_the_cap_is_audited_in_a_large_market(monkeypatch):
    monkeypatch.setattr("mechanisms.auditing.plan._EFFORT", 40_000)
    market = random_market(1, items=6, bidders=30, bids=1, cap=2).with_rules(max_bundle_size=None)
    market = market.with_bids("last", [("i0", 100), (market.items, 1)])
    report = audit(market, "lavi-swamy")
    (lie,) = report.rule_lies
    assert (lie.bidder, lie.before, report.manipulable) == ("last", 6, False)
    honest = expected_utility(market, run(market, "lavi-swamy"), "last")
    assert lie.gain == pytest.approx(honest * (6 / 2 - 1))
