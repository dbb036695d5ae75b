from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import auction
import mechanisms
import scenarios
from auction import Auction, InputError
from auction.model.eligible import eligible_bids
from auction.model.languages import expansion
from mechanisms import run
from mechanisms.explaining.why import why
from mechanisms.lavi_swamy.reference import fractional_optimum, fractional_prices
from tests.in_fractions import best_odds, reserve_of
from tests.in_parts import VALUES, live_unions, market_in_parts
from tests.markets import (
    assert_feasible,
    best_surplus,
    expected_utility,
    markets,
    random_market,
    reserve,
    suited,
    tolerance,
)

NAME = "large-supply"


def held_back(market):
    """The market whose plain LP is the mechanism's."""
    return market.with_fields(supplies=market.supplies - market.rules.max_bundle_size + 1)


def smaller_lp(market):
    """The bids that fit the true supplies, as the reference model takes them on the smaller."""
    return replace(eligible_bids(market), market=held_back(market))


@settings(max_examples=30)
@given(markets(supply=5))
def test_every_tick_fits_and_each_bidder_gets_its_marginal_value_in_the_reference(market):
    outcome, lp = run(market := suited(market, NAME), NAME, 1), smaller_lp(market)
    assert_feasible(market, outcome)
    whole, near = fractional_optimum(lp).value, {"abs": 10 * tolerance(market)}
    kept = sum(e.odds * (e.value - reserve(market, e.bundle)) for e in outcome.lottery.entries)
    assert kept == pytest.approx(whole, **near)
    assert kept * outcome.guarantee.ratio >= best_surplus(market) - near["abs"]
    for position, name in enumerate(market.bidders):
        due = whole - fractional_optimum(lp, position).value
        assert expected_utility(market, outcome, name) == pytest.approx(due, **near)


@pytest.mark.parametrize(
    ("seed", "cap", "multi_unit"), [(6, 2, False), (3, 3, False), (7, 3, True), (5, 5, True)]
)
def test_odds_and_prices_equal_the_reference_on_crowded_markets(seed, cap, multi_unit):
    market = random_market(seed, items=8, bidders=22, cap=cap, supply=6, multi_unit=multi_unit)
    market = suited(market.with_lines(values=market.values * market.sizes), NAME)
    outcome, (optimum, prices) = run(market, NAME, 1), fractional_prices(smaller_lp(market))
    assert_feasible(market, outcome)
    entries = outcome.lottery.entries
    assert sum(entry.odds < 1 for entry in entries) > 2
    assert [e.odds for e in entries] == pytest.approx(optimum.shares[optimum.shares > 1e-9])
    paid = [sum(e.odds * e.payment for e in entries if e.bidder == n) for n in market.bidders]
    assert paid == pytest.approx(prices, abs=1e-7)


@pytest.mark.parametrize("values", VALUES)
def test_demand_queries_give_fractional_vcg_over_all_bundles(values, monkeypatch):
    monkeypatch.setattr(expansion, "FEW_BUNDLES", -1)
    for seed in range(4):
        market = suited(
            market_in_parts(seed, values).with_rules(max_bundle_size=2 + seed % 2), NAME
        )
        outcome, bids, smaller = run(market, NAME, 1), live_unions(market), held_back(market)
        assert outcome.reasons["demand_queries"]
        assert_feasible(market, outcome)
        total = best_odds(smaller, bids, lambda _: 1)[0]
        for name in market.bidders:
            without = best_odds(smaller, [b for b in bids if b[0] != name], lambda _: 1)[0]
            own = [entry for entry in outcome.lottery.entries if entry.bidder == name]
            utility = sum(entry.odds * (entry.value - entry.payment) for entry in own)
            rounding = 1e-10 * sum(entry.value for entry in own)
            assert utility == pytest.approx(total - without, abs=rounding), seed
            assert all(reserve_of(market, e.bundle) <= e.payment <= e.value for e in own)
        assert mechanisms.verify(market, outcome.to_dict()).ok


@pytest.mark.parametrize("seed", range(2))
def test_the_audit_finds_no_lie(seed):
    market = random_market(seed, items=2, bidders=6, supply=5, multi_unit=True, reserves=seed)
    assert not mechanisms.audit(suited(market, NAME), NAME, budget=25, workers=1).manipulable


def test_a_scarce_item_is_named_with_the_mechanisms_that_can_sell_it():
    market = Auction({"hall": 9, "lab": 2}, {"ann": [("hall", 1)]}, {"max_bundle_size": 3})
    with pytest.raises(InputError, match=r"at least 3 units.*but 'lab' has 2; use lavi-swamy"):
        run(market, NAME)


def test_the_announced_cap_sets_the_ratio_and_a_missing_one_is_warned_of():
    market = Auction({"a": 4, "b": 9}, {"ann": [(["a", "b"], 10)]})
    read_off, announced = run(market, NAME), run(market.with_rules(max_bundle_size=3), NAME)
    assert read_off.guarantee.ratio == 4 / 3 and read_off.guarantee.notes
    assert "No bundle cap was announced" in read_off.warnings[0]
    assert announced.guarantee == auction.Guarantee("in-expectation", 2)
    assert not announced.warnings


def test_verify_refuses_a_lottery_that_holds_back_too_little():
    market = scenarios.load("festival-tickets")
    roomier = market.with_fields(supplies=market.supplies + 1)
    forged = {key: run(roomier, NAME, 1).to_dict()[key] for key in ("mechanism", "lottery")}
    failed = {check.name for check in mechanisms.verify(market, forged).checks if not check.passed}
    assert "odds and prices" in failed


def test_an_explanation_says_what_is_held_back():
    market = scenarios.load("festival-tickets")
    assert "holds back 2 units of each item" in why(market, run(market, NAME, 1), "Jones")[-1]


def test_a_run_of_lavi_swamy_points_here_only_where_supplies_are_large(cli):
    assert "large-supply is proven to keep 83.3%" in said(cli("run", "festival-tickets"))
    assert NAME not in said(cli("run", "spectrum"))


def said(done):
    return " ".join((done.stdout + done.stderr).split())


def test_nine_tenths_of_the_bound_are_kept_on_course_seats(shared_data):
    market = auction.read(shared_data / "markets" / "seats.json")
    outcome = run(market, NAME, 1, workers=1)
    assert outcome.expected_welfare > 0.9 * fractional_optimum(eligible_bids(market)).value
    assert np.all(outcome.lottery.payments <= outcome.lottery.values)
