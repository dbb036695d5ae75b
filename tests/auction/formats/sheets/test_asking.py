"""A stranger's sheet: what is asked, and the auction that each answer leads to."""

import io
from pathlib import Path

import openpyxl
import pytest

import auction
from auction.formats.sheets.template import write_form
from tests.auction.formats.reading import bids, refusal, supplies, workbook

CASES = Path(__file__).parents[3] / "cases" / "sheets"


def topics(sheet, **options):
    data = sheet.encode() if isinstance(sheet, str) else sheet
    return [question.topic for question in auction.propose_reading(data, **options).questions]


def costs(market, name, item, *counts):
    return [market.value(name, {item: count}) for count in counts]


@pytest.mark.parametrize(
    ("cells", "items"),
    [
        (["Bed & breakfast in Bath", "Bed & breakfast in York"], None),
        (["Desks", '"Desks, standing"'], ["Desks", "Desks, standing"]),
        (["2 x Theatre tickets", "Print 60 x 40"], None),
        (["Wine + cheese hamper", "Spa day + lunch"], None),
        (["a", "b", "a & b"], ["a", "b"]),
        (["a+b", "R&D"], ["a", "b", "R&D"]),
        (["2 x a", "3 x a"], ["a"]),
    ],
)
def test_a_cell_is_split_only_on_evidence(cells, items):
    sheet = "Bidder,Lot,Bid\n" + "\n".join(f"b{n},{cell},5" for n, cell in enumerate(cells))
    assert list(auction.loads(sheet).items) == (items or cells)
    assert list(auction.loads(sheet, separator="").items) == [c.strip('"') for c in cells]


def test_a_title_that_is_split_under_a_plural_heading_can_be_kept_whole():
    sheet = b"Bidder,Lots,Bid\na,Bed & breakfast in Bath,5\nb,Bed & breakfast in York,6"
    (question,) = auction.propose_reading(sheet, side="sell").questions
    assert question.answers[-1].options == {"separator": ""}


@pytest.mark.parametrize(
    ("heading", "role"),
    [
        ("Max loads", "to"),
        ("MOQ", "from"),
        ("min_order_qty", "from"),
        ("Weekly capacity", "capacity"),
        ("Setup charge", "fixed"),
        ("Budget", "budget"),
        ("Qty available", "supply"),
        ("Min price per unit", "reserve"),
    ],
)
def test_a_column_that_looks_binding_is_asked_about(heading, role):
    sheet = f"Bidder,Item,Bid,{heading}\na,x,60,500"
    said = refusal(sheet)
    assert f"{role}={heading}" in said and "--ignore" in said and "'500'" in said
    assert bids(auction.loads(sheet, ignore=heading)) == {"a": [({"x": 1}, 60)]}


def test_reserves_come_from_a_column_or_from_a_row_of_a_matrix():
    listed = auction.loads("Lot,Reserve,Bidder,Bid\nQuilt,$500,a,$60\nQuilt,,b,$50")
    matrix = auction.loads("Name,Quilt,Spa\nStarting bid,500,\na,60,5", format="matrix")
    assert listed.rules.reserve_prices == matrix.rules.reserve_prices == {"Quilt": 500}
    assert (listed.currency, matrix.bidders) == ("$", ("a",))
    assert "line 3" in refusal("Lot,Reserve,Bidder,Bid\nQuilt,500,a,60\nQuilt,40,b,50")


@pytest.mark.parametrize(
    "rows",
    [
        "from,to\nA,x,10,0,50\nA,x,8,50,200",
        "from,to\nA,x,8,50,\nA,x,10,1,50",
        "Min qty,Notes\nA,x,10,1,\nA,x,8,51+,",
        "Max units,Notes\nA,x,10,50,\nA,x,8,200,",
    ],
)
def test_incremental_tiers_however_they_are_written(rows):
    sheet, options = f"Supplier,Item,Price,{rows}", {"side": "buy", "supply": 120}
    tender = auction.loads(sheet, tiers="incremental", **options)
    assert costs(tender, "A", "x", 1, 50, 51, 120) == [10, 500, 508, 1060]
    assert "column" in topics(sheet, **options)


def test_all_units_tiers_flat_tiers_and_overlaps():
    sheet = "Supplier,Item,Price,from,to\nA,x,10,0,50\nA,x,9,50,200"
    options = {"side": "buy", "supply": 120, "columns": {"from": "from", "to": "to"}}
    assert topics(sheet, **options) == ["tiers"]
    tender = auction.loads(sheet, tiers="all-units", **options)
    assert costs(tender, "A", "x", 40, 50, 120) == [400, 450, 1080]
    flat = auction.loads(sheet, tiers="all-units", price_per="bundle", **options)
    assert costs(flat, "A", "x", 120) == [9]
    assert "overlaps" in refusal(sheet.replace("9,50", "9,30"), tiers="all-units", **options)


def test_one_capacity_or_charge_for_each_bidder_is_an_assumption():
    sheet = "Bidder,Item,Bid,Cap,Fee\na,x,3,10,7\na,y,2,10,7"
    options = {"supply": 10, "price_per": "unit", "columns": {"capacity": "Cap", "fixed": "Fee"}}
    everything = {"x": 10, "y": 10}
    assert {"capacity_per", "fixed_per"} <= set(topics(sheet, **options))
    assert auction.loads(sheet, **options).value("a", everything) == 37
    each = auction.loads(sheet, capacity_per="row", fixed_per="row", **options)
    assert each.value("a", everything) == 64


def test_rows_add_up_as_work_or_as_units():
    sheet = "Bidder,Item,Qty,Unit price\na,x,2,1.1\na,x,3,2\nb,x,1,4"
    job = auction.loads(sheet, keep="sum", price_per="unit")
    assert bids(job) == {"a": [({"x": 1}, 8.2)], "b": [({"x": 1}, 4)]}
    assert any("fewer rows" in warning and "'b'" in warning for warning in job.warnings)
    units = auction.loads(sheet, keep="sum", price_per="unit", supply=9)
    assert bids(units)["a"] == [({"x": 5}, 8.2)]


@pytest.mark.parametrize("items", [None, ["Lot 1", "Lot 2", "Lot 3"]])
@pytest.mark.parametrize(
    ("name", "lots"),
    [("All lots", "123"), ("Lots 1 and 2", "12"), ("Lots 1-3", "123"), ("Lot 1 & 3", "13")],
)
def test_a_package_is_asked_about(name, lots, items):
    sheet = f"Bidder,Lot,Bid\na,Lot 1,1\nb,Lot 2,1\nc,Lot 3,1\nd,{name},9"
    assert "--packages" in refusal(sheet, items=items)
    market = auction.loads(sheet, packages=True, items=items)
    assert market.items == ("Lot 1", "Lot 2", "Lot 3")
    assert bids(market)["d"] == [({f"Lot {n}": 1 for n in lots}, 9)]


def test_a_quote_of_zero_is_asked_about():
    sheet = "Supplier,Item,Price\nA,x,0.00\nB,x,5\nA,y,0"
    assert "line 2" in refusal(sheet, side="buy")
    tender = auction.loads(sheet, side="buy", zero="no-bid")
    assert (tender.items, bids(tender)) == (("x", "y"), {"A": [], "B": [({"x": 1}, 5)]})
    assert auction.loads(sheet, side="buy", zero="free").bids("A")[0].value == 0


def test_a_column_of_two_currencies_is_asked_about():
    sheet = b"Bidder,Item,Bid,Currency\na,x,5,USD\nb,x,6,EUR"
    reading = auction.propose_reading(sheet)
    market = auction.loads(sheet, reading=reading.answer(reading.questions[0].answers[1]))
    assert (market.bidders, market.currency) == (("b",), "€")


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_each_kind_of_workbook_gives_its_cells_merges_and_formats(kind):
    """The three files are one workbook, which LibreOffice saved in the two other formats."""
    data = (CASES / f"two-currencies.{kind}").read_bytes()
    assert "cell C5" in refusal(data) and topics(data) == ["currency"]
    market = auction.loads(data, currency="EUR")
    assert bids(market) == {
        "ann": [({"Quilt": 1}, 50.5), ({"Spa": 1}, 70)],
        "bo": [({"Spa": 1}, 80)],
    }
    assert market.title == "Spring gala"
    assert market.rules.constraints[0].to_dict()["percent"] == 3
    assert "error" in refusal(data, sheet="Broken")
    assert "damaged" in refusal(data[:900]) or "no workbook" in refusal(data[:900])


def test_a_worksheet_for_each_bidder():
    data = workbook(
        Acme=[["Item", "Price"], ["x", 5], ["y", "n/a"], ["z", None], ["Total", 5]],
        Bolt=[["Our quote"], ["Price", "Item"], [4, "x"], [7, "y"]],
        Summary=[["Item", "Price"], ["x", 4]],
    )
    assert "--bidder-per sheet" in refusal(data)
    tender = auction.loads(data, bidder_per="sheet", side="buy")
    assert bids(tender) == {"Acme": [({"x": 1}, 5)], "Bolt": [({"x": 1}, 4), ({"y": 1}, 7)]}
    assert tender.items == ("x", "y", "z")


def test_a_file_for_each_bidder(tmp_path):
    (tmp_path / "Acme.csv").write_text("Item;Price\nx;5,5")
    (tmp_path / "reply.csv").write_text("Supplier,Item,Price\nBolt,x,4\n,y,7")
    tender = auction.read(tmp_path, bidder_per="file", side="buy")
    assert bids(tender) == {"Acme": [({"x": 1}, 5.5)], "Bolt": [({"x": 1}, 4), ({"y": 1}, 7)]}
    (tmp_path / "Bolt.csv").write_text("Item,Price\nx,1")
    with pytest.raises(auction.InputError, match="'Bolt' already has its bids"):
        auction.read(tmp_path, bidder_per="file", side="buy")


def test_the_filled_copies_of_a_form_need_no_answers(tmp_path):
    rules = {"side": "buy", "reserve_prices": {"Desks, standing": 777}}
    write_form(form := io.BytesIO(), auction.Auction({"Desks, standing": 40, "R&D": 2}, {}, rules))

    def filled(name, **sheets):
        book = openpyxl.load_workbook(form)
        assert 777 not in [cell for sheet in book for row in sheet.values for cell in row]
        for title, cells in sheets.items():
            for place, value in cells.items():
                book[title][place] = value
        book.save(tmp_path / name)
        return tmp_path / name

    paths = [
        filled("a.xlsx", Bids={"A2": "Acme", "C2": 200, "C3": 9}),
        filled("Bolt.xlsx", Bids={"C2": 190, "G3": 25}),
    ]
    assert auction.propose_reading(paths).questions == ()
    tender = auction.read(paths)
    assert (tender.rules.side, supplies(tender)) == ("buy", {"Desks, standing": 40, "R&D": 2})
    assert tender.value("Acme", {"Desks, standing": 40, "R&D": 1}) == 8009
    assert tender.to_dict()["bidders"]["Bolt"]["capacity"] == 25
    assert auction.read(paths[0]).bidders == ("Acme",)
    with pytest.raises(auction.InputError, match=r"sly\.xlsx: its items or rules differ"):
        auction.read([*paths, filled("sly.xlsx", Bids={"C2": 1}, Items={"B2": 400})])
    with pytest.raises(auction.InputError, match="--zero"):
        auction.read([*paths, filled("zero.xlsx", Bids={"C2": 0})])


def test_a_saved_reading_reads_the_next_sheet_and_asks_only_what_is_new(tmp_path):
    sheet = b"Firma,Co,Kwota\nA,x,5\nA,y,6"
    columns = {"value": "Kwota", "bundle": "Co"}
    reading = auction.propose_reading(sheet, columns=columns, side="buy", language="or")
    assert (reading.questions, reading.options["columns"]["bidder"]) == ((), "Firma")
    reading.save(path := tmp_path / "reading.json")
    assert auction.Reading.load(path) == reading
    later = auction.loads("Kwota,Firma,Co\n9,B,z", reading=path)
    assert (later.rules.side, bids(later)) == ("buy", {"B": [({"z": 1}, 9)]})
    assert auction.loads(sheet, reading=path, side="sell").rules.side == "sell"
    assert "capacity=" in refusal("Kwota,Firma,Co,Capacity\n9,B,z,3", reading=path)
    assert "no part of a reading" in refusal(sheet, reading=b'{"reading": {"items": "a.csv"}}')


def reading_after(sheet, *answers, **options):
    """The reading once each of these answers, told by some of its words, has been given."""
    reading = auction.propose_reading(sheet.encode(), **options)
    for words in answers:
        offered = (answer for question in reading.questions for answer in question.answers)
        chosen = next(answer for answer in offered if words in answer.words)
        reading = auction.propose_reading(sheet.encode(), reading=reading.answer(chosen))
    return reading


def test_a_column_of_numbers_is_asked_about_whatever_its_heading():
    sheet = "Supplier,Item,Price,Rahti,Lead days\nAho,soap,100,50,3\nBerg,soap,95,120,9"
    assert topics(sheet, side="buy") == ["column"]
    assert not reading_after(sheet, "does not change", side="buy").questions
    market = auction.loads(sheet, reading=reading_after(sheet, "added once", side="buy"))
    assert [market.value(name, {"soap": 1}) for name in market.bidders] == [150, 215]


def test_the_size_of_a_bid_is_not_its_price():
    assert topics("Generator,Level,Bid volume\nA,80,50\nB,300,20")[0] == "value"


def test_words_in_place_of_a_price_and_an_item_with_none_can_be_left_out():
    sheet = "Supplier,Item,Price\nA,roof,9\nA,crane,by others\nB,crane,4\n,Remarks,"
    reading = reading_after(sheet, "are no bids", "is not needed", side="buy")
    assert bids(auction.loads(sheet, reading=reading)) == bids(
        auction.loads("bidder,bundle,value\nA,roof,9\nB,crane,4")
    )
    reading = reading_after(sheet, "are no bids", "all the same", side="buy")
    assert not reading.questions and "Remarks" in auction.loads(sheet, reading=reading).items


def test_a_list_of_items_keeps_its_starting_bids_and_not_its_total():
    sheet, items = (
        "bidder,bundle,value\na,x,60",
        b"Lot,Units,Starting bid\nx,1,500\ny,2,5\nTotal,3,",
    )
    market = auction.loads(sheet, items=items)
    assert (supplies(market), market.rules.reserve_prices) == ({"x": 1, "y": 2}, {"x": 500, "y": 5})
    for heading in (b"Base price", b"Ceiling", b"Spot rate"):
        assert "head it 'reserve'" in refusal(sheet, items=b"Lot," + heading + b"\nx,500")


def test_a_list_of_items_gives_their_titles_and_shows_which_column_names_them():
    items = b"item,supply,title\ngpu,4,Graphics card\ncpu,8,"
    market = auction.loads("Team,Machine,Quantity,Bid\nred,gpu,2,5\nblue,cpu,3,4", items=items)
    assert market.item_titles == {"gpu": "Graphics card"}
    assert (market.value("red", {"gpu": 2}), market.value("blue", {"cpu": 3})) == (5, 4)


def test_a_setup_fee_is_asked_about_as_a_fixed_charge():
    sheet = "Supplier,Item,Quantity,Unit price,Setup fee\nAcme,bolts,100,2.5,40"
    terms = {"side": "buy", "price_per": "unit", "supply": 100}
    assert "--column 'fixed=Setup fee'" in refusal(sheet, **terms)
    market = auction.loads(sheet, columns={"fixed": "Setup fee"}, **terms)
    assert costs(market, "Acme", "bolts", 100) == [290]


def test_in_a_bidders_own_file_a_price_needs_an_item_unless_it_is_a_total():
    sheet = "Item,Description,Amount\n1,Roof,9\n2,Wall,4\n,{},13"
    market = auction.loads(sheet.format("TOTAL BASE BID"), "a.csv", bidder_per="file")
    assert len(market.values) == 2
    with pytest.raises(auction.InputError, match="line 4: has a price, but names no item"):
        auction.loads(sheet.format("Door"), "a.csv", bidder_per="file")


@pytest.mark.parametrize(
    "rows",
    [
        "vase,2,ann,9\n,,bo,7\nlamp,1,ann,4\n,,bo,5\n,,Total,25",
        "vase,2,,\n,,ann,9\n,,bo,7\nlamp,1,,\n,,ann,4\n,,bo,5",
        "vase,2,ann,9\nlamp,1,,4\nvase,2,bo,7\nlamp,1,,5",
    ],
)
def test_a_name_that_heads_several_rows_is_filled_down_once_the_owner_says_so(rows):
    sheet = f"Lot,Qty,Bidder,Bid\n{rows}"
    assert "--fill-down" in refusal(sheet, supply=2)
    market = auction.loads(sheet, reading=reading_after(sheet, "the one above", supply=2))
    whole = "bidder,bundle,value\nann,2 x vase,9\nann,lamp,4\nbo,2 x vase,7\nbo,lamp,5"
    assert bids(market) == bids(auction.loads(whole, supply=2))


@pytest.mark.parametrize(
    "top",
    [
        ",,Engineer's Estimate,,Vale,,North,\nItem No.,Qty" + ",Unit Price,Extension" * 3,
        "Item,Qty" + "".join(f",{n} Unit Price,{n} Total" for n in ("Estimate", "Vale", "North")),
    ],
)
@pytest.mark.parametrize("price_per", [None, "unit"])
def test_a_tabulation_has_a_pair_of_columns_for_each_bidder(top, price_per):
    sheet = f"{top}\n1,1,30,30,40,40,60,60\n2,12,6,72,8,96,7,84\nTotal,,,102,,136,,144"
    reading = reading_after(sheet, "table of bidders", side="buy", price_per=price_per)
    market = auction.loads(sheet, reading=reading)
    whole = {name: market.value(name, {"1": 1, "2": 12}) for name in market.bidders}
    assert whole == {"Vale": 136, "North": 144}


def test_the_owners_estimate_in_a_list_of_bids_is_asked_about():
    sheet = "Bidder,Job,Bid\nEngineer's Estimate,roof,5\nVale,roof,9"
    given = {"side": "buy", "columns": {"bundle": "Job"}}
    reading = reading_after(sheet, "to be left out", **given)
    assert auction.loads(sheet, reading=reading).bidders == ("Vale",)
