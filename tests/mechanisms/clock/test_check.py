"""The verifier accepts honest clocks, and rejects forged rounds, bids and prices."""

from itertools import islice

import pytest

from auction import Auction, Or
from mechanisms import run, verify
from mechanisms.clock import proxies, rule
from tests.mechanisms.clock.clock_model import mixed_market

MARKET = Auction(
    ["a", "b", "c"],
    {
        "ann": [(["a", "b"], 20), ("a", 12), ("c", 3)],
        "bo": Or([("a", 9), ("b", 11), ("c", 5)]),
        "cy": [("b", 6), ("c", 4)],
    },
)
TERMS = {"first_step": 1, "increment": 0.5, "supplementary": 2}


def faults(outcome, market=MARKET):
    verdict = verify(market, outcome)
    assert not verdict.ok
    return " ".join(verdict.checks[-1].lines)


@pytest.mark.parametrize("seed", range(15))
def test_an_honest_outcome_passes_where_much_is_tied(seed):
    market, pricing = mixed_market(seed, ties=True), ["core", "vcg", "pay-as-bid"][seed % 3]
    outcome = run(market, "clock", **TERMS | {"supplementary": seed % 5}, pricing=pricing)
    assert verify(market, outcome.to_dict()).ok


def test_the_items_may_be_read_in_another_order():
    turned = Auction.from_dict(MARKET.to_dict() | {"items": ["c", "a", "b"]})
    assert verify(turned, run(MARKET, "clock", **TERMS)).ok


def test_a_language_may_be_read_as_its_list_of_bundles():
    market = Auction(["a"], {"ann": Or([("a", 30), ("a", 2)]), "bo": [("a", 20)]})
    assert verify(Auction(["a"], {"ann": [("a", 30)], "bo": [("a", 20)]}), run(market, "clock")).ok


def test_a_winner_at_the_reserve_cannot_be_left_out(monkeypatch):
    market = Auction(["a"], {"ann": [("a", 100)]}, {"reserve_prices": {"a": 5}})
    assert run(market, "clock", supplementary=0).payments == {"ann": 5}
    monkeypatch.setattr(rule, "_payments", lambda *_: {})
    assert "wins nothing, though" in faults(run(market, "clock", supplementary=0), market)


def drop_last_round(data):
    reasons = data["reasons"]
    reasons["clock_prices"].pop()
    reasons["excess_demand"].pop()
    last = len(reasons["clock_prices"])
    reasons["demands"] = [row for row in reasons["demands"] if row["round"] <= last]


def repeat_last_round(data):
    for name in ("clock_prices", "excess_demand"):
        data["reasons"][name].append(data["reasons"][name][-1])


@pytest.mark.parametrize(
    ("forge", "message"),
    [
        (
            lambda d: d["reasons"]["clock_prices"][2].__setitem__(0, 1.5 + 1e-15),
            "round 3: the price",
        ),
        (lambda d: d["reasons"]["excess_demand"][0].__setitem__(0, 0), "the excess demand of 'a'"),
        (lambda d: d["reasons"]["clock_prices"][0].pop(), "a price and an excess demand"),
        (lambda d: d["reasons"].pop("demands"), "reasons.demands"),
        (lambda d: d["reasons"]["demands"].pop(), "costs more than it is worth|would choose"),
        (lambda d: d["reasons"]["demands"][0].update(bidder="di"), "who is no bidder"),
        (lambda d: d["reasons"]["demands"][0].update(bundle={"b": 1}), "none of its bundles"),
        (lambda d: d["reasons"]["bids"][2].update(amount=99), "made no such bid"),
        (lambda d: d["reasons"]["bids"].pop(0), "which is among its best"),
        (
            lambda d: d["reasons"]["bids"].remove(
                next(b for b in d["reasons"]["bids"] if b["round"])
            ),
            "left out",
        ),
        (lambda d: d["reasons"].update(winning_bids_total=1), "winning bids total"),
        (lambda d: d["options"].update(increment=0.6), "round 3: the price"),
        (lambda d: d["options"].update(supplementary=1), "more than 1 supplementary bid"),
        (lambda d: d["options"].update(pricing="pay-as-bid"), "but its price is"),
        (lambda d: d["options"].update(max_rounds=2), "passes its limit"),
        (lambda d: d["options"].clear(), "options: must be"),
        (lambda d: d["lottery"]["entries"][0].update(payment=0.5), "but its price is"),
        (lambda d: d["lottery"]["entries"].pop(), "another allocation"),
        (drop_last_round, "the clock stops in round"),
        (repeat_last_round, "in which demand fits"),
    ],
)
def test_a_forged_record_is_rejected(forge, message):
    data = run(MARKET, "clock", **TERMS).to_dict()
    forge(data)
    found = faults(data)
    assert any(words in found for words in message.split("|")), found


@pytest.mark.parametrize("name", MARKET.bidders)
def test_a_consistent_clock_on_a_bidders_shaded_values_is_rejected(name, monkeypatch):
    class Shading(rule.WholeProxies):
        def demands(self, prices, owners):
            doubled = {wish.owner: wish for wish in super().demands(2 * prices, owners)}
            for wish in super().demands(prices, owners):
                yield doubled[wish.owner] if MARKET.bidders[wish.owner] == name else wish

    monkeypatch.setattr(rule, "WholeProxies", Shading)
    assert "but would choose" in faults(run(MARKET, "clock", **TERMS))


def test_a_supplementary_bid_that_skips_a_better_union_is_rejected(monkeypatch):
    honest, skipped = proxies.best_unions, []

    def skipping(bidder, prices, count, work):
        best = honest(bidder, prices, count + 1, work)
        left = [value - sum(prices[i] * n for i, n in bundle) for bundle, value in best]
        if len(best) > count and left[-2] > left[-1]:
            skipped.append(best.pop(-2))
        return list(islice(best, count))

    monkeypatch.setattr(proxies, "best_unions", skipping)
    caught = 0
    for seed in range(20):
        skipped.clear()
        outcome = run(market := mixed_market(seed), "clock", **TERMS | {"supplementary": 3})
        if skipped:
            caught += 1
            assert "among its best" in faults(outcome, market)
    assert caught > 5


def test_a_claim_of_truthfulness_is_rejected():
    data = run(MARKET, "clock").to_dict()
    data["guarantee"]["truthful"] = "dominant-strategy"
    assert not verify(MARKET, data).ok
