"""`auction hall` in a real browser, on phones: a sale, a tender and a class.

Each is a generator that yields in the middle. There the one server is killed and started again.
"""

import io
import re
import zipfile
from urllib.parse import urlsplit

import openpyxl
import psutil
import pytest

from tests.ui.hall.visitors import PHONE, Server, bid, downloaded, fill, press, shows, visit

ODD = "**Cy** $x$ <i>"
LONG = "A weekend for two in the lighthouse keeper's cottage, with breakfast and a boat trip"
LOTS = "item,supply,reserve\n" + f'"{LONG}",1,5\n' + "".join(f"lot {n},1,\n" for n in range(1, 60))
CLOSE, SETTLE = ("Close the bidding", "Yes, close it now"), ("Settle", "Yes, settle it")
_BYTES = "performance.getEntries().reduce((sum, each) => sum + (each.decodedBodySize || 0), 0)"
_FITS_THE_WALL = """() => [document.documentElement, ...document.querySelectorAll("main, section")]
    .every(at => at.scrollHeight <= at.clientHeight && at.scrollWidth <= at.clientWidth)"""


def invited(host, phones):
    press(host, "Open the sale")
    links = re.findall(r"http\S+", downloaded(host, "Links as a sheet").decode())
    pages = [visit(phones, link) for link in links]
    for page in pages:
        press(page, "Take my seat")
        assert "key" not in page.url
    return pages


def hold_a_sale(link, desks, phones, cli, folder):
    host = visit(desks, link)
    press(host, "Set up a sale", "Start from a sheet or a scenario")
    sheet = {"name": "lots.csv", "mimeType": "text/csv", "buffer": LOTS.encode()}
    host.get_by_label("A sheet of items").set_input_files(sheet)
    fill(host, {"Names": f"Ann\n{ODD}"})
    press(host, "Fill in the form")
    shows(host, "Recommended for selling 60 items to about 2 bidders: vcg")
    ann, cy = invited(host, phones)
    shows(ann, LONG, "lot 59")
    assert ann.evaluate(_BYTES) < 100_000
    fill(ann, {"Price, A weekend": "3"})
    press(ann, "Review my bid")
    shows(ann, "below the reserve price of 5")
    fill(ann, {"Price, A weekend": "12,50", "Search the lots": "59"})
    assert not ann.get_by_label("Price, lot 58").is_visible()
    fill(ann, {"Price, lot 59": "40"})
    press(ann, "Review my bid")
    shows(ann, "not sent yet", f"{LONG} 12.50", "lot 59 40.00")
    with ann.expect_navigation():
        ann.get_by_text("Confirm this bid").dblclick()
    shows(ann, "Your bid is in")
    (folder / "receipt.json").write_bytes(downloaded(ann, "Save my receipt"))
    shows(host, "Ann has bid")
    yield
    press(cy, "Add a package of items")
    for lot in (LONG, "lot 59"):
        cy.get_by_role("checkbox", name=lot).check()
    bid(cy, {"Price of the whole package": "33"})
    press(host, *CLOSE, *SETTLE)
    shows(ann, "lot 59 and pay 33.")
    shows(cy, ODD, "You win nothing")
    assert "Ann" not in cy.content() and "12.5" not in cy.content()
    zipfile.ZipFile(io.BytesIO(downloaded(host, "Record"))).extractall(folder)
    bids, outcome, record, own = (
        folder / f"{n}.json" for n in ("bids", "outcome", "record", "receipt")
    )
    assert cli("verify", bids, outcome, "--record", record, "--receipt", own).returncode == 0


def hold_a_tender(link, desks, phones, *_):
    host = visit(desks, f"{link}&room=new")
    host.get_by_label("I am buying").check()
    fill(host, {"Items, one": "bolt; 100; 20", "Names": "Acme\nBeech"})
    press(host, "Review the sale")
    acme, beech = invited(host, phones)
    fill(acme, {"Unit price, bolt": "10", "Up to units, bolt": "49"})
    press(acme, "Add a tier")
    tier = {"Unit price": "9", "From units": "50", "Up to units": "100"}
    fill(
        acme, {f"{label}, bolt, tier 2": text for label, text in tier.items()} | {"Capacity:": "80"}
    )
    shows(acme, "Capacity")
    press(acme, "Review my bid")
    shows(acme, "50 to 100 × bolt 9.00 each", "At most 80 units")
    yield
    acme.route("**/confirm", lambda route: route.abort("aborted"), times=1)
    acme.get_by_text("Confirm this bid").click()
    shows(acme, "Sending. Your bid is not stored", "not sent yet")
    acme.reload()
    press(acme, "Confirm this bid")
    bid(beech, {"Unit price, bolt": "12", "Up to units, bolt": "100"})
    press(host, *CLOSE, *SETTLE)
    # Without Acme, Beech would supply its 80 at 12. Without Beech, its 20 would cost 20 each.
    shows(acme, "You supply 80 x bolt and are paid 960.")
    shows(beech, "You supply 20 x bolt and are paid 400.")
    shows(host, "Payments 1,360")


def teach_a_class(link, desks, phones, *_):
    host = visit(desks, link)
    press(host, "Open the class")
    code = host.locator("p.code").inner_text()
    with desks.expect_page() as opened:
        host.get_by_role("button", name="Open the projector page").click()
    (wall := opened.value).set_viewport_size({"width": 1024, "height": 768})
    students = [visit(phones, f"{link.split('?')[0]}?code={code}") for _ in range(2)]
    for page, name in zip(students, ("Di", "Ed"), strict=True):
        fill(page, {"Your name": name})
        press(page, "Join")
    shows(wall, code, "In 2")
    assert wall.evaluate(_FITS_THE_WALL)
    press(host, "Set up round 1")
    host.locator("select[name=scenario]").select_option("one-painting")
    fill(host, {"Bidders in each market": "3"})
    shows(host, "Start round 1")
    press(host, "Start round 1")
    values = []
    for page in students:
        shows(page, "pay-as-bid not truthful", "painting is worth")
        values.append(int(re.search(r"is worth (\d+)", page.inner_text("main"))[1]))
    bid(students[0], {"Your bid, painting": "101"})
    yield
    bid(students[1], {"Your bid, painting": str(values[1])})
    press(host, *CLOSE, *SETTLE)
    shows(students[0], "You win painting and pay 101.", f"Total {values[0] - 101}")
    shows(students[1], "You bid honestly, and earned 0.")
    shows(wall, "1. pay-as-bid", "101 1 of 2 0", code)
    assert wall.evaluate(_FITS_THE_WALL) and not re.search(r"\b(Di|Ed)\b", wall.inner_text("main"))
    assert wall.locator(".charts img").evaluate("chart => chart.naturalWidth")
    shows(host, "Totals over all rounds")
    book = openpyxl.load_workbook(io.BytesIO(downloaded(host, "All payoffs: Excel")))
    assert [row[1] for row in list(book["totals"].values)[1:]] == [values[0] - 101, 0]


def test_a_sale_a_tender_and_a_class_outlast_a_restart(chromium, cli, tmp_path):
    server, asked = Server(tmp_path / "auctions.db"), set()
    server.start()
    try:
        with chromium.new_context(**PHONE) as desks, chromium.new_context(**PHONE) as phones:
            for context in (desks, phones):
                context.on("request", lambda request: asked.add(urlsplit(request.url).hostname))
            jobs = hold_a_sale, hold_a_tender, teach_a_class
            held = [job(server.link, desks, phones, cli, tmp_path) for job in jobs]
            for each in held:
                next(each)
            workers = psutil.Process(server.process.pid).children()
            server.kill()
            shows(phones.pages[0], "The hall cannot be reached")
            server.start()
            for each in held:
                with pytest.raises(StopIteration):
                    next(each)
    finally:
        server.kill()
    assert asked == {"127.0.0.1"}
    assert workers and not any(w.is_running() and w.status() != "zombie" for w in workers)
