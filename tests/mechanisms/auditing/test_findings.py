import json
import math
import pickle
from pathlib import Path

import pytest

import auction
import scenarios
from auction import Auction, InputError
from mechanisms import announced, audit, run
from tests.mechanisms.auditing.faults import edited, paying

CASES = Path(__file__).parents[2] / "cases" / "claims"
TWO = Auction(["vase"], {"high": [("vase", 10)], "low": [("vase", 7)]})


def one_item(*values, **rules):
    return Auction(["a"], {f"b{n}": [("a", value)] for n, value in enumerate(values)}, rules)


def test_every_form_of_the_report_leads_with_a_shills_gain():
    report = audit(auction.read(CASES / "two-names.json"), "vcg", budget=40, shills=True)
    found = "Under vcg, 'sh' gains 10 under two names."
    assert report.findings == (found, "A second name also pays for 'big'.")
    assert report.summary.startswith(found)
    assert report.to_dict()["findings"][0] == found
    assert "gains 10 under two names" in report._repr_html_()
    assert "No profitable lie" not in report.summary


def test_a_ring_of_three_is_found_where_no_pair_gains():
    market = auction.read(CASES / "ring-of-three.json")
    report = audit(market, "vcg", budget=40, collusion=True)
    assert {"".join(lie.bids): lie.gain for lie in report.collusions} == {"pqr": 7, "pqrs": 8}
    assert report.summary.startswith("Under vcg, 'p', 'q' and 'r' gain 7 together.")
    assert "Rings of 2, 3 and 4 bidders were tried." in report.summary
    assert run(report.collusions[-1].apply(market), "vcg").payments == {"p": 1}


def test_a_ring_of_four_suppliers_is_found_where_the_tender_needs_its_losers():
    report = audit(
        one_item(3, 5, 5, 5, 9, side="buy"), "vcg", budget=60, bidders="b0", collusion=True
    )
    smallest = min(report.collusions, key=lambda lie: len(lie.bids))
    assert (list(smallest.bids), smallest.gain) == (["b0", "b1", "b2", "b3"], 9 - 5)


def test_a_member_that_adds_nothing_is_not_named():
    market = Auction(["a", "b"], {"x": [("a", 9)], "y": [("a", 4)], "idle": [("b", 1)]})
    report = audit(market, "vcg", budget=20, collusion=True)
    assert [(list(lie.bids), lie.gain) for lie in report.collusions] == [(["x", "y"], 4)]


def test_a_large_market_gets_pairs_only_and_is_told_so():
    report = audit(one_item(*[5] * 13), "greedy", budget=4, bidders="b0", collusion=True)
    assert report.ring_sizes == (2,)
    assert "Rings of 2 bidders were tried, and none gained." in report.summary
    assert "only among 12 bidders or fewer" in report.notes[-1]


def test_the_summary_names_a_lie_an_overcharge_and_a_ring_together():
    market = scenarios.load("clarke-overcharge")
    summary = audit(market, "greedy-clarke", budget=20, collusion=True).summary
    assert "can be manipulated" in summary
    assert "On the honest bids, 'Red' pays above its bid: 11 against 10." in summary
    assert "together" in summary


def test_the_summary_names_a_lie_that_pays_at_other_values():
    _, faulty = paying("vcg", lambda entry, bids: 0.99 * entry["payment"])
    report = audit(TWO, faulty, budget=60)
    assert not report.manipulable
    assert report.summary.startswith("At other true values")


def on_high_bids(change):
    def faulty(market, seed):
        return edited(run(market, "vcg", seed), lambda e: change if e["value"] > 100 else {})

    return faulty


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"value": 100}, "at a value of 100"),
        ({"bundle": {"vase": 2}}, "the supply is 1"),
        ({"payment": math.inf}, "finite"),
    ],
)
def test_an_impossible_outcome_on_a_lie_fails_the_audit(change, cause):
    report = audit(TWO, on_high_bids(change), budget=20)
    assert report.failed and not report.manipulable
    assert report.summary.startswith("faulty fails the audit. If 'high' bids")
    assert cause in report.findings[0]
    found = report.invalid_outcomes[0]
    with pytest.raises(InputError, match=cause):
        run(found.market, on_high_bids(change), found.seed)
    assert pickle.loads(pickle.dumps(report)).to_dict() == report.to_dict()
    json.dumps(report.to_dict(), allow_nan=False)


def test_an_impossible_outcome_that_only_a_shill_reaches_fails_the_audit():
    def faulty(market, seed):
        change = {"bidder": "nobody"} if len(market.bidders) > 2 else {}
        return edited(run(market, "vcg", seed), lambda entry: change)

    assert not audit(TWO, faulty, budget=20).failed
    assert "'nobody' wins" in audit(TWO, faulty, budget=20, shills=True).findings[0]


def test_a_mechanism_that_ignores_a_rule_does_not_get_it_announced():
    def heedless(market, seed):
        return run(market.with_rules(multi_unit_bids=None), "vcg", seed)

    market = Auction({"a": 2}, {"ann": [({"a": 2}, 5)]})
    assert announced(market, heedless).rules.multi_unit_bids is None
