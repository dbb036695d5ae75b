"""Greedy and posted prices against brute force in fractions, and their checks against forgeries."""

import json
import math
import random
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import auction
from auction import Auction, Bid
from auction.model.eligible import eligible_bids
from mechanisms import run, verify
from mechanisms.greedy import ranking
from tests.mechanisms.edge_markets import (
    decimal,
    edge_markets,
    greedy_turns,
    reserve,
    squared_norm,
    surplus,
    taken,
)

CASES = Path(__file__).parents[1] / "cases" / "prices"
STORED = json.loads((Path(__file__).parent / "stored" / "v1-rounded.json").read_text())
rules, seeds = st.sampled_from([1, 2, 3]), st.integers(0, 1000)


def won(outcome):
    return {name: Bid(entry.bundle, entry.value) for name, entry in outcome.winners.items()}


def bare(outcome):
    data = outcome.to_dict()
    return {key: data[key] for key in ("mechanism", "seed", "options", "lottery", "reasons")}


def failed(market, data):
    return [check.name for check in verify(market, data).checks if not check.passed]


def root(square):
    return Fraction((Decimal(square.numerator) / square.denominator).sqrt())


def critical_price(market, rule, winner, bid):
    """Move the bid down the order until it loses."""
    others = [turn for turn in greedy_turns(market, rule) if turn[0] != winner]
    for place, (_, rival) in enumerate(others, 1):
        if winner not in taken(market, [*others[:place], (winner, bid)]):
            ratio = Fraction(squared_norm(market, bid.bundle, rule))
            ratio /= squared_norm(market, rival.bundle, rule)
            return reserve(market, bid.bundle) + surplus(market, rival) * root(ratio)
    return reserve(market, bid.bundle)


@settings(max_examples=100)
@given(edge_markets(bids=1), rules, st.sampled_from([0, 200]))
def test_greedy_has_the_exact_winners_and_critical_prices(market, rule, worth_arrays):
    with patch.object(ranking, "_WORTH_ARRAYS", worth_arrays):
        outcome = run(market, "greedy", rule=rule)
    assert won(outcome) == taken(market, greedy_turns(market, rule))
    for name, bid in won(outcome).items():
        due, paid = float(critical_price(market, rule, name, bid)), outcome.winners[name].payment
        assert paid == pytest.approx(due, rel=2e-15, abs=1e-315)
        assert float(reserve(market, bid.bundle)) <= paid <= bid.value
    assert verify(market, outcome.to_dict()).ok


@pytest.mark.parametrize("rule", [1, 2, 3])
@pytest.mark.parametrize(
    "stocks", [[4] * 6, [1, 2, 4, 8, 9, 3], [4, 4, 999_999_937, 999_999_929, 999_999_893, 16]]
)
@pytest.mark.parametrize("reserves", [{}, {"a": 0.1, "b": 0.01}])
def test_the_order_of_many_tied_bids(rule, stocks, reserves):
    rng, supplies = random.Random(rule), dict(zip("abcdef", stocks, strict=True))
    values = [0, 1.1, 2.2, 3.3, 4.4, 1.1 * 3, 1 / 3, 2 / 3, 9e9 + 0.01, 27e9 + 0.03, 1e23, 3e23]
    bidders = {
        f"b{n}": [(rng.sample("abcdef", rng.randint(1, 4)), rng.choice(values))] for n in range(400)
    }
    market = Auction(supplies, bidders, {"reserve_prices": reserves})
    eligible = eligible_bids(market)
    with patch.object(ranking, "_WORTH_ARRAYS", 0):
        order = eligible.owners[ranking.ranking(eligible, rule).order]
    assert [market.bidders[n] for n in order] == [name for name, _ in greedy_turns(market, rule)]


@given(edge_markets(), rules)
def test_the_cautionary_mechanisms_are_exact(market, rule):
    turns, clarke = greedy_turns(market, rule), run(market, "greedy-clarke", rule=rule)
    winners = taken(market, turns)
    assert won(clarke) == winners
    for name, bid in winners.items():
        without = taken(market, [turn for turn in turns if turn[0] != name])
        loss = sum(surplus(market, other) for other in without.values())
        loss -= sum(surplus(market, other) for who, other in winners.items() if who != name)
        assert clarke.reasons["bidders"].where("bidder", name)[0]["others_lose"] == float(loss)
        floor = reserve(market, bid.bundle)
        assert abs(clarke.winners[name].payment - float(floor + loss)) <= 1e-15 * (
            floor + abs(loss)
        )

    runs = [taken(market, greedy_turns(market, each)) for each in (1, 2, 3)]
    best = run(market, "greedy-best-of-three")
    assert won(best) == max(runs, key=lambda run: sum(decimal(bid.value) for bid in run.values()))
    assert verify(market, clarke).ok
    assert verify(market, best).ok


@given(edge_markets(bids=3), seeds)
def test_each_choice_at_posted_prices_is_exact(market, seed):
    outcome = run(market, "posted-price", seed)
    reasons, left = outcome.reasons, dict(zip(market.items, market.supplies.tolist(), strict=True))
    for visit in sorted(reasons["bidders"], key=lambda row: row["turn"]):
        name, choices = visit["bidder"], []
        for row in [] if visit["informs_only"] else reasons["bids"].where("bidder", name):
            bid, price = market.bids(name)[row["bid"]], row["offered_price"]
            if all(left[item] >= units for item, units in bid.bundle.items()):
                listed = dict(
                    zip(market.items, reasons["rounds"][visit["round"]]["prices"], strict=True)
                )
                due = sum(decimal(listed[item]) * units for item, units in bid.bundle.items())
                assert price == pytest.approx(float(due), rel=1e-15, abs=1e-310)
                if bid.value and decimal(bid.value) >= decimal(price):
                    loss = decimal(price) - decimal(bid.value)
                    choices.append((loss, sum(bid.bundle.values()), row["bid"], bid, price))
        assert (name in outcome.winners) == bool(choices)
        if choices:
            *_, bid, price = min(choices)
            assert (won(outcome)[name], outcome.winners[name].payment) == (bid, price)
            left |= {item: left[item] - units for item, units in bid.bundle.items()}
    assert verify(market, outcome.to_dict()).ok


@settings(max_examples=30)
@given(edge_markets(), st.sampled_from(["greedy", "greedy-best-of-three", "posted-price"]), seeds)
def test_small_forgeries_are_rejected(market, name, seed):
    outcome = run(market, name, seed)
    for row, entry in enumerate(outcome.lottery.entries[:2]):
        floor = float(reserve(market, entry.bundle))
        beyond = math.nextafter(entry.value, math.inf), math.nextafter(floor, -math.inf)
        for payment in (*beyond, entry.payment * (1 + 1e-7) + 1e-300):
            data = bare(outcome)
            data["lottery"]["entries"][row]["payment"] = payment
            assert failed(market, data) == ["odds and prices"]
        del data["lottery"]["entries"][row]
        assert failed(market, data) == ["odds and prices"]
    for total in ("welfare", "expected_revenue"):
        forged = {total: getattr(outcome, total) * (1 + 1e-15) + 1e-300}
        assert failed(market, outcome.to_dict() | forged) == ["winners and totals"]


def test_a_tie_in_decimals_goes_to_the_earlier_bid():
    market = auction.read(CASES / "greedy-tie.json")
    outcome = run(market, "greedy", rule=3)
    assert {name: entry.payment for name, entry in outcome.winners.items()} == {"first": 3.3}


@pytest.mark.parametrize(
    "name", ["greedy", "greedy-clarke", "greedy-best-of-three", "posted-price"]
)
def test_a_bid_of_zero_never_wins(name):
    assert list(run(auction.read(CASES / "zero-bid.csv"), name).winners) == ["ann"]


def test_a_huge_bid_still_takes_the_cheaper_item():
    bids = {"ann": [("a", 1e23), ("b", 1e23)]}
    market = Auction(["a", "b"], bids, {"reserve_prices": {"a": 0.02, "b": 0.01}})
    assert run(market, "posted-price").revenue == 0.01


@pytest.mark.parametrize("case", ["at-the-reserve", "above-bid"])
def test_the_forged_cases_are_rejected(case):
    market = auction.read(CASES / f"{case}.json")
    assert failed(market, CASES / f"{case}.forged.json") == ["odds and prices"]


def test_a_learnt_price_may_be_rounded_otherwise_but_may_not_take_money_or_a_sale():
    market = Auction({"lot": 3}, {f"b{n}": [("lot", 9e9 + n)] for n in range(8)})
    outcome = run(market, "posted-price", 1)
    buyer = max(outcome.winners.values(), key=lambda entry: entry.payment)
    number = outcome.reasons["bidders"].where("bidder", buyer.bidder)[0]["round"]

    def forged(outcome, factor):
        data = bare(outcome)
        for row in data["reasons"]["bids"]:
            if row["bidder"] == buyer.bidder:
                row["offered_price"] *= factor
        for row in data["lottery"]["entries"]:
            if row["bidder"] == buyer.bidder:
                row["payment"] *= factor
        data["reasons"]["rounds"][number]["prices"][0] *= factor
        return data

    assert verify(market, forged(outcome, 1 + 2e-15)).ok
    assert not verify(market, forged(outcome, 1 + 0.5 / buyer.payment)).ok
    short = market.with_bids(buyer.bidder, [("lot", math.nextafter(buyer.payment, 0))])
    data = forged(outcome, 1 - 2e-15)
    for row in data["lottery"]["entries"]:
        if row["bidder"] == buyer.bidder:
            row["value"] = short.bids(buyer.bidder)[0].value
    assert f"'{buyer.bidder}' would take nothing" in str(verify(short, data))


def test_the_learner_copes_with_a_sample_that_holds_only_bids_of_zero(monkeypatch):
    monkeypatch.setattr("mechanisms.posted_price.pricing.sample._MOST_CELLS", 2)
    monkeypatch.setattr("mechanisms.posted_price.pricing.sample._LEAST_BIDDERS", 2)
    market = Auction({"a": 3}, {f"b{n}": [("a", 5 * (n < 2))] for n in range(30)})
    assert verify(market, run(market, "posted-price", 1)).ok


@pytest.mark.parametrize("case", STORED)
def test_an_outcome_that_rests_on_rounding_verifies_unless_it_claims_to_be_exact(case):
    market, data = Auction.from_dict(STORED[case]["market"]), STORED[case]["outcome"]
    assert verify(market, data).ok
    assert not verify(market, data | {"reasons": data["reasons"] | {"comparisons": "exact"}}).ok
    unmarked = run(market, data["mechanism"], data["seed"], **data["options"]).to_dict()
    del unmarked["reasons"]["comparisons"]
    assert verify(market, unmarked).ok
