import json
from pkgutil import resolve_name

import numpy as np
import pytest

import mechanisms
import scenarios
from auction import Auction, InputError, Outcome, TimeLimitError
from auction.workers.work import Work
from mechanisms import equilibrium
from mechanisms.studies.equilibrium.allocations import allocations_of
from mechanisms.studies.equilibrium.arrays import Arrays
from mechanisms.studies.equilibrium.bid_functions import BidSearch
from mechanisms.studies.equilibrium.games import SingleItem
from mechanisms.studies.equilibrium.runs import Runs, scaled
from tests.market_kinds import FEW_WINNERS, KINDS, TENDER

RULES = [("vcg", "vcg"), ("pay-as-bid", "vcg"), *(("core", n) for n in ("vcg", "zero", "bids"))]
LOCALS = {"ann": [("a", 5)], "bo": [("b", 6)], "cy": [("c", 4)]}
RIVALS = {"di": [(["a", "b"], 8)], "ed": [(["b", "c"], 7)], "flo": [(["a", "b", "c"], 11)]}
BLOCKED = Auction(["a", "b", "c"], LOCALS | RIVALS, {"reserve_prices": {"a": 2}})
SMALL = [BLOCKED, FEW_WINNERS, TENDER, scenarios.load("freight-tender")]


def arrays_of(market, name, nearest="vcg"):
    prices = resolve_name(mechanisms.get(name).array_prices)
    options = {"nearest": nearest} if name == "core" else {}
    return Arrays(prices, options, market.rules.side == "buy", *allocations_of(market))


@pytest.mark.parametrize("market", SMALL)
@pytest.mark.parametrize(("name", "nearest"), RULES)
def test_arrays_agree_with_real_runs(market, name, nearest):
    runs = Runs(market, mechanisms.get(name), {"nearest": nearest} if name == "core" else {})
    trial = np.random.default_rng(1).uniform(0.6, 1.4, (len(market.bidders), 8)), np.zeros(8, int)
    played = arrays_of(market, name, nearest).play(*trial, Work())
    for fast, real in zip(played, runs.play(*trial, Work()), strict=True):
        assert fast == pytest.approx(real, rel=1e-6, abs=1e-4)


@pytest.mark.parametrize("market", KINDS.values(), ids=KINDS)
def test_scaling_all_bids_scales_the_best_allocation_in_any_language(market):
    market = market.with_rules(reserve_prices={})
    doubled = scaled(market, np.full(len(market.bidders), 2.0))
    first, second = (mechanisms.run(each, "pay-as-bid").welfare for each in (market, doubled))
    assert second == pytest.approx(2 * first)


def test_llg_matches_ausubel_and_baranov(cli):
    found = json.loads(cli("equilibrium", "llg", "-m", "core", "--json", "--workers", 1).stdout)
    values, bids = np.array(found["strategies"]["local"]).T
    assert bids == pytest.approx(np.maximum(0, values - 3 + np.sqrt(8)), abs=0.01)
    assert all(bid == pytest.approx(v, abs=1e-6) for v, bid in found["strategies"]["global"])
    assert found["settled"] and found["epsilon"] <= 1e-4
    assert found["revenue"] == pytest.approx(0.5327, abs=0.002)
    assert found["efficiency"] < found["honest_efficiency"] == 1


def test_first_price_bidders_shade_by_a_part_in_n_and_pay_what_vcg_takes():
    found = equilibrium("single-item", "pay-as-bid", bidders=3, workers=1)
    values, bids = np.array(found.strategies["bidder"]).T
    assert bids == pytest.approx(values * 2 / 3, abs=0.01)
    assert (found.revenue, found.honest_revenue) == pytest.approx((1 / 2, 3 / 4), abs=0.003)
    assert "In equilibrium" in found.chart().to_json()


def test_epsilon_is_what_an_honest_first_price_bidder_leaves():
    game = SingleItem(2)
    search = BidSearch(game, arrays_of(game.market, "pay-as-bid"), np.random.default_rng(0), Work())
    assert search.gains({"bidder": np.array([0.0, 1])})["bidder"] == pytest.approx(1 / 4, abs=1e-4)


@pytest.mark.parametrize("side", ["sell", "buy"])
def test_no_factor_beats_the_one_found_by_quadrature(side):
    rules = {"side": side, "reserve_prices": {"a": 1000} if side == "buy" else {}}
    market = Auction(["a"], {"ann": [("a", 100)], "bo": [("a", 110)]}, rules)
    found, sign = equilibrium(market, "pay-as-bid", workers=1), 1 if side == "sell" else -1
    assert found.settled and "one factor" in found.summary
    assert all(sign * (1 - factor) > 0.1 for factor in found.factors.values())
    own, rival = np.meshgrid(*(np.linspace(0.7, 1.3, 301) * top for top in (100, 110)))

    def utility(factor):
        wins = sign * (factor * own - found.factors["bo"] * rival) > 0
        return (wins * sign * (1 - factor) * own).mean()

    assert max(map(utility, np.arange(0.4, 2, 0.01))) - utility(found.factors["ann"]) < 0.05


def test_vcg_leaves_bidders_honest():
    found = equilibrium(scenarios.load("free-riders"), "vcg", samples=16)
    assert set(found.factors.values()) == {1}
    assert (found.revenue, found.epsilon) == pytest.approx((found.honest_revenue, 0))


def test_an_own_mechanism_that_rewards_any_higher_bid_has_no_equilibrium():
    def free(market, seed):
        name = max(market.bidders, key=lambda name: market.bids(name)[0].value)
        return Outcome.from_winners("free", {name: (market.bids(name)[0], 0)})

    market = Auction(["a"], {"ann": [("a", 10)], "bo": [("a", 10)]})
    found = equilibrium(market, free, samples=3, workers=1)
    assert not found.settled and found.epsilon > 1
    assert "no equilibrium is claimed" in found.summary
    assert "Not an equilibrium" in found.chart().to_json()


def test_bad_arguments_and_too_little_time():
    with pytest.raises(InputError, match="correlation: must be a number from 0 to 1"):
        equilibrium("llg", "core", correlation=2)
    with pytest.raises(InputError, match="correlation: does not apply to a market"):
        equilibrium(TENDER, "vcg", correlation=0.5)
    with pytest.raises(TimeLimitError, match="Raise"):
        equilibrium("llg", "core", time_limit=1e-6)
    with pytest.raises(TimeLimitError, match="runs of greedy"):
        equilibrium(BLOCKED, "greedy", samples=60_000, time_limit=20, workers=1)


def test_the_command_takes_a_generator_and_refuses_what_does_not_apply(cli):
    shown = cli("equilibrium", "L3", "--bidders", 3, "--samples", 32).stdout
    assert "Factor" in shown and "Honest" in shown and "such strategies only" in shown
    assert "--reserve: does not apply to llg" in cli("equilibrium", "llg", "--reserve", 1).stderr
    assert "did you mean 'llg'" in cli("equilibrium", "lgg").stderr


def test_the_study_of_strategic_bidders_keeps_to_the_constraints():
    rule = {"kind": "units", "bidders": ["ann"], "max": 0}
    market = Auction(["a"], {"ann": [("a", 100)], "bo": [("a", 10)]}, {"constraints": [rule]})
    (row,) = mechanisms.compare(market, ["vcg"], 1, strategic=True, samples=64, workers=1)
    assert row.strategic.honest_welfare == pytest.approx(10, rel=0.5)
