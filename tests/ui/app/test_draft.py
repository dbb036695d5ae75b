import pytest

import scenarios
from auction import Auction
from auction.model.languages.forms import Additive, Divisible, Or, OrOfXor
from ui.app.editing.draft import EditorDraft
from ui.app.editing.grid import Grid
from ui.app.editing.languages import ANY, EACH

MARKET = Auction(
    {"north": 1, "R+D": 2}, {"ann": [(["north", "R+D"], 14)], "bo": [("R+D", 6)], "cy": []}
)
MIXED = Auction(
    {"a": 9, "b": 9},
    {
        "one": [("a", 1), ("b", 2)],
        "any": Or([("a", 1), ("b", 2)]),
        "groups": OrOfXor([[("a", 1), ({"a": 3}, 10)], [("b", 2)]]),
        "items": Additive({"a": 1, "b": 2}, limit=1),
        "part": Divisible([({"a": 7}, 1), ({"b": 3}, 0.1)], exclusive=True),
    },
    {"side": "buy", "max_winners": 2, "reserve_prices": {"a": 5}},
)


def edited(grid, window=None, **changes):
    grid.window, grid.changes = window or list(range(len(grid.base))), changes
    return grid


@pytest.mark.parametrize("market", [MARKET, MIXED, *map(scenarios.load, scenarios.names())])
def test_rows_that_are_not_edited_give_the_same_auction(market):
    for per_unit in (False, True):
        again = EditorDraft.of(market, per_unit).read().to_dict()
        assert again == {key: market.to_dict()[key] for key in again}


def test_a_bundle_whose_text_is_ambiguous_survives_an_edit_of_its_value():
    draft = EditorDraft.of(Auction(["a", "b", "a + b"], {"ann": [(["a", "b"], 1), ("a + b", 2)]}))
    edited(draft.bids, edited_rows={0: {"value": 5}})
    assert draft.read().bids("ann") == (({"a": 1, "b": 1}, 5), ({"a + b": 1}, 2))


def test_a_typed_bundle_may_hold_units_and_names_with_a_plus():
    draft = EditorDraft.of(MARKET)
    edited(draft.bids, added_rows=[{"bidder": "cy", "bundle": "2 x R+D + north", "value": 3}, {}])
    assert draft.read().bids("cy") == (({"north": 1, "R+D": 2}, 3),)


@pytest.mark.parametrize(
    ("cells", "mistake"),
    [
        ({"value": -1}, "the value must not be negative"),
        ({"value": None}, "the value is missing"),
        ({"bundle": None}, "the bundle is missing"),
        ({"bundle": "nort"}, "unknown item 'nort'; did you mean 'north'?"),
        ({"bundle": "north + north"}, "stands twice"),
        ({"bidder": ""}, "the bidder is missing"),
    ],
)
def test_a_mistake_is_noted_at_its_row_and_other_edits_stay(cells, mistake):
    draft = EditorDraft.of(MARKET)
    edited(draft.bids, edited_rows={0: {"value": 20}, 1: cells})
    assert draft.read() is None
    assert list(draft.bid_mistakes) == [1]
    assert mistake in draft.bid_mistakes[1]
    assert draft.bids.rows[0]["value"] == 20


def test_mistakes_in_items_and_the_bids_that_lose_their_item_are_noted_together():
    draft = EditorDraft.of(MARKET)
    added = [{"item": "R+D"}, {"item": "x", "supply": 1.5}]
    edited(draft.items, deleted_rows=[0], added_rows=added)
    assert draft.read() is None
    assert list(draft.item_mistakes) == [1, 2]
    assert draft.bid_mistakes == {0: "unknown item 'north'"}


def test_changes_to_filtered_rows_land_on_those_rows():
    grid = Grid([{"n": n} for n in range(6)])
    edited(grid, [1, 3, 4], edited_rows={2: {"n": 40}}, deleted_rows=[0], added_rows=[{"n": 9}])
    assert [row["n"] for row in grid.rows] == [0, 2, 3, 40, 9, 5]


def test_a_price_for_one_unit_follows_the_quantity():
    draft = EditorDraft.of(
        Auction({"coal": 9}, {"ann": Divisible([({"coal": 2}, 2.2)])}), per_unit=True
    )
    edited(draft.bids, edited_rows={0: {"bundle": "3 x coal"}})
    market = draft.read()
    assert (market.value("ann", {"coal": 3}), market.value("ann", {"coal": 1})) == (3.3, 1.1)


def test_among_many_lots_a_second_bid_and_a_new_bidder_add_up_too():
    draft = EditorDraft.of(Auction(["a", "b"], {"ann": Or([("a", 1), ("b", 2)]), "bo": [("a", 3)]}))
    rows = [("bo", "b", 4), ("cy", "a", 5), ("cy", "b", 6)]
    edited(draft.bids, added_rows=[{"bidder": w, "bundle": b, "value": v} for w, b, v in rows])
    assert [draft.read().value(name, ["a", "b"]) for name in ("bo", "cy")] == [7, 11]
    draft.set_kind(EACH)
    assert [row["kind"] for row in draft.bidders.rows] == [ANY] * 3


@pytest.mark.parametrize(
    ("cells", "mistake"),
    [
        ({"bidder": "new"}, "what 'new' may win"),
        ({"bundle": "a + b"}, "one unit of one item"),
        ({"bundle": "a"}, "already has a bid on 'a'"),
    ],
)
def test_an_edit_that_a_language_cannot_hold_is_a_mistake(cells, mistake):
    draft = EditorDraft.of(MIXED)
    edited(draft.bids, edited_rows={8: cells})
    assert draft.read() is None
    assert mistake in draft.bid_mistakes[8]
