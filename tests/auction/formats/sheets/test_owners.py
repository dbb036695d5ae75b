"""Sheets as their owners write them: what is asked, and what each answer leads to."""

import pickle

import pandas as pd
import pytest

import auction
from auction.formats.survey import answered, survey
from tests.auction.formats.reading import bids, refusal, supplies, workbook


def written(market):
    """Each bidder's bids as text, with no language expanded."""
    found = {}
    for name, offers in market.to_dict()["bidders"].items():
        offers = offers if isinstance(offers, list) else next(iter(offers.values()))
        for bid in offers:
            units = bid["bundle"]
            units = units if isinstance(units, dict) else dict.fromkeys(units, 1)
            bundle = "+".join(item if n == 1 else f"{n} {item}" for item, n in units.items())
            found.setdefault(name, []).append(f"{bundle}={bid['value']:g}")
    return "; ".join(f"{name}: {', '.join(some)}" for name, some in found.items())


SHEETS = [
    ("Bidder,Lot,Price\na,x,No bid\nb,x,5\nc,x,", ["exclude", "exclude"], "b: x=5"),
    (",Prices,\nName,A,B\nann,5,6", ["value"], "ann: A=5, B=6"),
    (",Acme,Beta\nLot 1,5,6\nLot 2,7,", ["value"], "Acme: Lot 1=5, Lot 2=7; Beta: Lot 1=6"),
    (
        "Household,Attic,Seats\nann,5,6\nbo,7,",
        ["value", "rows"],
        "ann: Attic=5, Seats=6; bo: Attic=7",
    ),
    ("Name,A,B,Razem\nann,5,6,11\nbo,7,1,8", ["value"], "ann: A=5, B=6; bo: A=7, B=1"),
    ("Name,A,B,All lots\nann,5,6,10", ["value", "packages"], "ann: A=5, B=6, A+B=10"),
    (
        "ID,Start time,Completion time,Email,Name,Your name,Which lot are you bidding on?,"
        "Your maximum bid (£)\n1,3/1/26 10:00,3/1/26 10:01,anonymous,,ann,Desk;Lamp;,50",
        [],
        "ann: Desk+Lamp=50",
    ),
    (
        "Timestamp,Email Address,Your bid [Quilt],Your bid [Spa]\n2026/03/01,a@example.org,50,\n"
        "2026/03/02,b@example.org,30,20",
        ["value"],
        "a@example.org: Quilt=50; b@example.org: Quilt=30, Spa=20",
    ),
    (
        "Zeitstempel;Ihr Name;Welches Los?;Ihr Gebot\n01.03.2026;Anna;Tisch;50,5",
        [],
        "Anna: Tisch=50.5",
    ),
    ("投标人,商品,出价\n甲,桌,5", [], "甲: 桌=5"),
    (
        "Item,Starting bid,First name,Last name,Winning bid\nQ,1,A,Lee,5\nQ,1,A,Fox,6",
        [],
        "A Lee: Q=5; A Fox: Q=6",
    ),
    ("Lot,Item,Bidder,Bid\n1,Quilt,a,5\n1,Quilt,b,6\n2,Spa,c,7", [], "a: 1=5; b: 1=6; c: 2=7"),
    ("Carrier,Licence,Bid\nA,north,5", [], "A: north=5"),
    ("Bidder,Lot,Bid,Shipping cost\nA,north,5,2", [], "A: north=5"),
    ("Bidder,Lot,Bid,State\nA,x,5,Ohio\nB,x,6,Utah", [], "A: x=5; B: x=6"),
    ("Bidder,Lot,Bid,Status\nA,x,5,outbid\nB,x,6,Winning", [], "A: x=5; B: x=6"),
    (
        "Bidder,Bid,Room 1,Room 2,Product note\na,5,1,0,old\nb,6,1,1,new",
        [],
        "a: Room 1=5; b: Room 1+Room 2=6",
    ),
    ("Bidder,Bid,Widgets\na,5,2", [], "a: 2 Widgets=5"),
    (
        "Lieferant;Artikel;Menge;Einzelpreis\nA;Tisch;3;1,10",
        ["side", "price_per", "supply"],
        "A: 3 Tisch=3.3",
    ),
    ("Fournisseur;Lot;Prix HT\nA;1;100", ["side"], "A: 1=100"),
    ("Tender for desks\n\nCompany,Item,Price\nA,Desk,5", ["side"], "A: Desk=5"),
    ("Vendor,Description,Quote\nA,Desk,50\nA,Desk,40", ["bundle", "side"], "A: Desk=40"),
    (
        "Vendor Name,Item Description,Qty,Unit Price,Total Price\nA,Desk,10,5,50",
        ["side", "supply"],
        "A: 10 Desk=50",
    ),
    (
        "Carrier,Origin,Destination,Rate\nA,Leeds,Hull,9\nB,Leeds,York,7",
        ["bundle", "side"],
        "A: Leeds / Hull=9; B: Leeds / York=7",
    ),
    ("Company,Lot,Tender price,Compliant\nA,1,100,Yes\nB,1,90,No", ["exclude", "side"], "A: 1=100"),
    ("Name,Side,Item,Price\nA,sell,x,5", ["side"], "A: x=5"),
    ("Trader,Type,Product,Price\na,Bid,w,5\nb,Ask,w,4", ["exchange"], "a: w=5"),
    ("Bidder,Lot,Amount,Withdrawn?\na,4,50,\nb,4,60,x", ["exclude"], "a: 4=50"),
    ("Bidder,Lot,Amount,Notes\na,4,50,\nb,4,60,Cancelled", ["exclude"], "a: 4=50"),
    ("Bidder,Lot,Amount,Status\na,4,50,ok\nb,4,60,on hold", ["exclude"], "a: 4=50"),
    ("Bidder,Bid,A,B,Status\na,5,1,0,valid\nb,6,1,1,void", ["exclude"], "a: A=5"),
    ("Investor,Shares,Price per share\na,100,5.5", ["price_per"], "a: 100 Shares=550"),
    ("Bidder,Crop,Qty,Price\na,wheat,2,5\nb,oats,3,6", ["bundle"], "a: 2 wheat=5; b: 3 oats=6"),
    ("bidder,stall,bid\na,1,175\nb,2,100", ["bundle"], "a: 1=175; b: 2=100"),
    (
        "auctionid,bid,bidtime,bidder,openbid,price\n16388,175,2.2,a,99,177",
        ["value", "bundle"],
        "a: 16388=175",
    ),
    ("Student,Course,Points\na,ECON,20", ["value"], "a: ECON=20"),
    ("Bidder,Item 1,Item 2,Bid\na,desk,lamp,5\nb,desk,,3", ["bundle"], "a: desk+lamp=5; b: desk=3"),
    (",Lot 1,Lot 2\nann,5,6\nMax,7,-", ["value"], "ann: Lot 1=5, Lot 2=6; Max: Lot 1=7"),
    (
        "Bidder,A,B,Total\nann,50,40,90\nbo,n/a,45,45\nTotal,50,85,135",
        ["value"],
        "ann: A=50, B=40; bo: B=45",
    ),
    ("Supplier,A,B,A + B\nx,5,0,\ny,4,9,12", ["value", "side"], "x: A=5; y: A=4, B=9, A+B=12"),
    (
        "Item,Qty,Acme,Beta,Lowest\nDesk,10,500,450,450\nLamp,5,no bid,70,70\nTotal,,500,520,",
        ["value"],
        "Acme: 10 Desk=500; Beta: 10 Desk=450, 5 Lamp=70",
    ),
    ('bidder,item,bid\na,x,"1,200"\nb,x,"1,300"', ["decimal"], "a: x=1200; b: x=1300"),
    ("bidder,item,bid\na,North,1\nb,north,2", ["case"], "a: North=1; b: North=2"),
]


@pytest.mark.parametrize(("sheet", "topics", "expected"), SHEETS)
def test_the_first_answers_lead_to_the_bids_as_meant(sheet, topics, expected):
    options, asked = {}, []
    while (found := survey(sheet, **options)).market is None and len(asked) < 5:
        assert found.preview.rows
        asked.append(found.questions[0].topic)
        options = answered(options, found.questions[0].answers[0])
    assert (asked, written(found.market)) == (topics, expected)
    assert found.market.rules.side == ("buy" if "side" in topics else "sell")


@pytest.mark.parametrize("sheet", [sheet for sheet, _, _ in SHEETS])
def test_no_answer_leads_back_to_its_question_or_names_a_flag(sheet):
    def follow(options, depth):
        found = survey(sheet, **options)
        assert "--" not in repr([found.understood, found.questions, found.problems, found.warnings])
        assert found.market or found.questions or found.problems
        for question in found.questions if depth else ():
            for answer in question.answers:
                assert question not in follow(answered(options, answer), depth - 1)
        return found.questions

    follow({}, 2)


@pytest.mark.parametrize(
    ("sheet", "options"),
    [
        ("bidder,item,bid\nMüller,x,1".encode("cp1252"), {}),
        (b"bidder,item,bid\na,x,1", {"encoding": "nonsense"}),
        ("bidder,item,bid\na,x,1", {"columns": {"value": "offer"}}),
        ("bidder,item,bid\na,x+y,1\nb,x;y,1", {}),
        ("bidder,items,qty,bid\na,x+y,2,1", {}),
        ("supply,2\nbidder,item,bid\na,x,1", {}),
        ('bidder,item,bid\na,x,"1,5"', {"decimal": "point"}),
        ("id,price,element,buyer\n0,15,a,ann\n0,16,c,ann", {}),
        ("some words", {}),
    ],
)
def test_other_messages_have_a_form_with_no_flags(sheet, options):
    found = survey(sheet, **options)
    assert found.problems or found.warnings
    assert "--" not in repr([found.problems, found.warnings])


def test_the_preview_has_each_columns_role():
    found = survey("Title\nNotes,Bidder,Bid,A,B\nhi,ann,5,1,0\n,bo,6,1,1")
    assert found.preview.headings == ("Notes", "Bidder", "Bid", "A", "B")
    assert found.preview.roles == ("", "bidder", "value", "item", "item")
    assert found.preview.rows[1] == ("", "bo", "6", "1", "1")


@pytest.mark.parametrize(
    ("early", "late", "other"),
    [
        (
            "2026/03/01 9:00:00 AM GMT+1",
            "2026/03/01 1:00:00 PM GMT+1",
            "2026/03/01 2:00:00 PM GMT+1",
        ),
        ("2026-03-01T10:00:00+02:00", "2026-03-01T09:00:00Z", "2026-03-02T09:00:00Z"),
        ("28/02/2026 10:00", "01/03/2026 09:00", "02/03/2026 09:00"),
        ("2/28/2026", "3/1/2026", "3/2/2026"),
        ("02.03.2026", "01.04.2026", "02.04.2026"),
        ("28 Feb 2026", "1 Mar 2026", "2 Mar 2026"),
        ("9:30", "10:05", "11:00"),
        ("9", "10", "11"),
    ],
)
def test_the_latest_bid_is_told_by_its_time(early, late, other):
    log = f"Time,Name,Item,Bid\n{late},ann,x,12\n{early},ann,x,99\n{other},ann,y,5"
    assert written(auction.loads(log, keep="latest")) == "ann: x=12, y=5"
    assert written(auction.loads(log, keep="latest-per-bidder")) == "ann: y=5"


@pytest.mark.parametrize("times", [("noon 1", "2", "3"), ("1/3/26", "2/1/26", "1/2/26")])
def test_times_that_give_no_order_are_asked_about(times):
    log = "Time,Name,Item,Bid\n" + "\n".join(f"{t},ann,x,{9 - n}" for n, t in enumerate(times))
    assert "--column time=" in refusal(log, keep="latest")
    assert written(auction.loads(log, keep="latest", columns={"time": ""})) == "ann: x=7"


def test_a_withdrawal_in_a_later_row_is_not_lost_in_silence():
    log = "Name,Item,Bid,Status\nann,x,9,placed\nbo,x,5,placed\nann,x,9,Withdrawn"
    market = auction.loads(log, exclude={"status": "withdrawn"})
    assert "A bid still stands though a later row for it was left out: line 2." in market.warnings


def test_a_value_that_excludes_nothing_is_named():
    market = auction.loads("Name,Item,Bid,Hall\nann,x,9,east", exclude={"Hall": "eest"})
    assert "did you mean 'east'" in market.warnings[0]


def test_a_worksheet_or_a_file_name_that_speaks_of_a_tender():
    rows = [["Bidder", "Lot", "Price"], ["a", "x", 5]]
    assert "--side buy" in refusal(workbook(Tender=rows))
    ruled = workbook(Tender=rows, Rules=[["rule", "value"], ["side", "buy"]])
    assert auction.loads(ruled).rules.side == "buy"
    assert "--side buy" in auction.loads(workbook(Bids=rows), "tender.xlsx").warnings[0]


def test_a_matrix_in_a_workbook_or_a_frame():
    rows = [["Name", "A", "B"], ["ann", 5, None], ["bo", 6, 7]]
    data = workbook(Prices=rows, Items=[["item", "supply"], ["A", 2], ["B", 1]])
    assert "--format matrix" in refusal(data)
    market = auction.loads(data, format="matrix")
    assert (written(market), supplies(market)) == ("ann: A=5; bo: A=6, B=7", {"A": 2, "B": 1})
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    assert auction.from_frames({"A": 2, "B": 1}, frame, format="matrix") == market


def test_unit_prices_are_multiplied_in_decimals_and_may_be_filled_in_part():
    sheet = "bidder,item,qty,price\nann,x,3,1.1\nann,x,2,0.7"
    assert auction.loads(sheet, price_per="unit", supply=5).values.tolist() == [3.3, 1.4]
    for language, worth in (("xor", 3.3), ("or", 4)):
        market = auction.loads(
            sheet, price_per="unit", supply=4, partial_fills=True, language=language
        )
        assert market.value("ann", {"x": 4}) == worth


def test_unit_costs_with_no_quantity_are_for_the_whole_need():
    market = auction.loads("supplier,item,cost\na,x,2.5", side="buy", price_per="unit", supply=4)
    assert bids(market) == {"a": [({"x": 4}, 10)]}


def test_many_lots_are_never_expanded():
    rows = (f"b{bidder},lot{lot},{1 + lot}" for bidder in range(3) for lot in range(120))
    market = auction.loads("\n".join(["bidder,item,bid", *rows]), language="or")
    assert "values" not in vars(market)
    assert market.value("b2", market.items) == 120 * 121 / 2


def test_a_market_with_open_questions_survives_pickling():
    market = auction.loads("bidder,item,bid\na,x,1\na,y,2")
    assert pickle.loads(pickle.dumps(market)).warnings[0].question.topic == "language"
