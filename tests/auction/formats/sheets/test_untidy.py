"""Sheets as people lay them out, each of which must be read rightly or refused."""

import io

import openpyxl
import pytest

import auction
from tests.auction.formats.reading import bids, refusal, supplies, workbook

HEADER = "bidder,bundle,value\n"
TWO_BIDS = {"ann": [({"a": 1, "b": 1}, 10)], "bo": [({"a": 1}, 9)]}


def merged(rows, *ranges):
    book = openpyxl.load_workbook(io.BytesIO(workbook(Bids=rows)))
    for cells in ranges:
        book.active.merge_cells(cells)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "header", ["Bidder Name,Items Requested,Bid Amount ($)", "Team,Selected lots,Final bid"]
)
def test_headings_with_a_qualifier(header):
    assert bids(auction.loads(f"{header}\nann,a+b,10\nbo,a,9")) == TWO_BIDS


@pytest.mark.parametrize(
    "footer",
    ["\nAll prices in USD", ",,\nAll prices in USD,,\nSee the rules,,", ",,19", ",Total,19"],
)
def test_footnotes_and_totals_are_left_out_with_a_warning(footer):
    market = auction.loads(f"{HEADER}ann,a+b,10\nbo,a,9\n{footer}")
    assert bids(market) == TWO_BIDS
    assert market.warnings[0].startswith("Left out the")


def test_a_lone_value_that_is_not_the_total_is_refused():
    assert "line 4" in refusal(f"{HEADER}ann,a+b,10\nbo,a,9\n,,18")


def test_a_row_cut_short_is_no_footnote():
    assert "line 3" in refusal(f"{HEADER}ann,a+b,10\nThe Big Firm")


def test_half_a_number_in_an_empty_column_of_notes():
    assert "'$1,200.50' may be one number" in refusal("bidder,bundle,value,notes\na,x,$1,200.50")


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [("AB", "A", "B"), ("1-3", "1", "3"), ("Nord und Süd", "Nord", "Süd"), ("a/b", "a", "b")],
)
def test_items_run_together(name, first, second):
    text = f"{HEADER}ann,{name},10\nbo,{first},9\ncy,{second},3\n"
    assert "could be one item or several" in refusal(text)
    assert "was read as one item" in auction.loads(f"{text}di,y+z,1").warnings[0]
    whole = auction.loads(text, separator="+")
    assert bids(whole)["ann"] == [({name: 1}, 10)]
    again = auction.loads(auction.dumps(whole, "csv"))
    assert (bids(again), again.warnings) == (bids(whole), ())


@pytest.mark.parametrize("name", ["a:2", "a (2)", "2 a"])
def test_units_in_another_notation_get_a_warning(name):
    assert "'2 x north'" in auction.loads(f"{HEADER}ann,{name},10\nbo,a,9").warnings[0]


@pytest.mark.parametrize(
    ("cell", "bundle"),
    [("{'a': 2, 'b': 1}", {"a": 2, "b": 1}), ("frozenset({'a', 'b'})", {"a": 1, "b": 1})],
)
def test_bundles_as_pandas_saves_them(cell, bundle):
    assert bids(auction.loads(f'{HEADER}ann,"{cell}",10')) == {"ann": [(bundle, 10)]}


def test_a_price_per_unit_is_not_taken_for_the_whole():
    text = "bidder,item,quantity,price (per unit)\nann,a,2,10"
    assert "price per unit" in refusal(text)
    market = auction.loads(text, columns={"value": "price (per unit)"})
    assert bids(market) == {"ann": [({"a": 2}, 10)]}


def test_item_names_across_columns_are_not_taken_for_notes():
    assert "column 'item1'" in refusal("bidder,item1,item2,item3,value\nann,a,b,,10\nbo,a,,,9")


@pytest.mark.parametrize("heading", ["Unnamed: 0", "Round"])
def test_a_wide_column_of_other_numbers_is_no_item(heading):
    market = auction.loads(f"{heading},Bidder,a,b,Bid\n1,ann,1,1,10\n2,bo,1,0,9")
    assert bids(market) == TWO_BIDS
    assert heading in market.warnings[0]


@pytest.mark.parametrize("items", [None, ["ID", "NO"]])
def test_wide_items_whose_names_look_like_headings(items):
    market = auction.loads("Bidder,ID,NO,Bid\nann,1,0,10\nbo,0,1,9\ncy,1,1,8", items=items)
    assert bids(market) == {
        "ann": [({"ID": 1}, 10)],
        "bo": [({"NO": 1}, 9)],
        "cy": [({"ID": 1, "NO": 1}, 8)],
    }


def test_a_bidder_merged_down_its_bids():
    rows = [["bidder", "bundle", "value"], ["ann", "a", 1], [None, "b", 2], ["bo", "a", 3]]
    market = auction.loads(merged(rows, "A2:A3"))
    assert bids(market) == {"ann": [({"a": 1}, 1), ({"b": 1}, 2)], "bo": [({"a": 1}, 3)]}
    assert "cell A3: the bidder is missing" in refusal(merged(rows))
    assert "cell C3: the value is missing" in refusal(merged(rows, "A2:A3", "C2:C3"))


def test_a_header_of_two_rows():
    rows = [["Bidder", "Items", None, "Bid"], [None, "a", "b"], ["ann", 1, 1, 10], ["bo", 1, 0, 9]]
    assert bids(auction.loads(merged(rows, "A1:A2", "B1:C1", "D1:D2"))) == TWO_BIDS


@pytest.mark.parametrize(
    "sheet",
    [
        {"Supply": [["Item", "Number available"], ["a", 3]]},
        {"Items": [["Name", "Units", "Price"], ["a", 3, 1]]},
    ],
)
def test_a_worksheet_titled_as_the_supply(sheet):
    data = workbook(Sale=[["bidder", "bundle", "value"], ["ann", "a", 1]], **sheet)
    assert supplies(auction.loads(data)) == {"a": 3}


def test_a_bundle_continued_on_the_next_row_is_not_cut_short():
    assert "line 3, column 'bundle'" in refusal(f"{HEADER}ann,a,10\n,b,\nbo,a,9")


def test_a_bidder_called_total_survives_being_written():
    market = auction.Auction(["a"], {"ann": [("a", 1)], "bo": [("a", 2)], "Total": [("a", 3)]})
    assert bids(auction.loads(auction.dumps(market, "csv"))) == bids(market)
