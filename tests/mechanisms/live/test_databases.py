"""What SQLite and PostgreSQL do not give by default: a file, any name, and an end to waiting."""

import os
import secrets
import select
import socket
import sqlite3
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import pytest
import sqlalchemy as sa

from auction import Auction, InputError
from mechanisms import live
from mechanisms.live import store as tables

VASE = Auction(["vase"], {})
on_postgresql = pytest.mark.parametrize("store", ["postgresql"], indirect=True)


@pytest.mark.parametrize(
    "url",
    [
        "sqlite:///file::memory:?uri=true",
        "sqlite:///file::memory:?cache=shared&uri=true",
        "sqlite:///file:%3Amemory%3A?uri=true",
        "sqlite:///file:a.db?mode=memory&uri=true",
        "sqlite:///file:/a.db?vfs=memdb&uri=true",
        "sqlite:///file:?uri=true",
        "sqlite:///:memory:?uri=true",
    ],
)
def test_a_store_that_is_no_file_is_refused(url, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="must be a file"):
        live.Hall(url)
    assert os.listdir() == []


def test_a_file_can_be_named_by_a_uri(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with live.Hall("sqlite:///file:a.db?uri=true") as hall:
        hall.announce(VASE, "vcg", ["ann"])
    assert os.listdir() == ["a.db"]
    assert os.name != "posix" or os.stat("a.db").st_mode & 0o777 == 0o600


def test_a_commit_waits_for_the_disk(hall, sync_levels):
    """Level 3, EXTRA, also waits until the journal is gone, which is what commits."""
    hall.announce(VASE, "vcg", ["ann"])
    assert set(sync_levels) == {3}


def test_waiting_writers_give_up_together(hall, monkeypatch):
    """If their waits added up, the last would outlast the lock, and get a receipt."""
    sale = hall.announce(VASE, "vcg", [f"b{n}" for n in range(30)])
    monkeypatch.setattr(tables, "_TIMEOUT", 0.3)
    with ThreadPoolExecutor(30) as pool, closing(sqlite3.connect(hall.store_name)) as other:
        other.execute("BEGIN IMMEDIATE")
        bids = [pool.submit(hall.bid, key, [("vase", 1)]) for key in sale.keys.values()]
        wait(bids, timeout=6)
    assert all(isinstance(bid.exception(), live.StoreError) for bid in bids)
    assert hall.close(sale.id) == []


def test_a_commit_that_a_reader_holds_up_leaves_the_last_bid(hall, monkeypatch):
    sale = hall.announce(VASE, "vcg", ["ann"])
    kept = hall.bid(sale.keys["ann"], [("vase", 1)])
    monkeypatch.setattr(tables, "_TIMEOUT", 0.1)
    with closing(sqlite3.connect(hall.store_name)) as other:
        other.execute("BEGIN")
        other.execute("SELECT * FROM hall_places").fetchall()
        with pytest.raises(live.StoreError, match="locked"):
            hall.bid(sale.keys["ann"], [("vase", 2)])
    assert hall.close(sale.id) == [kept.digest]


@on_postgresql
@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII"])
def test_any_name_is_kept_in_any_encoding(store, encoding):
    url, name = sa.make_url(store).difference_update_query(["options"]), secrets.token_hex(6)
    admin = sa.create_engine(
        url.set(drivername="postgresql+psycopg"),
        poolclass=sa.NullPool,
        isolation_level="AUTOCOMMIT",
    )
    with admin.connect() as db:
        made = f"TEMPLATE template0 ENCODING '{encoding}' LOCALE 'C'"
        db.exec_driver_sql(f"CREATE DATABASE test_{name} {made}")
        try:
            with live.Hall(url.set(database=f"test_{name}").render_as_string(False)) as hall:
                sale = hall.announce(Auction(["花瓶"], {}, title="Łódź 🏺"), "vcg", join=True)
                names = ["Łukasz", "zoë", "李"]
                for value, bidder in enumerate(names, 1):
                    hall.bid(hall.join(sale.code, bidder), [("花瓶", value)])
                assert [each.name for each in hall.roster(sale.id)] == names
                hall.remove(sale.id, "李", "Żal")
                hall.close(sale.id)
                assert hall.settle(sale.id, "骰子 3 1 6").payments == {"zoë": 1}
                assert hall.overview(sale.id).title == "Łódź 🏺"
                assert hall.notice(sale.id).public_value == "骰子 3 1 6"
        finally:
            db.exec_driver_sql(f"DROP DATABASE test_{name} WITH (FORCE)")


@contextmanager
def relayed(store):
    """The store's URL through a relay, and an event that pauses the relay while it is set."""
    url, paused, stop = sa.make_url(store), threading.Event(), threading.Event()
    if not (home := url.query.get("host", "")).startswith("/"):
        pytest.skip("needs a server on a Unix socket, as .ci/run starts")
    name = f".s.PGSQL.{url.port or url.query.get('port', 5432)}"
    with tempfile.TemporaryDirectory(dir="/tmp") as folder, ExitStack() as sockets:
        door, peers = sockets.enter_context(socket.socket(socket.AF_UNIX)), {}
        door.bind(str(Path(folder, name)))
        door.listen()

        def relay():
            while not stop.wait(0.0005):
                for ready in [] if paused.is_set() else select.select([door, *peers], [], [], 0)[0]:
                    if ready is door:
                        near = sockets.enter_context(door.accept()[0])
                        far = sockets.enter_context(socket.socket(socket.AF_UNIX))
                        far.connect(str(Path(home, name)))
                        peers.update({near: far, far: near})
                    elif ready in peers:
                        try:
                            if data := ready.recv(65536):
                                peers[ready].sendall(data)
                                continue
                        except OSError:
                            pass
                        peers.pop(peers.pop(ready))

        (thread := threading.Thread(target=relay)).start()
        try:
            yield url.update_query_dict({"host": folder}).render_as_string(False), paused
        finally:
            stop.set()
            thread.join()


@on_postgresql
def test_a_paused_server_ends_a_call_and_is_used_again_later(store, monkeypatch):
    with ThreadPoolExecutor(2) as pool, relayed(store) as (url, paused), live.Hall(url) as hall:
        sale = hall.announce(VASE, "vcg", ["ann"])
        with monkeypatch.context() as patch:
            patch.setattr(tables, "_TIMEOUT", 0.3)
            paused.set()
            calls = pool.submit(hall.bid, sale.keys["ann"], []), pool.submit(live.Hall, url)
            assert all(isinstance(call.exception(20), live.StoreError) for call in calls)
        paused.clear()
        assert [hall.bid(sale.keys["ann"], [("vase", 2)]).digest] == hall.close(sale.id)
