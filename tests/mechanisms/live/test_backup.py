"""A copy of the store holds every bid that has a receipt."""

import os
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from auction import Auction, InputError
from mechanisms import live

VASE = Auction(["vase"], {})


def test_a_plain_copy_of_a_running_hall_holds_every_receipt(hall, tmp_path):
    sale, receipts = hall.announce(VASE, "vcg", ["ann", "bo"]), []
    for name, key in sale.keys.items():
        receipts.append(hall.bid(key, [("vase", 5)]).digest)
        with live.Hall(shutil.copy(hall.store_name, tmp_path / name)) as copy:
            assert copy.close(sale.id) == sorted(receipts)


def test_a_backup_is_whole_while_bids_come_in(hall, tmp_path):
    sale = hall.announce(VASE, "vcg", ["ann", "bo"])
    given = {name: hall.bid(key, [("vase", 1)]).bids[0].value for name, key in sale.keys.items()}
    stop = threading.Event()

    def raise_bids(name):
        while not stop.wait(0.002):
            given[name] = hall.bid(sale.keys[name], [("vase", given[name] + 1)]).bids[0].value

    with ThreadPoolExecutor(2) as pool:
        bidding = pool.map(raise_bids, sale.keys)
        try:
            for name in ("first.db", "second.db", "copy.db"):
                before = dict(given)
                hall.backup(tmp_path / name)
                with live.Hall(tmp_path / name) as copy:
                    copy.close(sale.id)
                    kept = copy.bids(sale.id)
                assert all(kept.bids(name)[0].value >= before[name] for name in before)
        finally:
            stop.set()
        list(bidding)
    assert os.name != "posix" or (tmp_path / "copy.db").stat().st_mode & 0o777 == 0o600


def test_a_backup_harms_neither_the_store_nor_an_earlier_copy(hall, tmp_path):
    hall.backup(copy := tmp_path / "copy.db")
    hall.announce(VASE, "vcg", ["ann"])
    earlier = copy.read_bytes()
    (tmp_path / "busy.db-wal").touch()
    for name in ("auctions.db", "auctions.db-journal", "copy.db", "busy.db", "missing/a.db", "."):
        with pytest.raises(InputError):
            hall.backup(tmp_path / name)
    os.truncate(hall.store_name, len(earlier) - 5)
    with pytest.raises(live.StoreError, match="damaged"):
        hall.backup(tmp_path / "later.db")
    assert copy.read_bytes() == earlier
    assert sorted(os.listdir(tmp_path)) == ["auctions.db", "busy.db-wal", "copy.db"]


@pytest.mark.parametrize("store", ["postgresql"], indirect=True)
def test_postgresql_is_sent_to_its_own_backup(any_hall, tmp_path):
    with pytest.raises(InputError, match="pg_dump"):
        any_hall.backup(tmp_path / "copy.db")
