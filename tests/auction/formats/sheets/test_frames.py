import numpy as np
import pandas as pd
import pytest

import auction
import mechanisms
import scenarios
from tests.auction.formats.reading import bids, supplies


def test_a_bundle_may_be_any_collection():
    bundles = ["a + 2 x b", ["a", "R&D"], {"b": 2}, {"b", "a"}, np.array(["a"])]
    frame = pd.DataFrame({"Buyer": range(5), "Lots": bundles, "Price": [1.234, 2, 3, 4, 5]})
    market = auction.from_frames({"a": 1, "b": 2, "R&D": 1}, frame)
    assert [bid for (bid,) in bids(market).values()] == [
        ({"a": 1, "b": 2}, 1.234),
        ({"a": 1, "R&D": 1}, 2),
        ({"b": 2}, 3),
        ({"a": 1, "b": 1}, 4),
        ({"a": 1}, 5),
    ]


def test_a_wide_frame_indexed_by_bidder():
    frame = pd.DataFrame({"bidder": ["x", "y"], "a": [True, False], "b": [None, 2], "bid": [3, 4]})
    market = auction.from_frames(None, frame.set_index("bidder"), supply=2)
    assert bids(market) == {"x": [({"a": 1}, 3)], "y": [({"b": 2}, 4)]}
    assert supplies(market) == {"a": 2, "b": 2}


def test_each_bad_row_has_one_problem():
    items = pd.DataFrame({"item": ["a", "b"], "supply": [1, -2]})
    rows = [("x", "a", 1), ("y", "c", None), (None, None, None), ("z", "c", 2), ("w", "b", 2)]
    with pytest.raises(auction.InputError) as caught:
        auction.from_frames(items, pd.DataFrame(rows, columns=["bidder", "bundle", "value"]))
    problems = dict(caught.value.problems)
    assert list(problems) == ["items row 2", "bids row 2", "bids row 4"]
    assert problems["bids row 2"] == "unknown item 'c'; the value is missing"


def test_an_outcome_round_trips_without_its_guarantee():
    outcome = mechanisms.run(scenarios.load("spectrum"), "lavi-swamy", seed=1)
    frame = auction.outcome_to_frame(outcome)
    assert set(frame.bidder[frame.won]) == set(outcome.winners)
    assert (frame.odds * frame.value).sum() == pytest.approx(outcome.expected_welfare)
    again = auction.outcome_from_frame(frame)
    assert again.lottery.to_dict() == outcome.lottery.to_dict()
    assert (again.mechanism, again.guarantee.truthful) == ("lavi-swamy", "no")


def test_a_frame_of_winners_is_an_outcome():
    frame = pd.DataFrame({"bidder": ["x"], "bundle": ["a + b"], "value": [5], "payment": [2]})
    outcome = auction.outcome_from_frame(frame, "mine")
    assert (outcome.winners["x"].bundle, outcome.revenue) == ({"a": 1, "b": 1}, 2)
