"""The installed `auction ui`, in a real browser."""

import json
import zipfile
from urllib.parse import urlsplit

import psutil
import pytest

from tests.ui.app.browser import PATIENCE, choose_auction, open_page, press, settle
from tests.ui.app.visitor import SHEET

ROW_HEIGHT = 35


def shows(page, text):
    from playwright.sync_api import expect

    expect(page.get_by_test_id("stMain")).to_contain_text(
        text, timeout=PATIENCE, use_inner_text=True
    )


def upload(page, name, data, which=0):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    page.locator("input[type=file]").nth(which).set_input_files(file)


def edit(page, row, across, text):
    """Type into the bids' cell in this row, at this fraction of the table's width."""
    box = page.get_by_test_id("stDataFrame").first.bounding_box()
    x, y = box["x"] + across * box["width"], box["y"] + (row + 1.5) * ROW_HEIGHT
    page.mouse.move(x, y, steps=3)
    page.wait_for_timeout(300)  # as a hand would, or the table can miss the second click
    page.mouse.dblclick(x, y, delay=60)
    field = page.locator(".gdg-input")
    field.fill(text)
    field.press("Enter")
    field.wait_for(state="detached")


def test_from_a_sheet_to_a_price_a_failed_lie_and_a_verified_outcome(page):
    upload(page, "bids.csv", SHEET)
    press(page, "Use these bids")
    shows(page, "Advised for a market like this: vcg")
    shows(page, "bids 14, pays 11")

    open_page(page, "Build")
    press(page, "Edit")
    edit(page, 0, 0.9, "$20.00")
    edit(page, 1, 0.9, "8,00")
    for label in ("Ann: 20", "Bo: 8"):
        page.get_by_test_id("stVegaLiteChart").get_by_text(label).wait_for()

    edit(page, 2, 0.5, "suoth")
    shows(page, "unknown item 'suoth'; did you mean 'south'?")
    table, mistake = (
        page.locator(selector).first.bounding_box()
        for selector in ("[data-testid=stDataFrame]", ".row-notes .notice")
    )
    assert (mistake["y"] + mistake["height"] / 2 - table["y"]) // ROW_HEIGHT == 3
    open_page(page, "Run")
    page.reload()
    shows(page, "hold 1 mistake")
    open_page(page, "Build")
    press(page, "Download")
    shows(page, "this is the last valid auction")
    assert not page.get_by_test_id("stDataFrame").first.is_visible()
    press(page, "Edit")
    shows(page, "unknown item 'suoth'")
    edit(page, 2, 0.5, "south")
    page.locator(".row-notes").wait_for(state="detached")

    open_page(page, "Run")
    shows(page, "bids 20, pays 13")
    shows(page, "Without it they would get 13, through other bids of Bo, Cy.")
    with page.expect_download() as download:
        press(page, "JSON")
    saved = download.value.path().read_bytes()
    assert json.loads(saved)["winners"]["Ann"]["payment"] == 13

    with page.expect_download() as download:
        page.locator(".st-key-save-by-item button").first.click()
    assert "north,Ann,1,,,20,," in download.value.path().read_text("utf-8-sig")
    assert page.locator("svg .role-title").text_content() == "Winning bids and payments"

    open_page(page, "Try to cheat")
    page.get_by_role("slider").press("PageDown")
    shows(page, "The lie fails: it gains nothing.")
    shows(page, "The lie pays: it gains 4.")  # it bids 16 of its 20
    press(page, "Find the best lie")
    shows(page, "No profitable lie was found under vcg")
    shows(page, "pay-as-bid can be manipulated: 'Ann' gains")
    page.get_by_text("The lie pays: it gains 4.").wait_for(state="detached")
    gain = page.get_by_text("The lie pays").inner_text().split()[5].rstrip(".")
    assert float(gain) == pytest.approx(20 - 13, abs=0.1)

    open_page(page, "Verify")
    upload(page, "outcome.json", saved, 1)
    shows(page, "Verified: this is an outcome of vcg")
    upload(page, "forged.json", saved.replace(b'"payment": 13.0', b'"payment": 15.0'), 1)
    shows(page, "Not verified")


def test_a_carriers_price_sheet_becomes_the_cheapest_award(page):
    sheet = """Carrier,Lane,Price
Alder,Leeds-Hull,900
Birch,Leeds-Hull,700
Cedar,Leeds-Hull,1200
Alder,York-Bath,1500
Birch,York-Bath,1900
Dunn,York-Bath,1600.50
"""
    upload(page, "prices.csv", sheet.encode())
    page.get_by_text("You are buying").click()
    page.get_by_text("Each may win several").click()
    shows(page, "Buying 2 items from 4 suppliers, lowest cost wins; each supplier may win several")
    assert "--" not in page.get_by_test_id("stMain").inner_text()
    press(page, "Use these offers")
    shows(page, "asks 700, is paid 900")
    shows(page, "its cost of 700 plus the 200 that it saves")
    shows(page, "asks 1,500, is paid 1,600.50")
    shows(page, "its cost of 1,500 plus the 100.50 that it saves")
    with page.expect_download() as download:
        press(page, "A file for each (zip)")
    with zipfile.ZipFile(download.value.path()) as pages:
        assert len(pages.namelist()) == 4
        own = pages.read("2-Birch.html").decode()
    assert "paid 900" in own and "Alder" not in own and "prices · vcg" in own

    open_page(page, "Hold")
    press(page, "Start the hall")
    page.goto(page.get_by_role("link", name="Set up this sale").get_attribute("href"))
    page.get_by_role("alert").get_by_text("costs elsewhere").wait_for()
    items = page.locator("textarea[name=items]")
    assert items.input_value().split() == ["Leeds-Hull;1;", "York-Bath;1;"]
    items.fill("Leeds-Hull;1;2000\nYork-Bath;1;2000")
    page.get_by_role("button", name="Review again").click()
    page.get_by_role("heading", name="You are buying").wait_for()
    page.get_by_role("button", name="Open the sale").click()
    page.get_by_role("heading", name="prices").wait_for()
    desk = page.locator("main").inner_text()
    assert "Let phones on this network in" in desk and "--host" not in desk


def test_names_show_as_typed_in_one_browser_only_and_nothing_is_fetched_from_elsewhere(
    page, address
):
    requested = []
    page.context.on("request", lambda request: requested.append(request.url))

    names = ["$5 and $6", "**x**", "<b>", "![](x)"]
    bidders = {name: [{"bundle": [name], "value": 5}] for name in names}
    market = {"items": names, "rules": {"max_bundle_size": 2}, "bidders": bidders}
    upload(page, "names.json", json.dumps(market).encode())
    press(page, "Use these bids")
    shows(page, "Who wins, and why")
    open_page(page, "Start")
    for name in names:
        page.get_by_test_id("stVegaLiteChart").get_by_text(f"{name}: 5").wait_for()
    assert page.locator(".bidder").all_inner_texts()[-4:] == names
    open_page(page, "Try to cheat")
    page.get_by_role("combobox", name="Who lies").click()
    page.get_by_role("option").first.wait_for()
    assert page.get_by_role("option").all_inner_texts() == names
    assert page.locator(".katex, img[src$='x']").count() == 0

    page.context.clear_cookies()
    page.goto(address)
    shows(page, "Bakery")
    page.locator(".st-key-header input").click()
    assert page.get_by_role("option").first.inner_text() == "Market stalls"
    assert {urlsplit(url).netloc for url in requested} <= {urlsplit(address).netloc, ""}


def test_on_a_phone_no_legend_is_cut_off(page):
    choose_auction(page, "Airport slots")
    open_page(page, "Run")
    press(page, "clock")
    page.set_viewport_size({"width": 360, "height": 800})
    page.wait_for_function("""() => {
        const labels = [...document.querySelectorAll('.role-legend-label text')];
        const right = each => each.getBoundingClientRect().right;
        return labels.length > 4 && labels.every(
            label => right(label) <= Math.min(innerWidth, right(label.closest('svg'))));
    }""")


def choose_instance(page, instance):
    page.locator(".st-key-lab-instance input").click()
    page.keyboard.type(instance)
    page.get_by_role("option", name=instance).first.click()
    settle(page)


def cells(page, text):
    row = page.locator("tr:visible", has_text=text).first
    row.wait_for()
    return row.locator("td").all_inner_texts()


def upload_instance(page, capacities):
    edges = [{"vertices": ["<b>$a$"], "weight": 3}]
    data = json.dumps({"capacities": capacities, "edges": edges}).encode()
    upload(page, "mine.json", data)


def test_the_packing_lab_shows_results_odds_and_a_file_of_ones_own(page):
    from playwright.sync_api import expect

    open_page(page, "Packing lab")
    assert cells(page, "iterated-packing")[2:] == ["1.00", "1.00", "2.33", "42.9%", "2.33"]
    assert "only asymptotic" in cells(page, "bkns")[1]

    press(page, "Odds, edge by edge")
    press(page, "exponential-clocks")
    _, share, observed, promised, exact = cells(page, "0: ")
    assert (share, promised, exact) == ("0.3333", "0.1429", "0.1429")
    assert abs(float(observed) - 1 / 7) < 0.02
    expect(page.locator(".stVegaLiteChart:visible [aria-roledescription=bar]")).to_have_count(7)

    choose_instance(page, "A file of your own")
    upload_instance(page, {"b": 1})
    page.get_by_text("mine.json: edges[0].vertices: '<b>$a$' is not in capacities").wait_for()
    upload_instance(page, {"<b>$a$": 1})
    assert cells(page, "0: <b>$a$")[1:3] == ["1.0000", "1.0000"]


def test_it_listens_on_loopback_only(address):
    port = str(urlsplit(address).port)
    (server,) = (child for child in psutil.Process().children() if port in child.cmdline())
    listening = [each.laddr.ip for each in server.net_connections() if each.status == "LISTEN"]
    assert listening == ["127.0.0.1"]
