"""What each constraint costs, and how markets with constraints are compared."""

import json

import pytest

import auction
import mechanisms
from auction import Auction, InputError, TimeLimitError
from auction.winner_determination.programs.search import Search
from tests.small_tenders import BruteForce, any_scenario

REAMS = Auction(
    {"ream": 10},
    {"ann": [({"ream": 10}, 50)], "bo": [({"ream": 5}, 35)]},
    {
        "side": "buy",
        "max_winners": 1,
        "constraints": [{"kind": "winners", "name": "two", "min": 2}],
    },
)


def fewer_rules(scenario):
    """The scenario of each case, from the JSON data alone."""
    rules = scenario["rules"]
    own = rules.get("constraints", [])
    changes = [{}, *[{"max_winners": None}] * bool(rules.get("max_winners"))]
    changes += [{"constraints": own[:n] + own[n + 1 :]} for n in range(len(own))]
    changes.append({"constraints": [], "max_winners": None})
    return [scenario | {"rules": rules | change} for change in changes]


def test_each_case_is_the_best_award_of_its_rules():
    infeasible = 0
    for seed in range(25):
        scenario = any_scenario(seed, free=False)
        report = mechanisms.what_if(Auction.from_dict(scenario))
        for case, fewer in zip(report.to_dict()["cases"], fewer_rules(scenario), strict=True):
            truth = BruteForce(fewer)
            total = case["total_cost" if truth.buying else "welfare"]
            if truth.best() is None:
                infeasible += 1
                assert (total, case["winners"]) == (None, []) and case["error"]
                continue
            won = truth.first_best()
            left = {i: n - sum(c.units[i] for c in won.values()) for i, n in truth.items.items()}
            elsewhere = sum(truth.reserves.get(i, 0) * n for i, n in left.items()) * truth.buying
            assert case["winners"] == list(won)
            assert total == pytest.approx(float(sum(c.bid for c in won.values()) + elsewhere))
    assert infeasible


def test_rules_that_conflict_are_named_and_the_other_cases_stand(cli, tmp_path):
    auction.write(REAMS, path := tmp_path / "reams.json")
    report = json.loads(cli("what-if", path, "--json").stdout)
    assert [(case["name"], case["total_cost"]) for case in report["cases"]] == [
        ("As it stands", None),
        ("Without: At most 1 supplier wins", 85),
        ("Without: two", 50),
        ("With no constraints", 50),
    ]
    text = cli("what-if", path).stdout
    assert "no award fits" in text and "'At most 1 supplier wins' and 'two' together" in text
    assert "voids truthfulness" in text and "voids truthfulness" in report["caution"]


def test_a_bad_gap_is_an_error_and_no_case():
    with pytest.raises(InputError, match="gap: must be a number from 0 to 1"):
        mechanisms.what_if(REAMS, gap=2)


def test_cases_that_run_out_of_time_say_so(cli):
    done = cli("what-if", "school-meals", "--time-limit", 1e-9, "--json")
    assert done.returncode == 3
    assert all(case["timed_out"] for case in json.loads(done.stdout)["cases"])


def test_a_time_out_shows_the_best_award_and_no_prices(cli, monkeypatch):
    def too_slow(*_):
        raise TimeLimitError("no proven answer")

    monkeypatch.setattr(Search, "without_each", too_slow)
    done, as_json = cli("run", "school-meals"), cli("run", "school-meals", "--json")
    assert (done.returncode, as_json.returncode) == (3, 3)
    assert "400 x North" in done.stdout and "Total cost 3,165" in done.stdout
    assert "gap is 0%" in done.stdout and "paid" not in done.stdout
    best = json.loads(as_json.stdout)["best"]
    assert (best["total_cost"], best["gap"]) == (3165, 0) and "payment" not in as_json.stdout


def test_a_run_says_its_gap_and_who_settled_its_ties(cli, monkeypatch):
    assert (
        "The proven gap is" in cli("run", "school-meals", "-m", "pay-as-bid", "--gap", 0.1).stdout
    )
    assert "--ties always" not in cli("run", "school-meals").stdout
    monkeypatch.setattr("auction.winner_determination.awards.within_effort", lambda *_: False)
    assert "--ties always" in cli("run", "school-meals").stdout


@pytest.mark.parametrize(
    ("rule", "optimum"),
    [
        ({"kind": "units", "per": "bidder", "max": 1}, 7),
        ({"kind": "preference", "bidders": ["bo"], "percent": 100}, 7),
    ],
)
def test_comparisons_and_sweeps_measure_against_the_best_under_the_constraints(rule, optimum):
    bids = {"ann": [(["a", "b"], 10)], "bo": [("a", 4)], "cy": [("b", 3)]}
    market = Auction(["a", "b"], bids, {"constraints": [rule]})
    (row,) = mechanisms.compare(market, ["vcg"], workers=1)
    assert (row.expected_welfare, row.share) == (optimum, 1)
    swept = mechanisms.sweep({"mine": market}, ["vcg"], seeds=[0], workers=1)
    assert swept.table["welfare_share"].tolist() == [1]
