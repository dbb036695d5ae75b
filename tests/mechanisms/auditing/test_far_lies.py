"""Faults that only a huge value, a tiny one or a large bundle can reach."""

from pathlib import Path

import pytest

import auction
from auction import Auction
from mechanisms import audit, run
from mechanisms.common import fractional_vcg
from mechanisms.lavi_swamy.audit_shortcut import probe
from tests.markets import expected_utility, random_market
from tests.mechanisms.auditing.faults import edited, paying, size

CASES = Path(__file__).parents[2] / "cases" / "prices"
MARKET = Auction(
    {f"i{n}": 1 for n in range(60)} | {"bulk": 5000},
    {"x": [("i0", 10)], "y": [("i0", 7)], "z": [(["i1", "i2"], 900)]},
)


def fee(when):
    return lambda entry, bids: 1.0 if when(entry) else entry["payment"]


PRICES = {
    "a flat fee for five items or more": fee(lambda e: len(e["bundle"]) >= 5),
    "a flat fee for exactly eight": fee(lambda e: size(e["bundle"]) == 8),
    "a flat fee for fifty items": fee(lambda e: len(e["bundle"]) >= 50),
    "a flat fee for a thousand units": fee(lambda e: size(e["bundle"]) >= 1000),
    "an overflow above 2**31 cents": fee(lambda e: e["value"] * 100 > 2**31),
    "a bid that is negative in 32 bits": fee(lambda e: 2**31 <= e["value"] * 100 < 2**32),
    "a bid that wraps in 32 bits": lambda e, _: min(e["payment"], e["value"] * 100 % 2**32 / 100),
    "a price lost in a subtraction": lambda e, _: e["value"] - (e["value"] - e["payment"]),
    "a cent off above 1e99": lambda e, _: e["payment"] - 0.01 * (e["value"] > 1e99),
    "free beside a tiny bid": lambda e, bids: (
        e["payment"] * all(not 0 < b.value < 1e-9 for b in bids)
    ),
}


@pytest.mark.parametrize("name", PRICES)
def test_a_planted_fault_is_caught(name):
    _, faulty = paying("greedy", PRICES[name])
    lie = audit(MARKET, faulty, bidders="x").best
    gain = expected_utility(MARKET, run(lie.apply(MARKET), faulty, 0), "x") - (10 - 7)
    assert lie.gain == pytest.approx(gain)
    assert gain > 0.009


def test_an_announced_cap_rules_out_the_large_bundles():
    _, faulty = paying("greedy", PRICES["a flat fee for five items or more"])
    assert not audit(MARKET.with_rules(max_bundle_size=4), faulty, bidders="x").manipulable


def test_a_price_that_collapses_under_a_huge_bid_is_caught_from_either_side():
    def collapsing(market, seed):
        outcome = run(market, "greedy", seed)
        return edited(outcome, lambda e: {"payment": 10} if e["value"] >= 1e23 else {})

    honest, huge = (auction.read(CASES / f"huge-bid{end}.json") for end in ("-honest", ""))
    assert audit(honest, collapsing, bidders="liar", budget=20).max_gain == 50 - 10
    assert audit(huge, collapsing, bidders="liar").counterexamples


@pytest.mark.parametrize("name", ["lavi-swamy", "best-range", "vcg", "greedy"])
@pytest.mark.parametrize("file", ["huge-bid.json", "huge-bid-honest.json"])
def test_huge_bids_raise_no_alarm_on_a_truthful_mechanism(name, file):
    report = audit(auction.read(CASES / file), name, budget=60)
    assert not (report.manipulable or report.counterexamples or report.overcharges or report.notes)


def test_the_probe_does_not_hide_a_fault_at_huge_values(monkeypatch):
    market = random_market(1, items=8, bidders=14)
    assert probe(market, "b0")(((((0, 1),), 1e23),)) is None
    right = fractional_vcg.Bill.prices

    def wrong(bill, eligible, edges):
        return right(bill, eligible, edges) * (eligible.values[edges] < 1e20)

    monkeypatch.setattr(fractional_vcg.Bill, "prices", wrong)
    assert audit(market, "lavi-swamy", bidders="b0", budget=60).manipulable
