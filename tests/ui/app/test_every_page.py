"""What must hold on all the pages: for odd auctions, odd names and new mechanisms."""

import re
import threading

import pytest

import auction
import mechanisms
import scenarios
from auction import Auction, Outcome, Schedule
from mechanisms import registry
from tests.ui.app.visitor import SHEET, Visitor

PARTS = {
    "start": [],
    "build": ["Generate", "Download"],
    "what_if": [],
    "run": [],
    "lottery": ["Spread of the draws", "Packing, bid by bid", "Every bid in the lottery"],
    "compare": [],
    "cheat": ["Edit its bundles"],
    "hold": [],
    "verify": [],
}
NAMES = ["$5 and $6", "**x**", "<b>", "![](x)"]
ODD = {
    "no items": Auction([], {}),
    "no bids": Auction(["a"], {"ann": []}),
    "zero values": Auction(["a", "b"], {"ann": [(["a", "b"], 0)], "bo": [("a", 0)]}),
    "only set aside": Auction(["a"], {"ann": [({"a": 2}, 5), ([], 1)]}),
    "many lots": scenarios.load("silent-auction"),
    "a tender": scenarios.load("freight-tender"),
    "schedules": scenarios.load("freight-tiers"),
    "tiers in a sale": Auction(
        {"a": 3},
        {
            "ann": Schedule([{"bundle": "a", "value": 5, "from": 2, "to": 3}], fixed=1),
            "bo": [("a", 4)],
        },
    ),
    "far apart": Auction(["a", "b"], {"ann": [(["a", "b"], 1e12)], "bo": [("a", 1e-9)]}),
    "units and reserves": scenarios.load("cloud-capacity").with_rules(
        reserve_prices={scenarios.load("cloud-capacity").items[0]: 1}
    ),
}


def tour(visitor):
    """Show every part of every page, and yield at each."""
    for page, parts in PARTS.items():
        yield visitor.open(page)
        for part in parts if visitor.app.button_group else ():
            yield visitor.part(part)


@pytest.fixture
def register(monkeypatch):
    monkeypatch.setattr(registry, "_REGISTRY", dict(registry._REGISTRY))
    return mechanisms.register


@pytest.mark.parametrize("name", ODD)
def test_an_odd_auction_shows_on_every_page_with_no_error(name):
    for shown in tour(Visitor(market=ODD[name])):
        assert "notice bad" not in shown.markup
        assert not re.search("[a-z]_[a-z]| --[a-z]", shown.text)
        assert shown.markup.count("<table") == shown.saved_tables


def test_names_stay_text_on_every_page():
    bids = {name: [(NAMES[k : k + 2], 9 - k)] for k, name in enumerate(NAMES)}
    market = Auction(NAMES, bids, title=NAMES[2], description=" ".join(NAMES))
    seen = ""
    for shown in tour(Visitor(market=market)):
        assert not shown.app.markdown
        assert len(re.findall("<b[ >]", shown.markup)) == shown.markup.count("</b>")
        seen += shown.text
    assert all(name in seen for name in NAMES)


def test_a_market_of_2000_bids_keeps_every_page_small(shared_data):
    market = auction.read(shared_data / "cats" / "matching-256-2000.txt")
    for shown in tour(Visitor(market=market)):
        assert len(shown.markup) < 100_000


def test_a_long_list_is_paged_and_can_be_filtered():
    market = Auction(["a"], {f"bidder {n}": [("a", n + 1)] for n in range(70)})
    visitor = Visitor("run", market)
    assert visitor.markup.count("<details") == 12
    assert visitor.set("selectbox", "Rows", 5).markup.count("<details") == 10
    assert visitor.set("text_input", "Find a bidder", "DER 42").markup.count("<details") == 1
    assert "bid of 43 for a" in visitor.text


def test_a_new_mechanism_appears_and_is_run_once_for_each_input(register):
    runs = []

    def free_gift(market, seed):
        runs.append(market)
        first = market.bidders[0]
        return Outcome.from_winners("gift", {first: (market.bids(first)[0], 0)})

    register("gift", free_gift)
    visitor = Visitor().upload(SHEET).open("run").mechanism("gift")
    assert "Ann north south bids 14, pays 0" in visitor.text
    visitor.mechanism("greedy").mechanism("gift").open("lottery").open("run")
    assert len(runs) == 1
    visitor.open("start").upload(SHEET.replace(b"14", b"15")).open("run").mechanism("gift")
    assert "Ann north south bids 15, pays 0" in visitor.text
    assert "gift ✗ not truthful" in visitor.open("compare").text
    assert "gift" in visitor.open("cheat").widget("selectbox", "And under").options


def test_work_past_the_time_limit_stops_once_and_can_be_given_more_time(register):
    ready, runs = threading.Event(), []

    def slow(market, seed):
        runs.append(seed)
        while not ready.wait(0.01):
            pass
        return mechanisms.run(market, "greedy", seed)

    register("slow", slow)
    visitor = Visitor("run")
    visitor.session.time_limit = 0.2
    assert "within the time limit of 0.2 s" in visitor.mechanism("slow").run().text
    assert len(runs) == 1
    ready.set()
    assert "Why this price?" in visitor.press("Allow 120 seconds").markup


def test_a_mechanism_that_crashes_gives_no_traceback(register):
    register("broken", lambda market, seed: 1 / 0)
    visitor = Visitor("run")
    visitor.widget("button_group", "Mechanism").set_value("broken").run()
    assert "failed with a ZeroDivisionError" in visitor.text
    assert not visitor.app.exception
