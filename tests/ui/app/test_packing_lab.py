import json

from playwright.sync_api import expect

from tests.ui.app.browser import open_page, press, settle


def choose(page, instance):
    page.locator(".st-key-lab-instance input").click()
    page.keyboard.type(instance)
    page.get_by_role("option", name=instance).first.click()
    settle(page)


def cells(page, text):
    row = page.locator("tr:visible", has_text=text).first
    row.wait_for()
    return row.locator("td").all_inner_texts()


def upload(page, capacities):
    edges = [{"vertices": ["<b>$a$"], "weight": 3}]
    data = json.dumps({"capacities": capacities, "edges": edges}).encode()
    file = {"name": "mine.json", "mimeType": "application/json", "buffer": data}
    page.locator("input[type=file]").set_input_files(file)


def test_results_odds_and_a_file_of_ones_own(page):
    open_page(page, "Packing lab")
    assert cells(page, "iterated-packing")[2:] == ["1.00", "1.00", "2.33", "42.9%", "2.33"]
    assert "only asymptotic" in cells(page, "bkns")[1]

    press(page, "Odds, edge by edge")
    press(page, "exponential-clocks")
    _, share, observed, promised, exact = cells(page, "0: ")
    assert (share, promised, exact) == ("0.3333", "0.1429", "0.1429")
    assert abs(float(observed) - 1 / 7) < 0.02
    expect(page.locator(".stVegaLiteChart:visible [aria-roledescription=bar]")).to_have_count(7)

    choose(page, "A file of your own")
    upload(page, {"b": 1})
    page.get_by_text("mine.json: edges[0].vertices: '<b>$a$' is not in capacities").wait_for()
    upload(page, {"<b>$a$": 1})
    assert cells(page, "0: <b>$a$")[1:3] == ["1.0000", "1.0000"]
