import pytest

import mechanisms
from auction import Auction, Outcome
from tests.markets import random_market

MARKET = random_market(2, items=6, bidders=16, supply=2, reserves=True)
HISTORY = random_market(3, items=6, bidders=20)


def saved(**options):
    return mechanisms.run(MARKET, "posted-price", 4, **options).to_dict()


def faults(data, market=MARKET, **options):
    checks = mechanisms.verify(market, Outcome.from_dict(data), **options).checks
    return "\n".join(line for check in checks if not check.passed for line in check.lines)


def test_a_saved_outcome_passes_whatever_the_order_of_the_items():
    data = MARKET.to_dict()
    items = dict(reversed(dict(zip(MARKET.items, MARKET.supplies.tolist(), strict=True)).items()))
    assert faults(saved()) == faults(saved(), Auction.from_dict(data | {"items": items})) == ""


def test_a_wrong_payment_is_named():
    data = saved()
    entry = data["lottery"]["entries"][0]
    entry["payment"] += 0.01
    assert entry["bidder"] in faults(data)
    assert "but was offered" in faults(data)


def test_a_dropped_winner_is_named():
    data = saved()
    entry = data["lottery"]["entries"].pop()
    assert f"{entry['bidder']}' wins nothing" in faults(data).replace('"', "'")


def test_another_seed_gives_another_order():
    assert "but the seed gives" in faults(saved() | {"seed": 5})


def test_a_wrong_offer_is_named():
    data = saved()
    row = next(row for row in data["reasons"]["bids"] if row["offered_price"])
    row["offered_price"] *= 1.001
    assert row["bidder"] in faults(data)
    assert "its round's list gives" in faults(data)


def test_a_bid_wrongly_marked_as_sold_out_is_found():
    data = saved()
    next(row for row in data["reasons"]["bids"] if row["available"])["available"] = False
    assert "unavailable, but fits" in faults(data)


def test_a_consistent_run_at_other_prices_is_found(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("mechanisms.posted_price.pricing.learn._FIRST_GUESS", 0.3)
        data = saved()
    lines = faults(data).splitlines()
    assert lines
    assert all("but the earlier bids give" in line for line in lines)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda reasons: reasons.pop("rounds"), "rounds"),
        (lambda reasons: reasons.update(pricing_version=0), "can check only version"),
        (lambda reasons: reasons["items"].pop(), "not the items"),
        (lambda reasons: reasons["bidders"].pop(), "each bidder"),
        (lambda reasons: reasons["bids"].pop(), "one for each eligible bid"),
        (lambda reasons: reasons["rounds"].reverse(), "rising turns"),
        (lambda reasons: reasons["rounds"].pop(), "the turns fixed for 16 bidders"),
        (lambda reasons: reasons["rounds"][0]["prices"].pop(), "one price for each item"),
    ],
)
def test_damaged_reasons_are_faults(change, fault):
    data = saved()
    change(data["reasons"])
    assert fault in faults(data)


def test_the_history_must_be_the_one_that_was_used():
    data = saved(history=HISTORY)
    assert faults(data, history=HISTORY) == ""
    assert "give that file" in faults(data)
    assert "not the one" in faults(data, history=random_market(4, items=6))
    assert "run without one" in faults(saved(), history=HISTORY)


def test_a_false_claim_of_truthfulness_is_found():
    data = saved(history=MARKET) | {"guarantee": {"truthful": "dominant-strategy", "ratio": None}}
    assert "claims to be truthful" in faults(data, history=MARKET)
