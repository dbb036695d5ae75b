"""Fuzz every reader: each input must give an auction that survives each writer, or an InputError.

    pip install atheris
    python -m tests.fuzz.readers CORPUS_FOLDER -max_total_time=3600

Reading by columns must agree with reading by rows. The first two bytes of an input choose
the options and how the rest is wrapped.
"""

import io
import sys
import zipfile
from functools import cache
from pathlib import Path
from unittest.mock import patch

import openpyxl

SAMPLES = [
    b'{"version": 1, "title": "t", "items": {"a": 1, "b": 2}, "rules": {"max_bundle_size": 2,'
    b' "multi_unit_bids": true, "reserve_prices": {"a": 1}}, "bidders": {"ann": [{"bundle":'
    b' ["a", "b"], "value": 14}, {"bundle": {"b": 2}, "value": 1e-9}], "bo": []}}',
    b'{"items": ["a", "b"], "bidders": {"x": {"or": [{"bundle": ["a"], "value": 1}]}, "y":'
    b' {"or_of_xor": [[{"bundle": ["b"], "value": 2}]]}, "z": {"additive": {"a": 1}, "limit": 1}}}',
    b'{"mechanism": "m", "seed": 1, "lottery": {"length": 2, "draw": 0, "entries": [{"bidder":'
    b' "a", "bundle": {"n": 1}, "value": 2, "payment": 1, "intervals": [[0, 1]]}]}}',
    b'[{"bidder": 0, "bids": [{"licenses": [0, 5], "value": "12.3400"}]}]',
    b'[{"bidder": 1, "bids": [{"quantities": [{"generic definition": {"band": "A", "region": 1},'
    b' "quantity": 2}], "value": "3"}]}]',
    b'% good 0 is "n"\ngoods 3\nbids 3\ndummy 2\n\n0\t2.5\t0\t3\t#\n1 1e+06 1 3 4 #\n2 4\n2 4 #',
    b"2 2 #\r\n0 5 0 2 #\r\n1 6 1 2 #\r\n",
    b"goods 2\nbids 1\n0 5 A B -1#\n",
    b"  3  2\n1.5 1, 3\n2 2\n",
    b'bidder,bundle,value\nann,north + 2 x south,"$1,200.50"\nbo,"{a, b}",3\n\'=1,"""x+y""",4\n',
    "Gebote\nBieter;Paket;Preis;Menge\nMüller;a;1.200,50 €;2\nb;b;3;\nSumme;;1203,5;\n".encode(),
    b"Bidder\tBid\ta\tb\tnotes\nA\t100\t0\tx\thello\nB\t1,200\t2\t\t\n",
    b"id,price,element,buyer\n0,15,a,0\n0,15,c,0\n1,10,a,0\n",
    b"Name,Attic,Box room,Total\nann,500,n/a,500\nbo,0,3.5,3.5\nTotal,500,3.5,\n",
    b"Item,Qty,Acme,Best\ndesk,2,5,6\nlamp,,-,7\n",
    b"Timestamp,Your name,Item,How much?,Status\n1/2/26 9:00 PM,a,x,5,ok\n2/1/26,a,x,4,withdrawn\n",
    b"supplier,bundle,cost (buying),bid language,xor group,item limit\na,x,1,additive,,2\n"
    b"b,2 x y,3,divisible,,\nc,x,2,or_of_xor,1,\n",
    b"sep=|\nbid|bidder|lot|price\n1|a|R&D|5\n1||b|\n",
    b"item,supply,reserve\nnorth,2,1.5\nR&D,1,\nrule,value\nmax_bundle_size,2\n",
    b'<row r="1"><c t="inlineStr"><is><t>bidder</t></is></c><c t="inlineStr"><is><t>bid</t></is>'
    b'</c><c t="str"><f>A1</f><v>a</v></c></row><row><c><v>7</v></c><c><v>2.5</v></c>'
    b'<c r="C2" t="b"><v>1</v></c></row>',
]
OPTIONS = [
    {},
    {"supply": 2, "max_bundle_size": 2},
    {"decimal": "comma", "case": "merge"},
    {"separator": " /", "language": "or", "reserve_price": 1},
    {"items": ["a", "b", "north", "south", "R&D"], "encoding": "cp1250"},
    {"columns": {"value": "notes", "id": ""}, "case": "keep"},
    *({"format": name} for name in ("json", "sats", "cats", "rel", "csv", "wide", "long")),
    {"format": "matrix", "side": "buy", "supply": 2, "max_winners": 1},
    {"keep": "latest", "price_per": "unit", "partial_fills": True},
    {"keep": "latest-per-bidder", "exclude": {"Status": "withdrawn"}, "side": "sell"},
    {"columns": {"bundle": ["Item", "Status"]}, "language": "or", "ignore": "Timestamp"},
]
AS_ITEMS, AS_OUTCOME, AS_WORKSHEET = range(len(OPTIONS), len(OPTIONS) + 3)
MODES = AS_WORKSHEET + 1
SMALL_LIMITS = {"MAX_ITEMS": 2000, "MAX_EXPANSION": 500}
"""Under the real limits, a few bytes may rightly ask for seconds of work."""


def check(data):
    """Read one input, and return the auction if it is one."""
    import auction  # not before `main` has instrumented it
    from auction.model.fingerprint import fingerprint

    mode, writer, text = *data[:2].ljust(2, b"\0"), data[2:]
    mode %= MODES
    try:
        if mode == AS_OUTCOME:
            auction.dumps(auction.loads_outcome(text), "csv" if writer % 2 else "json")
            return None
        if mode == AS_ITEMS:
            market = auction.loads("bidder,bundle,value\nann,north,1", items=text)
        elif mode == AS_WORKSHEET:
            market = auction.loads(
                workbook_around(text), supply=2, format=None if writer % 3 else "wide"
            )
        else:
            careful, bulk = both_ways(text, **OPTIONS[mode])
            assert bulk == careful
            market = auction.loads(text, **OPTIONS[mode])
    except auction.InputError as error:
        assert str(error)
        return None
    format = "xlsx" if writer == 255 else ("json", "csv", "tsv", "cats")[writer % 4]
    try:
        written = auction.dumps(market, format)
    except auction.InputError:
        assert format != "json"
    else:
        again = {"supply": 1} if format in ("csv", "tsv") else {}
        assert fingerprint(auction.loads(written, **again)) == fingerprint(market), format
    return market


def both_ways(data, **options):
    """All that a user can see of a reading: row by row, and by columns as if the file were long."""
    from auction.formats import bulk_cats, bulk_json
    from auction.formats.common import source

    with patch.object(bulk_cats, "_STRETCH", 16), patch.object(bulk_json, "_STRETCH", 64):
        with patch.object(source, "_LARGE", float("inf")):
            careful = _seen(data, options)
        with patch.object(source, "_LARGE", 0):
            return careful, _seen(data, options)


def _seen(data, options):
    import auction
    from auction.formats.common.account import account_of

    try:
        market = auction.loads(data, **options)
    except auction.InputError as error:
        found, said = (str(error), error.preview), [cause for _, cause in error.problems]
    else:
        found, said = (repr(market.to_dict()), account_of(market)), market.warnings
    return found, [(words, getattr(words, "question", None)) for words in said]


def workbook_around(rows):
    """A sound archive around a worksheet's rows, which mutation alone would never reach."""
    file = io.BytesIO()
    with zipfile.ZipFile(_blank_workbook()) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<sheetData>", b"<sheetData>" + rows))
    return file.getvalue()


@cache
def _blank_workbook():
    file = io.BytesIO()
    openpyxl.Workbook().save(file)
    return file


def main():
    import atheris

    with atheris.instrument_imports(include=["auction"]):
        import auction.formats.bulk_cats
        import auction.formats.bulk_json
        import auction.formats.cats
        import auction.formats.common.code_pages
        import auction.formats.items_file
        import auction.formats.rel
        import auction.formats.sats
        import auction.formats.sheets.delimited
        import auction.formats.sheets.export
        import auction.formats.sheets.layouts.bulk_listed
        import auction.formats.sheets.workbook

    vars(auction.base.limits).update(SMALL_LIMITS)
    corpus = Path(sys.argv[1])
    corpus.mkdir(parents=True, exist_ok=True)
    for number, sample in enumerate(SAMPLES):
        for mode in range(MODES):
            (corpus / f"sample-{number}-{mode}").write_bytes(bytes([mode, number]) + sample)
    atheris.Setup([*sys.argv, "-max_len=1024", "-timeout=60"], _target)
    atheris.Fuzz()


def _target(data):
    check(data)


if __name__ == "__main__":
    main()
