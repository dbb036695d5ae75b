import hashlib
import json
from pathlib import Path

import pytest

import auction
import mechanisms
from auction import Auction, InputError, Outcome

STORED = Path(__file__).parents[1] / "stored"


def entry(bidder, value, payment, *intervals):
    terms = {"bundle": {"a": 1}, "value": value, "payment": payment}
    return {"bidder": bidder, **terms, "intervals": list(intervals)}


def test_winners_and_totals_derive_from_the_lottery():
    entries = [entry("x", 12, 4, [0, 1], [3, 4]), entry("y", 8, 2, [1, 2])]
    lottery = {"length": 4, "draw": 1, "entries": entries}
    outcome = Outcome.from_dict({"mechanism": "m", "lottery": lottery, "welfare": 99})
    assert list(outcome.winners) == ["y"]
    assert (outcome.welfare, outcome.revenue) == (8, 2)
    assert (outcome.expected_welfare, outcome.expected_revenue) == (8, 2.5)


def test_the_draw_is_the_documented_hash_of_the_seed():
    outcome = Outcome.from_dict(
        {"mechanism": "m", "seed": 7, "lottery": {"length": 1000, "entries": []}}
    )
    assert outcome.lottery.draw == int(hashlib.sha256(b"draw:7").hexdigest(), 16) % 1000


@pytest.mark.parametrize("intervals", [[[2, 1]], [[0, 5]], [[0, 2], [1, 3]], [[-1, 1]]])
def test_intervals_must_lie_on_the_timeline(intervals):
    lottery = {"length": 4, "entries": [entry("x", 1, 0, *intervals)]}
    with pytest.raises(InputError, match=r"entries\[0\] \('x'\)"):
        Outcome.from_dict({"mechanism": "m", "lottery": lottery})


def test_a_later_format_is_refused_with_advice():
    with pytest.raises(InputError, match="version"):
        Outcome.from_dict({"version": 4, "mechanism": "m", "lottery": {"length": 1, "entries": []}})


def test_names_stay_text_in_a_notebook():
    html = mechanisms.run(Auction(["<i>"], {"<b>": [("<i>", 3)]}), "greedy")._repr_html_()
    assert "&lt;b&gt;" in html
    assert "<i>" not in html


def test_a_stored_version_1_scenario_opens_whole():
    path = STORED / "v1-scenario.json"
    assert auction.read(path).to_dict() == json.loads(path.read_text())


@pytest.mark.parametrize("name", ["lavi-swamy", "greedy", "best-range", "posted-price", "core"])
def test_a_stored_version_1_outcome_opens_whole_and_verifies(name):
    path = STORED / f"v1-{name}.json"
    assert auction.read_outcome(path).to_dict() == json.loads(path.read_text())
    assert mechanisms.verify(auction.read(STORED / "v1-scenario.json"), path).ok
