"""What an earlier release stored still opens, settles and verifies.

released_hall.zip holds a store of schema 1, as a killed hall left it with its write-ahead log,
and the files of protocol 1 that it exported. Its classes were dealt from every bid language.
"""

import json
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import auction
from mechanisms import live
from mechanisms.live import store


@pytest.fixture
def sales(tmp_path, monkeypatch):
    with zipfile.ZipFile(Path(__file__).with_name("released_hall.zip")) as archive:
        archive.extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    return json.loads(Path("sales.json").read_text())


def verified(folder):
    files = (f"{folder}/{name}.json" for name in ("outcome", "record"))
    return live.verify(auction.read(f"{folder}/bids.json"), *files)


def test_its_records_verify_and_its_store_gives_them_again(sales, clock):
    assert len(sales["settled"]) == 10
    with live.Hall("auctions.db", clock=clock) as hall:
        for folder, sale in sales["settled"].items():
            assert (found := verified(folder)), f"{folder}\n{found}"
            files = hall.files(sale)
            assert files["record.json"] == Path(folder, "record.json").read_bytes()
            assert hall.bids(sale) == auction.read(f"{folder}/bids.json")
            assert hall.outcome(sale) == auction.read_outcome(f"{folder}/outcome.json")
        assert len(hall.payoffs(sales["class"])) == 6


def test_its_unsettled_sales_go_on_from_a_copy_of_the_one_file(sales, clock):
    with live.Hall("auctions.db", clock=clock):
        shutil.copy("auctions.db", "copy.db")
    with live.Hall("copy.db", clock=clock) as hall:
        for state, sale in sales["unsettled"].items():
            assert hall.notice(sale).state == state
            assert len(hall.close(sale)) == 3
            hall.settle(sale, "3 1 6")
            hall.export(sale, state)
            assert verified(state)
        # ann's 14 and Łukasz's 3 win. Without ann it is 9 + 3, and without Łukasz, ann's 14.
        assert hall.outcome(sales["unsettled"]["open"]).payments == {"ann": 9, "Łukasz": 0}


def test_it_opens_and_copies_whole_while_another_program_has_it_open(sales, clock):
    """That program keeps the write-ahead log in use."""
    with closing(sqlite3.connect("auctions.db")) as other:
        other.execute("SELECT * FROM hall_schema").fetchall()
        with live.Hall("auctions.db", clock=clock) as hall:
            hall.backup("backup.db")
            sale = hall.announce(auction.Auction(["a"], {}), "vcg", ["ann"])
            receipt = hall.bid(sale.keys["ann"], [("a", 1)])
            shutil.copy("auctions.db", "copy.db")
        assert other.execute("PRAGMA journal_mode").fetchone() == ("wal",)
    with live.Hall("copy.db") as copy, live.Hall("backup.db", clock=clock) as backup:
        assert copy.close(sale.id) == [receipt.digest]
        assert len(backup.close(sales["unsettled"]["open"])) == 3


def test_its_sales_and_classes_stay_under_protocol_1(sales, clock):
    with live.Hall("auctions.db", clock=clock) as hall:
        sale = sales["unsettled"]["open"]
        key = hall.replace_link(sale, "ann")
        with pytest.raises(auction.InputError, match="list of alternatives"):
            hall.bid(key, auction.Or([(next(iter(hall.notice(sale).items)), 5)]))
        started = hall.start_round(sales["class"], auction.Auction(["a"], {"x": [("a", 5)]}), "vcg")
        for each in (sale, started.sales[0]):
            hall.close(each), hall.settle(each, "3 1 6")
            hall.export(each, each)
            assert verified(each) and json.loads(hall.files(each)["record.json"])["version"] == 1


def test_the_migrations_lead_to_the_schema_of_a_new_store(sales):
    with live.Hall("auctions.db") as hall, hall._store.reading() as db:
        context = MigrationContext.configure(db, opts={"version_table": "hall_revision"})
        assert compare_metadata(context, store.seats.metadata) == []


def test_a_backup_leaves_the_schema_as_it_is(sales, cli):
    assert cli("backup", "copy.db").returncode == 0
    with closing(sqlite3.connect("auctions.db")) as db:
        assert db.execute("SELECT version FROM hall_schema").fetchall() == [(1,)]
