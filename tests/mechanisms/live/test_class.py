import io
import json

import openpyxl
import pytest

import scenarios
from auction import Auction, InputError
from mechanisms import live

VASE = Auction(["vase"], {"high": [("vase", 10)], "low": [("vase", 6)]}, description="high has 10")


def play(hall, room, values, mechanism, bids, **settings):
    """`bids` maps a dealt value to the bid that its student makes. Gives the payoffs by value."""
    hall.start_round(room.id, values, mechanism, market_size=2, **settings)
    keys = {}
    for key in room.keys.values():
        ((bundle, value),) = hall.seat(key).values
        hall.bid(key, [(bundle, bids.get(value, value))])
        keys[value] = key
    hall.close_round(room.id)
    hall.settle_round(room.id, "2 5")
    return {value: hall.result(key)["payoff"] for value, key in keys.items()}


def figures(payoff):
    return payoff["expected_profit"], payoff["honest_profit"], payoff["gain"]


def test_a_lesson_in_three_rounds(hall):
    room = hall.open_class("Monday", ["=ann", "bo"])
    assert hall.status(room.keys["bo"]).state == "waiting"

    first = play(hall, room, VASE, "pay-as-bid", {10: 7})
    assert figures(first[10]) == (3, 0, 3) and "Your lie paid 3" in first[10]["verdict"]
    assert first[6]["honest"] and figures(first[6]) == (0, 0, 0)
    second = play(hall, room, VASE, "vcg", {6: 12})
    assert figures(second[6]) == (-4, 0, -4) and "cost you 4" in second[6]["verdict"]
    # With a cap of 2 the high bid wins half the time, at the price of 6.
    third = play(hall, room, VASE.with_rules(max_bundle_size=2), "lavi-swamy", {10: 5})
    assert figures(third[10]) == (0, 2, -2)
    assert third[6]["expected_profit"] == 0.5 and third[6]["profit"] in (0, 1)

    summary = hall.projector(hall.new_projector_key(room.id))[1]
    names = ("expected_welfare", "best_welfare", "expected_revenue", "lies", "lies_that_paid")
    assert [[row[name] for name in names] for row in summary["rounds"]] == [
        [10, 10, 7, 1, 1],
        [6, 10, 10, 1, 0],
        [3, 10, 2.5, 1, 0],
    ]
    assert [(p["value"], p["bid"], p["won"]) for p in summary["bids"][:2]] == [
        (6, 6, False),
        (10, 7, True),
    ]
    assert "ann" not in json.dumps(summary)
    assert "high" not in repr(hall.seat(room.keys["bo"]).notice.announcement)
    assert [each["round"] for each in hall.results(room.keys["bo"])] == [1, 2, 3]
    sheet = openpyxl.load_workbook(io.BytesIO(hall.payoff_sheet(room.id)))["totals"]
    assert sum(row[4] for row in list(sheet.values)[1:]) == 3 - 4 - 2
    assert b",'=ann," in hall.payoff_sheet(room.id, "csv")


def test_suppliers_earn_their_pay_less_their_cost(hall):
    rules = {"side": "buy", "reserve_prices": {"a": 20, "b": 1}}
    costs = Auction(["a", "b"], {"x": [("a", 6)], "y": [("a", 10)]}, rules)
    room = hall.open_class(bidders=["ann", "bo"])
    assert figures(play(hall, room, costs, "vcg", {6: 11})[6]) == (0, 4, -4)
    (totals,) = hall.summary(room.id)["rounds"]
    assert (totals["welfare"], totals["best_welfare"], totals["revenue"]) == (10, 14, 11)
    hall.start_round(room.id, costs, "vcg")
    with pytest.raises(InputError, match="cannot supply b"):
        hall.bid(room.keys["ann"], [("b", 1)])


def test_robots_fill_generated_markets_and_every_market_verifies(hall):
    room = hall.open_class()
    keys = [hall.join(room.code, name) for name in ("a", "b", "c", "d", "robot 1")]

    def generated(seed):
        return scenarios.generate("arbitrary", seed, items=5, bids=20)

    def deal(mechanism):
        markets = hall.start_round(room.id, generated, mechanism, market_size=4, seed=3).sales
        return markets, [hall.seat(key).values for key in keys]

    old, dealt = deal("vcg")
    with pytest.raises(live.Refusal, match="not over"):
        deal("vcg")
    hall.cancel(room.id)
    markets, again = deal("lavi-swamy")
    assert again == dealt
    with pytest.raises(live.Refusal, match="round is over"):
        hall.bid(keys[0], dealt[0], sale=old[0])
    late = hall.join(room.code, "late")
    with pytest.raises(live.Refusal, match="not started"):
        hall.bid(late, [])
    for key, values in zip(keys[1:], dealt[1:], strict=True):
        hall.bid(key, values)
    assert hall.close_round(room.id).state == "fixed"
    outcomes = hall.settle_round(room.id, "6 1")
    assert len({outcome.seed for outcome in outcomes}) == 2
    for market, outcome in zip(markets, outcomes, strict=True):
        bids = hall.bids(market)
        assert len(bids.bidders) == 4
        assert live.verify(bids, outcome, json.loads(hall.files(market)["record.json"]))
    assert sum(len(hall.notice(market).board) for market in markets) == 7
    assert "no bid" in hall.result(keys[0])["payoff"]["verdict"]
    assert [row["honest"] for row in hall.payoffs(room.id)].count(True) == 4


def test_the_same_deal_outlasts_students_who_come_and_go(hall):
    room = hall.open_class(bidders=list("abcde"), join=True)
    keys = dict(room.keys)
    values = Auction(["vase"], {f"v{n}": [("vase", n)] for n in range(1, 99)})

    def deal(seed):
        hall.start_round(room.id, values, "vcg", market_size=3, seed=seed)
        hall.cancel(room.id)
        seats = map(hall.seat, keys.values())
        return {seat.name: (seat.notice.market, seat.values) for seat in seats}

    first = deal(None)
    hall.remove(room.id, "a")
    del keys["a"], first["a"]
    keys |= {name: hall.join(room.code, name, browser=name) for name in "xyz"}
    assert (hall.overview(room.id).playing, hall.overview(room.id).seats) == (4, 7)
    seed = hall.last_deal(room.id)["seed"]
    second = deal(seed)
    assert first.items() <= second.items()
    assert sorted(market for market, _ in second.values()) == [1, 1, 1, 2, 2, 2, 3]
    assert str(seed) not in repr(hall.seat(keys["b"]))
