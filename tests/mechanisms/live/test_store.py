"""What must hold on SQLite and on PostgreSQL alike."""

import json
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
import sqlalchemy as sa

from auction import Auction, AuctionError, InputError, TimeLimitError
from mechanisms import live
from mechanisms.live import ledger
from mechanisms.live import store as tables

VASE = Auction(["vase"], {})
PAIR = Auction(["a", "b"], {}, {"max_bundle_size": 2})


def two_bids(hall, mechanism="vcg", market=PAIR, **settings):
    sale = hall.announce(market, mechanism, ["ann", "bo"], **settings)
    hall.bid(sale.keys["ann"], [(["a", "b"], 10)])
    hall.bid(sale.keys["bo"], [(["a"], 6)])
    return sale


KILLED = """
import os, signal, sys
from mechanisms import live
from mechanisms.live import settling
store, key, closed = sys.argv[1:]
hall = live.Hall(store)
print(hall.bid(key, [(["vase"], 12)]).digest, flush=True)
settling.private_results = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
hall.settle(closed, "3 1 6")
"""


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_receipt_and_a_draw_survive_kill_9(store):
    with live.Hall(store) as hall:
        sale, drawn = hall.announce(VASE, "vcg", ["ann"]), two_bids(hall, "lavi-swamy")
        hall.close(drawn.id)
    command = [sys.executable, "-c", KILLED, store, sale.keys["ann"], drawn.id]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == -signal.SIGKILL, done.stderr
    with live.Hall(store) as hall:
        assert hall.close(sale.id) == [done.stdout.strip()]
        assert hall.settle(sale.id).winners["ann"].value == 12
        before = hall.notice(drawn.id)
        assert (before.state, before.public_value) == ("drawn", "3 1 6")
        with pytest.raises(live.Refusal, match="only once"):
            hall.settle(drawn.id, "6 6 6")
        assert hall.settle(drawn.id).seed == before.seed


def test_a_bid_that_races_the_close_is_listed_or_refused(store):
    with live.Hall(store) as host, live.Hall(store) as server:
        sale = host.announce(VASE, "vcg", [f"b{n}" for n in range(4)])
        going = threading.Barrier(5, timeout=30)

        def bid_until_refused(key):
            last = server.bid(key, [("vase", 1)])
            going.wait()
            try:
                while True:
                    last = server.bid(key, [("vase", last.bids[0].value + 1)])
                    threading.Event().wait(0.002)
            except live.Refusal:
                return last

        with ThreadPoolExecutor(4) as pool:
            receipts = pool.map(bid_until_refused, sale.keys.values())
            going.wait()
            board = host.close(sale.id)
            receipts = list(receipts)
        assert board == sorted(receipt.digest for receipt in receipts)
        assert [host.bids(sale.id).bids(r.bidder) for r in receipts] == [r.bids for r in receipts]


@pytest.mark.parametrize("first", ["bid", "close"])
def test_a_bid_and_a_close_wait_for_each_other(store, monkeypatch, first):
    """One is held in the middle of its transaction while the other starts."""
    with live.Hall(store) as host, live.Hall(store) as server, ThreadPoolExecutor(1) as pool:
        sale = host.announce(VASE, "vcg", ["ann"])
        calls = {
            "bid": lambda: server.bid(sale.keys["ann"], [("vase", 1)]),
            "close": lambda: host.close(sale.id),
        }
        step = {"bid": "sealed", "close": "change"}[first]
        real, second = getattr(ledger, step), []

        def held(*arguments, **columns):
            second.append(pool.submit(calls["close" if first == "bid" else "bid"]))
            threading.Event().wait(0.15)
            return real(*arguments, **columns)

        monkeypatch.setattr(ledger, step, held)
        answer = calls[first]()
        if first == "bid":
            assert second[0].result() == [answer.digest]
        else:
            assert answer == []
            assert isinstance(second[0].exception(), live.Refusal)


def test_a_full_disk_gives_an_error_and_no_receipt(any_hall):
    """SQLite is given no more pages. PostgreSQL reports its error for a full disk at the commit."""
    hall, items = any_hall, [f"{n:0200}" for n in range(50)]
    sale = hall.announce(Auction(items, {}), "vcg", ["ann"])
    kept = hall.bid(sale.keys["ann"], [(items[0], 1)])
    with hall._store.writing() as db:
        if hall._store.sqlite:
            db.exec_driver_sql("PRAGMA max_page_count = 1")
        else:
            db.exec_driver_sql(
                "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS "
                "$$ BEGIN RAISE disk_full USING MESSAGE = 'disk is full'; END $$"
            )
            db.exec_driver_sql(
                "CREATE CONSTRAINT TRIGGER no_room AFTER UPDATE OF bids ON hall_places "
                "INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION no_room()"
            )
    with pytest.raises(live.StoreError, match="disk is full"):
        hall.bid(sale.keys["ann"], [(item, 2) for item in items])
    hall.disconnect()
    assert hall.close(sale.id) == [kept.digest]


def test_keys_have_128_bits_and_none_is_stored(any_hall):
    hall = any_hall
    sale = hall.announce(VASE, "vcg", ["ann"], join=True)
    keys = [sale.keys["ann"], hall.join(sale.code, "bo"), hall.replace_link(sale.id, "ann")]
    keys += [hall.new_host_key(), hall.new_projector_key(sale.id)]
    with hall._store.reading() as db:
        stored = str([db.execute(t.select()).all() for t in tables.seats.metadata.sorted_tables])
    assert "ann" in stored
    assert [(len(bytes.fromhex(key)), key in stored) for key in keys] == [(16, False)] * 5
    assert list(map(hall.role, keys)) == [None, "bidder", "bidder", "host", "projector"]


def test_the_deadline_holds_across_a_restart_with_no_one_looking(store, clock):
    with live.Hall(store, clock=clock) as hall:
        sale = two_bids(hall, deadline=timedelta(minutes=1))
    clock.now += 60
    with live.Hall(store, clock=clock) as hall:
        for late in (lambda: hall.bid(sale.keys["bo"], []), lambda: hall.extend(sale.id, None)):
            with pytest.raises(live.Refusal, match="closed"):
                late()
        clock.now += 500
        assert hall.status(sale.keys["ann"]).state == "closed"
        closed = hall.events(sale.id)[-1]
        assert (closed["by"], closed["time"]) == ("deadline", "2027-01-15T08:01:00+00:00")
        assert hall.settle(sale.id).revenue == 6


def test_settling_happens_once_however_many_try(any_hall):
    hall = any_hall
    sale = two_bids(hall, "lavi-swamy")
    hall.close(sale.id)

    def settle(value):
        try:
            return hall.settle(sale.id, value)
        except live.Refusal:
            return None

    with ThreadPoolExecutor(4) as pool:
        found = [each for each in pool.map(settle, ["1", "2", "1", "2"]) if each]
    assert found == [hall.outcome(sale.id)] * 2
    kinds = [event["kind"] for event in hall.events(sale.id)]
    assert kinds == ["announced", "closed", "lottery fixed", "drawn", "settled"]


def test_a_time_out_keeps_the_draw_and_the_mechanism(any_hall):
    hall = any_hall
    sale = two_bids(hall, "posted-price")
    hall.close(sale.id)
    with pytest.raises(TimeLimitError, match="longer time limit"):
        hall.settle(sale.id, "4 4", time_limit=1e-9)
    seed = hall.notice(sale.id).seed
    with pytest.raises(live.Refusal, match="'4 4'"):
        hall.settle(sale.id, "5 5")
    outcome = hall.settle(sale.id)
    assert (outcome.mechanism, outcome.seed) == ("posted-price", seed)
    record = json.loads(hall.files(sale.id)["record.json"])
    assert live.verify(hall.bids(sale.id), outcome, record)


def test_a_class_plays_on_either_store(any_hall):
    hall = any_hall
    room = hall.open_class("Monday")
    keys = [hall.join(room.code, name) for name in ("ann", "bo", "zoë")]
    hall.start_round(room.id, Auction(["vase"], {"x": [("vase", 1e100)]}), "vcg", market_size=2)
    hall.bid(keys[0], hall.seat(keys[0]).values)
    hall.remove(room.id, "bo")
    hall.close_round(room.id)
    hall.settle_round(room.id)
    assert hall.result(keys[0])["bids"][0]["value"] == 1e100
    assert sorted(row["student"] for row in hall.payoffs(room.id)) == ["ann", "zoë"]


def test_a_store_of_another_version_is_refused(store):
    with live.Hall(store) as hall, hall._store.writing() as db:
        db.execute(sa.update(tables.schema).values(version=3))
    with pytest.raises(live.StoreError, match="schema version 3"):
        live.Hall(store)


def test_a_bad_store_is_named(tmp_path):
    (other := tmp_path / "bids.csv").write_text("bidder,bundle,value\n" * 20)
    for place in (other, tmp_path, tmp_path / "missing" / "a.db"):
        with pytest.raises(AuctionError, match=place.name):
            live.Hall(place)
    assert other.read_text() == "bidder,bundle,value\n" * 20
    for place in (":memory:", "sqlite://", "mysql:///a", "://"):
        with pytest.raises(InputError):
            live.Hall(place)


def test_a_plain_run_does_not_load_sqlalchemy():
    code = "import sys, mechanisms.explaining.result_pages; sys.exit('sqlalchemy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_refusal_among_bids_that_share_a_commit_costs_no_other_bid(any_hall):
    sale = any_hall.announce(VASE, "vcg", [f"b{n}" for n in range(24)])
    with ThreadPoolExecutor(24) as pool:
        keys = enumerate(sale.keys.values())
        bids = [pool.submit(any_hall.bid, key, [("vase", n % 3)]) for n, key in keys]
    assert all(isinstance(bid.exception(), InputError) for bid in bids[::3])
    assert any_hall.close(sale.id) == sorted(b.result().digest for n, b in enumerate(bids) if n % 3)
