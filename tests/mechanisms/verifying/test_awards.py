"""Awards that brute force finds, not the mechanisms: the right ones verify, and no other does."""

import copy
import random
from functools import cache

import pytest

from auction import Auction, Divisible, Or, Schedule
from mechanisms import verify
from tests.in_fractions import reserve_of
from tests.mechanisms.verifying.every_award import every_award, outcome_of, small_market, weight

SEEDS = range(40)


@cache
def solved(seed):
    """A market, its allowed awards from the best down, and the awards that break a constraint."""
    market = small_market(seed)
    awards = sorted(every_award(market), key=lambda a: (a.total, a.order(market)), reverse=True)
    return market, [a for a in awards if a.allowed], [a for a in awards if not a.allowed]


def failed(market, data):
    return {c.name: " ".join(c.lines) for c in verify(market, data).checks if not c.passed}


@pytest.mark.parametrize("seed", SEEDS)
def test_only_a_best_award_within_the_constraints_verifies(seed):
    market, allowed, barred = solved(seed)
    rng = random.Random(seed)
    best = [award for award in allowed if award.total == allowed[0].total]
    worse = allowed[len(best) :]
    for award in best[:1] + best[1:][-1:]:
        assert not failed(market, outcome_of(market, "pay-as-bid", award))
    for award in worse[:1] + rng.sample(worse, min(1, len(worse))):
        faults = failed(market, outcome_of(market, "pay-as-bid", award))
        assert "another allocation" in faults["odds and prices"]
    for award in (each for each in barred[:1] if each.total >= 0 or market.rules.side == "buy"):
        assert "constraints" in failed(market, outcome_of(market, "pay-as-bid", award))


@pytest.mark.parametrize("seed", SEEDS)
def test_vcg_prices_are_those_of_the_marginal_economies(seed):
    market, allowed, _ = solved(seed)
    for best in allowed[:1]:
        gains = {}
        for name, (_, won, rows) in best.choices.items():
            without = (award.total for award in allowed if not award.choices[name].rows)
            if (rest := next(without, None)) is None:
                assert "no one can replace" in str(verify(market, outcome_of(market, "vcg", best)))
                return
            gains[name] = (best.total - rest) / weight(market, name)
            if rows and market.rules.side == "sell":
                floor = reserve_of(market, won.units) * (weight(market, name) <= 1)
                gains[name] = min(gains[name], max(won.bid - floor, 0))
        data = outcome_of(market, "vcg", best, gains)
        assert not failed(market, data)
        for entry in data["lottery"]["entries"][:1]:
            entry["payment"] += 0.001
            assert "but its price is" in failed(market, data)["odds and prices"]


@pytest.mark.parametrize("seed", range(200, 260))
def test_the_rule_for_ties_admits_one_award(seed):
    market, allowed, _ = solved(seed)
    best = [award for award in allowed if award.total == allowed[0].total]
    lines = (line for n in range(3) for line in market.schedules.of(n).lines)
    if not all(line.value for line in lines):
        return  # free lines are struck out as the rule goes, which this order does not model
    for rank, award in enumerate(best[:3]):
        faults = failed(market, outcome_of(market, "pay-as-bid", award, ties="rule"))
        assert ("rule for ties" in str(faults)) == bool(faults) == (rank > 0)


def certain(bidder, bundle, value, **reasons):
    entry = {"bidder": bidder, "bundle": bundle, "value": value, "payment": value}
    lottery = {"length": 1, "draw": 0, "entries": [entry | {"intervals": [[0, 1]]}]}
    return {"mechanism": "pay-as-bid", "lottery": lottery, "reasons": reasons}


@pytest.mark.parametrize("most", [None, 1])
@pytest.mark.parametrize(("side", "value"), [("sell", 5), ("buy", 5), ("buy", 0)])
@pytest.mark.parametrize("form", [list, Or, Divisible])
def test_the_first_of_equal_bids_wins(form, side, value, most):
    bids = {name: form([("a", value)]) for name in ("ann", "bo", "cy")}
    market = Auction(["a"], bids, {"side": side, "max_winners": most})
    for name in bids:
        verdict = verify(market, certain(name, ["a"], value, ties="rule"))
        assert verdict.ok == (name == "ann")
        assert "rule for ties" in str(verdict)
        assert "any best award passes" in str(verify(market, certain(name, ["a"], value)))
    assert not verify(market, certain("ann", ["a"], 5, ties=["rule"]))


@pytest.mark.parametrize(("side", "bid", "gap"), [("sell", 80, 0.25), ("buy", 125, 0.2)])
def test_a_gap_must_be_true_and_within_its_option(side, bid, gap):
    market = Auction(["a"], {"best": [("a", 100)], "near": [("a", bid)]}, {"side": side})

    def claim(gap, option=0.3, ratio=1.25, mechanism="pay-as-bid"):
        return certain("near", ["a"], bid, gap=gap, ties="solver") | {
            "mechanism": mechanism,
            "options": {"gap": option},
            "guarantee": {"truthful": "no", "ratio": ratio},
        }

    assert "no award is better by more than" in str(verify(market, claim(gap)))
    for false in (
        claim(gap - 0.001),
        claim(0),
        claim("0.3"),
        claim(gap, option=0.1),
        claim(gap, ratio=1.24),
        claim(gap, ratio=1),
        claim(gap, mechanism="core"),
    ):
        assert "odds and prices" in failed(market, false)


TIERS = [
    {"id": "low", "bundle": ["a"], "value": 10, "from": 1, "to": 4},
    {"id": "high", "bundle": ["a"], "value": 7, "from": 5, "to": 9},
]
TENDER = Auction({"a": 4}, {"acme": Schedule([TIERS], capacity=8)}, {"side": "buy"})
ROW = {"bidder": "acme", "bid": 1, "id": "high", "steps": 5, "amount": 35, "units": {"a": 4}}


@pytest.mark.parametrize(
    "lines",
    [
        [],
        "high",
        [ROW, ROW],
        [ROW, ROW | {"bidder": "bo"}],
        *([ROW | {"bid": bid}] for bid in (0, 2, -1, 1.0)),
        *([ROW | {"steps": steps}] for steps in (4, 6, 9)),
        *([ROW | {"units": units}] for units in ({"a": 5}, {"a": 4, "b": 1}, {}, ["a"])),
        *([ROW | {"amount": amount}] for amount in (34, -35, 10**400, None)),
        [ROW | {"id": "low"}],
    ],
)
def test_the_lines_are_a_claim(lines):
    honest = certain("acme", {"a": 4}, 35, lines=[ROW], ties="rule")
    assert verify(TENDER, honest).ok
    forged = copy.deepcopy(honest)
    forged["reasons"]["lines"] = lines
    assert "entries are bids" in failed(TENDER, forged)


def test_deliveries_add_up_to_the_need():
    data = certain("acme", {"a": 5}, 35, lines=[ROW | {"units": {"a": 5}}], ties="rule")
    assert "delivered for a need of 4" in failed(TENDER, data)["odds and prices"]
