"""Prices at the edges of the accepted numbers, for the mechanisms that solve programs."""

import itertools
import math
import random
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import auction
import scenarios
from auction import Auction
from auction.lp import resolve
from auction.winner_determination.set_packing import search as exact
from mechanisms import run, verify
from mechanisms.verifying import own_search
from tests.in_fractions import (
    KINDS,
    best_lottery,
    best_total,
    decimal,
    edge_market,
    reserve_of,
    simplex,
)
from tests.markets import assert_feasible

CASES = Path(__file__).parents[1] / "cases" / "prices"
SOLVING = ["lavi-swamy", "best-range", "vcg", "core", "pay-as-bid"]
kinds, seeds = pytest.mark.parametrize("kind", KINDS), st.integers(0, 10**6)


def near(value):
    return pytest.approx(float(value), rel=1e-12, abs=0)


def surplus(market, entry):
    return decimal(entry.value) - reserve_of(market, entry.bundle)


def honest(market, mechanism):
    """The outcome, once it is seen to verify, and not to with any one payment a little off."""
    outcome = run(market, mechanism, 1)
    assert_feasible(market, outcome)
    assert all(0 <= e.payment <= e.value > 0 for e in outcome.lottery.entries)
    assert (verification := verify(market, outcome.to_dict())).ok, str(verification)
    # With a cap near 1e9, the ticks show a share, and so which of tied optima it is, only to 1e-7.
    coarse = mechanism == "lavi-swamy" and market.rules.multi_unit_bids
    for row, entry in enumerate([] if coarse else outcome.lottery.entries[:2]):
        data = {key: outcome.to_dict()[key] for key in ("mechanism", "seed", "lottery", "reasons")}
        forged = entry.payment * (1 - 1e-10) or min(market.values[market.values > 0]) / 1000
        data["lottery"]["entries"][row]["payment"] = forged
        assert not verify(market, data).ok
    return outcome


def assert_vcg(market):
    winners, best = honest(market, "vcg").winners, best_total(market)
    assert sum(surplus(market, won) for won in winners.values()) == best
    for name, won in winners.items():
        assert won.payment == near(decimal(won.value) - best + best_total(market, [name]))


def assert_core(market):
    winners, best = honest(market, "core").winners, best_total(market)
    groups = [g for n in range(len(winners)) for g in itertools.combinations(winners, n + 1)]
    limits = [best - best_total(market, group) for group in groups]
    for group, limit in zip(groups, limits, strict=True):
        least = sum(decimal(winners[name].value) for name in group) - limit
        assert math.fsum(winners[name].payment for name in group) >= least * (1 - 1e-15)
    rows = [[name in group for name in winners] for group in groups]
    revenue = sum(decimal(won.value) for won in winners.values())
    revenue -= simplex([1] * len(winners), rows, limits)[0]
    assert math.fsum(won.payment for won in winners.values()) == near(revenue)


def has_ties(market, odds):
    """Whether two bids offer the same for a unit, which a tick may be too coarse to tell apart."""
    rates = [value / sum(bundle.values()) for (_, bundle, value), _ in odds]
    return market.rules.multi_unit_bids and len(set(rates)) < len(rates)


def assert_lottery(market, mechanism):
    outcome, (best, odds) = honest(market, mechanism), best_lottery(market, mechanism)
    entries = [e for e in outcome.lottery.entries if surplus(market, e)]
    tick = 2**-52 if market.rules.multi_unit_bids else 2**-39
    due = [(bid, chance) for bid, chance in odds if chance > tick]
    stated = [((e.bidder, e.bundle, surplus(market, e)), pytest.approx(e.odds)) for e in entries]
    if due != stated or (mechanism == "lavi-swamy" and has_ties(market, odds)):  # another optimum
        welfare = sum(e.odds * surplus(market, e) for e in entries)
        assert welfare == pytest.approx(float(best), rel=1e-5, abs=0)
        return
    for entry in entries:
        own = sum(bid[2] * chance for bid, chance in odds if bid[0] == entry.bidder)
        loss = best_lottery(market, mechanism, entry.bidder)[0] - (best - own)
        price = loss * surplus(market, entry) / own
        assert entry.payment == near(price + reserve_of(market, entry.bundle))


@kinds
@settings(max_examples=8)
@given(seed=seeds)
def test_vcg(kind, seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exact, "_ENUMERATED", seed % 2 * 16)
        assert_vcg(edge_market(kind, seed))


@kinds
@settings(max_examples=5)
@given(seed=seeds)
def test_core(kind, seed):
    assert_core(edge_market(kind, seed))


@kinds
@pytest.mark.parametrize("mechanism", ["lavi-swamy", "best-range"])
@settings(max_examples=8)
@given(seed=seeds)
def test_lotteries(mechanism, kind, seed):
    assert_lottery(edge_market(kind, seed), mechanism)


@pytest.mark.parametrize("seed", range(4))
def test_large_supplies_that_go_to_highs_in_digits(seed, monkeypatch):
    monkeypatch.setattr(exact, "_OWN_NODES", 0)
    monkeypatch.setattr(exact, "_ENUMERATED", 0)
    monkeypatch.setattr(own_search, "_OWN_NODES", dict.fromkeys(own_search._OWN_NODES, 1))
    assert_vcg(edge_market("tight supplies", seed, bidders=8))


@pytest.mark.parametrize("mechanism", SOLVING[:4])
@pytest.mark.parametrize("lie", [1e9, 1e23, 1e100])
def test_a_huge_bid_pays_the_second_price(mechanism, lie):
    market = auction.read(CASES / "huge-bid.json").with_bids("liar", [("vase", lie)])
    assert honest(market, mechanism).winners["liar"].payment == 100


@pytest.mark.parametrize("mechanism", ["lavi-swamy", "vcg"])
def test_in_a_larger_market_a_sure_winners_bid_moves_no_price(mechanism, monkeypatch):
    monkeypatch.setattr(resolve, "_WORTH_COMPILING", 0)
    size = 120 if mechanism == "lavi-swamy" else 20
    market = scenarios.generate("local", 3, items=size, bidders=size)
    payments = []
    for bid in (1e4, 1e23):
        lying = market.with_bids("liar", [(market.items[:2], bid)])
        outcome = run(lying, mechanism, 1)
        assert verify(lying, outcome).ok
        payments.append([entry.payment for entry in outcome.lottery.entries])
    assert payments[1] == pytest.approx(payments[0], rel=1e-9, abs=1e-10)


def test_a_tight_supply_of_a_hundred_million():
    bids = [(50_000_001, 6), (50_000_000, 5), (25_000_000, 5), (25_000_001, 5)]
    offers = {f"b{n}": [({"x": units}, value)] for n, (units, value) in enumerate(bids)}
    outcome = honest(Auction({"x": 10**8}, offers), "vcg")
    assert (outcome.welfare, outcome.revenue) == (11, 10)


def test_the_honest_price_for_many_units():
    outcome = honest(auction.read(CASES / "many-units.json"), "vcg")
    assert outcome.winners["b12"].payment == 498_500_000


@pytest.mark.parametrize("mechanism", ["core", "best-range"])
def test_many_units_verify(mechanism):
    honest(auction.read(CASES / f"many-units-{mechanism}.json"), mechanism)


@pytest.mark.parametrize("case", ["many-units", "close-bids"])
def test_forgeries_are_rejected(case):
    verification = verify(auction.read(CASES / f"{case}.json"), CASES / f"{case}.forged.json")
    assert [check.name for check in verification.checks if not check.passed] == ["odds and prices"]


@pytest.mark.parametrize("mechanism", SOLVING)
def test_a_bid_of_zero_never_wins(mechanism):
    rng = random.Random(1)
    for _ in range(5):
        bids = {f"b{n}": [(rng.sample("abc", 2), rng.choice([0, 0, 4]))] for n in range(3)}
        entries = run(Auction(list("abc"), bids), mechanism).lottery.entries
        assert all(entry.value == 4 for entry in entries)


@pytest.mark.parametrize("mechanism", SOLVING[2:])
def test_a_bid_at_the_reserve_wins_where_there_is_room(mechanism):
    rules = {"reserve_prices": {"a": 0.1, "b": 0.2}}
    market = Auction(["a", "b"], {"ann": [(["a", "b"], 0.3)], "bo": [("a", 0.1)]}, rules)
    assert {n: won.payment for n, won in honest(market, mechanism).winners.items()} == {"ann": 0.3}
