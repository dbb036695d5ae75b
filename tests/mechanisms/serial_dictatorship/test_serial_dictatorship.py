from collections import Counter

import pytest

import mechanisms
from auction import Auction, InputError
from mechanisms import live, run
from mechanisms.explaining.why import why
from tests.in_parts import VALUES, market_in_parts, unions
from tests.markets import random_market

NAME = "serial-dictatorship"
SEATS = Auction(
    {"art": 1, "law": 1, "maths": 3},
    {name: [(["art", "maths"], 9), (["law", "maths"], 5)] for name in ("ann", "bo", "cy")},
)


def order(outcome):
    return [row["bidder"] for row in sorted(outcome.reasons["bidders"], key=lambda r: r["turn"])]


def faults(market, data):
    checks = mechanisms.verify(market, data).checks
    return " ".join(line for check in checks if not check.passed for line in check.lines)


@pytest.mark.parametrize("values", VALUES)
def test_in_every_language_each_bidder_takes_its_best_free_bundle(values):
    for seed in range(15):
        market = market_in_parts(seed, values).with_rules(reserve_prices=None)
        outcome = run(market, NAME, seed)
        left = Counter(dict(zip(market.items, market.supplies.tolist(), strict=True)))
        for name in order(outcome):
            free = [value for bundle, value in unions(market, name) if Counter(bundle) <= left]
            won = outcome.winners.get(name)
            assert (won.value if won else 0) == float(max(free, default=0)), seed
            left.subtract(won.bundle if won else {})
        assert min(left.values()) >= 0 and outcome.revenue == 0
        assert not faults(market, outcome.to_dict())


def test_the_order_is_that_of_posted_price_and_no_bid_moves_it():
    market = random_market(1, bidders=12)
    turns = order(run(market, NAME, 4))
    assert turns == order(run(market, "posted-price", 4))
    assert turns == order(run(market.with_bids(turns[3], []), NAME, 4))
    assert turns != order(run(market, NAME, 5))


def test_the_audit_finds_no_lie():
    market = random_market(4, supply=2, multi_unit=True)
    assert not mechanisms.audit(market, NAME, budget=20, workers=1).manipulable


def test_reserve_prices_are_refused():
    with pytest.raises(InputError, match="cannot take reserve prices: no one pays"):
        run(SEATS.with_rules(reserve_prices={"art": 1}), NAME)


def test_a_student_is_told_its_turn_and_what_was_full():
    outcome = run(SEATS, NAME, 1)
    first, second, third = (" ".join(why(SEATS, outcome, name)) for name in order(outcome))
    assert "number 1 of 3. No item was full" in first
    assert "number 2 of 3. By then art was full" in second
    assert "2 items were full: art, law" in third
    private = live.private_results(SEATS, outcome)[order(outcome)[1]]["why"]
    assert "By then art was full." in private


def test_verify_names_a_swap_a_payment_and_a_dropped_winner():
    outcome = run(SEATS, NAME, 1)

    def forged(change):
        data = {key: outcome.to_dict()[key] for key in ("mechanism", "seed", "lottery")}
        change(data["lottery"]["entries"])
        return faults(SEATS, data)

    def swap(entries):
        entries[0]["bidder"], entries[1]["bidder"] = entries[1]["bidder"], entries[0]["bidder"]

    assert "at turn 1 its best free bundle" in forged(swap)
    assert "no one pays here" in forged(lambda entries: entries[0].update(payment=1))
    assert "gets nothing" in forged(list.pop)
