import json

import pytest

import mechanisms
from auction import Auction, Bid, InputError, Outcome
from mechanisms import live, registry
from tests.markets import suited

MARKET = Auction(["a", "b"], {}, {"max_bundle_size": 2})
BIDS = {"ann": [(["a", "b"], 10)], "bo": [("a", 6.5), ("b", 2)], "cy": [("b", 1)], "di": None}


def held(hall, mechanism):
    sale = hall.announce(suited(MARKET, mechanism), mechanism, ["ann", "bo"], join=True)
    keys = {**sale.keys, **{name: hall.join(sale.code, name) for name in ("cy", "gone", "di")}}
    hall.remove(sale.id, "gone")
    for name, bids in BIDS.items():
        if bids:
            hall.bid(keys[name], bids)
    hall.close(sale.id)
    outcome = hall.settle(sale.id, "3 1 6 6 2 4")
    return hall.bids(sale.id), outcome, json.loads(hall.files(sale.id)["record.json"])


def failed(*evidence):
    return {check.name for check in live.verify(*evidence).checks if not check.passed}


@pytest.mark.parametrize("mechanism", mechanisms.names())
def test_an_honest_record_verifies_and_is_the_plain_run(hall, mechanism):
    market, outcome, record = held(hall, mechanism)
    assert failed(market, outcome, record) == set()
    plain = mechanisms.run(market, mechanism, outcome.seed)
    assert plain.lottery.to_dict() == outcome.lottery.to_dict()


def without(market, *names, order=1):
    data = market.to_dict()
    kept = [pair for pair in data["bidders"].items() if pair[0] not in names]
    return Auction.from_dict(data | {"bidders": dict(kept[::order])})


FORGED = {
    "dropped bid": (lambda m: m.with_bids("cy", []), "receipts"),
    "dropped alternative": (lambda m: m.with_bids("bo", [("a", 6.5)]), "receipts"),
    "dropped bidder": (lambda m: without(m, "cy"), "receipts"),
    "changed bid": (lambda m: m.with_bids("cy", [("b", 1.01)]), "receipts"),
    "bid for an absentee": (lambda m: m.with_bids("di", [("b", 3)]), "receipts"),
    "added bidder": (lambda m: m.with_bids("shill", [("b", 3)]), "bidders"),
    "other order": (lambda m: without(m, order=-1), "bidders"),
    "other cap": (lambda m: m.with_rules(max_bundle_size=3), "announcement"),
    "added reserve": (lambda m: m.with_rules(reserve_prices={"a": 1}), "announcement"),
}


@pytest.mark.parametrize("mechanism", ["vcg", "lavi-swamy", "posted-price"])
def test_a_forgery_that_is_run_afresh_is_caught_only_by_the_record(hall, mechanism):
    market, outcome, record = held(hall, mechanism)
    for name, (forge, check) in FORGED.items():
        forged = forge(market)
        again = mechanisms.run(forged, mechanism, outcome.seed)
        assert check in failed(forged, again, record), name
    assert failed(market, mechanisms.run(market, mechanism, 5), record) == {"seed"}
    assert "announcement" in failed(market, mechanisms.run(market, "core", outcome.seed), record)


def test_rearranged_ticks_are_caught(hall):
    market, outcome, record = held(hall, "lavi-swamy")
    data = outcome.to_dict()
    length = data["lottery"]["length"]
    for entry in data["lottery"]["entries"]:
        entry["intervals"] = sorted([length - end, length - at] for at, end in entry["intervals"])
    mirrored = Outcome.from_dict(data).to_dict()
    assert mechanisms.verify(market, mirrored)
    assert failed(market, mirrored, record) == {"fixed lottery"}


def test_other_options_are_caught(hall):
    market, outcome, record = held(hall, "greedy")
    other = mechanisms.run(market, "greedy", outcome.seed, rule=outcome.options["rule"] % 3 + 1)
    assert failed(market, other, record) == {"announcement"}


def test_an_edited_record_is_caught(hall):
    market, outcome, record = held(hall, "lavi-swamy")
    for check, edit in [
        ("announcement", lambda r: r["announcement"].update(deadline="never")),
        ("bidders", lambda r: r["listed"]["names"].reverse()),
        ("bidders", lambda r: r["events"][1].update(time="earlier")),
        ("receipts", lambda r: r["board"]["receipts"].pop()),
        ("receipts", lambda r: r["receipts"].pop()),
        ("fixed lottery", lambda r: r.update(lottery_salt="0")),
        ("seed", lambda r: r.update(public_value="1 1 1")),
        ("record", lambda r: r.update(state="cancelled")),
    ]:
        edit(copy := json.loads(json.dumps(record)))
        assert check in failed(market, outcome, copy)


def test_a_damaged_record_is_named(hall, tmp_path):
    market, outcome, record = held(hall, "vcg")
    path, text = tmp_path / "record.json", json.dumps(record)
    for encoding in ("utf-8-sig", "utf-16"):
        path.write_text(text, encoding=encoding)
        assert live.verify(market, outcome, path)
    for damaged in (b"", b"[]", b"\x80", text[:99].encode(), json.dumps({"board": 1}).encode()):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match=r"record\.json"):
            live.verify(market, outcome, path)


def test_a_new_mechanism_runs_after_its_seed(hall, monkeypatch):
    def raffle(market, seed):
        name = market.bidders[seed % len(market.bidders)]
        return Outcome.from_winners("raffle", {name: (market.bids(name)[0], 0)})

    monkeypatch.setattr(registry, "_REGISTRY", dict(registry._REGISTRY))
    mechanisms.register("raffle", raffle, summary="A name from a hat.", check=lambda *_: [])
    sale = hall.announce(MARKET, "raffle", ["ann"])
    hall.bid(sale.keys["ann"], [Bid({"a": 1}, 3)])
    hall.close(sale.id)
    with pytest.raises(live.Refusal, match="public value"):
        hall.settle(sale.id)
    outcome = hall.settle(sale.id, "2")
    assert "A name from a hat." in hall.result(sale.keys["ann"])["why"][0]
    assert live.verify(hall.bids(sale.id), outcome, json.loads(hall.files(sale.id)["record.json"]))
