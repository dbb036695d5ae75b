"""Each upload in the hall asks the reader's questions, with scripts off."""

import html
import re

from auction import Auction, Schedule
from tests.ui.hall.pages import Page
from tests.ui.hall.test_bidder_pages import CONFIRM, TENDER, seated
from tests.ui.hall.test_desk import desk

QUOTES = "Supplier,Lot,Cost\nAcorn,Desks,500\nAcorn,<b>Lamps,90\nBeech,Desks,300\nBeech,<b>Lamps,95"


def answer(page, words):
    choices = re.findall(r'name="answer" value="(\d+)" required> ([^<]*)', page.answer.text)
    return page.press("Go on", answer=next(n for n, t in choices if words in html.unescape(t)))


def test_a_bidders_own_sheet_is_asked_about_and_then_shown_back(site):
    ann, stored = seated(site, TENDER)
    sheet = "Item,Unit price,Capacity,Budget\nbolt,10,60,900\nnut,4,30,900"
    ann.press("Review this file", files={"file": ("ours.csv", sheet)})
    assert "('60', '30')" in ann.text and "for sale or needed" not in ann.text
    asked = ann.text
    assert ann.press("Go on") == asked
    assert "may total" not in answer(ann, "most units that a row")
    for words in ("binds no one", "Part of a quantity", "may win several"):
        shown = answer(ann, words)
    assert "Check your bid" in shown and "--" not in shown and not stored()
    ann.press(CONFIRM)
    offer = TENDER.with_bids("ann", Schedule.from_dict(stored()))
    assert offer.value("ann", {"bolt": 60, "nut": 5}) == 620
    assert offer.value("ann", {"bolt": 61}) == float("inf")


def test_a_file_of_bids_fills_in_the_form_once_its_side_is_known(site):
    host, other = desk(site, "new"), desk(site, "new")
    host.press("Fill in the form", files={"file": ("q.csv", QUOTES)}, title="Office")
    assert "The sheet speaks of 'Supplier'" in host.text
    token = re.search(r'name="token" value="([^"]+)', other.answer.text)[1]
    other.answer = host.answer
    assert "no longer has that file" in other.press("Go on", answer="0", token=token)
    answer(host, "buying")
    assert 'value="buy" checked' in host.answer.text and "Desks;1; <b>Lamps;1;" in host.text
    assert 'value="Office"' in host.answer.text


def test_a_class_is_dealt_the_values_as_they_were_explained(hall, site):
    room = hall.open_class(bidders=["ann"])
    host = desk(site, room.id)
    host.follow("Set up round 1")
    host.press("Start round 1", files={"file": ("v.csv", "Who,Ding,Bid\na,vase,7\nb,vase,7")})
    answer(host, "'Ding' names the items"), answer(host, "selling")
    dealt = Page(site, key=room.keys["ann"])
    assert "vase" in dealt.text
    assert hall.seat(room.keys["ann"]).values == Auction(["vase"], {"a": [("vase", 7)]}).bids("a")
