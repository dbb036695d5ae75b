"""Constraints and schedules in the workbench."""

import pytest

import scenarios
from auction import Auction, TimeLimitError
from auction.winner_determination.programs.search import Search
from tests.small_tenders import any_scenario
from tests.ui.app.test_draft import edited
from tests.ui.app.visitor import Visitor
from ui.app.editing.draft import EditorDraft

MEALS = scenarios.load("school-meals")
FREIGHT = scenarios.load("freight-tiers")


def constraints(visitor):
    return [each.to_dict() for each in visitor.session.selected.market.rules.all_constraints]


def test_a_buyer_adds_changes_switches_off_and_removes_a_rule():
    visitor = Visitor("what_if", MEALS.with_rules(constraints=[])).press("Add a constraint")
    assert visitor.widget("button", "Save").disabled
    visitor.widget("checkbox", "For each supplier").set_value(True)
    visitor.set("number_input", "At most, in %", 40.0).press("Save")
    assert "No supplier gets more than 40% of the need. costs 272.25" in visitor.text
    visitor.press("Keep these rules").press("Change")
    visitor.set("multiselect", "Items", ["North"]).press("Save")
    assert constraints(visitor) == [
        {"kind": "units", "items": ["North"], "per": "bidder", "max_share": 0.4}
    ]
    visitor.set("toggle", "Rule 1", False)
    assert constraints(visitor) == [] and "of North. switched off" in visitor.text
    assert "Total cost 2,892.75 3,165 2,892.75" in visitor.text
    assert len(constraints(visitor.set("toggle", "Rule 1", True))) == 1
    assert constraints(visitor.press("Remove")) == []
    assert visitor.press("Use its rules").session.selected.market.rules == MEALS.rules


def test_the_form_keeps_every_field_of_every_kind():
    names = {"bidders": ["Acme", "Beech"], "items": ["CHI-DAL"], "per": ["bidder", "item"]}
    rules = [
        {"kind": "units", "min": 1, "max": 90, "min_share": 0.07, "max_share": 0.9, **names},
        {"kind": "winners", "name": "few", "min": 1, "max": 3, "min_units": 2},
        {"kind": "preference", "bidders": ["Cedar"], "percent": -2.5, "penalty": 10.0},
        {"kind": "spend", "max": 200000.5, "max_share": 1.0},
    ]
    visitor = Visitor("what_if", FREIGHT.with_rules(constraints=rules))
    for place in range(len(rules)):
        visitor.app.button(key=f"change-{place}").click()
        assert constraints(visitor.run().press("Save")) == rules


def test_rules_that_conflict_are_named():
    rules = [
        {"kind": "winners", "name": "three", "min": 3},
        {"kind": "units", "name": "harmless", "per": "bidder", "max": 150},
    ]
    visitor = Visitor("what_if", FREIGHT.with_rules(max_winners=2, constraints=rules))
    assert "'At most 2 suppliers win' and 'three' together" in visitor.text
    assert visitor.text.count("in conflict") == 2


def test_a_time_out_shows_the_best_award_with_no_prices(monkeypatch):
    def too_slow(*_):
        raise TimeLimitError("no proven answer")

    monkeypatch.setattr(Search, "without_each", too_slow)
    text = Visitor("run", MEALS).text
    assert "It has no prices. The proven gap is 0%" in text and "Total cost 3,165" in text
    assert "is paid" not in text


def test_the_editor_drops_nothing_of_a_schedule():
    for seed in range(40):
        market = Auction.from_dict(any_scenario(seed))
        again = EditorDraft.of(market).read()
        assert again.rules == market.rules
        for owner in range(len(market.bidders)):
            before, after = market.schedules.of(owner), again.schedules.of(owner)
            assert before._replace(language=0) == after._replace(language=0), seed


def test_tiers_and_terms_can_be_edited():
    draft = EditorDraft.of(FREIGHT)
    edited(draft.bids, edited_rows={0: {"to": 39.0}, 1: {"from": 40.0, "fixed": 100.0}})
    edited(draft.bidders, edited_rows={0: {"fixed": 7.0, "discounts": "10% from 40"}})
    assert draft.read().value("Acme", {"CHI-DAL": 40}) == (40 * 900 + 100) * 0.9 + 7


@pytest.mark.parametrize(
    ("table", "cells", "mistake"),
    [
        ("bids", {"to": 60}, "overlaps 1 to 60 in row 1"),
        ("bids", {"group": None}, "give it a group"),
        ("bids", {"from": 1.5}, "'from' must be"),
        ("bidders", {"kind": "Any of its bids", "limit": None}, "only for a bidder with tiers"),
        ("bidders", {"discounts": "100: 2"}, "write discounts as"),
        ("bidders", {"discounts": "200% from 3"}, "percent"),
    ],
)
def test_an_edit_that_would_spoil_a_schedule_is_a_mistake(table, cells, mistake):
    draft = EditorDraft.of(FREIGHT)
    edited(getattr(draft, table), edited_rows={0: cells})
    assert draft.read() is None
    assert mistake in str([draft.bid_mistakes, draft.bidder_mistakes])


def test_an_edit_that_a_constraint_cannot_follow_waits_until_that_is_removed():
    visitor = Visitor("build", FREIGHT).set("selectbox", "You are", "Selling: highest wins")
    assert "A constraint no longer fits: a floor is only for tenders" in visitor.text
    market = visitor.open("what_if").press("Remove").session.selected.market
    assert (market.rules.side, market.rules.constraints) == ("sell", ())
