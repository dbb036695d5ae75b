"""A bidder with tiers, fixed charges, a capacity and discounts lies within that language."""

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
