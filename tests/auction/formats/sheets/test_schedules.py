"""Schedules and ids in sheets: the round trip, sheets filled by hand, and their faults."""

import io
import json

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import auction
from auction import Auction, InputError
from tests.auction.formats.test_writing import NAMES, VALUES

IDS = NAMES | st.integers(-(10**20), 10**20) | st.sampled_from(["7", "007", "-1", "1.5", 0])


@st.composite
def markets(draw, rules=True):
    items = draw(st.lists(NAMES, min_size=1, max_size=3, unique=True))
    bundles = st.dictionaries(st.sampled_from(items), st.integers(1, 3))
    bid = st.fixed_dictionaries({"bundle": bundles, "value": VALUES}, optional={"id": IDS})
    bids = st.lists(bid, max_size=2)
    ranges = [{}, {"from": 2}, {"to": 4, "fixed": 1.234}, {"from": 0, "to": 9}, {"fixed": 0}]
    tiers = [{"to": 4, "value": 3}, {"from": 5, "to": 9, "value": 2, "fixed": -1.234}]
    group = st.builds(lambda b, more: [b | more], bid, st.sampled_from(ranges)) | st.builds(
        lambda b, n: [b | tier for tier in tiers[:n]], bid, st.integers(0, 2)
    )
    discount = st.fixed_dictionaries({"from": st.integers(1, 9), "percent": st.floats(0, 100)})
    terms = {"capacity": st.integers(1, 9), "fixed": VALUES}
    terms["discounts"] = st.lists(discount, min_size=1, max_size=3)
    schedule = st.fixed_dictionaries({"schedule": st.lists(group, max_size=3)}, optional=terms)
    language = st.one_of(
        schedule,
        bids,
        st.fixed_dictionaries({"or": bids}),
        st.fixed_dictionaries({"or_of_xor": st.lists(bids, max_size=2)}),
        st.fixed_dictionaries({"divisible": bids, "exclusive": st.booleans()}),
        st.fixed_dictionaries(
            {"additive": st.dictionaries(st.sampled_from(items), VALUES)},
            optional={"limit": st.integers(1, 2)},
        ),
    )
    bidders = draw(st.dictionaries(NAMES, language, max_size=3)) | {"last": draw(schedule)}
    announced = {"side": draw(st.sampled_from(["sell", "buy"]))}
    if rules:
        named = {"bidders": list(bidders), "items": items, "name": draw(NAMES)}
        announced["constraints"] = [{"kind": "units", "max": 2, **named}]
    return Auction.from_dict({"items": items, "bidders": bidders, "rules": announced})


@settings(max_examples=30)
@given(markets())
def test_a_workbook_and_frames_give_back_what_was_written(market):
    again = auction.loads(auction.dumps(market, "xlsx"))
    assert again.to_dict() == market.to_dict()
    assert all(warning.startswith("No line stands") for warning in again.warnings)
    assert auction.from_frames(*auction.to_frames(market)).to_dict() == market.to_dict()


@given(markets(rules=False), st.sampled_from(["csv", "tsv"]))
def test_csv_gives_back_what_was_written(market, format):
    data = auction.dumps(market, format)
    assert auction.loads(data, items=market.items).to_dict() == market.to_dict()
    assert set(auction.loads(data, supply=1).items) == set(market.items)


def filled(cli, path, **sheets):
    assert cli("template", path, "--side", "buy").returncode == 0
    book = openpyxl.load_workbook(path)
    for name, rows in ({"Items": [["DAL", 100, 1500], ["ATL", 60]]} | sheets).items():
        for row in rows:
            book[name].append(row)
    book.save(path)
    return path


LOW, HIGH = ["acme", None, "low", "DAL", 1000, 1, 49], ["acme", None, 2, "DAL", 900, 50, 100, 200]


def test_a_template_filled_by_hand(cli, tmp_path):
    path = filled(
        cli,
        tmp_path / "tender.xlsx",
        Bids=[
            LOW,
            ["beech", "x", None, "50 x DAL", 52000],
            ["acme", None, None, "60 x ATL", "$54,000.00"],
            HIGH,
            ["beech", "X", None, "50 x ATL", 51000],
        ],
        Suppliers=[["acme", 120, 500, 100, 2], ["acme", None, None, 110, "3%"], ["beech"]],
        Constraints=[["units", None, None, "DAL", "supplier", None, None, None, "40%"]],
    )
    market = auction.read(path)
    assert market.warnings == ()
    assert market.to_dict()["rules"] == {
        "side": "buy",
        "reserve_prices": {"DAL": 1500},
        "constraints": [{"kind": "units", "items": ["DAL"], "per": "bidder", "max_share": 0.4}],
    }
    assert market.to_dict()["bidders"] == {
        "acme": {
            "schedule": [
                [
                    {"id": "low", "bundle": ["DAL"], "value": 1000, "from": 1, "to": 49},
                    {"id": 2, "bundle": ["DAL"], "value": 900, "from": 50, "to": 100, "fixed": 200},
                ],
                [{"bundle": {"ATL": 60}, "value": 54000}],
            ],
            "capacity": 120,
            "fixed": 500,
            "discounts": [{"from": 100, "percent": 2}, {"from": 110, "percent": 3}],
        },
        "beech": [{"bundle": {"DAL": 50}, "value": 52000}, {"bundle": {"ATL": 50}, "value": 51000}],
    }
    assert cli("template", path).returncode == 2 and auction.read(path) == market


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        ({"Bids": [LOW, [*HIGH[:5], 49, 100]]}, "'Bids', cell F3: .* overlaps .* 'Bids', row 2"),
        ({"Bids": [HIGH, LOW]}, "'Bids', cell F3: .* comes after the higher tier"),
        ({"Bids": [[*LOW[:5], 9, 3]]}, "'Bids', cell G2: must not be below from"),
        ({"Bids": [HIGH[:6]]}, "'Bids', cell G2: to is missing"),
        ({"Bids": [LOW[:4]]}, "'Bids', cell E2: the price is missing"),
        ({"Bids": [["acme", None, None, "DEL", 1]]}, "'Bids', cell D2: unknown item 'DEL'"),
        ({"Suppliers": [["acne", 5]]}, "'Suppliers', cell A2: unknown bidder 'acne'; did you"),
        ({"Suppliers": [[None, 5]]}, "'Suppliers', cell A2: the bidder is missing"),
        ({"Suppliers": [["acme", 5], ["acme", 6]]}, "'Suppliers', cell B3: differs from .* B2"),
        ({"Suppliers": [["acme", None, None, 5]]}, "'Suppliers', cell E2: a discount needs both"),
        ({"Suppliers": [["acme", None, None, 5, 120]]}, "'Suppliers', cell E2: .* 0 to 100"),
        ({"Constraints": [["winners", None, "bo", None, None, 1]]}, "'Constraints', cell C2: unk"),
    ],
)
def test_a_fault_names_its_file_sheet_and_cell(sheets, said, cli, tmp_path):
    path = filled(cli, tmp_path / "tender.xlsx", **{"Bids": [LOW]} | sheets)
    with pytest.raises(InputError, match=f"tender.xlsx: sheet {said}"):
        auction.read(path)


def test_a_workbook_keeps_its_tiers_when_unused_columns_are_deleted(cli, tmp_path):
    path = filled(cli, tmp_path / "t.xlsx", Bids=[LOW, HIGH[:7]], Suppliers=[["acme", 70]])
    whole, book = auction.read(path), openpyxl.load_workbook(path)
    for column in (8, 2):
        book["Bids"].delete_cols(column)
    book.save(path)
    assert auction.read(path).to_dict() == whole.to_dict()


HEAD = "supplier,group,id,item,price (buying),from,to,fixed"


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        (f"{HEAD}\nacme,,,a,5,1,9,", {}, "how many units are needed; give --supply a=9"),
        (f"{HEAD},capacity\nacme,,,a,5,,,,3", {}, "'capacity' is unknown; did you mean 'total c"),
        (f"{HEAD},qty\nacme,,,a,5,,,,3", {}, "the column 'qty' is unknown"),
        (f"{HEAD}\nacme,,,a,5,,,", {"language": "or"}, "--language: does not apply"),
        (f"{HEAD},bid language\nacme,,,a,5,1,9,,or", {}, "column 'from': does not fit"),
    ],
)
def test_nothing_that_binds_is_passed_over(text, options, said):
    with pytest.raises(InputError, match=said):
        auction.loads(text, **options)


def test_places_under_from_and_to_are_no_tiers():
    market = auction.loads("bidder,group,lot,price,from,to\nann,x,a,5,Chicago,Dallas", side="sell")
    assert market.file_format == "listed CSV"


NAMED = {
    "items": {"a": 4, "b": 1},
    "bidders": {
        "ann": [{"id": "p", "bundle": {"a": 2}, "value": 3}, {"bundle": ["b"], "value": 1}],
    },
}


@pytest.mark.parametrize(
    ("options", "language", "value"),
    [({"language": "or"}, "or", 3), ({"partial_fills": True, "price_per": "unit"}, "divisible", 6)],
)
def test_options_apply_to_bids_with_ids(options, language, value):
    bids = auction.loads(json.dumps(NAMED), **options).to_dict()["bidders"]["ann"][language]
    assert bids[0] == {"id": "p", "bundle": {"a": 2}, "value": value}


def test_an_id_deep_in_a_large_file_is_kept():
    bidders = {f"b{n}": [{"bundle": ["a"], "value": n}] for n in range(10_000)}
    text = json.dumps(NAMED | {"bidders": bidders | NAMED["bidders"]})
    assert len(text) > 400_000
    assert auction.loads(text).as_written.ids[-2:].tolist() == ["p", None]


def test_cats_says_what_it_cannot_hold():
    named = Auction(["a"], {"ann": [{"id": "p", "bundle": ["a"], "value": 3}]})
    with pytest.raises(InputError, match="cannot hold the ids of bids"):
        auction.dumps(named, "cats")
    with pytest.raises(InputError, match="cannot hold schedules"):
        auction.dumps(named.with_bids("bo", auction.Schedule([[("a", 1)]])), "cats", lossy=True)


def test_a_workbook_with_nothing_new_keeps_its_three_sheets():
    data = auction.dumps(Auction(["a"], {"ann": auction.Or([("a", 3)])}), "xlsx")
    assert openpyxl.load_workbook(io.BytesIO(data)).sheetnames == ["Bids", "Items", "Rules"]
