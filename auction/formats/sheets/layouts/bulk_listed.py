"""A large listed sheet by columns, where each row is a sound bid.

A column of the plainest names or numbers is taken as it is. In any other, each distinct cell goes
through the careful reader's own code, in order of first appearance, and a fault gives up.
"""

import re
from array import array
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow.compute as pc

from auction.base import limits
from auction.base.arrays import Floats, Ints, row_sums
from auction.formats.common import bulk
from auction.formats.common.bulk import Texts, require
from auction.formats.common.draft import NeedsCarefulReader
from auction.formats.common.numbered_bids import bidder_name
from auction.formats.sheets.cells.bulk_columns import require_no_total
from auction.formats.sheets.cells.bundles import SEPARATORS, BundleReader
from auction.formats.sheets.cells.names import NameReader
from auction.formats.sheets.layouts.row_reader import RowReader

_TIDY = r"\w(?: ?[!#-~])*"
_MAY_HAVE_UNITS = r"^[0-9][0-9.,]* ?[xX]|\*| [xX] ?-?[0-9]"
_OPENERS = ("'", "{", "[", "(", "frozenset(")


def fill_by_columns(reader: RowReader, bundles: BundleReader) -> None:
    """Fill the reader's draft as its rows would one by one, or raise `NeedsCarefulReader`."""
    header = reader.header
    if header.columns is None or any(len(columns) > 1 for columns in header.found.values()):
        raise NeedsCarefulReader
    rows, columns = header.columns
    if reader.remarks_follow:
        require(not len(bulk.holding(columns[reader.value_column + 1], r"^\pN{3}")))
    owners = _owners(reader, columns)
    starts, flat, units = _bundles(reader, bundles, columns[header.found["bundle"][0]])
    values = _values(reader, columns[reader.value_column])
    if (quantities := header.column("quantity")) is not None:
        require(bulk.all_match(columns[quantities], "[0-9]{0,30}"))
        counts = _each(lambda cell: _quantity(reader, cell), columns[quantities])
        require((row_sums(starts, units)[counts > 1] == 1).all())
        units *= counts.repeat(np.diff(starts))
    reader.draft.fill(owners, values, starts, flat, units)
    reader.bid_rows = array("q", rows.tobytes())
    del header.columns, columns
    bulk.release()


def _each(read: Callable[[str], Any], cells: Texts) -> Any:
    """What `read` makes of each cell, which it sees only once."""
    codes, distinct = bulk.encoded(cells)
    return _all(read, distinct)[codes]


def _all(read: Callable[[str], Any], distinct: Texts) -> Any:
    try:
        return np.array(list(map(read, distinct.to_pylist())))
    except ValueError:
        raise NeedsCarefulReader from None


def _owners(reader: RowReader, columns: list[Texts]) -> Ints:
    if reader.bidder_column is None:
        require(bulk.all_match(columns[0], ".+"))
        reader.draft.bidders.extend(map(bidder_name, range(len(columns[0]))))
        return np.arange(len(columns[0]))
    codes, names = bulk.encoded(columns[reader.bidder_column])
    if reader.bidder_column:
        require_no_total(names)
    if _taken_as_they_are(reader, reader.bidders, names):
        return codes
    require(not len(bulk.holding(names, '"')))
    return _all(reader.bidders.position, names)[codes]


def _taken_as_they_are(reader: RowReader, names: NameReader, cells: Texts) -> bool:
    """Number distinct cells as names, if none needs tidying and no two are spelt alike."""
    if not bulk.all_match(cells, _TIDY):
        return False
    listed = cells.to_pylist()
    if names.known is not None:
        if not all(map(names.known.__contains__, listed)):
            return False
    elif reader.options.get("case") != "keep":
        folded = pc.ascii_rtrim(pc.ascii_lower(cells), ".")
        if not folded.equals(cells) and len(folded.unique()) < len(cells):
            return False
    names.positions.extend(listed)
    return True


def _bundles(reader: RowReader, bundles: BundleReader, cells: Texts) -> tuple[Ints, Ints, Ints]:
    """The starts, items and units, where one mark at most joins items, and nothing is quoted."""
    allowed = bundles.separator
    require(not bundles.joined_names and {*allowed} <= {*SEPARATORS, *" /-.:"})
    cells = bulk.trimmed(cells)
    text = bulk.content(cells)
    marks = {mark for mark in allowed if mark.encode() in text}
    require(len(marks) < 2 and b'"' not in text)
    split = pc.split_pattern(cells, min(marks, default='"'))
    starts = bulk.as_numpy(split.offsets).astype(np.int64)
    codes, pieces = bulk.encoded(bulk.trimmed(split.flatten()))
    require(len(pieces) <= limits.MAX_ITEMS)

    def term(piece: str) -> tuple[int, int]:
        piece = piece.strip()
        require(piece and not piece.startswith(_OPENERS))
        return bundles.term(piece)

    bare = not len(bulk.holding(pieces, rf"{_MAY_HAVE_UNITS}|^frozenset\("))
    if bare and _taken_as_they_are(reader, reader.items, pieces):
        flat, units = codes, np.ones(len(codes), dtype=np.int64)
    else:
        flat, units = (column[codes] for column in _all(term, pieces).T)
    bulk.require_distinct(starts, flat)
    bundles.used |= marks
    return starts, flat, units


def _values(reader: RowReader, cells: Texts) -> Floats:
    for mark in ".,":
        if reader.amounts.mark not in (None, mark):
            continue
        sign = re.escape(mark)
        if not bulk.all_match(cells, rf"[0-9]{{1,30}}(?:{sign}[0-9]{{1,30}})?"):
            continue
        # Where each could as well be in thousands, only a file of commas is known to have points.
        known = reader.amounts.mark or (mark == "." and reader.header.sheet.plain)
        if known or not bulk.all_match(cells, rf"[0-9]+|[1-9][0-9]{{0,2}}{sign}[0-9]{{3}}"):
            return bulk.amounts(cells if mark == "." else pc.replace_substring(cells, mark, "."))
        if mark.encode() not in bulk.content(cells):
            return bulk.amounts(cells)
    return _each(reader.amounts.money, cells)


def _quantity(reader: RowReader, cell: str) -> int:
    return reader.amounts.count(cell, "the quantity") if cell else 1
