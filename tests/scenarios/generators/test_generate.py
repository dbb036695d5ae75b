"""What holds for every model."""

import numpy as np
import pytest

import mechanisms
import scenarios
from auction import Auction, InputError
from scenarios import generate

every_model = pytest.mark.parametrize("model", scenarios.models())


def small(model, seed=1, **more):
    size = {"bids_per_bidder": 20} if model.lower().endswith("vm") else {"items": 16, "bids": 30}
    return generate(model, seed, **size | more)


@every_model
def test_the_seed_fixes_the_market(model):
    assert small(model) == small(model.swapcase())
    assert small(model).values.tolist() != small(model, 2).values.tolist()


@every_model
def test_the_market_is_valid_and_every_bid_can_win(model):
    market = small(model)
    assert Auction.from_dict(market.to_dict()) == market
    assert not [w for w in mechanisms.run(market, "greedy").warnings if "Set aside" in w]


@every_model
def test_the_cap_is_announced_and_kept_and_the_supply_set(model):
    has_lots = model.endswith("rvm")
    market = small(model, max_bundle_size=2, supply=1 if has_lots else 3)
    assert market.rules.max_bundle_size == market.sizes.max() == 2
    assert has_lots or set(market.supplies) == {3}


@every_model
def test_an_announced_cap_does_not_depend_on_the_bids(model):
    assert len({small(model, seed).rules for seed in range(4)}) == 1


@every_model
def test_each_parameter_at_its_extremes_gives_a_market_or_a_refusal(model):
    sizes = {"items", "bids", "bidders", "bids_per_bidder", "rows", "columns"}
    drawn, few = 0, {"bids_per_bidder": 1} if model.endswith("rvm") else {}
    for parameter in scenarios.models()[model].parameters:
        is_size = parameter.name in sizes or parameter.name.endswith("_bidders")
        ends = [parameter.minimum] + [parameter.maximum] * (not is_size)
        for value in parameter.choices or ([True] if parameter.type is bool else ends):
            try:
                market = small(model, **few | {parameter.name: value})
            except InputError:
                continue
            assert np.isfinite(market.values).all()
            drawn += 1
    assert drawn >= len(scenarios.models()[model].parameters)


@pytest.mark.parametrize("model", ["regions", "paths", "matching", "scheduling", "L4", "local"])
def test_whole_bidders_are_added_until_the_size_is_reached(model):
    market = generate(model, items=24, bids=101)
    assert len(market.items) == 24
    assert market.bid_starts[-2] < 101 <= market.bid_starts[-1]
    assert len(generate(model, items=24, bidders=7).bidders) == 7


def test_the_description_is_a_call_that_makes_the_market_again():
    market = generate("regions", 3, rows=2, columns=5, bids=9, supply=2, private_values="normal")
    assert eval(market.description.partition("Drawn by ")[2].rstrip(".")) == market


@pytest.mark.parametrize(
    ("model", "given", "message"),
    [
        ("region", {}, "did you mean 'regions'"),
        ("L3", {"item": 3}, "did you mean 'items'"),
        ("L3", {"items": 0, "bids": 2.5}, "2 problems"),
        ("L3", {"items": True}, "whole number"),
        ("L3", {"max_value": float("nan")}, "max_value"),
        ("L3", {"seed": -1}, "seed"),
        ("L3", {"bids": 5, "bidders": 6}, "not both"),
        ("L2", {"items": 10**6, "bids": 10**4}, "limit"),
        ("lsvm", {"rows": 9, "bids_per_bidder": 10**7}, "limit"),
        ("matching", {"items": 30}, "28 or 32"),
        ("matching", {"max_bundle_size": 1}, "at least 2"),
        ("gsvm", {"order": "sideways"}, "random or increasing or decreasing"),
    ],
)
def test_bad_parameters_are_refused(model, given, message):
    with pytest.raises(InputError, match=message):
        generate(model, **given)
