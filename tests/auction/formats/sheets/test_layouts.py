import csv
import io

import pytest

import auction
from tests.auction.formats.reading import bids, refusal, supplies

HEADER = "bidder,bundle,value\n"
EXPECTED = {
    "Müller": [({"nord": 1, "süd": 1}, 1200.5), ({"nord": 1}, 900)],
    "007": [({"süd": 2}, 7.25)],
}


def saved(rows, delimiter=",", encoding="utf-8", newline="\r\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=newline).writerows(rows)
    return text.getvalue().encode(encoding)


def listed(header=("bidder", "bundle", "value"), values=("1200.5", "900", "7.25"), join="+"):
    cells = ["Müller", "Müller", "007"], [f"nord{join}süd", "nord", "2 x süd"], values
    return [list(header), *map(list, zip(*cells, strict=True))]


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_sheet_reads_the_same_however_it_was_saved(delimiter, encoding, newline):
    assert bids(auction.loads(saved(listed(), delimiter, encoding, newline))) == EXPECTED


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(
    "values",
    [
        ("1200,5", "900", "7,25"),
        ("1.200,50 €", "900,00 €", "7,25 €"),
        ("$1,200.50", "$ 900", "$7.25"),
        ("1\u202f200,5", "900,-", "7,25"),
        ("CHF 1'200.50", "CHF 900.-", "7.25"),
        ("1.2005E+03", " 900 ", "+7.25"),
        ("1200,500", "900", "7,250"),
    ],
)
def test_numbers_of_any_locale(delimiter, values):
    assert bids(auction.loads(saved(listed(values=values), delimiter))) == EXPECTED


@pytest.mark.parametrize("join", ["+", " + ", ";", "|", " & ", ", ", "\n"])
def test_each_way_of_joining_items(join):
    assert bids(auction.loads(saved(listed(join=join)))) == EXPECTED


@pytest.mark.parametrize(
    "header",
    [
        (" BIDDER ", "Package", "Price"),
        ("Name", "Lots", "Bid Amount (USD)"),
        ("buyer", "items", "bid"),
        ("Bieter", "Paket", "Gebot in €"),
    ],
)
def test_synonyms(header):
    assert bids(auction.loads(saved(listed(header)))) == EXPECTED


def test_title_padding_notes_and_total_are_passed_over():
    rows = [["", value, "seen", bidder, "", bundle] for bidder, bundle, value in listed()]
    rows[0][2] = "Notes"
    total = ["", "2107.75", "", "Total", "", ""]
    market = auction.loads(saved([["Round 1, May"], [], *rows[:2], [""] * 6, *rows[2:], total]))
    assert bids(market) == EXPECTED
    assert market.warnings == ("Left out the total in line 8.",)


def test_a_bidder_may_be_called_total():
    assert "Total" in auction.loads(HEADER + "a,x,1\nb,x,2\nTotal,x,3.5").bidders


@pytest.mark.parametrize(
    ("text", "options", "value"),
    [
        (HEADER + 'a,x,"1,200"\nb,x,2.5', {}, 1200),
        (HEADER + 'a,x,"1,200"\nb,x,"2,5"', {}, 1.2),
        (HEADER + 'a,x,"1,200"', {"decimal": "point"}, 1200),
        (HEADER + 'a,x,"1,200"', {"decimal": "comma"}, 1.2),
        (HEADER + 'a,x,"$1,200"', {}, 1200),
        (HEADER + "a,x,1.200", {}, 1.2),
        (HEADER + 'a,x,1.200\nb,x,"0,5"', {}, 1200),
        ("bidder;bundle;value\na;x;1.200 €", {}, 1200),
    ],
)
def test_what_settles_a_lone_mark(text, options, value):
    assert auction.loads(text, **options).values[0] == value


@pytest.mark.parametrize(
    ("rows", "parts"),
    [
        ('a,x,"1,200"', ["line 2, column 'value'", "1200 or 1.2", "--decimal"]),
        ('a,x,1.5\nb,x,"2,5"', ["line 3", "decimal point that '1.5' calls for"]),
        ("a,x,$5\nb,x,€5", ["line 3", "not in $"]),
        ("a,x,1,200", ["line 2", "has 4 cells"]),
        ("a,x,-3", ["must not be negative"]),
        ("a,x,(3)", ["must not be negative"]),
        ("a,x,inf", ["finite"]),
        ("a,x,1e400", ["finite"]),
        ("a,x,5k", ["'5k'"]),
        ("a,x,", ["the value is missing"]),
        ("a,x,1\nb", ["line 3", "the value is missing"]),
        (",x,1", ["the bidder is missing"]),
        ('a,"x,1\nb,y,2', ["line 2", "never closed"]),
        ("a,North,1\nb,north,2", ["line 3, column 'bundle'", "only by case", "--case"]),
        ("ann,x,1\nAnn,y,2", ["line 3, column 'bidder'", "--case"]),
        ("a,R&D + x,1", ["'&' and '+'", "--separator"]),
        ("a,x,1\nb,y,1\nc,x y,3", ["line 4", "one item or several", "--separator"]),
        ("a,x+x,1", ["stands twice"]),
        ("a,x+,1", ["an item is missing"]),
        ("a,1.5 x y,1", ["whole number"]),
        ("a,#REF!,1", ["spreadsheet error"]),
    ],
)
def test_a_bad_row_is_refused_with_its_place_and_cause(rows, parts):
    message = refusal(HEADER + rows)
    assert all(part in message for part in parts), message


def test_half_a_number_does_not_pass_for_a_note():
    assert "has 5 cells" in refusal("bidder,bundle,value,notes\na,x,1,200,")


def test_bad_rows_are_reported_together():
    with pytest.raises(auction.InputError) as caught:
        auction.loads(HEADER + "a,x,one\nb,x,2\nc,z,3\nd,z,4\n", "bids.csv", items=["x"])
    assert [p.place[:6] for p in caught.value.problems] == ["line 2", "line 4", "line 5"]
    assert str(caught.value).startswith("bids.csv: 3 problems")


@pytest.mark.parametrize(
    ("rows", "options", "bundles"),
    [
        ("a,North,1\na,north + x,2", {"case": "merge"}, [{"North": 1}, {"North": 1, "x": 1}]),
        ("a,North,1\na,north,2", {"case": "keep"}, [{"North": 1}, {"north": 1}]),
        ("a,R&D + x,1", {"separator": "+"}, [{"R&D": 1, "x": 1}]),
        ("a,2 x R&D + x,1", {"items": ["R&D", "x"]}, [{"R&D": 2, "x": 1}]),
        ("a,x y,1", {"separator": " "}, [{"x": 1, "y": 1}]),
        ("a,2 Xenon + 4x4 + Box 2,1", {}, [{"2 Xenon": 1, "4x4": 1, "Box 2": 1}]),
        ("a,2*x + y x 3 + 4×z,1", {}, [{"x": 2, "y": 3, "z": 4}]),
        ("a,\"['x', 'y']\",1", {}, [{"x": 1, "y": 1}]),
        ("a,cafe\u0301,1\na,café + x,2", {}, [{"café": 1}, {"café": 1, "x": 1}]),
    ],
)
def test_bundles(rows, options, bundles):
    market = auction.loads(HEADER + rows, **options)
    assert [bundle for bundle, _ in bids(market)["a"]] == bundles


def test_names_that_look_like_something_else_are_kept():
    market = auction.loads(HEADER + "NA,null,1\nnull,01,2\n007,1,3\n7,nan,4")
    assert (market.bidders, market.items) == (
        ("NA", "null", "007", "7"),
        ("null", "01", "1", "nan"),
    )


def test_a_repeated_bundle_keeps_its_highest_value():
    market = auction.loads(HEADER + "a,x+y,1\nb,x+y,2\na,y+x,3\na,x+y,2")
    assert bids(market) == {"a": [({"x": 1, "y": 1}, 3)], "b": [({"x": 1, "y": 1}, 2)]}
    assert "2 repeated bundles" in market.warnings[0]


def test_two_columns_for_one_role_need_a_choice():
    text = "bidder,bundle,bid,value\na,x,5,6"
    assert "--column value=bid" in refusal(text)
    assert auction.loads(text, columns={"value": "value"}).values.tolist() == [6]


def test_an_unknown_heading_is_not_taken_for_a_note():
    text = "shipper,bundle,value\na,x,5\na,y,4"
    assert "--column bidder=" in refusal(text)
    assert auction.loads(text, columns={"bidder": "Shipper"}).bidders == ("a",)


def test_a_quantity_column_multiplies_one_item():
    assert bids(auction.loads("bidder,item,qty,price\na,x,3,5")) == {"a": [({"x": 3}, 5)]}
    assert "several items" in refusal("bidder,items,qty,price\na,x+y,2,5")


def test_wide():
    market = auction.loads(",x,Bidder,y,Bid,why,z\n0,1,a,,5,rush,0\n1,0,a,2.0,3,,0\n2,0,b,0,10,,0")
    assert bids(market) == {"a": [({"x": 1}, 5), ({"y": 2}, 3)], "b": [({}, 10)]}
    assert (market.items, market.file_format) == (("x", "y", "z"), "wide CSV")
    assert market.warnings[0] == "These columns were not read: 'why'."


@pytest.mark.parametrize(
    ("text", "part"),
    [
        ("bidder,bid,x,y\na,5,1,l\nb,3,1,1", "line 2, column 'y'"),
        ("bidder,bid,x,y\na,5,1,0.5", "whole number"),
        ("bidder,bid,x,x\na,5,1,0", "two columns"),
        ("bidder,bid,x,\na,5,1,1", "no item's name"),
        ("bidder,wish,bid\na,north,5", "--column bundle="),
        ("bidder,bid,Course,Hall\na,5,1,0\nb,3,0,1", "--format wide"),
    ],
)
def test_wide_refusals(text, part):
    assert part in refusal(text)


LONG = "id,price,element,buyer\n0,15,a,ann\n1,4,R&D,ann\n0,15,c,ann\n2,8,a,bo\n2,,R&D,\n"


def test_long_repeats_the_price_and_is_or():
    market = auction.loads(LONG)
    assert market.value("ann", ["a", "c", "R&D"]) == 19
    assert bids(market)["bo"] == [({"a": 1, "R&D": 1}, 8)]
    assert "--language xor" in market.warnings[0]
    assert auction.loads(LONG, language="xor").value("ann", ["a", "c", "R&D"]) == 15


def test_long_refuses_two_prices_for_one_bid():
    assert "the price is 16, but 15 in line 2" in refusal(LONG + "0,16,d,ann")


def test_numbered_rows_are_not_long():
    market = auction.loads("id,bidder,item,value\n1,a,x,5\n2,a,y,5")
    assert (market.file_format, market.value("a", ["x", "y"])) == ("listed CSV", 5)


@pytest.mark.parametrize(
    "items",
    [
        b"Item;Capacity;Reserve price\nx;2;1,5\ny;;\n\nrule;value\nmax bundle size;3\n",
        b'{"items": {"x": 2, "y": 1}, "rules": {"max_bundle_size": 3,'
        b' "reserve_prices": {"x": 1.5}}}',
    ],
)
def test_a_second_file_gives_supplies_and_rules(items):
    market = auction.loads(HEADER + "a,x,5", items=items)
    assert supplies(market) == {"x": 2, "y": 1}
    assert market.rules == auction.Rules(3, None, {"x": 1.5})
    overruled = auction.loads(HEADER + "a,x,5", items=items, supplies={"y": 4}, max_bundle_size=1)
    assert (supplies(overruled), overruled.rules.max_bundle_size) == ({"x": 2, "y": 4}, 1)


@pytest.mark.parametrize(
    ("items", "part"),
    [
        (b"item,supply\nx,0", "the items file: line 2: the supply must be a whole number"),
        (b"item,supply\nx,1\nx,2", "listed twice"),
        (b"x,2\ny,1", "no header"),
        (b"rule,value\nmax_bundel_size,2", "did you mean 'max_bundle_size'"),
    ],
)
def test_a_bad_second_file(items, part):
    assert part in refusal(HEADER + "a,x,5", items=items)


def test_another_code_page_is_warned_of_and_can_be_named():
    data = (HEADER + "Łódź,x,1").encode("cp1250")
    assert "--encoding" in auction.loads(data).warnings[0]
    assert auction.loads(data, encoding="cp1250").bidders == ("Łódź",)
