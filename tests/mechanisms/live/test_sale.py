import hashlib
import io
import json
import time
from datetime import datetime, timedelta

import openpyxl
import pytest

import mechanisms
from auction import Auction, InputError, Or
from mechanisms import live
from tests.markets import suited

RULES = {"max_bundle_size": 2, "multi_unit_bids": False, "reserve_prices": {"a": 0.1, "b": 0.2}}
MARKET = Auction({"a": 1, "b": 2, "c": 1}, {}, RULES)


def test_a_whole_sale(hall):
    sale = hall.announce(MARKET, "vcg", ["=ann", "bo", "cy"])
    ann, bo, cy = sale.keys.values()
    first, last = hall.bid(ann, [("a", 3)]), hall.bid(ann, [(["a", "b"], 14)])
    rival = hall.bid(bo, [("a", 9.25)])
    assert hall.seat(ann).receipt == last
    assert [(each.arrived, each.has_bid) for each in hall.roster(sale.id)] == [
        (True, True),
        (True, True),
        (False, False),
    ]
    shown = hall.roster(sale.id), hall.overview(sale.id), hall.notice(sale.id), hall.seat(ann)
    assert "9.25" not in repr([shown, hall.events(sale.id)])
    for sealed in (hall.bids, hall.outcome, hall.files, hall.workbook, hall.settle):
        with pytest.raises(live.Refusal):
            sealed(sale.id)

    board = hall.close(sale.id)
    assert board == sorted([last.digest, rival.digest]) and first.digest not in board
    assert hall.events(sale.id)[-1]["absent"] == ["cy"]
    with pytest.raises(live.Refusal, match="no result yet"):
        hall.result(ann)
    assert hall.settle(sale.id).winners["=ann"].payment == 9.45
    assert hall.result(ann)["headline"] == "You win a + b and pay 9.45."
    assert hall.result(cy)["why"] == ["You made no bid."]
    assert "=ann" not in repr([hall.result(bo), hall.seat(bo)])
    row = openpyxl.load_workbook(io.BytesIO(hall.workbook(sale.id)))["results"][2]
    assert [cell.value for cell in row[:5]] == ["=ann", "yes", "a + b", 14, 9.45]
    assert row[0].data_type == "s"


def test_a_receipt_is_the_documented_hash(hall):
    sale = hall.announce(MARKET, "vcg", ["ann"])
    receipt = hall.bid(sale.keys["ann"], [(["b", "a"], 14)])
    text = (
        f'truthful-auctions/1/receipt\n{{"announcement":"{sale.digest}","bidder":"ann",'
        f'"bids":[{{"bundle":{{"a":1,"b":1}},"value":14}}],"nonce":"{receipt.nonce}"}}'
    )
    assert hashlib.sha256(text.encode()).hexdigest() == receipt.digest
    assert len(bytes.fromhex(json.loads(json.dumps(receipt.to_dict()))["nonce"])) == 32


def test_a_bid_that_could_never_win_is_refused_and_the_last_one_stands(hall):
    key = hall.announce(MARKET, "vcg", ["ann"]).keys["ann"]
    kept = hall.bid(key, [(["a", "b"], 0.3)])
    for bids, reason in [
        ([([], 5)], "names no item"),
        ([({"a": 2}, 5)], "supply is 1"),
        ([({"b": 2}, 5)], "only one unit"),
        ([(["a", "b", "c"], 5)], "rules allow 2"),
        ([("c", 1), (["a", "b"], 0.29)], "bid 2: .* reserve price of 0.3"),
        ([("c", 0)], "0 wins nothing"),
        ([("c", -1)], "negative"),
        ([("c", float("nan"))], "finite"),
        ([("c", "7")], "must be a number"),
        ([("d", 1)], "unknown item"),
        ([("c", 1), ("c", 2)], "same items"),
        ([("c", 1)] * 51, "limit of 50"),
        (Or([("c", 1), ("a", 0.01)]), "bid 2: a could never win"),
        ({"additive": {"d": 1}}, "unknown item"),
        ({"or_of_xor": [[{"bundle": ["c"], "value": 1}] * 51]}, "limit of 50"),
        ({"or": [{"bundle": ["c"], "value": 1}] * 1001}, "limit of 1,000"),
        (None, "list of alternatives"),
    ]:
        with pytest.raises(InputError, match=reason):
            hall.bid(key, bids)
    assert hall.status(key).receipt == kept.digest


@pytest.mark.parametrize(
    ("market", "mechanism", "settings", "reason"),
    [
        (Auction(["a"], {"x": [("a", 1)]}), "lavi-swamy", {}, "max_bundle_size"),
        (Auction({"a": 2}, {}, {"max_bundle_size": 2}), "lavi-swamy", {}, "multi_unit_bids"),
        (Auction(["a"], {}, {"side": "buy"}), "vcg", {}, "costs elsewhere"),
        (MARKET.with_rules(max_winners=1), "greedy", {}, "limit on winners"),
        (MARKET, "greedy", {"options": {"rule": 4}}, "1, 2 or 3"),
        (MARKET, "vcg", {"options": {"seed": 4}}, "no option"),
        (MARKET, "vcg", {"deadline": timedelta(0)}, "future"),
        (MARKET, "vcg", {"deadline": datetime(2030, 1, 1)}, "time zone"),
        (MARKET, "vcg", {"bidders": ["Ann", "a\u200bnn"]}, "twice"),
        (MARKET, "vcg", {"bidders": ["x" * 61]}, "limit is 60"),
        (MARKET, "vcg", {"bidders": ["a\0"]}, "control"),
    ],
)
def test_a_sale_that_cannot_keep_its_word_does_not_open(hall, market, mechanism, settings, reason):
    with pytest.raises(InputError, match=reason):
        hall.announce(market, mechanism, **settings)
    assert hall.rooms() == []


def test_greedy_is_called_truthful_only_with_one_bid_each(hall):
    for most, advice in [(1, "no better than"), (2, "not always best")]:
        sale = hall.announce(MARKET, "greedy", max_bids=most)
        assert advice in " ".join(hall.notice(sale.id).rules)


def test_ties_follow_the_list_and_not_the_time(hall):
    for mechanism in ("greedy", "vcg"):
        winners = set()
        for order in (["ann", "bo"], ["bo", "ann"]):
            sale = hall.announce(MARKET, mechanism, ["ann", "bo"])
            for name in order:
                hall.bid(sale.keys[name], [("c", 5)])
            hall.close(sale.id)
            winners |= hall.settle(sale.id).winners.keys()
        assert winners == {"ann"}


def test_a_tender(hall):
    rules = {"side": "buy", "reserve_prices": dict.fromkeys("abc", 20)}
    sale = hall.announce(Auction(list("abc"), {}, rules), "vcg", ["ann", "bo", "cy"])
    with pytest.raises(InputError, match="elsewhere for 20"):
        hall.bid(sale.keys["cy"], [("a", 21)])
    for name, bundle, cost in [("ann", "ab", 10), ("bo", "bc", 10), ("cy", "ac", 13)]:
        hall.bid(sale.keys[name], [(list(bundle), cost)])
    hall.close(sale.id)
    outcome = hall.settle(sale.id)
    assert hall.result(sale.keys["ann"])["headline"] == "You supply a + b and are paid 13."
    record = json.loads(hall.files(sale.id)["record.json"])
    passed = {c.name for c in live.verify(hall.bids(sale.id), outcome, record).checks if c.passed}
    assert passed >= {"announcement", "bidders", "receipts", "seed"}


def test_each_step_of_the_host_goes_on_the_record(hall, clock):
    sale = hall.announce(MARKET, "vcg", ["ann"], join=True, deadline=timedelta(seconds=10))
    bo = hall.join(f" {sale.code[:3]}-{sale.code[3:].lower()}", "bo")
    receipt, dropped = hall.bid(sale.keys["ann"], [("c", 5)]), hall.bid(bo, [("c", 6)])
    ann = hall.replace_link(sale.id, "ann")
    hall.remove(sale.id, "bo", "not in this course")
    before = hall.status(ann)
    hall.extend(sale.id, timedelta(seconds=10))
    assert hall.status(ann).deadline - before.deadline == timedelta(seconds=10)
    for key, reason in [(sale.keys["ann"], "not valid"), (bo, "removed")]:
        with pytest.raises(live.Refusal, match=reason):
            hall.bid(key, [("c", 7)])
    clock.now += 15
    assert hall.close(sale.id) == [receipt.digest]
    with pytest.raises(live.Refusal, match="closed"):
        hall.remove(sale.id, "ann")
    hall.cancel(sale.id, "fire drill")
    for refused in (hall.settle, hall.bids, hall.close, hall.cancel):
        with pytest.raises(live.Refusal, match="cancelled"):
            refused(sale.id)
    (record,) = map(json.loads, hall.files(sale.id).values())
    kinds = ["announced", "joined", "link replaced", "removed", "extended", "closed", "cancelled"]
    assert [event["kind"] for event in record["events"]] == kinds
    assert record["events"][3]["receipt"] == dropped.digest and "receipts" not in record
    assert "course" not in repr(hall.seat(ann))


def test_the_public_value_must_come_after_the_lottery(hall, clock):
    sale = hall.announce(MARKET, "lavi-swamy", ["ann"], deadline=timedelta(seconds=1))
    hall.bid(sale.keys["ann"], [("c", 5)])
    clock.now += 1
    with pytest.raises(live.Refusal, match="only now been fixed"):
        hall.settle(sale.id, "1 2 3")
    with pytest.raises(live.Refusal, match="needs its public value"):
        hall.settle(sale.id)
    assert hall.notice(sale.id).lottery_digest and hall.notice(sale.id).seed is None
    assert hall.settle(sale.id, "4 5 6") == hall.settle(sale.id, "4, 5, 6")


def test_the_clock_closes_a_sale_and_fixes_its_lottery(hall, clock):
    sale = hall.announce(MARKET, "lavi-swamy", ["ann"], deadline=timedelta(seconds=1))
    stop = hall.keep_time(0.01)
    clock.now += 1
    for _ in range(3000):
        if hall.status(sale.keys["ann"]).state == "fixed":
            break
        time.sleep(0.01)
    stop.set()
    assert hall.status(sale.keys["ann"]).state == "fixed"


def test_only_the_hosts_key_opens_the_hosts_calls(hall):
    sale = hall.announce(MARKET, "vcg", ["ann"])
    old, old_wall = hall.new_host_key(), hall.new_projector_key(sale.id)
    host, wall = hall.new_host_key(revoke=True), hall.new_projector_key(sale.id)
    assert hall.role(old_wall) is None
    assert hall.as_host(host).overview(sale.id) == hall.projector(wall)[0]
    for key in (old, wall, sale.keys["ann"], sale.id, "", None, "\ud800"):
        with pytest.raises(live.Refusal):
            hall.as_host(key)
    for call in (hall.seat, hall.status, hall.result, hall.results):
        with pytest.raises(live.Refusal):
            call(wall)
    with pytest.raises(live.Refusal):
        hall.projector(sale.keys["ann"])


def test_a_guesser_is_slowed_and_the_class_still_gets_in(hall, clock, monkeypatch):
    pauses = []
    monkeypatch.setattr("time.sleep", pauses.append)
    sale = hall.announce(MARKET, "vcg")
    for browser in ["guesser"] * 3 + [str(n) for n in range(40)]:
        with pytest.raises(live.Refusal, match="that code"):
            hall.join("000000", "x", browser=browser, address="school")
    with pytest.raises(live.Refusal, match="Too many wrong codes"):
        hall.join(sale.code, "x", browser="guesser", address="school")
    assert hall.join(sale.code, "ann", browser="phone", address="school")
    assert pauses[0] < pauses[-1] == max(pauses) == 2
    clock.now += 2
    assert hall.join(sale.code, "x", browser="guesser", address="school")


def test_joins_have_limits(hall):
    sale = hall.announce(MARKET, "vcg", max_bidders=4)
    for name in ("a", "b", "c"):
        hall.join(sale.code, name, browser="one")
    for name, browser, reason in [("d", "one", "3 times"), (" A ", "two", "is taken")]:
        with pytest.raises(live.Refusal, match=reason):
            hall.join(sale.code, name, browser=browser)
    hall.join(sale.code, "d")
    with pytest.raises(live.Refusal, match="Every seat"):
        hall.join(sale.code, "e")
    hall.remove(sale.id, "d")
    hall.stop_joining(sale.id)
    with pytest.raises(live.Refusal, match="that code"):
        hall.join(sale.code, "e")
    assert hall.seat(hall.join(hall.new_code(sale.id), "e")).name == "e"


@pytest.mark.parametrize("mechanism", mechanisms.names())
def test_a_sale_to_which_no_one_came_settles(hall, mechanism):
    sale = hall.announce(suited(MARKET, mechanism), mechanism)
    assert hall.close(sale.id) == []
    outcome, files = hall.settle(sale.id, "1"), hall.files(sale.id)
    assert not outcome.winners and hall.workbook(sale.id)
    assert live.verify(hall.bids(sale.id), outcome, json.loads(files["record.json"]))


def test_the_clock_finishes_a_sale_that_was_cut_short_after_its_draw(hall):
    sale = hall.announce(Auction(["vase"], {}), "batch-vcg", ["ann"])
    hall.close(sale.id)
    hall._draw([sale.id], "4 2", {})
    seed, stop, timeout = hall.notice(sale.id).seed, hall.keep_time(0.01), time.monotonic() + 30
    while hall.overview(sale.id).state != "settled" and time.monotonic() < timeout:
        time.sleep(0.01)
    stop.set()
    assert hall.outcome(sale.id).seed == seed
