import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linear_sum_assignment

import auction
import scenarios
from auction import Auction, InputError
from auction.model.eligible import eligible_bids
from mechanisms import run
from mechanisms.lavi_swamy.reference import fractional_optimum, fractional_prices
from tests.markets import (
    assert_feasible,
    expected_utility,
    markets,
    random_market,
    reserve,
    tolerance,
)


def factor(market):
    return market.rules.max_bundle_size + market.rules.multi_unit_bids


def assert_exact_odds(market, outcome, rho):
    """The recorded shares are an optimum of the reference LP, and the odds are those over ρ."""
    eligible = eligible_bids(market)
    shares = np.array([row["lp_share"] for row in outcome.reasons["bids"]])
    assert (eligible.graph.matrix() @ shares <= eligible.graph.capacities + 1e-9).all()
    best = fractional_optimum(eligible).value
    assert eligible.values @ shares == pytest.approx(best, rel=1e-8, abs=tolerance(market))
    odds = [entry.odds for entry in outcome.lottery.entries]
    assert odds == pytest.approx(shares[shares > 0] / rho, abs=1e-9)


@given(markets())
def test_every_tick_is_feasible_and_the_odds_are_exact(market):
    outcome = run(market, "lavi-swamy", 1)
    assert_feasible(market, outcome)
    assert_exact_odds(market, outcome, factor(market))
    for entry in outcome.lottery.entries:
        assert min(reserve(market, entry.bundle), entry.value) <= entry.payment <= entry.value


@pytest.mark.parametrize("multi_unit", [False, True])
@pytest.mark.parametrize(("cap", "supply"), [(2, 1), (2, 4), (3, 1), (3, 3), (5, 2)])
def test_crowded_fractional_markets_pack(cap, supply, multi_unit):
    for seed in range(4):
        shape = {"cap": cap, "supply": supply, "multi_unit": multi_unit, "ties": seed % 2}
        market = random_market(seed, items=12, bidders=40, **shape)
        market = market.with_lines(values=market.values * market.sizes)  # favours large bundles
        outcome = run(market, "lavi-swamy", seed)
        assert_feasible(market, outcome)
        assert_exact_odds(market, outcome, factor(market))


@settings(max_examples=40)
@given(markets())
def test_expected_utility_is_the_reference_marginal_value_over_the_factor(market):
    outcome, eligible = run(market, "lavi-swamy", 1), eligible_bids(market)
    whole = fractional_optimum(eligible).value
    for position, name in enumerate(market.bidders):
        due = (whole - fractional_optimum(eligible, position).value) / factor(market)
        found = expected_utility(market, outcome, name)
        assert found == pytest.approx(due, abs=10 * tolerance(market))


@pytest.mark.parametrize("seed", range(4))
def test_prices_equal_the_reference(seed):
    market = random_market(seed, items=6, bidders=9, supply=2)
    _, prices = fractional_prices(eligible_bids(market))
    entries = run(market, "lavi-swamy", 1).lottery.entries
    paid = [sum(e.odds * e.payment for e in entries if e.bidder == n) for n in market.bidders]
    assert prices.any()
    assert paid == pytest.approx(prices / 3, abs=1e-8)


def test_one_item_is_the_vickrey_auction():
    market = Auction(["x"], {"a": [("x", 5)], "b": [("x", 9)], "c": [("x", 7)]})
    (entry,) = run(market, "lavi-swamy").lottery.entries
    assert (entry.bidder, entry.odds, entry.payment) == ("b", 1, 7)


@pytest.mark.parametrize("seed", range(5))
def test_single_items_give_the_assignment_and_its_vcg_prices(seed):
    values = np.random.default_rng(seed).uniform(1, 10, (5, 4))

    def best(table):
        return table[linear_sum_assignment(table, maximize=True)].sum()

    bids = {f"b{i}": [(f"i{j}", v) for j, v in enumerate(row)] for i, row in enumerate(values)}
    outcome = run(Auction([f"i{j}" for j in range(4)], bids), "lavi-swamy")
    assert outcome.welfare == pytest.approx(best(values))
    for name, won in outcome.winners.items():
        without = best(np.delete(values, int(name[1]), axis=0))
        assert won.payment == pytest.approx(without - (best(values) - won.value))


def test_the_factor_is_tight_on_the_truncated_plane():
    outcome = run(scenarios.load("tight-factor"), "lavi-swamy", 1)
    _, welfare = outcome.lottery.timeline.totals(outcome.lottery.values)
    assert outcome.reasons["lp_bound"] == pytest.approx(36)
    assert welfare.max() == 12
    assert outcome.expected_welfare == pytest.approx(12)
    assert outcome.expected_revenue == 0


def worst_over_mean(market):
    outcome = run(market, "lavi-swamy", 1)
    cuts, welfare = outcome.lottery.timeline.totals(outcome.lottery.values)
    assert cuts[-1] == outcome.lottery.length
    return welfare.min() / outcome.expected_welfare


@pytest.mark.parametrize("model", ["matching", "L3"])
def test_the_lottery_is_spread_on_generated_markets(model):
    assert worst_over_mean(scenarios.generate(model, 1, items=256, bids=2000)) >= 0.5


@pytest.mark.parametrize("model", ["matching", "L3"])
def test_the_lottery_is_spread_on_the_public_files(shared_data, model):
    assert worst_over_mean(auction.read(shared_data / "cats" / f"{model}-256-2000.txt")) >= 0.5


def test_an_announced_cap_sets_the_odds_and_a_missing_one_is_warned_of():
    market = Auction(["a", "b", "c"], {"x": [(["a", "b"], 10)]})
    read_off = run(market, "lavi-swamy")
    announced = run(market.with_rules(max_bundle_size=3), "lavi-swamy")
    assert read_off.lottery.entries[0].odds == 0.5
    assert "No bundle cap was announced" in read_off.warnings[0]
    assert announced.lottery.entries[0].odds == pytest.approx(1 / 3)
    assert not announced.warnings


def test_a_huge_bid_does_not_blur_small_prices():
    bids = {"big": [("a", 1e12)], "x": [("b", 7)], "y": [("b", 5.5)]}
    winners = run(Auction(["a", "b"], bids), "lavi-swamy").winners
    assert {name: won.payment for name, won in winners.items()} == {"big": 0, "x": 5.5}


@pytest.mark.parametrize("solver", ["HIGHS", "clarabel"])
def test_a_solver_of_ones_own_gives_the_same_terms(solver):
    market = random_market(3, items=6, bidders=8)
    own, usual = (run(market, "lavi-swamy", 1, **given) for given in ({"solver": solver}, {}))
    assert own.lottery.payments == pytest.approx(usual.lottery.payments)
    assert own.lottery.timeline.odds == pytest.approx(usual.lottery.timeline.odds)


def test_an_unknown_solver_is_refused():
    with pytest.raises(InputError, match="'nosuch' is not installed"):
        run(random_market(0), "lavi-swamy", solver="nosuch")
