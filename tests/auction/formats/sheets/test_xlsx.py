import datetime
import io
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.sax.saxutils import quoteattr

import openpyxl
import pytest

import auction
from tests.auction.formats.reading import bids, refusal, supplies, workbook
from tests.auction.formats.sheets.test_workbook import HEADER, row, text
from tests.fuzz.readers import workbook_around

ROOT = Path(__file__).parents[4]
CASES = ROOT / "tests/cases/sheets"
TOP = row(*map(text, HEADER))


def edited(merged=(), hidden=(), columns="", **sheets):
    book = openpyxl.load_workbook(io.BytesIO(workbook(**sheets)))
    for cells in merged:
        book.worksheets[-1].merge_cells(cells)
    for letter in columns:
        book.worksheets[-1].column_dimensions[letter].hidden = True
    for name in hidden:
        book[name].sheet_state = "hidden"
    book.save(file := io.BytesIO())
    return file.getvalue()


def packed(data, old=b"", new=b""):
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return file.getvalue()


def test_a_placeholder_for_a_formula_is_no_bid_of_zero():
    data = (CASES / "uncomputed.xlsx").read_bytes()
    assert "cell C2: the formula has no saved result" in refusal(data)
    computed = packed(data, b' fullCalcOnLoad="1"', b"")
    assert auction.loads(computed).values.tolist() == [0, 7, 5]


def test_a_time_and_its_text_are_one_item():
    assert auction.read(CASES / "time-item.xlsx").items == ("09:30",)


@pytest.mark.parametrize(
    ("stored", "typed"),
    [
        (datetime.time(9, 30), "9:30"),
        (datetime.time(14), "2:00 PM"),
        (datetime.time(0), "00:00"),
        (datetime.timedelta(hours=25), "25:00"),
        (datetime.datetime(2025, 5, 1, 9, 30), "2025-05-01 09:30"),
        (datetime.date(2025, 5, 1), "2025-05-01"),
    ],
)
def test_a_stored_time_is_spelled_as_the_text_beside_it(stored, typed):
    data = workbook(Bids=[HEADER, ["ann", stored, 2], ["bo", f"{typed} + hall", 1]])
    assert auction.loads(data).items == (typed, "hall")


def test_a_quantity_merged_across_items_is_a_bid_on_each():
    market = auction.read(CASES / "merged-across.xlsx")
    assert bids(market) == {"ann": [({"a": 1, "b": 1}, 10)], "bo": [({"b": 1}, 7)]}
    assert "merged quantity" in market.warnings[0]


def test_a_block_of_merged_quantities():
    rows = [["bidder", "value", "a", "b"], ["ann", 5, 1], ["bo", 4]]
    market = auction.loads(edited(["C2:D3"], Bids=rows))
    assert bids(market)["bo"] == [({"a": 1, "b": 1}, 4)]


def test_an_item_and_a_quantity_merged_down_but_not_a_price():
    rows = [[*HEADER, "quantity"], ["ann", "x", 5, 2], ["bo", None, 4]]
    market = auction.loads(edited(["B2:B3", "D2:D3"], Bids=rows), supply=2)
    assert bids(market)["bo"] == [({"x": 2}, 4)]
    assert "cell C3" in refusal(edited(["B2:B3", "C2:C3"], Bids=rows))


def test_a_supply_merged_down():
    items = [["item", "supply"], ["x", 3], ["y"]]
    data = edited(["B2:B3"], Bids=[HEADER, ["ann", "x", 1]], Items=items)
    assert supplies(auction.loads(data)) == {"x": 3, "y": 3}


def test_hidden_rows_and_columns_are_named():
    assert "row 2" in auction.read(CASES / "hidden-row.xlsx").warnings[0]
    data = edited(columns="DF", Bids=[["bidder", "value", "a", "b"], ["ann", 5, 1, 1]])
    assert ": column D." in auction.loads(data).warnings[0]


def test_a_hidden_sheet_of_bids_is_read_only_by_name():
    market = auction.read(CASES / "hidden-sheet.xlsx")
    assert market.bidders == ("ann",) and "'Bids' (hidden)" in market.warnings[0]
    assert auction.read(CASES / "hidden-sheet.xlsx", sheet="Bids").bidders == ("old",)
    data = edited(hidden=["Old"], Cover=[["Sale"]], Old=[HEADER, ["ann", "x", 1]])
    assert "--sheet" in refusal(data)


def test_hidden_items_give_way_to_visible_ones():
    sheets = {"Bids": [HEADER, ["ann", "x", 1]], "Old": [["item", "supply"], ["x", 9]]}
    market = auction.loads(edited(hidden=["Old"], **sheets))
    assert supplies(market) == {"x": 9} and "'Old' is hidden" in market.warnings[0]
    data = edited(hidden=["Old"], **sheets, Items=[["item", "supply"], ["x", 2]])
    assert supplies(auction.loads(data)) == {"x": 2}


@pytest.mark.parametrize(
    ("stored", "name"),
    [("a_x0020_b", "a b"), ("_x005F_x0041_", "_x0041_"), ("_xD83D__xDE00_", "😀")],
)
def test_escapes_are_read(stored, name):
    shared = packed((CASES / "time-item.xlsx").read_bytes(), b">ann<", f">{stored}<".encode())
    inline = workbook_around(TOP + row(text(stored), text("x"), text(1)))
    assert auction.loads(shared).bidders[0] == auction.loads(inline).bidders[0] == name


def test_a_name_that_looks_escaped_is_written_escaped():
    data = auction.dumps(auction.loads("bidder,bundle,value\n_x0041_,ax005F_b,1"), "xlsx")
    assert bids(auction.loads(data)) == {"_x0041_": [({"ax005F_b": 1}, 1)]}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        assert any(b">_x005F_x0041_<" in archive.read(name) for name in archive.namelist())


def test_entities_are_refused():
    data = packed(workbook_around(TOP), b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet')
    assert "XML entities" in refusal(data)


CAPPED = """
import resource, sys, auction, openpyxl
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 300_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
for path in sys.argv[1:]:
    try:
        auction.read(path)
    except auction.InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_tiny_files_are_refused_within_a_cap_on_memory(tmp_path):
    shared = (CASES / "time-item.xlsx").read_bytes()
    long_text = packed(shared, b">bidder<", b">" + b"a" * 10**6 + b"<")
    made = [
        packed(workbook_around(TOP + b'<row><c r="XFD1"><v>1</v></c></row>' * 20_000)),
        packed(workbook_around(TOP + b"<a>" * 10**6)),
        packed(workbook_around(row("<c><v>1</v></c>" * 20_000))),
        packed(long_text, b"</row>", b'<c t="s"><v>0</v></c>' * 5000 + b"</row>"),
    ]
    paths = [CASES / "many-styles.xlsx", CASES / "long-row.xlsx"]
    for number, data in enumerate(made):
        paths.append(tmp_path / f"{number}.xlsx")
        paths[-1].write_bytes(data)
    command = [sys.executable, "-c", CAPPED, *paths]
    lines = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
    assert ["than the limit" in line for line in lines] == [True] * len(paths)


@pytest.mark.parametrize("number", [*range(27, 37), *range(50, 59), *range(71, 79), 80, 81])
def test_an_east_asian_or_thai_date_is_no_bid(number):
    """ECMA-376, part 1, section 18.8.30 lists these formats."""
    data = workbook(Bids=[HEADER, ["ann", "a", datetime.date(2026, 1, 5)], ["bo", "a", 7]])
    data = packed(data, b'<xf numFmtId="164"', f'<xf numFmtId="{number}"'.encode())
    assert "C2" in refusal(data) and "2026-01-05" in refusal(data)


@pytest.mark.parametrize(
    ("code", "is_date"),
    [('[$-411]ggge"年"', True), ("aaaa", True), ("ว/ด/ปปปป", True), ("0.00E+00", False),
     ('0 "page"', False), ("[DBNum1][$-804]General", False)],
)  # fmt: skip
def test_a_workbooks_own_local_formats(code, is_date):
    data = workbook(Bids=[HEADER, ["ann", "a", datetime.date(2026, 1, 5)], ["bo", "a", 7]])
    data = packed(data, b'"yyyy-mm-dd"', quoteattr(code).encode())
    if is_date:
        assert "2026-01-05" in refusal(data)
    else:
        assert auction.loads(data).values.tolist() == [46027, 7]
