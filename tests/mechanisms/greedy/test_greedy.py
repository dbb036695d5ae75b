import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from auction import Auction
from auction.packing import greedy_pass
from mechanisms import run
from tests.markets import best_surplus, markets, random_market, reserve, tolerance

rules = st.sampled_from([1, 2, 3])


def plain_greedy(market, rule):
    """The winners by Krysta's description, one bid at a time."""
    supply = dict(zip(market.items, market.supplies.tolist(), strict=True))

    def rank(offer):
        bundle, value = offer[1]
        norm = {
            1: math.sqrt(sum(units / supply[item] for item, units in bundle.items())),
            2: math.sqrt(sum(bundle.values())),
            3: len(bundle),
        }
        return (value - reserve(market, bundle)) / norm[rule]

    left, winners = dict(supply), {}
    offers = [(name, bid) for name in market.bidders for bid in market.bids(name)]
    for name, bid in sorted(offers, key=rank, reverse=True):
        fits = all(left[item] >= units for item, units in bid.bundle.items())
        if fits and name not in winners and rank((name, bid)) >= 0:
            winners[name] = bid.value
            left |= {item: left[item] - units for item, units in bid.bundle.items()}
    return winners


@given(markets(ties=False), rules)
def test_the_winners_are_those_of_the_plain_algorithm(market, rule):
    winners = run(market, "greedy", rule=rule).winners
    assert {name: won.value for name, won in winners.items()} == plain_greedy(market, rule)


@given(markets(bids=1, bidders=st.integers(2, 12)), rules)
def test_a_winner_wins_just_above_its_price_and_loses_just_below(market, rule):
    step = 100 * tolerance(market)
    for name, won in run(market, "greedy", rule=rule).winners.items():
        assert name in plain_greedy(
            market.with_bids(name, [(won.bundle, won.payment + step)]), rule
        )
        if won.payment > step:
            lower = market.with_bids(name, [(won.bundle, won.payment - step)])
            assert name not in plain_greedy(lower, rule)


@given(markets(bids=1, reserves=False), rules)
def test_the_claimed_ratio_holds(market, rule):
    outcome = run(market, "greedy", rule=rule)
    assert outcome.guarantee.truthful == "dominant-strategy"
    assert outcome.welfare * outcome.guarantee.ratio >= best_surplus(market) * (1 - 1e-12)


def test_each_price_names_its_rival():
    market = Auction(["a", "b"], {"x": [("a", 10)], "y": [(["a", "b"], 12)], "z": [("a", 4)]})
    (row,) = run(market, "greedy", rule=3).reasons["bidders"]
    assert (row["bidder"], row["rival"], row["critical_value"]) == ("x", "y", 6)


def test_a_tie_goes_to_the_earlier_bidder():
    winners = run(Auction(["a"], {"z": [("a", 5)], "b": [("a", 5)]}), "greedy").winners
    assert {name: won.payment for name, won in winners.items()} == {"z": 5}


def test_a_second_bid_voids_the_guarantee_and_never_sets_its_bidders_price():
    outcome = run(Auction(["a"], {"x": [("a", 9), ("a", 8)], "y": [("a", 3)]}), "greedy")
    assert outcome.guarantee.truthful == "no"
    assert outcome.revenue == 3


def test_the_default_rule_follows_the_announced_rules_and_not_the_bids():
    items = [f"i{n}" for n in range(100)]
    for bundle in (items[:1], items[:50]):
        market = Auction(items, {"x": [(bundle, 5)]})
        assert run(market, "greedy").options["rule"] == 1
        assert run(market.with_rules(max_bundle_size=3), "greedy").options["rule"] == 3


def test_the_compiled_pass_gives_the_same_outcome(monkeypatch):
    market = random_market(5, items=30, bidders=200, supply=4, multi_unit=True)
    interpreted = run(market, "greedy", 1)
    monkeypatch.setattr(greedy_pass, "_WORTH_COMPILING", 0)
    assert run(market, "greedy", 1) == interpreted
    assert interpreted.revenue > 0


def test_clarke_payments_can_exceed_the_bid():
    """Example 8.1 of Lehmann, O'Callaghan and Shoham."""
    bids = {"Red": [("a", 10)], "Green": [(["a", "b"], 19)], "Blue": [("b", 8)]}
    assert run(Auction(["a", "b"], bids), "greedy-clarke").winners["Red"].payment == pytest.approx(
        11
    )
