"""The best lie that the audit reports is as good as one that a person finds by hand."""

import random

import pytest

import scenarios
from auction import Auction, Divisible
from mechanisms import audit, utility_curve
from tests.markets import random_market


def best_welfare(market, bidders, left):
    if not bidders:
        return 0
    fitting = (b for b in market.bids(bidders[0]) if all(left[i] >= n for i, n in b.bundle.items()))
    options = [({}, 0), *fitting]
    return max(
        value
        + best_welfare(market, bidders[1:], {i: n - bundle.get(i, 0) for i, n in left.items()})
        for bundle, value in options
    )


def best_response(market, bidder):
    """Under pay-as-bid, a bidder can at best keep what it adds to the welfare."""
    supply = dict(zip(market.items, market.supplies.tolist(), strict=True))
    others = [name for name in market.bidders if name != bidder]
    return best_welfare(market, [bidder, *others], supply) - best_welfare(market, others, supply)


@pytest.mark.parametrize(
    "market",
    [scenarios.load("cloud-capacity"), *(random_market(n, bidders=4, bids=3) for n in range(3))],
)
def test_the_best_response_to_pay_as_bid_is_found(market):
    report = audit(market, "pay-as-bid", budget=60)
    gains = {name: each.lie.gain if each.lie else 0 for name, each in report.bidders.items()}
    due = {name: best_response(market, name) for name in market.bidders}
    assert gains == pytest.approx(due, rel=2e-3)


@pytest.mark.parametrize(
    ("scenario", "mechanism", "bidder"),
    [
        ("cloud-capacity", "pay-as-bid", "Training"),
        ("course-market", "pay-as-bid", "Student 1"),
        ("second-choice", "pay-as-bid", "Bakery"),
        ("freight-tender", "pay-as-bid", "Inland"),
        ("free-riders", "core", "West local"),
    ],
)
def test_no_round_factor_beats_the_best_lie(scenario, mechanism, bidder):
    market, factors = scenarios.load(scenario), [1, *(n / 100 for n in range(0, 201, 5))]
    honest, *scaled = (row["utility"] for row in utility_curve(market, mechanism, bidder, factors))
    found = audit(market, mechanism, budget=100, bidders=bidder).max_gain
    assert found >= max(scaled) - honest - 1e-9 > 0


@pytest.mark.parametrize("seed", range(3))
def test_demand_reduction_is_found_at_any_quantity(seed):
    rival = random.Random(seed).randint(7, 19)
    bids = {"big": Divisible([({"block": 40}, 240)]), "small": [({"block": rival}, 10 * rival)]}
    market = Auction({"block": 40}, bids, {"max_bundle_size": 40, "multi_unit_bids": True})
    report = audit(market, "clock", budget=12, bidders="big", seed=seed)
    assert report.bidders["big"].honest_utility + report.max_gain == pytest.approx(6 * (40 - rival))


def test_a_lie_is_written_in_plain_figures():
    alone = Auction(["vase"], {"ann": [("vase", 40)]})
    assert audit(alone, "pay-as-bid", budget=60).best.bids[0].value in (0.01, 0.0001)
    lie = audit(scenarios.load("demand-reduction"), "clock", budget=12, bidders="Incumbent").best
    assert lie.description == "adds a bid of 90 for 15 x block, drops its bid for 30 x block"
