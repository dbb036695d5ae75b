"""Buying, a limit on winners, partial fills and many lots: each writer keeps them or refuses."""

import io

import openpyxl
import pytest

import auction
import mechanisms
from auction import Additive, Auction, Divisible, Or, OrOfXor, Rules

LOTS = [f"lot {n}" for n in range(40)]
OFFERS = {"x": [(["a", "b"], 9), ("a", 4)], "y": Or([("a", 5), ("b", 3)]), "z": [("b", 7)]}
MARKETS = {
    "buying": Auction(["a", "b"], OFFERS, Rules(side="buy")),
    "limited": Auction(["a", "b"], OFFERS, Rules(max_winners=1)),
    "partial": Auction(
        {"a": 8, "b": 1},
        {"x": Divisible([({"a": 10}, 50), ("b", 2)]), "y": Divisible([({"a": 4}, 9)], True)},
    ),
    "many": Auction(
        [*LOTS, "idle"],
        {
            "w": Or([(lot, 1.5) for lot in LOTS]),
            "x": Additive(dict.fromkeys(LOTS, 2), limit=5),
            "y": OrOfXor([[(LOTS[0], 1), (LOTS[1], 2)], [(LOTS[2:4], 3)]]),
            "z": [(LOTS[0], 4), (LOTS[0], 5)],
            "none": [],
        },
    ),
}
REFUSED = {
    ("buying", "cats"): "an auction that buys",
    ("limited", "csv"): "the limit on winners",
    ("limited", "cats"): "the limit on winners",
    ("partial", "csv"): "supplies above one",
    ("partial", "cats"): "partial fills",
    ("many", "cats"): "so many of its bids",
}


@pytest.mark.parametrize("format", ["json", "xlsx", "csv", "cats"])
@pytest.mark.parametrize("name", MARKETS)
def test_a_writer_keeps_the_market_or_says_what_it_cannot_hold(name, format):
    if (name, format) in REFUSED:
        with pytest.raises(auction.InputError, match=REFUSED[name, format]):
            auction.dumps(MARKETS[name], format)
    else:
        assert auction.loads(auction.dumps(MARKETS[name], format)) == MARKETS[name]


@pytest.mark.parametrize("name", MARKETS)
def test_frames_keep_the_market(name):
    assert auction.from_frames(*auction.to_frames(MARKETS[name])) == MARKETS[name]


def test_partial_fills_survive_a_csv_that_drops_the_supplies():
    data = auction.dumps(MARKETS["partial"], "csv", lossy=True)
    assert auction.loads(data, supplies={"a": 8}) == MARKETS["partial"]


def test_frames_that_lost_their_side_ask_for_it():
    items, bids = auction.to_frames(MARKETS["buying"])
    bids.attrs.clear()
    with pytest.raises(auction.InputError, match="--side buy"):
        auction.from_frames(items, bids)


def test_the_outcome_of_a_tender_speaks_of_suppliers_and_costs():
    outcome = mechanisms.run(MARKETS["buying"], "vcg")
    assert auction.dumps(outcome, "csv") == b"supplier,bundle,cost,payment\nx,a,4,5\ny,b,3,5\n"
    summary = dict(
        openpyxl.load_workbook(io.BytesIO(auction.dumps(outcome, "xlsx")))["Summary"].values
    )
    assert (summary["side"], summary["paid to suppliers"]) == ("buy", 10)
    again = auction.outcome_from_frame(auction.outcome_to_frame(outcome))
    assert (again.rules.side, again.revenue) == ("buy", 10)
