import io
import zipfile

import pytest

import auction
from auction.base import limits
from tests.auction.formats.reading import bids, refusal, supplies, workbook
from tests.fuzz.readers import workbook_around

HEADER = ["bidder", "bundle", "value"]


def row(*cells):
    return f"<row>{''.join(cells)}</row>".encode()


def text(cell):
    return f'<c t="inlineStr"><is><t>{cell}</t></is></c>'


def test_bids_items_and_rules_come_from_their_sheets():
    market = auction.loads(
        workbook(
            Cover=[["Spring sale"]],
            Lots=[["Lot", "Supply", "Reserve"], ["x", 2, 0.5], [7, None, None]],
            Offers=[
                ["Round 1"],
                [],
                [None, *HEADER],
                [None, 12, "x + 7", 1.234],
                [None, "b", 7, 3],
            ],
            Rules=[["Rule", "Value"], ["multi_unit_bids", False]],
        )
    )
    assert bids(market) == {"12": [({"x": 1, "7": 1}, 1.234)], "b": [({"7": 1}, 3)]}
    assert supplies(market) == {"x": 2, "7": 1}
    assert market.rules == auction.Rules(None, False, {"x": 0.5})
    assert market.warnings == ("These sheets were not read: 'Cover'.",)


def test_a_stored_number_has_no_locale():
    data = workbook(Bids=[HEADER, ["a", "x", 1.234], ["b", "x", "1.234"], ["c", "x", "2,5"]])
    assert auction.loads(data).values.tolist() == [1.234, 1234, 2.5]


def test_a_bundle_that_the_spreadsheet_took_for_a_number():
    data = workbook(Bids=[HEADER, ["a", 1, 1], ["b", "2,3,4", 1], ["c", 1.2, 5]])
    assert "cell B4: '1.2' could be one item or several" in refusal(data)


def test_two_sheets_of_bids_need_a_choice():
    data = workbook(May=[HEADER, ["a", "x", 1]], June=[HEADER, ["b", "x", 2]])
    assert "--sheet" in refusal(data)
    assert auction.loads(data, sheet="June").bidders == ("b",)
    assert "did you mean 'June'" in refusal(data, sheet="Jun")


def test_a_formula_counts_as_its_saved_result():
    rows = row(*map(text, HEADER)) + row(text("a"), text("x"), "<c><f>2+3</f><v>5</v></c>")
    assert auction.loads(workbook_around(rows)).values.tolist() == [5]


@pytest.mark.parametrize(("cell", "part"), [("=1+1", "no saved result"), ("#N/A", "#N/A")])
def test_a_cell_without_content_is_not_a_quantity_of_zero(cell, part):
    message = refusal(workbook(Bids=[["bidder", "bid", "x", "y"], ["a", 5, 1, cell]]))
    assert "sheet 'Bids', cell D2" in message and part in message


def test_a_truncated_workbook():
    assert "damaged or cut short" in refusal(workbook(Bids=[HEADER])[:2000])


def test_a_workbook_that_unpacks_too_large(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10**6)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 2 * 10**6)
    assert "2,000,000 unpacked bytes" in refusal(file.getvalue())


def test_a_row_number_past_the_end_of_any_worksheet():
    rows = row(*map(text, HEADER)) + b'<row r="4000000000"><c><v>1</v></c></row>'
    assert "rows in a worksheet" in refusal(workbook_around(rows))
