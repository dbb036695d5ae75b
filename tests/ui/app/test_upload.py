"""An upload's columns, questions and preview. The right results are worked out by hand."""

import io

import pytest

import mechanisms
from auction import Auction
from tests.ui.app.visitor import SHEET, Visitor
from ui.app.editing.reading import Reading

VASE = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})


def uploaded(data, name="bids.csv"):
    return Visitor("build", VASE).part("Upload").upload(data, name)


def paid(market):
    return {name: won.payment for name, won in mechanisms.run(market, "vcg").winners.items()}


def answer(reading, topic, **options):
    for key, (question, _, _) in reading.asked.items():
        given = [answer.options for answer in question.answers]
        if question.topic == topic and options in given:
            return reading.answer(key, given.index(options))
    raise AssertionError(f"{topic} is not asked")


def test_nothing_is_used_until_every_question_is_answered_and_an_answer_can_be_changed():
    visitor = uploaded(b"Name,Item,Bid,Status\nann,a,9,withdrawn\nbo,a,5,\nbo,b,4,\ncy,a,3,\n")
    visitor.answer("All stand")
    assert visitor.widget("button", "Use these").disabled
    visitor.answer("They are to be left out").answer("Each may win several")
    visitor.answer("You are selling")
    assert "1 row left out" in visitor.text and "--" not in visitor.text
    assert visitor.session.selected.market == VASE
    assert paid(visitor.press("Use these").session.selected.market) == {"bo": 3}


def test_unit_prices_with_a_corrected_need():
    sheet = b"Supplier,Item,Quantity,Unit price\nA,coal,60,5\nB,coal,80,6\nC,coal,100,8\n"
    visitor = uploaded(sheet).answer("You are buying").answer("Each price is for one unit")
    visitor.answer("The largest offer").set("number_input", "Units of coal", 90)
    selected = visitor.answer("Part of a quantity").press("Use these").session.selected
    # A's 60 would be replaced by 50 from B and 10 from C, and B's 30 by 30 from C.
    assert paid(selected.market) == {"A": 50 * 6 + 10 * 8, "B": 30 * 8}
    assert selected.per_unit


def test_drop_downs_join_columns_and_move_the_price():
    visitor = uploaded(b"Bidder,Item,Part,Bid,Final\nann,a,x,1,9\nbo,a,y,2,8\ncy,a,x,3,7\n")
    visitor.set("selectbox", "Part", "bundle").set("selectbox", "Final", "value")
    visitor.answer("You are selling")
    assert [box.value for box in visitor.app.selectbox[1:6]] == [
        *("bidder", "bundle", "bundle", "", "value")
    ]
    assert paid(visitor.press("Use these").session.selected.market) == {"ann": 7, "bo": 0}


def test_a_bad_cell_is_named_and_its_row_can_be_left_out():
    visitor = uploaded(SHEET.replace(b",6", b",-6"))
    assert "cannot be read yet" in visitor.text and "negative" in visitor.text
    visitor.set("selectbox", "Leave out", "bidder").set("multiselect", "says", ["Bo"])
    assert visitor.press("Use these").session.selected.market.bidders == ("Ann", "Cy")


def test_a_setting_replaces_the_answer_that_gave_it():
    reading = Reading("bids.csv", b"Supplier,Item,Cost\nA,desk,5\nB,desk,3\n")
    answer(reading, "side", side="sell")
    reading.set("side", "buy")
    assert paid(reading.found.market) == {"B": 5}
    reading.set("side", None)
    assert not reading.ready


def test_another_worksheet_forgets_the_columns_of_the_last():
    openpyxl = pytest.importorskip("openpyxl")
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "May"
    for row in (["bidder", "item", "bid", "final"], ["ann", "a", 1, 2]):
        book.active.append(row)
    june = book.create_sheet("June")
    for row in (["bidder", "item", "bid"], ["bo", "a", 3]):
        june.append(row)
    book.save(data)
    reading = Reading("bids.xlsx", data.getvalue())
    assert reading.worksheets == ["May", "June"]
    answer(reading, "sheet", sheet="May")
    reading.assign(3, "value")
    assert reading.found.market.values.tolist() == [2]
    answer(reading, "sheet", sheet="June")
    assert reading.found.market.bidders == ("bo",)


def test_verify_asks_about_a_sheet_in_place():
    visitor = Visitor("verify", VASE).upload(b"Supplier,Item,Cost\nA,desk,5\nB,desk,3\n")
    visitor.answer("You are buying").press("Use these")
    assert (
        "Verified: this is an outcome of vcg"
        in visitor.set("button_group", "Check", "Its outcome").text
    )
    assert "✗ failed" in visitor.set("button_group", "Check", "With one price raised").text


@pytest.mark.parametrize(
    ("sheet", "answers", "payments"),
    [
        (
            "Who,What,How much\nann,vase,9\nbo,vase,7",
            [("bundle", {"columns": {"bundle": "What"}}), ("side", {"side": "sell"})],
            {"ann": 7},
        ),
        (
            "Item,Qty,Acme,Bolt\nDesks,2,110,120\nChairs,4,45,39",
            [
                ("value", {"format": "matrix"}),
                ("side", {"side": "buy"}),
                ("price_per", {"price_per": "unit"}),
                ("partial_fills", {"partial_fills": False}),
                ("language", {"language": "or"}),
            ],
            {"Acme": 2 * 120, "Bolt": 4 * 45},
        ),
        (
            "Bidder,Quantity,Price\nann,8,50\nbo,4,30\nbo,4,25",
            [
                ("side", {"side": "sell"}),
                ("supply", {"supplies": {"Quantity": 8}}),
                ("price_per", {"price_per": "bundle"}),
                ("language", {"language": "or"}),
            ],
            {"bo": 50},
        ),
    ],
)
def test_the_questions_lead_to_what_the_owner_meant(sheet, answers, payments):
    reading = Reading("sheet.csv", sheet.encode())
    for topic, options in answers:
        assert not reading.ready
        answer(reading, topic, **options)
    assert reading.ready and paid(reading.found.market) == payments


def test_each_of_many_lanes_needs_its_own_quantity_also_after_one_is_left_out():
    rows = "".join(f"A,lane {n},{n},50\nB,lane {n},1,50\n" for n in range(1, 16))
    reading = Reading("rates.csv", f"Carrier,Lane,Quantity,Price\n{rows}".encode())
    answer(reading, "side", side="buy")
    answer(reading, "supply", supplies={f"lane {n}": n for n in range(2, 16)})
    assert reading.found.market.supplies.tolist() == list(range(1, 16))
    reading.set("exclude", {"Lane": ["lane 15"]})
    answer(reading, "supply", supplies={f"lane {n}": n for n in range(2, 15)})
    assert reading.found.market.supplies.tolist() == list(range(1, 15))
