"""What a user of pandas and notebooks reaches for."""

import pickle

import pandas as pd
import pytest

import auction
import mechanisms
import scenarios
from auction import Auction, InputError, Or, Outcome

BIDS = pd.DataFrame(
    {"bidder": ["ann", "bo", "cy"], "bundle": ["a + b", "a", "b"], "value": [14, 6, 5.5]}
)


def test_a_frame_goes_in_and_a_frame_comes_out():
    outcome = mechanisms.run(auction.read(BIDS), "vcg")
    assert outcome.payments == {"ann": 11.5}
    assert outcome.to_frame().to_dict("records") == [
        {"bidder": "ann", "bundle": "a + b", "value": 14, "payment": 11.5, "odds": 1}
    ]


def test_a_frame_takes_the_options_of_a_sheet():
    outcome = mechanisms.run(auction.read(BIDS, side="buy"), "vcg")
    assert outcome.to_frame()[["supplier", "cost", "payment"]].to_numpy().tolist() == [
        ["bo", 6, 8.5],
        ["cy", 5.5, 8],
    ]


def test_a_lottery_lists_every_bid_with_its_odds():
    outcome = mechanisms.run(scenarios.load("market-stalls"), "lavi-swamy", 1)
    frame = outcome.to_frame(lottery=True).set_index("bidder")
    assert frame.payment.to_dict() == {"Bakery": 40, "Florist": 60, "Grocer": 20, "Coffee": 30}
    assert frame.odds.tolist() == [0.25, 0.25, 0.25, 0.5]
    assert list(frame.index[frame.won]) == list(outcome.winners)


def test_what_is_neither_a_path_nor_a_frame_is_refused():
    with pytest.raises(InputError, match="a path or a data frame, but got a list"):
        auction.read([1])


@pytest.mark.parametrize(
    ("bids", "hint"),
    [
        ([("a + b", 3)], '["a", "b"]'),
        ([("2 x a+b", 3)], '{"a": 2, "b": 1}'),
        (Or([("a, b", 3)]), '["a", "b"]'),
    ],
)
def test_a_bundle_written_as_in_a_sheet_gets_its_form_in_python(bids, hint):
    with pytest.raises(InputError) as raised:
        Auction(["a", "b"], {"ann": bids})
    assert f"write this bundle as {hint}" in str(raised.value)


def test_an_outcome_explains_itself_and_a_saved_one_says_how():
    market = auction.read(BIDS)
    outcome = mechanisms.run(market, "vcg")
    assert list(outcome.explain()) == ["ann", "bo", "cy"]
    assert str(outcome.explain("ann")).startswith(
        "ann wins a + b with a bid of 14, and pays 11.50."
    )
    for saved in (Outcome.from_dict(outcome.to_dict()), pickle.loads(pickle.dumps(outcome))):
        with pytest.raises(InputError, match=r"mechanisms\.explain\(market, outcome\)"):
            saved.explain()
        assert mechanisms.explain(market, saved) == outcome.explain()
    with pytest.raises(InputError, match="did you mean 'ann'"):
        outcome.explain("anne")


def test_everything_shows_in_a_notebook_with_names_as_text():
    market = Auction(["<i>"], {"<img src=x>": [("<i>", 6695200.5)], "bo": [("<i>", 90.6311)]})
    outcome = mechanisms.run(market, "pay-as-bid")
    report = mechanisms.audit(market, "pay-as-bid", budget=10, workers=1)
    for shown in (market, outcome, outcome.explain(), report):
        html = shown._repr_html_()
        assert "&lt;img src=x&gt;" in html and "<img" not in html and "<i>" not in html
    assert ">6,695,200.50<" in market._repr_html_() and ">90.63<" in market._repr_html_()
    assert "Verified" in mechanisms.verify(market, outcome)._repr_html_()
