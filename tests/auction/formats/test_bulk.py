"""By columns or row by row, a file gives the same auction, warnings, questions and errors."""

import csv
import io
import json
import random
from collections import Counter
from pathlib import Path

import pytest

import auction
from auction.formats.common.draft import Draft
from tests.fuzz.readers import both_ways

ODD_NAMES = [
    *("Ann", "ann.", " ann", "ann ", "a  b", "a b", "Zoë", "Zoe\u0308", "\u200bann", "ann\xa0"),
    *("Total", "sum (2)", "'=1", "=1", '"ann"', "#REF!", "#7", "", " ", "R&D", "AB", "A", "B"),
    *("2 x a", "2xa", "a x 2", "a*3", "3×b", "0 x a", "a:2", "1-2", "{a}", "(a", "a/b", "a\nb"),
    *("frozenset({a})", "a\\b", "%", "bidder", "a,b", "a;b", "a|b", "see the note below"),
]
ODD_VALUES = [
    *("", "n/a", "-1", "1e3", "1e999", "1,200", "1.200", "0.125", "1,5", "$5", "5 €", " 7", "7 "),
    *("1 200", ".5", "5.", "007", "9007199254740993", "1" * 31, "2.2250738585072011", "value"),
]
EXTRAS = {
    "Status": ["ok", "ok", "ok", "withdrawn", "pending"],
    "Notes": ["", "", "fine", "200", "was cancelled", 'a "b", c', " x"],
    "Quantity": ["1", "1", "1", "", "2", "0", "1.000"],
    "id": ["1", "2", "3", "4", "5", "6"],
    "Timestamp": ["2026-01-01", "2026-01-02", "2026-01-03"],
    "Side": ["buy", "buy", "buy", "buy", "sell"],
    "Section": ["A", "B"],
    "bid language": ["or", "or", "or", ""],
}
OPTIONS = [
    *[{}] * 8,
    *({"case": case} for case in ("keep", "merge")),
    *({"decimal": mark} for mark in ("point", "comma")),
    *({"separator": mark} for mark in ("+", " ", "/+")),
    *({"keep": keep} for keep in ("latest", "latest-per-bidder")),
    {"items": ["a", "b", "c", "lot 1", "1", "2", "R&D"]},
    {"items": ["a", "b", "c", "lot 1", "1", "2", "A"], "case": "merge"},
    {"side": "buy", "supply": 2, "price_per": "unit"},
    {"language": "or"},
    {"columns": {"bidder": ""}},
    {"exclude": {"bidder": "bo"}},
]


def bids(draw):
    """A few bids, whose names and values are odd at a rate that differs from file to file."""
    rate = draw.choice([0, 0.02, 0.1])

    def mostly(plain, odd):
        return draw.choice(odd) if draw.random() < rate else plain

    places = draw.choice([0, 2, 3, 3, 14])
    return [
        (
            mostly(draw.choice(["ann", "bo", "Cy Lee", "s1", "7"]), ODD_NAMES),
            [
                mostly(item, ODD_NAMES)
                for item in draw.sample(["a", "b", "c", "lot 1", "1", "2"], draw.randint(1, size))
            ],
            mostly(f"{draw.uniform(1, 99):.{places}f}", ODD_VALUES),
        )
        for size in [draw.choice([1, 3])] * draw.randint(1, 7)
    ]


def sheet(draw):
    headings = [
        *draw.choice([["bidder"], ["bidder"], ["bidder"], ["Supplier"], []]),
        draw.choice(["bundle", "Lot"]),
        draw.choice(["value", "value", "value", "Unit price", "Bid (2026)"]),
    ]
    extras = draw.sample(list(EXTRAS), draw.choice([0, 0, 1, 2]))
    mark, point = draw.choice(["+", " + ", ";", ", ", " "]), draw.choice("...,")
    rows = [headings + extras] + [
        [bidder, mark.join(items), value.replace(".", point)][-len(headings) :]
        + [draw.choice(EXTRAS[extra]) for extra in extras]
        for bidder, items, value in bids(draw)
    ]
    if draw.random() < 0.3:
        order = draw.sample(range(len(rows[0])), len(rows[0]))
        rows = [[row[at] for at in order] for row in rows]
    if draw.random() < 0.3:
        stray = draw.choice([[], [""] * len(rows[0]), rows[0], ["Spring sale"], ["# 1"]])
        rows.insert(draw.randint(0, len(rows)), stray)
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=draw.choice(",,,;\t|"),
        lineterminator=draw.choice(["\n", "\r\n", "\r"]),
        quoting=draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows(rows)
    return text.getvalue(), draw.choice(OPTIONS)


def scenario(draw):
    bidders, items = {"idle": []} if draw.random() < 0.3 else {}, {"é": 1}
    for bidder, names, value in bids(draw):
        bundle = names if draw.random() < 0.7 else {name: draw.randint(1, 3) for name in names}
        number = draw.choice([0, 7, 1e23, 2**53 + 1, 1e-9, -1, 1e101]) if value in ODD_VALUES else 0
        fields = [("bundle", bundle), ("value", number if value in ODD_VALUES else float(value))]
        bidders.setdefault(bidder, []).append(dict(draw.sample(fields, 2)))
        items |= dict.fromkeys(names[: draw.choice([1, *[3] * 20])], 3)
    parts = draw.sample([("items", items), ("bidders", bidders), ("title", "ü }]")], 3)
    style = draw.choice([{}, {"indent": 1}, {"separators": ",:"}, {"ensure_ascii": False}])
    return json.dumps(dict(parts), **style), {}


def cats(draw):
    some, space = bids(draw), draw.choice([" ", "\t", "  "])
    lines = [
        f"% {draw.choice(['good', 'bidder of bid'])} {draw.randrange(4)} is {json.dumps(name)}"
        for name in draw.sample(ODD_NAMES, draw.choice([0, 0, 3]))
    ]
    lines += draw.choice([["goods 5", f"bids {len(some)}", "dummy 2", ""], ["5 3 #"], ["goods 5"]])
    for bid, (_, items, value) in enumerate(some):
        goods = draw.sample(range(6), len(items)) + draw.choice([[], [], [6], [7]])
        lines += [space.join(map(str, [bid, value, *goods, "#"]))] + [""] * (draw.random() < 0.1)
    return draw.choice(["\n", "\r\n"]).join(lines) + draw.choice(["", "\n"]), {}


def damaged(draw, text):
    at = draw.randrange(len(text))
    new = draw.choice(["", *'",\n\r #%[]{}\\-0.\t\ufeff', '" ', "\\ud800", text[at : at + 9]])
    return text[:at] + new + text[at + draw.randint(0, 1) :]


@pytest.fixture
def filled(monkeypatch):
    """Counts the drafts that a bulk reader fills."""
    calls, fill = Counter(), Draft.fill
    monkeypatch.setattr(Draft, "fill", lambda *given: (calls.update("n"), fill(*given)))
    return calls


@pytest.mark.parametrize(("maker", "count"), [(sheet, 600), (scenario, 200), (cats, 200)])
def test_both_ways_agree(maker, count, filled):
    for seed in range(count):
        draw = random.Random(seed)
        text, options = maker(draw)
        text = damaged(draw, text) if seed % 3 == 0 else text
        careful, bulk = both_ways(text, **options)
        assert bulk == careful, (text, options)
    assert count / 4 < filled["n"] < count


@pytest.mark.parametrize("options", [{}, {"side": "buy", "language": "or", "price_per": "unit"}])
def test_the_hard_sheets_ask_the_same(options):
    for path in Path(__file__).parents[2].glob("cases/sheets/*.csv"):
        careful, bulk = both_ways(path.read_bytes(), **options)
        assert bulk == careful, path


@pytest.mark.parametrize("format", ["csv", "json", "cats"])
def test_a_large_written_file_is_read_in_bulk(format, filled):
    bidders = {f"{'é' * 200}{n}": [(["a", "b"], n + 0.125), ("c", 1e23)] for n in range(1200)}
    market = auction.Auction(["a", "b", "c"], bidders)
    assert auction.loads(auction.dumps(market, format)) == market
    assert filled["n"] == 1
