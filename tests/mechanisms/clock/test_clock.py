"""The clock against mechlib's tests and against brute force."""

import json
from fractions import Fraction

import numpy as np
import pytest

import auction
import mechanisms
import scenarios
from auction import Additive, Auction, Divisible, InputError, Or
from auction.base.decimals import Amounts, exact
from auction.demand.bidders import valuations
from auction.workers.work import Work
from mechanisms import run, verify
from mechanisms.clock import ranking
from mechanisms.explaining.private import private_results
from tests.mechanisms.clock.clock_model import (
    best_total,
    cost,
    mixed_market,
    model,
    reserves_of,
    worths,
)

VASE = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
REDUCTION = scenarios.load("demand-reduction")


def results(outcome):
    return {name: (dict(won.bundle), won.payment) for name, won in outcome.winners.items()}


def test_mechlibs_small_test():
    values = {"1": (28, 2), "2": (2, 28), "3": (10, 2)}
    market = Auction(["A", "B"], {n: Additive({"A": a, "B": b}) for n, (a, b) in values.items()})
    outcome = run(market, "clock", first_step=1, increment=2, supplementary=0, pricing="vcg")
    assert outcome.to_dict()["reasons"]["clock_prices"] == [[0, 0], [1, 1], [3, 3], [9, 3], [27, 3]]
    assert results(outcome) == {"1": ({"A": 1}, 9), "2": ({"B": 1}, 0)}
    assert (outcome.welfare, outcome.reasons["winning_bids_total"]) == (56, 30)
    assert outcome.guarantee.truthful == "no"


def test_mechlibs_test_on_a_cats_file(shared_data):
    market = auction.read(shared_data / "peers" / "mechlib_hard0000.txt")
    reasons = run(market, "clock", first_step=10, supplementary=3, pricing="pay-as-bid").reasons
    assert (reasons["winning_bids_total"], len(reasons["clock_prices"])) == (8240.2519, 27)


@pytest.mark.parametrize("seed", range(30))
def test_rounds_bids_and_winners_are_those_of_brute_force(seed):
    market, count = mixed_market(seed), [0, 1, 3][seed % 3]
    outcome = run(market, "clock", first_step=1, increment=0.5, supplementary=count)
    history, bids = model(market, 1, 0.5, count)
    assert list(outcome.reasons["clock_prices"]) == [tuple(map(float, row)) for row in history]
    for name, due in zip(market.bidders, bids, strict=True):
        rows = outcome.reasons["bids"].where("bidder", name)
        made = {market.scope.bundle(row["bundle"]): row["amount"] for row in rows}
        assert made == pytest.approx({bundle: float(amount) for bundle, amount in due.items()})
    sold = (market.scope.bundle(won.bundle) for won in outcome.winners.values())
    total = best_total(market, bids) + sum(cost(bundle, reserves_of(market)) for bundle in sold)
    assert outcome.reasons["winning_bids_total"] == pytest.approx(float(total))
    assert verify(market, json.loads(auction.dumps(outcome))).ok


@pytest.mark.parametrize("few", [0, 300])
def test_the_best_unions_are_those_of_brute_force(few, monkeypatch):
    monkeypatch.setattr(ranking, "_FEW_UNIONS", few)
    for seed in range(25):
        market = mixed_market(seed).with_rules(reserve_prices=None)
        prices = np.random.default_rng(seed).integers(0, 40, len(market.items)) + 0.0
        for name, bidder in zip(market.bidders, valuations(market), strict=True):
            values, each = worths(market, name), list(map(exact, prices))
            found = dict(ranking.best_unions(bidder, Amounts.of(prices), 6, Work()))
            assert found.items() <= values.items()
            due = sorted((value - cost(b, each) for b, value in values.items()), reverse=True)
            assert [value - cost(b, each) for b, value in found.items()] == due[:6]


@pytest.mark.parametrize("pricing", ["core", "vcg", "pay-as-bid"])
def test_with_every_bundle_bid_on_it_is_the_pricing_rule(pricing):
    market = scenarios.load("spectrum")
    assert results(run(market, "clock", pricing=pricing)) == results(run(market, pricing))


@pytest.mark.parametrize("rules", [{}, {"max_winners": 2}, {"reserve_prices": {"b": 0.01}}])
@pytest.mark.parametrize("pricing", ["core", "vcg"])
@pytest.mark.parametrize(
    ("huge", "own", "rival"), [(1e17, 5, 3), (1e17, 5, 7), (1e15, 0.05, 0.03), (1e99, 0.05, 0.07)]
)
def test_a_huge_part_of_a_union_hides_no_small_one(huge, own, rival, pricing, rules):
    bids = {"ann": Or([("a", huge), ("b", own)]), "bo": [("b", rival)]}
    outcome = run(market := Auction(["a", "b"], bids, rules), "clock", pricing=pricing)
    ann_wins = {"ann": ({"a": 1, "b": 1}, rival)}
    bo_wins = {"ann": ({"a": 1}, 0), "bo": ({"b": 1}, own)}
    assert results(outcome) == (ann_wins if own > rival else bo_wins)
    assert verify(market, outcome.to_dict()).ok


def test_a_huge_price_in_a_round_hides_no_small_one():
    bids = {"ann": [(["a", "b"], 2e17)], "bo": [("b", 3)]}
    market = Auction(["a", "b"], bids, {"reserve_prices": {"a": 1e17}})
    outcome = run(market, "clock", first_step=2, increment=1, supplementary=0)
    assert list(outcome.winners) == ["ann"], "its 4 above the reserve beats the 2 of bo"
    assert verify(market, outcome).ok


def test_a_bid_that_cannot_win_does_not_set_the_first_step():
    bids = {"ann": [("a", 30)], "bo": [("a", 20), ({"a": 2}, 1)]}
    assert run(Auction(["a"], bids), "clock").reasons["clock_prices"][1] == (1,)


def test_the_words_for_a_bid_of_zero_do_not_say_that_it_cost_too_much():
    assert "worth 0 to it" in run(Auction(["a"], {"bo": [("a", 0)]}), "clock").explain()["bo"][1]


def test_a_profit_of_exactly_zero_stays_in_and_a_tie_goes_to_the_first_listed():
    bids = {"ann": [(["a", "b"], 0.3), ("c", 0.3)], "bo": [("c", 0.3), (["a", "b"], 0.3)]}
    start = {"a": 0.1, "b": 0.2, "c": 0.3}
    outcome = run(Auction(list(start), bids), "clock", start_price=start, supplementary=0)
    assert results(outcome) == {"ann": ({"a": 1, "b": 1}, 0), "bo": ({"c": 1}, 0)}
    assert len(outcome.reasons["clock_prices"]) == 1


def test_a_bundle_that_no_one_contests_is_free():
    market = Auction(["a", "b"], {"ann": [("a", 5)], "bo": [("b", 3)]})
    outcome = run(market, "clock", supplementary=0)
    assert results(outcome) == {"ann": ({"a": 1}, 0), "bo": ({"b": 1}, 0)}
    assert verify(market, outcome).ok
    assert "free" in outcome.explain()["bo"][-1]


def test_the_limit_on_rounds_is_kept_and_warned_of():
    outcome = run(VASE, "clock", max_rounds=3, first_step=1)
    assert outcome.reasons["clock_prices"] == ((0,), (1,), (1.1,))
    assert "limit of 3 rounds" in outcome.warnings[0]
    assert verify(VASE, outcome).ok


@pytest.mark.parametrize("cap", [None, 12])
def test_many_lots_are_never_expanded(cap):
    lots, draw = [f"lot {n}" for n in range(40)], np.random.default_rng(1)
    bids = {name: Or(zip(lots, draw.integers(5, 99, 40).tolist(), strict=True)) for name in "xyz"}
    market = Auction(lots, bids, {"max_bundle_size": cap})
    outcome = run(market, "clock", first_step=5, increment=0.3, supplementary=4)
    assert verify(market, outcome).ok and len(outcome.winners) == 3
    assert outcome.explain()["x"] and private_results(market, outcome)
    assert "values" not in vars(market)


def test_a_billion_units_at_unit_prices():
    curve = Divisible([({"coal": 6 * 10**8}, 3e9), ({"coal": 3 * 10**8}, 6e8)])
    bids = {"ann": curve, "bo": Divisible([({"coal": 4 * 10**8}, 1.6e9)])}
    market = Auction({"coal": 10**9}, bids)
    outcome = run(market, "clock")
    assert outcome.welfare == 4.6e9 and verify(market, outcome).ok


def test_the_audit_finds_demand_reduction_which_the_pricing_rule_alone_would_not_reward():
    report = mechanisms.audit(REDUCTION, "clock", budget=40, bidders="Incumbent", workers=1)
    assert report.best.gain == 15 * 6 - 10 * 6
    assert results(run(REDUCTION, "core"))["Incumbent"] == ({"block": 15}, 0)
    assert results(run(REDUCTION, "clock", pricing="vcg"))["Incumbent"] == ({"block": 10}, 0)


def test_the_words_tell_the_bid_from_the_value_and_a_private_page_names_no_rival():
    outcome = run(VASE, "clock", first_step=2, increment=1, supplementary=0)
    words = outcome.explain()
    assert words["ann"][0] == "ann wins vase, worth 10 to it, and pays 4."
    assert "Its bid of 8 for vase in round 4 is one of the winning bids" in words["ann"][2]
    assert "It left in round 4" in words["bo"][1]
    page = private_results(VASE, outcome)["ann"]["why"]
    assert "A bid of 8 was made for you on vase" in page[1]
    assert not {"bo", "7"} & set(" ".join(page).replace(".", " ").split())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"increment": 0}, "increment: must be a number above 0"),
        ({"first_step": float("nan")}, "first_step: must be"),
        ({"increment": Fraction(1, 10**400)}, "increment: must be"),
        ({"first_step": {}}, "has no price for 'vase'"),
        ({"start_price": -1}, "start_price: must be a number from 0"),
        ({"start_price": {"vaze": 1}}, "did you mean 'vase'"),
        ({"supplementary": 1.5}, "supplementary: must be a whole number"),
        ({"max_rounds": 0}, "max_rounds: must be a whole number from 1"),
        ({"pricing": "greedy"}, "must be core, vcg or pay-as-bid"),
        ({"pricing": "vcg", "nearest": "zero"}, "nearest: chooses among core prices"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        run(VASE, "clock", **options)


def test_it_refuses_to_buy_and_says_why():
    with pytest.raises(InputError, match="clock cannot buy: its prices rise"):
        run(scenarios.load("freight-tender"), "clock")


def test_the_command_line_sets_each_option_and_charts_the_rounds(cli, tmp_path):
    saved, chart = tmp_path / "outcome.json", tmp_path / "rounds.svg"
    flags = "--start-price 1 --start-price east=2 --first-step 3 --increment 0.5 --supplementary 0"
    flags += " --pricing vcg --max-rounds 9"
    done = cli("run", "free-riders", "-m", "clock", *flags.split(), "-o", saved, "--chart", chart)
    assert "The clock ran for 9 rounds" in done.stdout
    due = [{"east": 2, "west": 1}, 3, 0.5, 0, "vcg", "vcg", 9]
    assert list(auction.read_outcome(saved).options.values()) == due
    assert cli("verify", "free-riders", saved).returncode == 0
    assert "Excess demand by round" in chart.read_text()
    shown = auction.read_outcome(saved).chart().to_json(validate=False)
    assert "Round 2: east costs 3" in shown
    assert "Rounds 1 to 9: demand for west is above supply by 1" in shown
    assert "ITEM=PRICE" in cli("run", "free-riders", "-m", "clock", "--start-price", "x").stderr
