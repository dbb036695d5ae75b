import csv
import io

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import auction
from auction import Auction, Bid, Outcome
from auction.model.fingerprint import fingerprint
from tests.auction.formats.reading import bids

PIECES = [*"aAbx2 \"'\\+;,&|=-#%.{}[(*×\n\r\t\x00é", " x ", "e\u0301", "_x0041_", "Total", "#REF!"]
NAMES = st.lists(st.sampled_from(PIECES), min_size=1, max_size=4).map("".join) | st.text(
    min_size=1, max_size=4
)
VALUES = st.floats(0, 1e100) | st.sampled_from([1.234, 1e-9, 1e12, 0.1 + 0.2])


@st.composite
def auctions(draw, terms=True, units=True):
    items = draw(st.lists(NAMES, max_size=5, unique=True))
    amounts = st.integers(1, 3 if units else 1)
    bundles = st.dictionaries(st.sampled_from(items), amounts) if items else st.just({})
    offers = st.lists(st.tuples(bundles, VALUES), min_size=not units, max_size=3)
    bidders = draw(st.dictionaries(NAMES, offers, max_size=4))
    if not terms:
        return Auction(items, bidders)
    rules = auction.Rules(
        draw(st.none() | st.integers(1, 5)),
        draw(st.none() | st.booleans()),
        {item: draw(VALUES) for item in items[:2]},
    )
    supplies = {item: draw(st.integers(1, 10**9)) for item in items}
    return Auction(supplies, bidders, rules, title=draw(st.just("") | NAMES))


@given(auctions())
def test_json_round_trip(market):
    assert auction.loads(auction.dumps(market)) == market
    assert Auction.from_dict(market.to_dict()) == market


@settings(max_examples=40)
@given(auctions())
def test_xlsx_round_trip(market):
    assert auction.loads(auction.dumps(market, "xlsx")) == market


@settings(max_examples=150)
@given(auctions(terms=False), st.sampled_from(["csv", "tsv"]))
def test_csv_round_trip(market, format):
    again = auction.loads(auction.dumps(market, format))
    assert bids(again) == bids(market) and set(again.items) == set(market.items)
    assert fingerprint(again) == fingerprint(market)


@given(auctions(terms=False, units=False))
def test_cats_round_trip(market):
    assert auction.loads(auction.dumps(market, "cats")) == market


@given(auctions())
def test_frames_round_trip(market):
    again = auction.from_frames(*auction.to_frames(market), rules=market.rules)
    assert (fingerprint(again), again.rules) == (fingerprint(market), market.rules)


def test_cats_is_plain_to_other_tools():
    market = Auction(["0", "1"], {"bidder0": [("0", 1.5), (["0", "1"], 2)], "bidder1": [("1", 3)]})
    assert auction.dumps(market, "cats").decode() == (
        "goods 2\nbids 3\ndummy 1\n\n0\t1.5\t0\t2\t#\n1\t2.0\t0\t1\t2\t#\n2\t3.0\t1\t#\n"
    )


@pytest.mark.parametrize("name", ["bids.csv", "bids.cats"])
def test_nothing_is_dropped_unasked_and_the_old_file_stays(name, tmp_path):
    market = Auction({"a": 2}, {"ann": [("a", 1)]}, {"reserve_prices": {"a": 1}})
    (path := tmp_path / name).write_text("old")
    with pytest.raises(auction.InputError, match="supplies above one, reserve prices"):
        auction.write(market, path)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])
    auction.write(market, path, lossy=True)
    assert bids(auction.read(path)) == bids(market)


def test_cats_never_drops_units():
    with pytest.raises(auction.InputError, match="several units"):
        auction.dumps(Auction({"a": 2}, {"ann": [({"a": 2}, 1)]}), "cats", lossy=True)


FORMULAS = Outcome.from_winners(
    "m", {"=1+1": (Bid({"@a": 1}, 9), 4), "-b": (Bid({"c": 2}, 5), 0.5)}
)


def test_an_outcome_as_csv_holds_no_formula():
    assert list(csv.reader(io.StringIO(auction.dumps(FORMULAS, "csv").decode()))) == [
        ["bidder", "bundle", "value", "payment"],
        ["'=1+1", "'@a", "9", "4"],
        ["'-b", "2 x c", "5", "0.5"],
    ]


def test_an_outcome_as_xlsx_holds_no_formula():
    book = openpyxl.load_workbook(io.BytesIO(auction.dumps(FORMULAS, "xlsx")))
    first = [(cell.value, cell.data_type) for cell in book["Winners"][2]]
    assert first == [("=1+1", "s"), ("@a", "s"), (9, "n"), (4, "n")]
    assert ("revenue", 4.5) in book["Summary"].values
