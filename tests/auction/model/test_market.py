import pickle

import pytest
from hypothesis import given

from auction import Auction, InputError
from tests.markets import markets

COLUMNS = {
    "items": ["a", "b"],
    "bidders": ["x", "y"],
    "owners": [1, 0, 1],
    "values": [1, 2, 3],
    "bundle_starts": [0, 2, 3, 4],
    "bundle_items": [1, 0, 0, 1],
}


def test_columns_in_any_order_give_the_auction_that_they_spell():
    spelt = Auction(["a", "b"], {"x": [("a", 2)], "y": [(["a", "b"], 1), ("b", 3)]})
    assert Auction.from_arrays(**COLUMNS) == spelt


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"values": [1, float("nan"), 3]}, r"values\[1\]: must be finite"),
        ({"owners": [1, 2, 0]}, r"owners\[1\]"),
        ({"bundle_items": [1, 1, 0, 1]}, "stands twice"),
        ({"bundle_starts": [0, 3, 2, 4]}, "must rise"),
        ({"bidders": ["x", "x"]}, "listed 2 times"),
        ({"supplies": [1, 0]}, r"supplies\[1\]"),
    ],
)
def test_bad_columns(change, message):
    with pytest.raises(InputError, match=message):
        Auction.from_arrays(**COLUMNS | change)


@given(markets())
def test_replacing_one_bidder_is_building_anew(market):
    for name in (market.bidders[0], market.bidders[-1], "newcomer"):
        bids = [{"bundle": list(market.items[:2]), "value": 7}] * 2
        document = market.to_dict()
        document["bidders"][name] = bids
        assert market.with_bids(name, bids) == Auction.from_dict(document)


def test_an_auction_is_immutable_even_after_pickling():
    market = pickle.loads(pickle.dumps(Auction.from_arrays(**COLUMNS)))
    with pytest.raises(AttributeError):
        market.items = ()
    with pytest.raises(ValueError, match="read-only"):
        market.values[0] = 0
    with pytest.raises(TypeError):
        market.rules.reserve_prices["a"] = 1
