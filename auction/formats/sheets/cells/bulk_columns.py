"""The rows of a large CSV file as columns, where pyarrow surely splits them as `csv` would."""

import codecs
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from auction.base.arrays import Ints
from auction.formats.common import bulk
from auction.formats.common.bulk import Texts, require
from auction.formats.common.draft import NeedsCarefulReader
from auction.formats.sheets.cells.headings import is_total

_WIDEST = 200
_LINE = re.compile(rb"[^\r\n]*(?:\r\n|\r|\n)?")
_MAY_BE_TOTAL = r"^[TtSsGg](?:[^0-9]*(?:$|[(\[])|[^0-9]{79})"
"""A digit rules a total out, unless it stands in brackets or past what a heading's key reads."""


def columns_from(data: bytes, delimiter: str, line: int, width: int) -> tuple[Ints, list[Texts]]:
    """The lines below one, and their cells by column. Empty rows are left out."""
    start = 0
    for _ in range(line):
        start = _LINE.match(data, start).end()  # type: ignore[union-attr]
    body = memoryview(data)[start:]
    require(width <= _WIDEST and body[:3] != codecs.BOM_UTF8)
    if data.find(b'"', start) >= 0:
        mark = rf"\x{ord(delimiter):02x}"
        cell = rf'(?:"(?:(?:[^" \r\n]|"")(?:[^"\r\n]|"")*)?"|[^"{mark}\r\n]*)'
        require(bulk.all_match(bulk.whole(body), rf"{cell}(?:[{mark}\r\n]{cell})*"))
    names = list(map(str, range(width)))
    try:
        table = csv.read_csv(
            pa.py_buffer(body),
            csv.ReadOptions(use_threads=False, column_names=names),
            csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            csv.ConvertOptions(
                check_utf8=False, column_types=dict.fromkeys(names, pa.large_string())
            ),
        )
    except pa.ArrowInvalid:
        raise NeedsCarefulReader from None
    columns = [bulk.joined(column.chunks) for column in table.columns]
    if data.find(b" ", start) >= 0:
        columns = [pc.ascii_ltrim(column, " ") for column in columns]
    filled = np.flatnonzero(sum(bulk.as_numpy(pc.binary_length(column)) for column in columns))
    if len(filled) < len(table):
        columns = [bulk.taken(column, filled) for column in columns]
    return line + 1 + filled, columns


def require_bids(columns: list[Texts], value: int, heading: str) -> None:
    """Each row has a number for its value, and is no comment, total or header."""
    values = columns[value]
    require(len(values) and bulk.as_numpy(pc.binary_length(values)).all())
    odd = bulk.taken(values, np.flatnonzero(~bulk.may_start_with(values, b"0123456789")))
    require(bulk.all_match(odd, "[^#].*[0-9].*"))
    if re.search("[0-9]", heading):
        require(heading not in columns[value].unique().to_pylist())
    require_no_total(columns[0])


def require_no_total(labels: Texts) -> None:
    """No cell labels a total."""
    labels = bulk.taken(labels, np.flatnonzero(bulk.may_start_with(labels, b"TtSsGg")))
    require(not any(map(is_total, bulk.holding(labels, _MAY_BE_TOTAL).unique().to_pylist())))
