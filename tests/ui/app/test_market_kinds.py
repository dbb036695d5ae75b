"""Build, Run and Verify on tenders, many lots, unit prices and a limit on winners."""

import pytest

import mechanisms
import scenarios
from auction import Auction, InputError
from auction.model.languages.forms import Divisible, Or, Schedule
from tests.ui.app.visitor import Visitor
from ui.app.choices import obstacle

LOTS = [f"lot {n}" for n in range(22)]
TENDER = Auction(
    ["a", "b"],
    {"ann": [("a", 5)], "bo": [("a", 7.5)], "cy": [("b", 30)]},
    {"side": "buy", "reserve_prices": {"a": 10, "b": 20}},
)
KINDS = {
    "buying": TENDER,
    "many lots": Auction(LOTS, {"ann": Or([(lot, 2) for lot in LOTS]), "bo": [("lot 0", 3)]}),
    "unit prices": Auction(
        {"coal": 8}, {"ann": Divisible([({"coal": 9}, 45)]), "bo": [("coal", 6)]}
    ),
    "few winners": Auction(["a", "b"], {"ann": [("a", 2)], "bo": [("b", 3)]}, {"max_winners": 1}),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_mechanism_is_offered_exactly_if_it_can_run(kind):
    for name in mechanisms.names(cautionary=True):
        if obstacle(KINDS[kind], name):
            with pytest.raises(InputError):
                mechanisms.run(KINDS[kind], name, 1)
        else:
            mechanisms.run(KINDS[kind], name, 1, workers=1)


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_runs_verifies_and_keeps_its_rules_through_an_edit(kind):
    market = KINDS[kind]
    visitor = Visitor("run", market)
    assert "vcg ✓ truthful" in visitor.text
    assert ("Not offered here" in visitor.text) == (kind != "unit prices")
    assert "Verified" in visitor.open("verify").set("button_group", "Check", "Its outcome").text
    edited = visitor.open("build").set("number_input", "Bundle cap", 30).session.selected.market
    assert edited.to_dict() == market.with_rules(max_bundle_size=30).to_dict()
    assert "notice bad" not in visitor.markup + visitor.part("Download").markup


def test_the_lottery_page_says_why_units_are_held_back():
    visitor = Visitor("lottery", scenarios.load("festival-tickets"))
    text = visitor.set("selectbox", "Mechanism", "large-supply").text
    assert "Why hold back 2 units?" in text and "Divided by" not in text
    for part in ("Spread of the draws", "Packing, bid by bid", "Every bid in the lottery"):
        assert "notice bad" not in visitor.part(part).markup


def test_a_tender_speaks_of_costs_and_savings():
    text = Visitor("run", TENDER).text
    assert "Suppliers' cost 5 Paid to suppliers 7.50 Total paid 27.50 Savings 2.50" in text
    assert "Bought elsewhere: b" in text and "asks 5, is paid 7.50" in text


def test_a_supplier_that_no_one_can_replace_is_named_with_no_flag():
    visitor = Visitor("run", TENDER.with_rules(reserve_prices={}))
    assert "no one can replace 'cy'" in visitor.text and "--" not in visitor.text


def test_the_editor_turns_a_sale_into_a_tender_of_many_lots():
    market = Auction(["a", "b"], {"ann": [("a", 1), ("b", 2)], "bo": [("a", 3), ("b", 5)]})
    visitor = Visitor("build", market).set("selectbox", "You are", "Buying: lowest wins")
    visitor.set("selectbox", "A supplier may win", "Any of its bids")
    assert "ann a b asks 3, is paid 8" in visitor.open("run").text


def test_the_editor_leaves_tiers_as_they_are():
    tiers = Schedule([[{"bundle": "coal", "value": 4, "from": 3, "to": 8}]])
    visitor = Visitor("build", market := Auction({"coal": 8}, {"ann": tiers}))
    after = visitor.set("number_input", "Bundle cap", 30).session.selected.market
    assert after == market.with_rules(max_bundle_size=30)


def test_a_broken_mechanism_is_offered_only_for_study():
    def offered(visitor, kind="selectbox", label="Mechanism"):
        return any("broken on purpose" in name for name in visitor.widget(kind, label).options)

    visitor = Visitor("run")
    assert not offered(visitor, "button_group")
    assert not any(offered(visitor.open(page)) for page in ("lottery", "verify"))
    assert not offered(visitor.open("cheat"), label="Under")
    assert offered(visitor.set("toggle", "Add those broken", True), label="Under")
    visitor.open("run").set("selectbox", "Auction in hand", "Greedy with the wrong payments")
    assert "greedy-clarke ✗ not truthful broken on purpose" in visitor.text
    assert not offered(visitor.open("build").set("number_input", "Bundle cap", 3).open("verify"))
