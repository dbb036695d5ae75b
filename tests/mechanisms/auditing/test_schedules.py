"""A bidder with tiers, fixed charges, a capacity and discounts lies within that language."""

import math

import pytest

from auction import Auction, Outcome, Schedule
from mechanisms import audit, run, utility_curve
from tests.market_kinds import for_any_kind

TIERS = [
    {"id": "low", "bundle": ["a"], "value": 10, "to": 4},
    {"bundle": ["a"], "value": 8, "from": 5, "to": 9, "fixed": -6},
]
TERMS = {"capacity": 10, "fixed": 4, "discounts": [(6, 10)]}
SCHEDULE = Schedule([TIERS, [{"bundle": {"b": 2}, "value": 7}]], **TERMS)


def market_of(side):
    rules = {"side": side, "reserve_prices": {"a": 20, "b": 20} if side == "buy" else {}}
    return Auction({"a": 12, "b": 2}, {"ann": SCHEDULE}, rules)


def recording(told):
    def awards_nothing(market, seed):
        told.append(market.to_dict()["bidders"]["ann"])
        return Outcome.from_winners("nothing", {})

    return for_any_kind(awards_nothing)


def test_scaling_a_schedule_scales_its_fixed_charges_and_keeps_its_terms():
    told = []
    utility_curve(market_of("buy"), recording(told), "ann", [1, 2])
    tiers = [TIERS[0] | {"value": 20}, TIERS[1] | {"value": 16, "fixed": -12}]
    doubled = Schedule([tiers, [{"bundle": {"b": 2}, "value": 14}]], **TERMS | {"fixed": 8})
    assert told == [SCHEDULE.to_dict(), doubled.to_dict()]


@pytest.mark.parametrize("side", ["buy", "sell"])
def test_every_lie_is_a_valid_bid_and_some_cut_or_stretch_a_tier(side):
    told = []
    report = audit(market_of(side), recording(told), budget=250, shills=True)
    assert (report.findings, report.failed_runs) == ((), 0)
    assert not any("refused" in note for note in report.notes)
    groups = [group for each in told if "schedule" in each for group in each["schedule"]]
    ends = {line["to"] for group in groups for line in group if line.get("from") == 5}
    assert min(ends) < 9 < max(ends)


def test_a_supplier_with_tiers_gains_under_pay_as_bid_and_not_under_vcg():
    tiers = [{"bundle": "a", "value": 5, "to": 2}, {"bundle": "a", "value": 4, "from": 3, "to": 4}]
    offer = Schedule([tiers], fixed=2, discounts=[(4, 10)])
    market = Auction({"a": 6}, {"ann": offer}, {"side": "buy", "reserve_prices": {"a": 9}})
    saved = 4 * 9 - (0.9 * 16 + 2)
    report = audit(market, "vcg", budget=60)
    assert report.findings == ()
    assert report.bidders["ann"].honest_utility == pytest.approx(saved)
    assert audit(market, "pay-as-bid", budget=40).max_gain == pytest.approx(saved, rel=2e-3)


@pytest.mark.parametrize("scale", [1.5, 7, 1000])
def test_scaling_a_schedule_with_both_fixed_charges_leaves_its_vcg_pay_alone(scale):
    line = {"bundle": "a", "value": 2 * scale, "from": 2, "to": 3, "fixed": scale}
    rules = {"side": "buy", "reserve_prices": {"a": 4 * scale}}
    market = Auction({"a": 3}, {"ann": Schedule([line], fixed=scale)}, rules)
    assert run(market, "vcg").payments == {"ann": 3 * 4 * scale}


def tiers_of(document):
    """The two tiers for `a`, if a bid still has them."""
    tiers = document["schedule"][0] if "schedule" in document else []
    return tiers if len(tiers) == 2 else None


PARTS = {
    "asks a tier price of": lambda told, low, high: high["value"] > 8 and high["fixed"] == -6,
    "moves the tier break for a from 5 to": lambda told, low, high: high["from"] > 5,
    "moves the minimum order for a from 1 to": lambda told, low, high: low.get("from", 1) > 1,
    "instead of -6 on 5 to 9 x a": lambda told, low, high: (
        high["fixed"] < -6 and high["value"] == 8
    ),
    "instead of 4 on its whole offer": lambda told, low, high: (
        told.get("fixed", 0) > 4 and (low, high["value"]) == (TIERS[0] | {"bundle": ["a"]}, 8)
    ),
    "states a capacity of 9 units instead of 10": lambda told, *_: told.get("capacity") == 9,
    "states a capacity of 11 units instead of 10": lambda told, *_: told.get("capacity") == 11,
    "states no discount instead of 10% from 6 units": lambda told, *_: "discounts" not in told,
}


@pytest.mark.parametrize("words", PARTS)
def test_a_mechanism_that_rewards_a_lie_about_one_part_is_caught(words):
    def pays_a_bonus(market, seed):
        told = market.to_dict()["bidders"]["ann"]
        bonus = (tiers := tiers_of(told)) and PARTS[words](told, *tiers)
        cost = market.value("ann", {"a": 1})
        won = ({"a": 1}, cost), 21 if bonus else 20
        return Outcome.from_winners("bonus", {"ann": won} if cost < math.inf else {})

    lie = audit(market_of("buy"), for_any_kind(pays_a_bonus), budget=70).best
    assert lie.gain == pytest.approx(1)
    assert words in lie.description


def tender_under(constraint):
    tiers = [{"bundle": "a", "value": 5, "to": 2}, {"bundle": "a", "value": 4, "from": 3, "to": 6}]
    offers = {
        "ann": Schedule([tiers], capacity=5, fixed=2, discounts=[(4, 10)]),
        "bo": Schedule([{"bundle": "a", "value": 6, "to": 6}]),
    }
    rules = {"side": "buy", "reserve_prices": {"a": 9}, "constraints": [constraint]}
    return Auction({"a": 6}, offers, rules)


@pytest.mark.parametrize(
    "constraint",
    [
        {"kind": "units", "per": "bidder", "max": 4},
        {"kind": "winners", "max": 1},
        {"kind": "preference", "bidders": ["bo"], "percent": 35},
    ],
)
def test_no_part_of_a_schedule_is_worth_a_lie_under_vcg(constraint):
    report = audit(tender_under(constraint), "vcg", budget=50, bidders=["ann"])
    assert report.findings == ()
    assert {"change the capacity", "change a discount", "change a tier price"} <= set(report.tried)


def test_under_a_limit_on_spend_a_lie_pays():
    """Ann can sell 2 units for 12, at most. By asking less she sells 5, and is paid for them."""
    market = tender_under({"kind": "spend", "bidders": ["ann"], "max": 12})
    lie = audit(market, "vcg", budget=50, bidders=["ann"]).best
    won = run(lie.apply(market), "vcg").winners["ann"]
    honest = run(market, "vcg").winners.get("ann")
    before = honest.payment - honest.value if honest else 0
    assert won.payment - market.value("ann", won.bundle) - before == pytest.approx(lie.gain)
    assert lie.gain > 1
