import pytest

import mechanisms
import scenarios
from auction import InputError


@pytest.mark.parametrize("name", scenarios.names())
def test_a_scenario_says_its_point_and_announces_its_rules(name):
    market = scenarios.load(name)
    assert market.title
    assert market.description.endswith(".")
    if market.rules.side == "buy":
        assert mechanisms.verify(market, mechanisms.run(market, "vcg")).ok
    else:
        notes = mechanisms.run(market, "lavi-swamy").guarantee.notes
        assert not notes[bool(market.rules.reserve_prices) :]


@pytest.mark.parametrize("name", scenarios.names())
def test_no_lie_pays_under_the_truthful_mechanisms(name):
    market = scenarios.load(name)
    single_minded = market.bid_count == len(market.bidders)
    fast = ["lavi-swamy"] + ["greedy"] * single_minded if market.rules.side == "sell" else []
    for mechanism in ["vcg", *fast]:
        assert not mechanisms.audit(market, mechanism, budget=16, workers=1).manipulable


def test_a_near_miss_is_suggested():
    with pytest.raises(InputError, match="did you mean 'spectrum'"):
        scenarios.load("spektrum")
