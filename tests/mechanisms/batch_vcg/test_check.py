"""The check of `batch-vcg` rejects what a seller could forge."""

import pytest

import mechanisms
import scenarios
from auction import Outcome
from mechanisms.batch_vcg import plan, rule

MARKET = scenarios.generate("L4", 3, items=15, bids=60)


def run():
    return mechanisms.run(MARKET, "batch-vcg", 5, batches=3)


def faults(outcome):
    checks = mechanisms.verify(MARKET, outcome).checks
    return " ".join(line for check in checks if not check.passed for line in check.lines)


def test_the_check_does_not_use_the_search_of_the_rule(monkeypatch):
    outcome = run()
    monkeypatch.setattr("auction.winner_determination.awards.Search", None)
    with pytest.raises(TypeError):
        run()
    assert mechanisms.verify(MARKET, outcome).ok


@pytest.mark.parametrize(
    ("forge", "fault"),
    [
        (lambda batch: batch._replace(prices=batch.prices * 1.001), "but the earlier bids give"),
        (lambda batch: batch._replace(last=batch.last - (batch.last < 60)), "should end after"),
    ],
)
def test_a_whole_run_on_other_terms_is_rejected(monkeypatch, forge, fault):
    honest = plan.Planner.batch
    with monkeypatch.context() as patch:
        patch.setattr(plan.Planner, "batch", lambda *given: forge(honest(*given)))
        outcome = run()
    assert fault in faults(outcome)


def test_a_run_with_other_informers_or_in_another_order_is_rejected(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(plan.Planner, "informers", lambda *_: 9)
        outcome = run()
    assert "follows 9 informers" in faults(outcome)
    order = rule.serving_order
    monkeypatch.setattr(rule, "serving_order", lambda names, seed: order(names, seed + 1))
    assert not mechanisms.verify(MARKET, run()).ok


def test_a_run_that_charges_the_bids_is_rejected(monkeypatch):
    honest = rule.vcg

    def greedy_seller(auction, seed, work):
        data = honest(auction, seed, work).to_dict()
        for entry in data["lottery"]["entries"]:
            entry["payment"] = entry["value"]
        return Outcome.from_dict(data)

    monkeypatch.setattr(rule, "vcg", greedy_seller)
    assert "at its prices and stock" in faults(run())


def test_each_forged_payment_and_each_dropped_winner_is_rejected():
    honest = run()
    assert len(honest.winners) > 5
    for place in range(len(honest.winners)):
        data = honest.to_dict()
        data["lottery"]["entries"][place]["payment"] += 0.001
        assert "but its price is" in faults(Outcome.from_dict(data))
        del data["lottery"]["entries"][place]
        assert "another allocation is worth" in faults(Outcome.from_dict(data))


def test_no_loser_can_be_given_a_winners_place():
    honest = run()
    for name in sorted(set(MARKET.bidders) - set(honest.winners))[::3]:
        data, (bid,) = honest.to_dict(), MARKET.bids(name)
        entry = {"bidder": name, "bundle": dict(bid.bundle), "value": bid.value, "payment": 0}
        data["lottery"]["entries"][-1] |= entry
        assert faults(Outcome.from_dict(data))


@pytest.mark.parametrize(
    ("forge", "fault"),
    [
        (lambda d: d["reasons"].pop("batches"), "batches"),
        (lambda d: d["reasons"].update(batches=[]), "rising turns"),
        (lambda d: d["reasons"].update(batching_version=99), "can check only version"),
        (lambda d: d["reasons"]["batches"][1].update(first_turn=10**30), "rising turns"),
        (lambda d: d["reasons"]["batches"][0]["prices"].pop(), "one price for each item"),
        (lambda d: d["reasons"]["batches"][0].update(prices=[None] * 15), "as sold out"),
        (lambda d: d["reasons"]["bidders"][0].update(batch=7), "recorded otherwise"),
        (lambda d: d["reasons"]["bidders"].pop(), "each bidder"),
        (lambda d: d["options"].update(batches=1), "another allocation"),
        (lambda d: d["options"].update(batches=2), "should end after"),
        (lambda d: d["options"].update(batches="x"), "whole number"),
        (lambda d: d["guarantee"].update(ratio=1), "claims a ratio"),
    ],
)
def test_a_forged_record_is_rejected(forge, fault):
    data = run().to_dict()
    forge(data)
    verdict = mechanisms.verify(MARKET, data)
    assert not verdict.ok
    assert fault in str(verdict)
