"""The hall's pages with no browser, for what a whole sale and a whole round do not reach."""

import html
import re
from datetime import timedelta

import pytest
from streamlit.runtime.fragment import MemoryFragmentStorage
from streamlit.testing.v1 import AppTest

import scenarios
from auction import Auction, Rules, TimeLimitError
from mechanisms import live
from mechanisms.live.announcement import Announcement
from ui.hall import server
from ui.hall.host import choices

FIELDS = Auction(["north", "south"], {}, {"max_bundle_size": 2})


@pytest.fixture
def hall(tmp_path, monkeypatch):
    with live.Hall(tmp_path / "auctions.db") as hall:
        monkeypatch.setattr(server, "_served", [server.Site(hall, "http://127.0.0.1:1", True)])
        yield hall


class Page:
    def __init__(self, **query):
        self.app = AppTest.from_file(str(server._SCRIPT), default_timeout=60)
        self.app.query_params.update(query)
        self.app.run()

    @property
    def text(self):
        markup = " ".join(each.proto.body for each in self.app.get("html"))
        return " ".join(html.unescape(re.sub("<[^>]+>", " ", markup)).split())

    def find(self, kind, label):
        return next(each for each in getattr(self.app, kind) if each.label.startswith(label))

    def set(self, kind, label, value):
        self.find(kind, label).set_value(value)
        return self

    def press(self, label):
        self.find("button", label).click().run()
        assert "This page failed" not in self.text
        return self.text


def test_a_page_opens_only_what_its_key_does(hall):
    sale = hall.announce(FIELDS, "vcg", ["Annabel", "Boris"])
    hall.bid(sale.keys["Annabel"], [("north", 7654.25)])
    hall.close(sale.id), hall.settle(sale.id)
    assert "Annabel wins north" in Page(key=hall.new_host_key(), room=sale.id).text
    for key, own in [
        ("", "Phones cannot reach this hall"),
        ("0" * 32, "This link is not valid"),
        (sale.keys["Boris"], "You made no bid"),
        (hall.new_projector_key(sale.id), "The published list: 1 receipt"),
    ]:
        shown = Page(key=key, room=sale.id).text
        assert own in shown and "Annabel" not in shown and "7,654" not in shown


def test_each_step_of_the_host_reaches_the_bidder_and_the_record(hall):
    sale = hall.announce(FIELDS, "vcg", ["ann", "bo", "cy"], deadline=timedelta(minutes=10))
    host, before = Page(key=hall.new_host_key(), room=sale.id), hall.overview(sale.id).deadline
    host.press("Extend the deadline")
    assert hall.overview(sale.id).deadline - before == timedelta(minutes=5)
    host.set("selectbox", "Bidder", "ann").app.run()
    host.press("Replace the link")
    (link,) = (each.value for each in host.app.code)
    assert "not valid" in Page(key=sale.keys["ann"]).text
    host.set("selectbox", "Bidder", "bo").press("Remove")
    assert "The host has removed you" in Page(key=sale.keys["bo"]).text
    shown = host.set("text_input", "Reason, which", "rain").press("Cancel it for good")
    for event in ("deadline moved", "ann was given a new link", "bo was removed", "Reason: rain"):
        assert event in shown
    assert "cancelled. Reason: rain" in Page(key=link.split("=")[1]).text


def test_each_drawing_has_a_poll_of_its_own(hall, monkeypatch):
    """Streamlit ignores a poll that it no longer knows. A known one can cost a page its update."""
    polls, register = [], MemoryFragmentStorage.register

    def noting(self, name, *rest, **named):
        polls.append(name)
        register(self, name, *rest, **named)

    monkeypatch.setattr(MemoryFragmentStorage, "register", noting)
    Page(key=hall.announce(FIELDS, "vcg", ["ann"]).keys["ann"]).app.run()
    assert len(set(polls)) == len(polls) == 2


def test_a_revoked_host_cannot_press_what_it_still_sees(hall):
    sale = hall.announce(FIELDS, "vcg", ["ann"])
    host = Page(key=hall.new_host_key(), room=sale.id)
    hall.new_host_key(revoke=True)
    assert "not valid" in host.press("Close without them")
    assert hall.overview(sale.id).state == "open"


def test_a_bid_from_a_page_that_missed_the_close_is_refused(hall):
    sale = hall.announce(Auction(["vase"], {}), "vcg", ["ann"])
    ann = Page(key=sale.keys["ann"])
    assert "Name a price" in ann.press("Submit bid")
    assert "Your bid is in" in ann.set("number_input", "The most", 8).press("Submit bid")
    assert "withdrawn" in ann.press("Remove")
    hall.close(sale.id)
    assert "not accepted. Bidding has closed" in ann.set("number_input", "The most", 9).press("Sub")
    assert not hall.bids(sale.id).bids("ann")


def test_a_draw_that_ran_out_of_time_is_tried_again_with_the_same_value(hall, monkeypatch):
    sale = hall.announce(FIELDS, "batch-vcg", ["ann"])
    hall.bid(sale.keys["ann"], [("north", 5)])
    host = Page(key=hall.new_host_key(), room=sale.id)
    host.press("Close the bidding")
    assert "needs its public value" in host.press("Draw and settle")

    def late(*_, **__):
        raise TimeLimitError("late")

    with monkeypatch.context() as patch:
        patch.setattr(Announcement, "run", late)
        assert "in time" in host.set("text_input", "Public value", "4 2").press("Draw and settle")
    assert "ann wins north" in host.press("Try again")
    assert hall.notice(sale.id).public_value == "4 2"


def test_a_tender_is_set_up_from_a_scenario(hall):
    host, tender = Page(key=hall.new_host_key(), room="new"), scenarios.load("freight-tender")
    host.find("button_group", "Start from").set_value("A scenario").run()
    host.find("selectbox", "Scenario").set_value("freight-tender").run()
    host.set("selectbox", "Mechanism", "pay-as-bid").app.run()
    host.press("Use vcg")
    assert "Scan, or go to" in host.press("Open the sale")
    public = hall.notice(hall.rooms()[0].id)
    assert (public.mechanism, tuple(public.items)) == ("vcg", tender.items)
    assert public.announcement["rules"].items() >= tender.rules.to_dict().items()


def test_mechanisms_are_marked_and_offered_only_where_they_run():
    selling, buying = (
        choices.offered(Auction(["a"], {}, Rules())),
        choices.offered(Auction(["a"], {}, Rules(side="buy"))),
    )
    lying = {name for name, mark in selling.items() if mark.startswith("NOT")}
    assert lying == {"greedy", "core", "pay-as-bid"}
    assert selling["batch-vcg"] == "truthful" and "clock" not in selling
    assert "vcg" in buying and "lavi-swamy" not in buying


def test_a_generated_value_typed_as_shown_is_an_honest_bid(hall):
    room = hall.open_class(bidders=["ann"])
    host = Page(key=hall.new_host_key(), room=room.id)
    host.find("button_group", "Values from").set_value("A generator").run()
    host.press("Start round 1")
    ann = Page(key=room.keys["ann"])
    for field in ann.app.number_input:
        field.set_value(float(re.sub(r"[\\,]", "", field.label.split("**")[-2])))
    ann.press("Submit bid")
    hall.close_round(room.id), hall.settle_round(room.id)
    assert "You bid honestly" in Page(key=room.keys["ann"]).text


def test_a_student_who_made_no_bid_is_told_so_once(hall):
    room = hall.open_class(bidders=["ann"])
    Page(key=hall.new_host_key(), room=room.id).press("Start round 1")
    hall.close_round(room.id), hall.settle_round(room.id)
    assert Page(key=room.keys["ann"]).text.count("You made no bid") == 1


def test_a_reload_keeps_the_teachers_deal_and_a_latecomer_holds_up_no_round(hall):
    room, key = hall.open_class(bidders=["ann"], join=True), hall.new_host_key()
    host = Page(key=key, room=room.id).set("number_input", "Bidders in each", 3)
    host.set("selectbox", "Scenario", "spectrum").press("Start round 1")
    ann = room.keys["ann"]
    hall.bid(ann, dealt := hall.seat(ann).values)
    assert "You have 2 rivals. A winner pays exactly" in Page(key=ann).text
    hall.join(room.code, "late")
    host = Page(key=key, room=room.id)
    assert "late plays from the next round" in host.text and "Have bid 1 of 1" in host.text
    host.press("Close the bidding"), host.press("Settle"), host.press("Start round 2")
    assert hall.seat(ann).values == dealt and len(hall.overview(room.id).sales) == 1
