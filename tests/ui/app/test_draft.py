import pytest

import scenarios
from auction import Auction
from ui.app.editing.draft import Draft
from ui.app.editing.grid import Grid

MARKET = Auction(
    {"north": 1, "R+D": 2}, {"ann": [(["north", "R+D"], 14)], "bo": [("R+D", 6)], "cy": []}
)


def edited(grid, window=None, **changes):
    grid.window, grid.changes = window or list(range(len(grid.base))), changes
    return grid


@pytest.mark.parametrize("market", [MARKET, *map(scenarios.load, scenarios.names())])
def test_rows_that_are_not_edited_give_the_same_auction(market):
    again = Draft.of(market).read().to_dict()
    assert again == {key: market.to_dict()[key] for key in again}


def test_a_bundle_whose_text_is_ambiguous_survives_an_edit_of_its_value():
    draft = Draft.of(Auction(["a", "b", "a + b"], {"ann": [(["a", "b"], 1), ("a + b", 2)]}))
    edited(draft.bids, edited_rows={0: {"value": 5}})
    assert draft.read().bids("ann") == (({"a": 1, "b": 1}, 5), ({"a + b": 1}, 2))


def test_a_typed_bundle_may_hold_units_and_names_with_a_plus():
    draft = Draft.of(MARKET)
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
    draft = Draft.of(MARKET)
    edited(draft.bids, edited_rows={0: {"value": 20}, 1: cells})
    assert draft.read() is None
    assert list(draft.bid_mistakes) == [1]
    assert mistake in draft.bid_mistakes[1]
    assert draft.bids.rows[0]["value"] == 20


def test_mistakes_in_items_and_the_bids_that_lose_their_item_are_noted_together():
    draft = Draft.of(MARKET)
    added = [{"item": "R+D"}, {"item": "x", "supply": 1.5}]
    edited(draft.items, deleted_rows=[0], added_rows=added)
    assert draft.read() is None
    assert list(draft.item_mistakes) == [1, 2]
    assert draft.bid_mistakes == {0: "unknown item 'north'"}


def test_changes_to_filtered_rows_land_on_those_rows():
    grid = Grid([{"n": n} for n in range(6)])
    edited(grid, [1, 3, 4], edited_rows={2: {"n": 40}}, deleted_rows=[0], added_rows=[{"n": 9}])
    assert [row["n"] for row in grid.rows] == [0, 2, 3, 40, 9, 5]
