"""Constraints from a file, a worksheet or an option, and the place of each fault."""

import io
import json

import openpyxl
import pandas as pd
import pytest

import auction
from auction import Auction, InputError, Rules

BIDS = {"acme": [("a", 4)], "Smith, Jones & Co": [("a", 5)], "x; y": [("b", 3)], "bo": [("b", 6)]}
TENDER = Auction({"a": 5, "b": 5}, BIDS, Rules(side="buy"))
SALE = TENDER.with_rules(side="sell")
EVERY_KIND = [
    {"kind": "units", "name": "=no one above 40%", "per": "bidder", "max_share": 0.4},
    {"kind": "winners", "items": ["a"], "min": 1, "min_units": 2, "per": ["item"]},
    {"kind": "units", "bidders": ["x; y", "Smith, Jones & Co"], "min_share": 0.1, "max": 0},
    {"kind": "preference", "bidders": ["acme"], "percent": -3.125, "penalty": 1.234},
    {"kind": "spend", "per": ["item", "bidder"], "max": 90000.5},
]
TYPED = """Our rules

Kind;Name;Suppliers;Items;Per;Max share;Min;Percent;Notes
Units;;all;a;Supplier;40 %;;;from the board
winners;two of them;acme, bo;;;;2;;
preference;;Smith, Jones & Co;;;;;2,5%;
"""
MEANT = [
    {"kind": "units", "items": ["a"], "per": "bidder", "max_share": 0.4},
    {"kind": "winners", "name": "two of them", "bidders": ["acme", "bo"], "min": 2},
    {"kind": "preference", "bidders": ["Smith, Jones & Co"], "percent": 2.5},
]


def workbook(*rows, formats=None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "Ours"
    for row in rows:
        book.active.append(row)
    for cell, code in (formats or {}).items():
        book.active[cell].number_format = code
    book.save(file)
    return file.getvalue()


def test_every_kind_survives_a_workbook_and_data_frames():
    market = TENDER.with_rules(constraints=EVERY_KIND, max_bundle_size=4)
    data = auction.dumps(market, "xlsx")
    assert auction.loads(data).to_dict() == market.to_dict()
    assert auction.read_constraints(data) == EVERY_KIND
    assert auction.from_frames(*auction.to_frames(market)).rules.constraints == (
        market.rules.constraints
    )


@pytest.mark.parametrize(
    "document",
    [MEANT, {"constraints": MEANT}, {"rules": MEANT}, {"rules": {"constraints": MEANT}}],
)
def test_json_in_each_shape(document):
    assert auction.read_constraints(json.dumps(document).encode()) == MEANT


def test_a_sheet_as_a_person_types_it():
    assert auction.read_constraints(TYPED.encode(), TENDER) == MEANT


def test_a_data_frame_of_constraints():
    frame = pd.DataFrame([{"kind": "winners", "max": 2}, {"kind": "units", "max_share": 0.5}])
    assert auction.read_constraints(frame) == [
        {"kind": "winners", "max": 2},
        {"kind": "units", "max_share": 0.5},
    ]


def test_a_cell_formatted_as_a_percentage_means_what_it_shows():
    rows = ["kind", "percent", "max share"], ["preference", 0.07], ["units", None, 0.4]
    found = auction.read_constraints(workbook(*rows, formats={"B2": "0%", "C3": "0.0%"}))
    assert found == [{"kind": "preference", "percent": 7}, {"kind": "units", "max_share": 0.4}]
    with pytest.raises(InputError, match="cell B2: max cannot be a percentage"):
        auction.read_constraints(workbook(["kind", "max"], ["spend", 0.4], formats={"B2": "0%"}))


@pytest.mark.parametrize(
    ("headings", "row", "said"),
    [
        (["max share"], ["units", 40], "cell B2: must be a share from 0 to 1"),
        (["max", "bidders"], ["units", 1, "acme; acne"], "cell C2: unknown bidder 'acne'; did"),
        (["max", "items"], ["units", 1, "c"], "cell C2: unknown item 'c'"),
        (["min"], ["winners", 2], "cell B2: a floor is only for tenders"),
        (["max"], ["units", 2.5], "cell B2: must be a whole number"),
        (["max", "percent"], ["units", 2, 3], "cell C2: a units constraint has no percent"),
        (["max"], ["unit", 2], "cell A2: unknown kind of constraint 'unit'; did you mean 'units'"),
        (["max"], [None, 2], "cell A2: the kind is missing"),
        (["max"], ["units"], "row 2: a units constraint needs min, max"),
        (["max", "per"], ["units", 1, "lane"], "cell C2: per must be bidder"),
        (["max", "maxshar"], ["units", 1, 0.5], "cell C1: the column 'maxshar' is unknown"),
        (["max", "max"], ["units", 1, 2], "cell C1: the column 'max' stands twice"),
    ],
)
def test_a_fault_names_its_file_and_cell(headings, row, said, tmp_path):
    (path := tmp_path / "rules.xlsx").write_bytes(workbook(["kind", *headings], row))
    with pytest.raises(InputError) as error:
        auction.loads(auction.dumps(SALE), "bids.json", constraints=path)
    assert str(error.value).startswith(f"{path}: sheet 'Ours', {said}")


def test_a_fault_in_json_names_its_own_file_and_path(tmp_path):
    wrong = {"rules": {"constraints": [{"kind": "units", "max": 1, "items": ["a", "c"]}]}}
    (path := tmp_path / "terms.json").write_text(json.dumps(wrong))
    for option in ("items", "constraints"):
        with pytest.raises(InputError) as error:
            auction.loads(auction.dumps(SALE), "bids.json", **{option: path})
        assert str(error.value).startswith(f"{path}: rules.constraints[0].items[1]: unknown item")
    with pytest.raises(InputError, match=r"\[0\]\.max_share: must be a share"):
        auction.read_constraints(b'[{"kind": "units", "max_share": 2}]')


def test_every_route_keeps_them_or_says_so():
    bids, limit = auction.dumps(SALE), [{"kind": "winners", "max": 1}]
    wanted = SALE.with_rules(constraints=limit)
    assert auction.loads(bids, rules=wanted.rules) == wanted
    assert auction.loads(bids, items=b"item,supply\na,5\nb,5\n\nkind,max\nwinners,1") == wanted
    replaced = auction.loads(auction.dumps(wanted), constraints=[])
    assert replaced == SALE and "1 of those no longer hold" in replaced.warnings[0]
    whole = auction.loads(bids, constraints=auction.dumps(wanted.with_rules(max_winners=3)))
    assert whole == wanted and "max_winners" in whole.warnings[0]
    for format in ("csv", "cats"):
        with pytest.raises(InputError, match="the constraints"):
            auction.dumps(wanted, format)


def test_the_command_line_takes_them_from_a_file(cli, tmp_path):
    auction.write(TENDER, bids := tmp_path / "bids.json")
    (rules := tmp_path / "rules.csv").write_text(TYPED)
    assert (
        cli("convert", bids, out := tmp_path / "all.xlsx", "--constraints", rules).returncode == 0
    )
    assert auction.read(out) == TENDER.with_rules(constraints=MEANT)
    refused = cli("run", bids, "--side", "sell", "--constraints", rules)
    assert refused.returncode == 2 and "rules.csv: line 5, column 'Min': a floor" in refused.stderr
