import json
import pickle
import re

import jsonschema
import pytest
from hypothesis import given

from auction import Auction, InputError
from tests.markets import markets, random_market


@given(markets())
def test_an_auction_survives_json_and_pickling(market):
    data = json.loads(json.dumps(market.to_dict()))
    assert Auction.from_dict(data) == market == pickle.loads(pickle.dumps(market))


def test_an_auction_meets_its_schema():
    market = random_market(1, supply=3, multi_unit=True, reserves=True)
    jsonschema.validate(market.to_dict(), Auction.json_schema())
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(market.to_dict() | {"items": 3}, Auction.json_schema())


def test_extra_items_do_no_harm():
    market = Auction({"a": 2, "b": 1}, {"x": [("a", 5), ({"a": 2}, 8), (["a", "b"], 4)]})
    bundles = (["b"], ["a", "b"], {"a": 2, "b": 1})
    assert [market.value("x", bundle) for bundle in bundles] == [0, 5, 8]


@pytest.mark.parametrize(
    ("bid", "place"),
    [
        ({"bundle": ["a"], "value": -1}, "value"),
        ({"bundle": ["a"], "value": float("inf")}, "value"),
        ({"bundle": ["a"], "value": "7"}, "value"),
        ({"bundle": ["a"]}, "value"),
        ({"bundle": ["a"], "valeu": 1}, "did you mean 'value'"),
        ({"bundle": ["z"], "value": 1}, "unknown item 'z'"),
        ({"bundle": ["a", "a"], "value": 1}, "listed 2 times"),
    ],
)
def test_a_bad_bid_is_named(bid, place):
    with pytest.raises(InputError, match=re.escape("bidders.x[0]") + f".*{place}"):
        Auction.from_dict({"items": ["a"], "bidders": {"x": [bid]}})
