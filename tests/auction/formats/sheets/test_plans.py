"""A saved reading reads its sheet with inference switched off."""

import json
import os
import sys

import pandas as pd
import pytest

import auction
from tests.auction.formats.reading import bids, refusal, workbook

LOTS = "Spring sale\nGuest;Prize;Your offer;Starting bid\nann;Bed & breakfast;9,5;4\nbo;Spa;7;2"
PAIRS = ",Acme,,Bolt,\nItem,Unit price,Total,Unit price,Total\nSand,2,20,3,30"
LOG = "Name,Lot,Bid,Placed\nann,a,5,2026-03-02\nann,a,9,2026-03-01"
BOOK = workbook(
    Items=[["item", "supply"], ["a", 2]], Offers=[["Who", "Lot", "Bid"], ["x", "2 x a", 4]]
)


def without_inference(sheet, reading):
    """The auction, once it is seen that no function of inference ran."""
    files, before = set(), sys.getprofile()
    sys.setprofile(lambda frame, *_: files.add(os.path.dirname(frame.f_code.co_filename)))
    try:
        market = auction.loads(sheet, reading=reading, infer=False)
    finally:
        sys.setprofile(before)
    folders = set(map(os.path.basename, files))
    assert "layouts" in folders and "inference" not in folders
    return market


def saved(sheet, **options):
    content = sheet.encode() if isinstance(sheet, str) else sheet
    return auction.Reading.load(auction.propose_reading(content, **options).dumps())


@pytest.mark.parametrize(
    ("sheet", "options", "expected"),
    [
        (LOTS, {}, {"ann": [({"Bed & breakfast": 1}, 9.5)], "bo": [({"Spa": 1}, 7)]}),
        ("Bidder,a,Why,b,Bid\nann,1,fun,1,5", {}, {"ann": [({"a": 1, "b": 1}, 5)]}),
        ("id,price,element,buyer\n1,5,a,x\n1,5,b,x", {}, {"x": [({"a": 1, "b": 1}, 5)]}),
        (
            ",a,b,Both ways\nx,1,2,3\ny,2,2,4",
            {"format": "matrix", "language": "xor"},
            {"x": [({"a": 1}, 1), ({"b": 1}, 2)], "y": [({"a": 1}, 2), ({"b": 1}, 2)]},
        ),
        (
            PAIRS,
            {"format": "matrix", "side": "buy"},
            {"Acme": [({"Sand": 1}, 20)], "Bolt": [({"Sand": 1}, 30)]},
        ),
        (LOG, {"keep": "latest"}, {"ann": [({"a": 1}, 5)]}),
        (
            "Name,Bid,Status\nann,5,ok\nbo,9,void",
            {"one_lot": True, "exclude": {"Status": ["void"]}},
            {"ann": [({"lot": 1}, 5)]},
        ),
        (BOOK, {}, {"x": [({"a": 2}, 4)]}),
    ],
    ids=["listed", "wide", "long", "matrix", "pairs", "log", "one lot", "workbook"],
)
def test_a_saved_reading_needs_no_inference(sheet, options, expected):
    market = without_inference(sheet, saved(sheet, **options))
    assert bids(market) == expected
    assert market.to_dict() == auction.loads(sheet, **options).to_dict()


def test_a_plan_reads_schedules_and_the_side_that_they_mark():
    line = {"bundle": ["a"], "value": 3, "from": 2, "to": 5}
    scenario = {"items": {"a": 5}, "rules": {"side": "buy"}}
    tender = auction.Auction.from_dict(scenario | {"bidders": {"x": {"schedule": [[line]]}}})
    sheet = auction.dumps(tender, "xlsx")
    market = without_inference(sheet, saved(sheet))
    assert (market.rules.side, market.value("x", {"a": 4})) == ("buy", 12)


def test_a_plan_reads_a_frame():
    frame = pd.DataFrame({"Guest": ["ann"], "Prize": ["Spa"], "Your offer": [7]})
    market = auction.read(frame, reading=auction.propose_reading(frame), infer=False)
    assert bids(market) == {"ann": [({"Spa": 1}, 7)]}


def test_a_plan_is_refused_where_it_does_not_fit():
    reading = saved(LOG)
    strict = {"reading": reading, "infer": False}
    assert "header that the reading was made for" in refusal(LOG.replace("Placed", "Cap"), **strict)
    assert "propose the reading again" in refusal(LOG, columns={"budget": "Placed"}, **strict)
    assert "needs a reading with a plan" in refusal(LOG, infer=False)
    assert "infer=False" in refusal(LOG, plan=reading.plan)
    other_names = PAIRS.replace("Acme", "Crest")
    tabulation = saved(PAIRS, format="matrix", side="buy")
    assert "header" in refusal(other_names, reading=tabulation, infer=False)


@pytest.mark.parametrize(
    "change", [{"roles": {"value": [2]}}, {"times": [9]}, {"layout": "x"}, {"written": []}]
)
def test_a_damaged_plan_is_refused(change):
    document = json.loads(saved(LOG).dumps())
    document["plan"] |= change
    with pytest.raises(auction.InputError, match="plan"):
        auction.Reading.load(json.dumps(document).encode())
