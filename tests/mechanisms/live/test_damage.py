"""A store that does not agree with its receipts is refused, on every way to a result."""

import json
import os
import sqlite3
from contextlib import closing, suppress
from datetime import timedelta

import pytest

from auction import Auction
from mechanisms import live

BIDS = {"ann": 100, "bo": 70, "cy": 20}
SALE = Auction(["a"], {}, {"max_bundle_size": 1})
TENDER = Auction(["a"], {}, {"side": "buy", "reserve_prices": {"a": 200}})


def three_bids(hall, mechanism="vcg", market=SALE, **settings):
    sale = hall.announce(market, mechanism, BIDS, **settings)
    for name, value in BIDS.items():
        hall.bid(sale.keys[name], [("a", value)])
    return sale


def sql(hall, statement):
    with hall._store.writing() as db:
        assert db.exec_driver_sql(statement).rowcount


def refused(*calls):
    for call in calls:
        with pytest.raises(live.StoreError, match="damaged") as caught:
            call()
        assert "100" not in str(caught.value)


def on_ann(change):
    return f"UPDATE hall_places SET {change} WHERE name = 'ann'"


LOWER = on_ann("""bids = '[{"bundle": {"a": 1}, "value": 1}]'""")
EDITS = [
    LOWER,
    on_ann("""bids = '{"or": [{"bundle": {"a": 1}, "value": 100}]}'"""),
    on_ann("bids = '[7]'"),
    on_ann("bids = '[]'"),
    on_ann("bids = NULL"),
    on_ann("bids = NULL, nonce = NULL, receipt = NULL"),
    on_ann("receipt = NULL"),
    on_ann("nonce = 'other'"),
    on_ann("name = 'anne'"),
    on_ann("position = 9"),
    "DELETE FROM hall_places WHERE name = 'ann'",
    "DELETE FROM hall_events",
    "UPDATE hall_sales SET announcement = '{}'",
    "UPDATE hall_sales SET announcement_digest = 'other'",
    "UPDATE hall_sales SET deadline = 1900000000",
    """UPDATE hall_sales SET listed = '{"names": ["bo", "cy"], "salt": ""}'""",
]


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_is_refused_at_every_stage(hall, edit):
    sales = [three_bids(hall, market=market) for market in (SALE, TENDER, SALE)]
    going, closed, settled = (sale.id for sale in sales)
    hall.close(closed), hall.close(settled), hall.settle(settled)
    sql(hall, edit)
    refused(
        lambda: hall.close(going),
        lambda: hall.close(closed),
        lambda: hall.bids(closed),
        lambda: hall.settle(closed),
        lambda: hall.settle(settled),
        lambda: hall.files(settled),
        lambda: hall.workbook(settled),
    )
    assert [hall.overview(sale.id).state for sale in sales] == ["open", "closed", "settled"]


def test_a_bidder_is_told_of_an_edit_and_can_bid_again(any_hall):
    hall = any_hall
    sale = three_bids(hall)
    sql(hall, LOWER)
    refused(lambda: hall.close(sale.id), lambda: hall.seat(sale.keys["ann"]))
    hall.bid(sale.keys["ann"], [("a", 100)])
    hall.close(sale.id)
    assert hall.settle(sale.id).payments == {"ann": 70}


def test_a_deadline_closes_no_damaged_sale_and_it_holds_up_no_other(hall, clock):
    bad = three_bids(hall, deadline=timedelta(minutes=1))
    sql(hall, LOWER)
    good = three_bids(hall, deadline=timedelta(minutes=1))
    clock.now += 61
    assert {room.id: room.state for room in hall.rooms()} == {bad.id: "open", good.id: "closed"}
    refused(lambda: hall.settle(bad.id), lambda: hall.close(bad.id))
    with pytest.raises(live.Refusal, match="closed"):
        hall.bid(bad.keys["bo"], [])
    assert hall.settle(good.id).payments == {"ann": 70}
    hall.cancel(bad.id)
    assert json.loads(hall.files(bad.id)["record.json"])["board"] is None


@pytest.mark.parametrize("stage", range(3))
def test_a_class_is_checked_too_with_its_robots(hall, stage):
    room = hall.open_class("", ["ann"]).id
    hall.start_round(room, Auction(["a"], {"x": [("a", 5)]}), "vcg", market_size=2)
    steps = [hall.close_round, hall.settle_round, hall.payoff_sheet]
    for step in steps[:stage]:
        step(room)
    sql(hall, LOWER.replace("'ann'", "'robot 1'"))
    refused(lambda: steps[stage](room))


def edit_outcome(hall):
    with hall._store.reading() as db:
        data = json.loads(db.exec_driver_sql("SELECT outcome FROM hall_outcomes").scalar())
    for entry in data["lottery"]["entries"]:
        entry["payment"] = 1
    with hall._store.writing() as db:
        db.exec_driver_sql("UPDATE hall_outcomes SET outcome = ?", (json.dumps(data),))


def test_a_changed_lottery_is_not_drawn(hall):
    sale = three_bids(hall, "lavi-swamy")
    hall.close(sale.id)
    edit_outcome(hall)
    refused(lambda: hall.settle(sale.id, "3 1 6"))
    assert hall.notice(sale.id).seed is None


def test_a_changed_outcome_is_not_exported(hall):
    sale = three_bids(hall)
    hall.close(sale.id), hall.settle(sale.id)
    edit_outcome(hall)
    refused(lambda: hall.files(sale.id), lambda: hall.outcome(sale.id))


@pytest.mark.parametrize(
    "change", ["seed = 5", "public_value = '6'", "seed = NULL, state='closed'"]
)
def test_a_draw_cannot_be_changed_or_undone(hall, change):
    sale = three_bids(hall, "posted-price")
    hall.close(sale.id), hall.settle(sale.id, "3 1 6")
    sql(hall, f"UPDATE hall_sales SET {change}")
    refused(lambda: hall.settle(sale.id))


@pytest.mark.parametrize("cut", [1, 5, 512, 4096, 20_000])
@pytest.mark.parametrize("running", [False, True])
def test_a_file_that_is_cut_short_is_refused(hall, cut, running):
    sale = three_bids(hall)
    os.truncate(hall.store_name, os.path.getsize(hall.store_name) - cut)
    refused(lambda: (hall if running else live.Hall(hall.store_name)).close(sale.id))


def test_no_blanked_page_end_changes_the_result(hall, tmp_path):
    """Rows fill a page from its end, so this is where a few lost bytes count."""
    sale, copy = three_bids(hall), tmp_path / "copy.db"
    whole, results = (tmp_path / "auctions.db").read_bytes(), []
    for end in range(4096, len(whole) + 1, 4096):
        copy.write_bytes(whole[: end - 5] + bytes(5) + whole[end:])
        with suppress(live.StoreError), live.Hall(copy) as other:
            other.close(sale.id)
            results.append(other.settle(sale.id).payments)
    assert 0 < len(results) < len(whole) // 4096
    assert results == [{"ann": 70}] * len(results)


@pytest.mark.parametrize("bids", ["'[{\"value\": 100'", "CAST(x'313030ff' AS TEXT)"])
def test_a_bid_that_cannot_be_read_is_not_quoted(hall, bids):
    sale = three_bids(hall)
    with closing(sqlite3.connect(hall.store_name)) as db, db:
        db.execute(on_ann(f"bids = {bids}"))
    refused(lambda: hall.close(sale.id))
