"""What protocol 2 adds: a form for the draw, claimed links, a last hash, and any bid language."""

import hashlib
import json

import pytest

import auction
import mechanisms
from auction import Additive, Auction, Divisible, InputError, Or, OrOfXor, Schedule
from mechanisms import live
from mechanisms.live import protocol

VASE = Auction(["vase"], {}, {"max_bundle_size": 1})
LOTTO = {"count": 2, "least": 1, "most": 49}


def settled(hall, sale, value=None):
    """The evidence, through its files."""
    hall.close(sale.id), hall.settle(sale.id, value)
    bids, outcome, record = hall.files(sale.id).values()
    return auction.loads(bids, "bids.json"), json.loads(outcome), json.loads(record)


def failed(*evidence, **more):
    return {check.name for check in live.verify(*evidence, **more).checks if not check.passed}


def test_the_public_value_has_the_announced_form_and_keeps_its_boundaries(hall):
    sale = hall.announce(VASE, "posted-price", ["ann"], public_form=LOTTO)
    board = hall.close(sale.id)
    for value in ("123", "1 2 3", "0 5", "5 50", "a 1 23", "1 2\u3164", "1.2 3", "-1 23"):
        with pytest.raises(InputError):
            hall.settle(sale.id, value)
    market, outcome, record = settled(hall, sale, "01, 23")
    text = f'truthful-auctions/1/seed\n["{sale.digest}","{board.digest}",null,"1./23./"]'
    assert outcome["seed"] == int(hashlib.sha256(text.encode()).hexdigest(), 16) >> 203
    with pytest.raises(live.Refusal, match="only once"):
        hall.settle(sale.id, "12 3")
    assert failed(market, outcome, record) == set()
    seed = protocol.seed_from(sale.digest, board.digest, None, "1 23 4", LOTTO)
    again, edits = mechanisms.run(market, "posted-price", seed), {"public_value": "1 23 4"}
    assert "seed" in failed(market, again, record | edits | {"seed": seed})


def test_a_link_is_traded_once_and_each_step_is_on_the_record(any_hall):
    hall = any_hall
    sale = hall.announce(VASE, "vcg", ["ann"], claim_links=True)
    link = sale.keys["ann"]
    assert hall.role(link) is None and hall.link(link).claimed is None
    key = hall.claim(link)
    assert hall.claim(link, key=key) == key and hall.link(link).claimed
    for call in (hall.claim, hall.seat, lambda each: hall.bid(each, [("vase", 1)])):
        with pytest.raises(live.Refusal):
            call(link)
    receipt = hall.bid(key, [("vase", 5)])
    new = hall.claim(hall.replace_link(sale.id, "ann"))
    assert (hall.role(key), hall.seat(new).receipt) == (None, receipt)
    evidence = settled(hall, sale)
    kinds = [event["kind"] for event in evidence[2]["events"]]
    assert kinds[1:4] == ["link claimed", "link replaced", "link claimed"]
    assert failed(*evidence) == set()


def test_the_last_hash_covers_the_events_after_the_close(hall):
    sale = hall.announce(VASE, "vcg", ["ann"])
    hall.close(sale.id), hall.replace_link(sale.id, "ann"), hall.settle(sale.id)
    shown = hall.notice(sale.id).last_digest
    hall.replace_link(sale.id, "ann")
    market, outcome, record = settled(hall, sale)
    report = live.verify(market, outcome, record)
    assert report and shown in str(report) and hall.notice(sale.id).last_digest in str(report)
    for gone in (2, 5):
        events = [event for n, event in enumerate(record["events"]) if n != gone]
        assert failed(market, outcome, record | {"events": events}) == {"last hash"}


def test_a_bidders_own_receipt_shows_a_bid_that_was_replaced(hall):
    sale, other = (hall.announce(VASE, "vcg", ["ann"]) for _ in range(2))
    first, last = (hall.bid(sale.keys["ann"], [("vase", n)]).to_dict() for n in (5, 6))
    elsewhere = hall.bid(other.keys["ann"], [("vase", 6)]).to_dict()
    evidence = settled(hall, sale)
    assert failed(*evidence, receipt=last) == set()
    for receipt in (first, elsewhere, last | {"bids": first["bids"]}):
        assert failed(*evidence, receipt=receipt) == {"your receipt"}


def test_names_that_look_alike_or_show_nothing_are_refused(hall):
    sale = hall.announce(VASE, "vcg", ["ann", "Bill", "Tom", "zoë", "李"], join=True)
    for name in ("\u0430nn", "a\u034fnn", "ann\u3164", "BiII", "\u0422om", "Torn", "zoe\u0308"):
        with pytest.raises(live.Refusal, match="is taken"):
            hall.join(sale.code, name)
    for name in ("\u3164", "\u2800", "\u200b \ufe0f", "\u0301"):
        with pytest.raises(InputError, match="empty"):
            hall.join(sale.code, name)
    for name in ("anna", "Анна", "zoe", "王", "Bil", "🙂"):
        hall.join(sale.code, name)


def test_a_repeat_changes_nothing_and_a_stale_page_replaces_no_bid(any_hall):
    key = any_hall.announce(VASE, "vcg", ["ann"]).keys["ann"]
    first = any_hall.bid(key, [("vase", 5)], replaces="")
    assert any_hall.bid(key, [("vase", 5)], replaces="") == first
    any_hall.bid(key, [], replaces=first.digest)
    with pytest.raises(live.Refusal, match="changed elsewhere"):
        any_hall.bid(key, [("vase", 5)], replaces="")
    assert [(a.has_bid, a.withdrew) for a in any_hall.roster(first.sale)] == [(False, True)]


@pytest.mark.parametrize("side", ["sell", "buy"])
def test_every_language_settles_as_the_plain_run_does_and_verifies(any_hall, side):
    tiers = [{"bundle": "c", "value": 4, "to": 2}, {"bundle": "c", "value": 3, "from": 3, "to": 5}]
    bids = {
        "xor": [{"id": "x", "bundle": ["b", "a"], "value": 11}],
        "or": Or([("b", 6), ("a", 4)]),
        "groups": OrOfXor([[("a", 7), ("b", 3)], [({"c": 2}, 5)]]),
        "additive": Additive({"c": 2, "a": 5}, limit=1),
        "divisible": Divisible([({"c": 4}, 10)]),
        "schedule": Schedule([tiers], capacity=4, fixed=1, discounts={3: 10}),
    }
    rules = {"side": side, "reserve_prices": dict.fromkeys("abc", 20 if side == "buy" else 1)}
    market = Auction({"a": 1, "b": 1, "c": 5}, bids, rules)
    sale = any_hall.announce(market, "vcg", bids)
    receipts = [any_hall.bid(sale.keys[name], bids[name]).to_dict() for name in bids]
    stored, outcome, record = settled(any_hall, sale)
    assert stored == market and any_hall.workbook(sale.id)
    assert any_hall.outcome(sale.id).payments == mechanisms.run(market, "vcg").payments
    assert failed(stored, outcome, record, receipt=receipts[-1]) == set()
    forged = stored.with_bids("schedule", Schedule([tiers], capacity=5, fixed=1, discounts={3: 10}))
    assert "receipts" in failed(forged, mechanisms.run(forged, "vcg", outcome["seed"]), record)


def test_no_bid_can_make_a_sale_too_large_to_expand_or_untruthful(hall):
    lots = Auction([f"lot {n}" for n in range(60)], {})
    every = Additive(dict.fromkeys(lots.items, 1))
    hall.bid(hall.announce(lots, "vcg", ["ann"]).keys["ann"], every)
    hall.bid(hall.announce(lots.with_rules(max_bundle_size=2), "greedy", ["a"]).keys["a"], every)
    for most, cause in [(50, "possible packages"), (1, "list of alternatives")]:
        with pytest.raises(InputError, match=cause):
            hall.bid(hall.announce(lots, "greedy", ["ann"], max_bids=most).keys["ann"], every)


def test_constraints_are_announced_and_honoured(hall):
    constraints = [
        {"kind": "winners", "min": 2},
        {"kind": "units", "bidders": ["ann"], "max": 6},
    ]
    rules = {"side": "buy", "reserve_prices": {"bolt": 50}, "constraints": constraints}
    market = Auction({"bolt": 10}, {"ann": []}, rules)
    for mechanism, names, cause in [("vcg", ["bo"], "names 'ann'"), ("greedy", ["ann"], "cannot")]:
        with pytest.raises(InputError, match=cause):
            hall.announce(market, mechanism, names)
    sale = hall.announce(market, "vcg", ["ann", "bo", "cy"])
    assert all(f"{each}." in hall.notice(sale.id).rules for each in market.rules.constraints)
    with pytest.raises(live.Refusal, match="must stay"):
        hall.remove(sale.id, "ann")
    for key, price in zip(sale.keys.values(), (1, 2, 3), strict=True):
        hall.bid(key, Schedule([{"bundle": "bolt", "value": price, "to": 10}]))
    assert failed(*settled(hall, sale)) == set()
    # The cost is 6 + 8. Without ann it is 18 + 3, and without bo 6 + 12.
    assert hall.outcome(sale.id).payments == {"ann": 13, "bo": 12}
    budget = market.with_rules(constraints=[{"kind": "spend", "per": "bidder", "max": 9}])
    assert hall.notice(hall.announce(budget, "vcg").id).announcement["truthful"] == "no"


def test_no_option_leaves_the_host_a_choice_between_awards(hall):
    for options in ({"ties": "quickly"}, {"gap": 0.1}):
        with pytest.raises(InputError, match="always settles its ties"):
            hall.announce(VASE, "pay-as-bid", options=options)
    sale = hall.announce(VASE, "pay-as-bid", ["ann"])
    hall.bid(sale.keys["ann"], [("vase", 5)])
    market, outcome, record = settled(hall, sale)
    assert record["announcement"]["options"] == {"ties": "always"}
    record["announcement"]["settings"] = {"gap": 0.1}
    assert "gap cannot be '0.1'" in str(live.verify(market, outcome, record))


def test_one_tiny_bid_does_not_sink_the_sale(hall):
    """Counted in steps of that bid, the others are beyond the range of a float."""
    tiers = [{"bundle": "c", "value": 4, "to": 2}, {"bundle": "c", "value": 3, "from": 3, "to": 5}]
    bids = {
        "ann": Additive({"c": 2, "a": 5}, limit=1),
        "bo": Schedule([tiers], capacity=4, fixed=1),
        "cy": [("a", 1e15)],
        "di": [("a", 1e-300)],
        "ed": Schedule([{"bundle": "c", "value": 2, "to": 10**9}]),
        "flo": Schedule([{"bundle": "c", "value": 4, "to": 5}], discounts={2: 100}),
        "gus": Or([("a", 6), ("a", 4)]),
    }
    sale = hall.announce(Auction({"a": 1, "b": 1, "c": 5}, {}, {"max_bundle_size": 3}), "vcg", bids)
    for name, key in sale.keys.items():
        hall.bid(key, bids[name])
    assert failed(*settled(hall, sale)) == set()
    assert hall.outcome(sale.id).welfare == 1e15 + (2 * 4 + 1) + 4 + 2 * 2
