"""Limits that no known heading announces, and words in place of a price."""

import pytest

import auction
from tests.auction.formats.reading import bids, refusal

TENDER = {"side": "buy", "supply": 100}
QUOTES = "Supplier,Lot,Price\nAcme,roof,900\nAcme,gutter,Included\nBolt,roof,800\nBolt,gutter,0"


def questions(sheet, **options):
    return auction.propose_reading(sheet.encode(), **options).questions


@pytest.mark.parametrize(
    ("rows", "options", "role"),
    [
        ("ann,vase,60,500\nbo,vase,50,500\nbo,rug,90,40", {}, "reserve"),
        ("ann,vase,100,120\nann,rug,80,120\nbo,rug,70,300", {"language": "or"}, "budget"),
        ("Acme,ore,10,30\nBolt,ore,11,100", TENDER, "capacity"),
        ("Acme,ore,10,1\nAcme,ore,8,500\nBolt,ore,9,1", TENDER, "from"),
    ],
)
def test_numbers_that_look_binding_stop_the_reader_under_any_heading(rows, options, role):
    sheet = f"bidder,item,price,Raja\n{rows}"
    assert f"give --column {role}=Raja if" in refusal(sheet, **options)
    assert auction.loads(sheet, ignore="Raja", **options).bidders


@pytest.mark.parametrize(
    "rows", ["ann,vase,60,3\nbo,vase,50,5", "ann,vase,60,101\nann,rug,70,101\nbo,rug,50,102"]
)
def test_other_numbers_are_left_with_a_warning_that_names_the_option(rows):
    warnings = auction.loads(f"bidder,item,price,Raja\n{rows}").warnings
    assert any("'Raja'" in warning and "--column" in warning for warning in warnings)


def test_a_limit_in_a_note_is_asked_about_however_far_down():
    rows = [f"s{n},ore,{n + 9},note {n}" for n in range(80)] + ["z,ore,1,Minimum order 50 bags"]
    sheet = "\n".join(["bidder,item,price,notes", *rows])
    (question,) = questions(sheet, side="buy")
    assert "z" not in auction.loads(sheet, side="buy", **question.answers[1].options).bidders


def test_a_column_of_fractions_is_no_item():
    sheet = "job,bidder,amount,ratio,won\nT-1,a,144,0.85,1\nT-1,b,145,0.86,0"
    assert "--column bundle=job" in refusal(sheet)


def test_included_may_be_read_as_zero_and_is_then_no_missing_quote():
    answer = questions(QUOTES, side="buy")[0].answers[1]
    market = auction.loads(QUOTES, side="buy", zero="no-bid", **answer.options)
    assert bids(market) == {
        "Acme": [({"roof": 1}, 900), ({"gutter": 1}, 0)],
        "Bolt": [({"roof": 1}, 800)],
    }
    assert any("can win on its own" in warning for warning in market.warnings)
    assert "line 5" in refusal(QUOTES, side="buy", free="included")


def test_included_in_a_matrix():
    sheet, options = "Item,Acme,Bolt\nroof,900,800\ngutter,incl.,50", {"side": "buy"}
    assert "--free incl." in refusal(sheet, format="matrix", **options)
    assert "--free" not in refusal(sheet.replace("incl.", "excl."), format="matrix", **options)
    market = auction.loads(sheet, format="matrix", free=["Incl."], **options)
    assert (market.value("Acme", {"gutter": 1}), market.value("Bolt", {"gutter": 1})) == (0, 50)
