"""A visitor's auctions outlast the tab, and tables leave it whole."""

import io
import json
from urllib.parse import unquote

import openpyxl
import pytest
import streamlit as st

import auction
import scenarios
from auction import Auction
from tests.ui.app.visitor import LOTS, SHEET, Visitor
from ui.app import hall_process, session, tables
from ui.app.editing.draft import EditorDraft
from ui.app.markup import badges, tag
from ui.app.session import Listed, NamedAuction
from ui.app.store import Store

MARKET = Auction(["a"], {"ann": [("a", 5)]})


@pytest.fixture
def tab(tmp_path, monkeypatch):
    """Opens a tab of the browser with a secret. Tabs share nothing but the disk."""

    def opened(secret="mine"):
        monkeypatch.setattr(st, "session_state", {})
        monkeypatch.setattr(Store, "of_this_browser", lambda _: Store(tmp_path / "kept", secret))
        return session.current()

    return opened


@pytest.mark.parametrize(
    "market",
    [
        auction.loads(SHEET, "bids.csv"),
        auction.loads(LOTS, "gala.csv", side="sell", language="or"),
        scenarios.load("freight-tiers"),
        scenarios.generate("gsvm", 1),
    ],
)
def test_an_auction_comes_back_whole_for_its_browser_only(tab, market):
    first = tab()
    first.hold(NamedAuction.own(market, "mine"))
    first.switched_off[0] = rule = {"kind": "winners", "max": 1}
    first.kept_rules["strict"] = [Listed(rule)]
    first.set_seed("vcg", 5)
    again = tab()
    assert again.selected == first.selected
    for name in ("items_from_bids", "warnings", "value_functions", "currency", "item_titles"):
        assert getattr(again.selected.market, name) == getattr(market, name)
    assert (again.switched_off, again.seeds) == ({0: rule}, {"vcg": 5})
    assert again.kept_rules["strict"][0].fields == rule
    assert tab("another's").own == {}


def test_edits_with_a_mistake_outlast_a_look_at_another_auction(tab):
    visitor = tab()
    visitor.draft = draft = EditorDraft.of(visitor.selected.market)
    draft.bids.base[0]["value"], draft.bids.base[1]["value"] = 7.0, "ten"
    assert draft.read() is None
    visitor.mistakes = draft.mistakes
    visitor.edit()
    key = visitor.selected.key
    visitor.open("spectrum")
    assert tab().selected.scenario == "spectrum"
    visitor.open(key)
    assert [row["value"] for row in visitor.draft.bids.rows[:2]] == [7, "ten"]
    assert visitor.draft.bid_mistakes.keys() == {1}


def test_of_two_tabs_that_change_one_auction_neither_loses(tab):
    (first := tab()).hold(NamedAuction.own(MARKET, "sale"))
    second = tab()
    first.edit(market=MARKET.with_rules(max_winners=1))
    second.edit(market=MARKET.with_rules(max_winners=2))
    third = tab()
    kept = {name: third.store.read(key)[0].rules.max_winners for key, name in third.own.items()}
    assert kept == {"sale": 1, "sale (2)": 2}


def test_a_store_that_cannot_be_written_is_reported_and_the_tab_keeps_the_work(tab, tmp_path):
    (tmp_path / "kept").touch()
    (visitor := tab()).hold(NamedAuction.own(MARKET, "sale"))
    assert "only in this tab" in visitor.trouble
    visitor.open("spectrum")
    visitor.open(*visitor.own)
    assert visitor.selected.market == MARKET


def test_a_damaged_file_is_reported_and_left_alone(tab, tmp_path):
    tab().hold(NamedAuction.own(MARKET, "sale"))
    (file,) = tmp_path.rglob("*.jsonl")
    file.write_bytes(cut := file.read_bytes()[:-20])
    assert "is damaged" in tab().trouble
    assert file.read_bytes() == cut


def test_new_auctions_get_names_of_their_own_and_can_be_renamed_and_deleted():
    visitor = Visitor("build").press("Start afresh").press("Start afresh")
    assert [*visitor.session.own.values()] == ["A new auction (2)", "A new auction"]

    def menu():
        visitor.app.session_state[f"auction-menu-{visitor.session.selected.key}"] = True
        return visitor

    menu().run()
    menu().set("text_input", "Name of the auction", "Gala")
    assert visitor.session.selected.market.title == "Gala"
    menu().run()
    menu().set("checkbox", "I no longer", True)
    menu().press("Delete it")
    assert [name for _, name in visitor.session.store.names()] == ["A new auction"]
    assert visitor.session.selected.name == "A new auction"


def test_lots_keep_their_titles_and_currency_through_an_edit_and_into_the_hall(monkeypatch):
    market = auction.loads(LOTS, "gala.csv", side="sell", language="or")
    capped = market.with_rules(constraints=[{"kind": "units", "items": ["2"], "max": 1}])
    visitor = Visitor("build", capped).set("number_input", "Bundle cap", 2).open("run")
    assert "Ann 1 (Wine & cheese) bids £85, pays £70" in visitor.text
    assert "A winner pays 0 for 2 (Quilt)" in visitor.text

    monkeypatch.setattr(hall_process, "is_running", lambda: True)
    monkeypatch.setattr(hall_process, "host_link", lambda phones: "http://localhost/?key=k")
    link = visitor.open("hold").app.get("link_button")[0].proto.url
    handed = json.loads(unquote(link.partition("#terms=")[2]))
    assert handed["items"] == {"1 (Wine & cheese)": 1, "2 (Quilt)": 1}
    assert handed["rules"]["reserve_prices"] == {"1 (Wine & cheese)": 30}
    assert handed["rules"]["constraints"][0]["items"] == ["2 (Quilt)"]
    assert handed["description"] == "Prices are in £." and "Ann" not in link

    monkeypatch.setenv("AUCTION_UI_SHARED", "1")
    assert not visitor.run().app.get("link_button") and not visitor.app.button


def test_a_saved_table_holds_every_row_with_names_as_text(monkeypatch):
    files = {}
    monkeypatch.setattr(
        st, "download_button", lambda _, data, name, **k: files.update({name: data})
    )
    many = dict.fromkeys("abcdefgh<", 1)
    rows = [[tag("b", "", "=Zoë & <i>"), badges({"a": 2}), "1,200.50"], ["007", badges(many), "-"]]
    tables.show("t", ["Bidder", "Bundle", "Bid"], rows[:1], 1, lambda: rows)
    assert [*openpyxl.load_workbook(io.BytesIO(files["t.xlsx"]())).active.values][1:] == [
        ("=Zoë & <i>", "2 × a", 1200.5),
        ("007", " + ".join(many), None),
    ]
    assert files["t.csv"]().decode("utf-8-sig").splitlines()[1] == "'=Zoë & <i>,2 × a,1200.5"
