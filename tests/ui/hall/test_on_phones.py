"""The installed `auction hall` in a real browser: a host, a projector, and three phones."""

import io
import re
import zipfile
from types import SimpleNamespace
from urllib.parse import urlsplit

import openpyxl
import pytest

from tests.ui.app.browser import SIZE
from tests.ui.hall.visitors import PHONE, bid, choose, downloaded, fill, press, served, shows, visit

ODD = "**Cy** $x$ <i>"
ITEMS = b"item,supply,reserve\nnorth,1,5\nsouth,1,\n"


@pytest.fixture(scope="module")
def hall(chromium, tmp_path_factory):
    with (
        served(tmp_path_factory.mktemp("hall") / "auctions.db") as (link, _),
        chromium.new_context(viewport=SIZE) as desk,
        chromium.new_context(**PHONE) as phones,
    ):
        asked = []
        for context in (desk, phones):
            context.on("request", lambda request: asked.append(urlsplit(request.url)))
        yield SimpleNamespace(link=link, url=link.split("?")[0], desk=desk, phones=phones)
        assert {url.hostname for url in asked if url.scheme.startswith("http")} == {"127.0.0.1"}


def text(page):
    return page.get_by_test_id("stMain").inner_text()


def fits(page):
    return page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= 375")


def test_a_whole_sale(hall, cli, tmp_path):
    host = visit(hall.desk, f"{hall.link}&room=new", 0)
    press(host, "A sheet of items")
    sheet = {"name": "items.csv", "mimeType": "text/csv", "buffer": ITEMS}
    host.locator("input[type=file]").set_input_files(sheet)
    fill(host, "Names", f"Ann\nBo\n{ODD}\nAbsent")
    host.keyboard.press("Tab")
    shows(host, "Recommended for selling 2 items to about 4 bidders: vcg")
    press(host, "Open the sale")
    shows(host, "Absent not in yet")
    links = re.findall(r"http\S+", downloaded(host, "Links as a sheet").decode())
    ann, bo, cy = phones = [visit(hall.phones, links[tab], tab) for tab in range(3)]
    sent_to_bo = []
    bo.on("websocket", lambda socket: socket.on("framereceived", lambda f: sent_to_bo.append(f)))

    bid(ann, ["north (from 5)"], 3)
    shows(ann, "could never win, since it is below the reserve price of 5")
    bid(ann, ["south"], 1300)
    shows(ann, "Your bid is in")
    press(ann, "Change")
    shows(ann, "Change your bid")
    bid(ann, [], 1444.5)
    shows(ann, "1,444.50")
    bid(bo, ["north (from 5)"], 911)
    shows(bo, "Add an alternative")
    bid(bo, ["south"], 622, "Add alternative")
    shows(bo, "622")
    receipt = bo.locator(".notice .hash").get_attribute("title")
    bo.reload(wait_until="commit")
    bid(cy, ["south"], 333)
    shows(bo, "911", "622")

    shows(host, "Ann has bid", f"{ODD} has bid", "Bo has bid")
    assert not re.search(r"\b(1,444|911|622|333)\b", text(host))
    press(host, "Close the bidding")
    press(host, "Close without them")
    press(host, "Settle")
    # Without Ann, Bo and Cy would have had north and south for 911 + 333.
    shows(ann, "You win north + south and pay 1,244.")
    shows(bo, "You win nothing", "Your bid of 911 for north lost", "on the published list")
    shows(cy, ODD, "Your bid of 333 for south lost")
    assert bo.locator(".board .own").text_content().startswith(receipt)
    assert all(map(fits, phones))
    seen = b"".join(sent_to_bo)
    assert b"of 911" in seen and not re.search(rb"\bAnn\b|\*\*Cy|1,?444\.5|1,244", seen)

    shows(host, "Ann wins north + south with a bid of 1,444.5", "pays 1,244")
    book = openpyxl.load_workbook(io.BytesIO(downloaded(host, "Workbook")))
    paid = {row[0]: row[4] for row in list(book["results"].values)[1:]}
    assert paid == {"Ann": 1244, "Bo": 0, ODD: 0, "Absent": 0}
    zipfile.ZipFile(io.BytesIO(downloaded(host, "Record"))).extractall(tmp_path)
    bids, outcome, record = (tmp_path / f"{name}.json" for name in ("bids", "outcome", "record"))
    assert receipt in record.read_text()
    assert cli("verify", bids, outcome, "--record", record).returncode == 0


def test_a_whole_class_round(hall):
    host = visit(hall.desk, hall.link, 0)
    press(host, "Open the class")
    code = host.locator("p.code").inner_text()
    phones = [visit(hall.phones, f"{hall.url}?code={code}", tab) for tab in range(3)]
    wall = visit(hall.desk, hall.url + host.locator("a[href^='?key=']").get_attribute("href"))
    for phone, name in zip(phones, ("Ann", "Bo", ODD), strict=True):
        fill(phone, "Your name", name)
        press(phone, "Join")
        shows(phone, "You are in")
    shows(host, f"{ODD} is in")
    choose(host, "Scenario", "One painting")
    fill(host, "Bidders in each market", "3")
    press(host, "Start round 1")

    by_value = {}
    for phone in phones:
        shows(phone, "pay-as-bid not truthful", "painting is worth")
        by_value[int(re.search(r"is worth (\d+)", text(phone))[1])] = phone
    low, middle, high = sorted(by_value)
    assert (middle, high) == (70, 100)
    for value, price in {high: 81, middle: 60, low: low}.items():
        fill(by_value[value], "is worth", str(price))
        press(by_value[value], "Submit bid")
    shows(host, "3 of 3")
    press(host, "Close the bidding")
    press(host, "Settle")

    shows(by_value[high], "You win painting and pay 81.", "Your lie paid 19.")
    shows(by_value[middle], "Your lie made no difference.")
    shows(by_value[low], "You bid honestly, and earned 0.")
    assert all(map(fits, phones))
    shows(wall, "1. pay-as-bid 100 100% 81 2 of 3 1")
    dots = wall.locator("[aria-roledescription=circle]")
    dots.nth(2).wait_for()
    told = " ".join(dot.get_attribute("aria-label") for dot in dots.all())
    assert "value 100, bid 81" in told and "value 70, bid 60" in told
    assert not re.search(r"\b(Ann|Bo|Cy)\b", text(wall))
    book = openpyxl.load_workbook(io.BytesIO(downloaded(host, "All payoffs: Excel")))
    assert sorted(row[4] for row in list(book["totals"].values)[1:]) == [0, 0, 19]
    # A slow phone still gets its file, though the other pages poll in the meantime.
    assert b"pay 81" in downloaded(by_value[high], "Save my result", delay=2000)

    # The tabs share their cookies, so the seat that is remembered may be any of the three.
    keys = [phone.url.split("key=")[1][:32] for phone in phones]
    for phone in phones:
        phone.goto("about:blank")
    (kept,) = (each for each in hall.phones.cookies() if each["name"] == "hall_seat")
    assert kept["value"] in keys
    hall.phones.add_cookies([kept | {"value": keys[2]}])
    phones[2].goto(hall.url, wait_until="commit")
    press(phones[2], f"Return to Class as {ODD}")
    shows(phones[2], f"{ODD} · Round 1", "If honest")
