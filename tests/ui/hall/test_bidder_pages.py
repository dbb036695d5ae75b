"""The door and a bidder's pages, with scripts off."""

import io

import openpyxl
import pytest

from auction import Auction, Schedule
from tests.ui.hall.pages import Page

VASE = Auction(["vase"], {})
LOTS = Auction([f"lot {n}" for n in range(130)], {})
TENDER = Auction(
    {"bolt": 100, "nut": 50}, {}, {"side": "buy", "reserve_prices": {"bolt": 20, "nut": 9}}
)
REVIEW, CONFIRM = "Review my bid", "Confirm this bid"


def seated(site, market=VASE, mechanism="vcg", **settings):
    key = site.hall.announce(market, mechanism, ["ann"], **settings).keys["ann"]
    return Page(site, key=key), lambda: getattr(site.hall.seat(key).receipt, "written", None)


def test_a_page_opens_only_what_its_key_does(hall, site):
    sale = hall.announce(VASE, "vcg", ["Annabel", "<i>Bo</i>"])
    hall.bid(sale.keys["Annabel"], [("vase", 7654.25)])
    hall.close(sale.id), hall.settle(sale.id)
    assert "Annabel wins vase" in Page(site, key=hall.new_host_key(), room=sale.id).text
    for key, own in [
        ("", "Phones cannot reach this hall"),
        ("0" * 32, "This link is not valid"),
        (sale.keys["<i>Bo</i>"], "<i>Bo</i> · vcg truthful You win nothing"),
        (hall.new_projector_key(sale.id), "Settled"),
    ]:
        page = Page(site, key=key, room=sale.id)
        assert own in page.text and "Annabel" not in page.text and "7,654" not in page.text
        for path in ("", f"/rooms/{sale.id}", f"/rooms/{sale.id}/files/bids.json"):
            assert page.browser.get(f"/desk{path}").status_code == 403


def test_the_key_leaves_the_address_for_a_cookie_that_lasts(hall, site):
    key = hall.announce(VASE, "vcg", ["ann"]).keys["ann"]
    ann = Page(site, key=key)
    (cookie,) = (c for c in ann.answer.history[0].headers.get_list("set-cookie") if key in c)
    assert all(part in cookie for part in ("HttpOnly", "SameSite=lax", "Max-Age="))
    assert key not in str(ann.answer.url) + ann.answer.text
    assert ann.answer.headers["referrer-policy"] == "no-referrer"
    assert "default-src 'none'" in ann.answer.headers["content-security-policy"]
    assert "Return to Auction as ann" in ann.browser.get("/").text
    assert Page(site).browser.get(ann.answer.url).status_code == 401
    assert ann.browser.get("/", headers={"host": "other.invalid"}).status_code == 400
    assert "Nothing was done" in ann.press(REVIEW, token="x.y")


@pytest.mark.parametrize(
    ("typed", "value", "shown"),
    [("12,50", 12.5, "12.50"), ("1.200,5", 1200.5, "1,200.50"), ("0.125", 0.125, "0.1250")],
)
def test_an_amount_is_shown_back_before_it_binds(site, typed, value, shown):
    ann, stored = seated(site)
    assert f"vase {shown}" in ann.press(REVIEW, {"price.0.0": typed}) and stored() is None
    assert "Your bid is in" in ann.press(CONFIRM) and stored()[0]["value"] == value
    ann.follow("Change my bid")
    assert f"vase {shown}" in ann.press(REVIEW)


def test_nothing_is_guessed_or_rounded(site):
    ann, stored = seated(site, TENDER)
    assert "Name a price first" in ann.press(REVIEW)
    assert "whole number" in ann.press(REVIEW, {"price.0.0": "5", "to.0.0": "2.5"})
    assert "could be 1200 or 1.20" in ann.press(REVIEW, {"price.0.0": "1,200", "to.0.0": "2"})
    assert "1 to 2 × bolt 1.20 each" in ann.press(REVIEW, {"answer.price.0.0": "1.20"})
    assert stored() is None


def test_a_second_tap_does_nothing_and_an_old_page_replaces_no_bid(hall, site):
    sale = hall.announce(VASE, "vcg")
    ann = Page(site, code=sale.code)
    join = ann.form("Join", name="ann")
    assert join() == join() and len(hall.roster(sale.id)) == 1
    ann.press(REVIEW, {"price.0.0": "5"})
    first = ann.form(CONFIRM)
    assert first() == first()
    ann.follow("Change my bid")
    assert "these go vase: 5.00" in ann.press(REVIEW, {"price.0.0": "6"})
    ann.press(CONFIRM)
    assert "not accepted" in first() and "vase 6.00" in ann.text
    ann.follow("Withdraw my bid")
    late = ann.form("Yes, withdraw it")
    hall.close(sale.id)
    assert "not accepted. Bidding has closed" in late() and "Your bid is in" not in ann.text
    assert hall.bids(sale.id).bids("ann")[0].value == 6


def test_a_link_is_spent_by_a_button_and_only_its_bidder_adds_a_device(hall, site):
    sale = hall.announce(VASE, "vcg", ["ann"], claim_links=True)
    link = sale.keys["ann"]
    ann, host = Page(site, key=link), Page(site, key=link)
    claim = ann.form("Take my seat")
    assert "Review my bid" in claim() and "Review my bid" in claim()
    assert (
        "has been used" in host.press("Take my seat")
        and "has been used" in Page(site, key=link).text
    )
    assert "Review my bid" in ann.browser.get("/", params={"key": link}).text
    key = ann.follow("Add a device").split("?key=")[1][:32]
    assert key != link and "Review my bid" in Page(site, key=key).text


def test_lots_and_packages_are_kept_through_a_search_and_add_up(site):
    ann, stored = seated(site, LOTS)
    assert "60 of 130 lots" in ann.text and len(ann.answer.content) < 60_000
    ann.press("Search", {"price.3.0": "7", "pick.4": "1"}, search="lot 12")
    ann.press(
        "Keep it, and add an alternative", {"price.129.0": "8", "pick.120": "1", "bid.new": "9"}
    )
    ann.press(REVIEW, {"pick.121": "1", "bid.new": "4"})
    ann.press("Go back and edit"), ann.press(REVIEW), ann.press(CONFIRM)
    groups = [[(["lot 3"], 7)], [(["lot 129"], 8)], [(["lot 4", "lot 120"], 9), (["lot 121"], 4)]]
    due = [[{"bundle": bundle, "value": value} for bundle, value in group] for group in groups]
    assert stored() == {"or_of_xor": due}
    ann.follow("Change my bid"), ann.press(REVIEW, {"drop.0": "on"}), ann.press(CONFIRM)
    assert stored() == {"or_of_xor": [*due[:2], due[2][1:]]}


def test_with_one_bid_each_there_is_one_package(site):
    ann, stored = seated(site, Auction(["a", "b"], {}), "greedy", max_bids=1)
    ann.press(REVIEW, {"pick.0": "1", "pick.1": "1", "bid.new": "5"}), ann.press(CONFIRM)
    assert stored() == [{"bundle": {"a": 1, "b": 1}, "value": 5}]
    ann.follow("Change my bid")
    assert "limit of 1" in ann.press(REVIEW, {"pick.0": "1", "bid.new": "2"})


def test_the_filled_template_is_shown_back_and_the_form_never_holds_a_part_of_it(site):
    ann, stored = seated(site, TENDER)
    book, file = (
        openpyxl.load_workbook(io.BytesIO(ann.get("Download the template").content)),
        io.BytesIO(),
    )
    for sheet, row in [
        ("Bids", {"bundle": "bolt", "price": 10, "from": 1, "to": 49}),
        ("Bids", {"bundle": "bolt", "price": 9, "from": 50, "to": 100}),
        ("Suppliers", {"total capacity": 80, "discount from": 60, "discount percent": 2}),
    ]:
        book[sheet].append([(row | {"supplier": "Ann"}).get(cell.value) for cell in book[sheet][1]])
    book.save(file)
    assert "b.xlsx" in ann.press("Review this file", files={"file": ("b.xlsx", b"PK\3\4 broken")})
    shown = ann.press("Review this file", files={"file": ("b.xlsx", file.getvalue())})
    assert "50 to 100 × bolt 9.00 each" in shown and "2% comes off" in shown and not stored()
    ann.press(CONFIRM)
    offer = TENDER.with_bids("ann", Schedule.from_dict(stored()))
    assert offer.value("ann", {"bolt": 70}) == pytest.approx(70 * 9 * 0.98)
    assert "form starts empty" in ann.follow("Change my bid")
    assert "1,024 KB" in ann.press("Review this file", files={"file": ("b", bytes(1_100_000))})
