"""The host's pages and the projector, with scripts off."""

import csv
import json
import re
from datetime import timedelta

import scenarios
from auction import Auction, Rules, TimeLimitError
from mechanisms.live.announcement import Announcement
from tests.ui.hall.pages import Page
from ui.hall.desk import choices

FIELDS = Auction(["north", "south"], {}, {"max_bundle_size": 2})
CLOSE, SETTLE = "Yes, close it now", "Yes, settle it"


def desk(site, room):
    return Page(site, key=site.hall.new_host_key(), room=room)


def test_each_step_happens_once_and_reaches_the_bidder_and_the_record(hall, site):
    sale = hall.announce(FIELDS, "vcg", ["ann", "bo", "cy", "di"], deadline=timedelta(minutes=10))
    hall.bid(sale.keys["di"], [])
    host, before = desk(site, sale.id), hall.overview(sale.id).deadline
    assert "di withdrew" in host.text and "Have bid 0 of 4" in host.text and "south 1" in host.text
    extend, stale = host.form("Yes, extend it"), desk(site, sale.id).form("Yes, extend it")
    extend(), extend()
    assert "already been moved" in stale()
    assert hall.overview(sale.id).deadline - before == timedelta(minutes=5)
    host.press("Yes, remove, with any bid", bidder="bo", reason="left early")
    assert host.press("Yes, remove, with any bid", bidder="cy").count("left early") == 1
    assert "The host has removed you" in Page(site, key=sale.keys["bo"]).text
    host.press("Yes, cancel it for good", reason="rain")
    key = host.press("Yes, replace the link", bidder="ann").split("?key=")[1][:32]
    assert "QR code of the new link" in host.answer.text and "ann was given a new link" in host.text
    assert "not valid" in Page(site, key=sale.keys["ann"]).text
    assert "cancelled. Reason: rain No one wins" in Page(site, key=key).text


def test_a_revoked_host_and_an_ended_projector_get_no_further(hall, site):
    sale = hall.announce(FIELDS, "vcg")
    host, wall = desk(site, sale.id), Page(site, key=hall.new_projector_key(sale.id))
    assert (
        sale.code[3:] in wall.text
        and len(re.search(r"\(A\) ([0-9a-f ]+)", wall.text)[1].split()) == 8
    )
    host.press("End every projector's link")
    assert wall.browser.get(wall.answer.url).status_code == 401
    hall.new_host_key(revoke=True)
    assert "needs the host's link" in host.press(CLOSE) and hall.overview(sale.id).state == "open"


def test_a_draw_that_ran_out_of_time_is_tried_again_with_the_same_value(hall, site, monkeypatch):
    host = desk(site, "new")
    host.press("Review the sale", items="north; 1; 2,50\nsouth", names="ann", claim="")
    assert "has changed since its review" in host.press("Open the sale", mechanism="batch-vcg")
    opening = host.form("Open the sale")
    key = opening().split("?key=")[1][:32]
    assert key in opening() and "north 1 2.50" in host.text and len(hall.rooms()) == 1
    hall.bid(key, [("north", 5)])
    host.press(CLOSE)
    assert "must be 10 whole numbers from 1 to 6" in host.press("Draw and settle", value="4 2")

    def late(*_, **__):
        raise TimeLimitError("late")

    with monkeypatch.context() as patch:
        patch.setattr(Announcement, "run", late)
        assert "in time" in host.press("Draw and settle", value="4 2 " * 5)
    assert "ann wins north" in host.press("Try again")
    assert hall.seat(key).notice.public_value.split() == ["4", "2"] * 5


def test_a_tender_is_set_up_from_a_scenario_or_from_a_file_with_constraints(hall, site):
    host, tender = desk(site, "new"), scenarios.load("freight-tender")
    host.press("Fill in the form", scenario="freight-tender")
    assert "Scan, or go to" in host.press("Open the sale")
    public = hall.notice(hall.rooms()[0].id)
    assert (public.mechanism, tuple(public.items)) == ("vcg", tender.items)
    assert public.announcement["rules"].items() >= tender.rules.to_dict().items()
    ruled = tender.with_rules(
        constraints=[{"kind": "preference", "bidders": [tender.bidders[0]], "percent": 3}]
    )
    host = desk(site, "new")
    host.press("Fill in the form", files={"file": ("t.json", json.dumps(ruled.to_dict()))})
    assert str(ruled.rules.constraints[0]) in host.press("Open the sale")
    announced = Announcement(hall.notice(hall.rooms()[0].id).announcement)
    assert announced.rules.constraints == ruled.rules.constraints


def test_mechanisms_are_marked_and_offered_only_where_they_run():
    selling, buying = (
        choices.offered(Auction(["a"], {}, Rules())),
        choices.offered(Auction(["a"], {}, Rules(side="buy"))),
    )
    lying = {name for name, mark in selling.items() if mark.startswith("NOT")}
    assert lying == {"greedy", "core", "pay-as-bid"}
    assert selling["batch-vcg"] == "truthful" and "clock" not in selling
    assert "vcg" in buying and "lavi-swamy" not in buying


def test_generated_values_are_whole_and_the_next_round_keeps_the_choices(hall, site):
    room = hall.open_class(bidders=["ann"], join=True)
    host, key = desk(site, room.id), room.keys["ann"]
    host.follow("Set up round 1")
    host.press("Start round 1", values="generator", model="paths", ends="minutes", minutes="10")
    dealt, ann = hall.seat(key).values, Page(site, key=key)
    assert all(each.value >= 1 and each.value.is_integer() for each in dealt)
    ann.press("Review my bid", {f"bid.{n}": f"{each.value:g}" for n, each in enumerate(dealt)})
    ann.press("Confirm this bid")
    hall.join(room.code, "late")
    host = desk(site, room.id)
    assert "late plays from the next round" in host.text and "Have bid 1 of 1" in host.text
    (
        host.press(CLOSE),
        host.press(SETTLE),
        host.follow("Set up round 2"),
        host.press("Start round 2"),
    )
    assert hall.results(key)[0]["payoff"]["honest"] and hall.seat(key).values == dealt
    (closes, dealt_at) = hall.overview(room.id).deadline, hall.last_deal(room.id)["time"]
    assert (closes - timedelta(minutes=10)).isoformat()[:19] == dealt_at[:19]


def test_the_payoffs_hold_a_losers_bid_and_value(hall, site):
    room = hall.open_class(bidders=["ann", "bo"])
    hall.start_round(room.id, Auction(["vase"], {"x": [("vase", 50)]}), "vcg", market_size=2)
    hall.bid(room.keys["ann"], [("vase", 45)]), hall.bid(room.keys["bo"], [("vase", 30)])
    hall.close_round(room.id), hall.settle_round(room.id)
    rows = csv.DictReader(desk(site, room.id).get("All payoffs: CSV").text.splitlines())
    found = {r["student"]: [r[n] for n in ("bid", "value", "profit in the draw")] for r in rows}
    assert found == {"ann": ["45", "50", "20"], "bo": ["30", "50", "0"]}
    assert "Total 20 20 20" in Page(site, key=room.keys["ann"]).text


def test_the_form_names_its_own_fields_and_no_keyword(site):
    def review(**fields):
        return desk(site, "new").press("Review the sale", items="salt; 2", names="ann", **fields)

    assert "Items, reserve price: say what a unit of 'salt' costs" in review(side="buy")
    rules = [{"kind": "winners", "max": 1}, {"kind": "units", "bidders": ["zed"], "max": 1}]
    said = review(constraints=json.dumps(rules))
    assert "Constraints, number 2, bidders: unknown bidder 'zed'" in said


def test_a_list_that_is_too_short_for_a_floor_cannot_open(site):
    floor = json.dumps([{"kind": "winners", "min": 2}])
    host = desk(site, "new")
    said = host.press(
        "Review the sale", side="buy", items="7; 2; 5", names="ann", constraints=floor
    )
    assert "cannot be met by 1 name" in said and "Open the sale" not in said
    said = host.press("Review the sale", names="ann\nbo\ncy")
    assert "Open the sale" in said and "a unit costs the host 5 for 7." in said
