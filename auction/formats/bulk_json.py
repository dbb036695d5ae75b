"""The `bidders` of a large scenario, where each has a plain list of bids.

A pattern proves a stretch of the text to be such JSON. Its quotes and brackets then tell all.
"""

from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from auction.base import limits
from auction.base.arrays import Floats, Ints, offsets
from auction.formats.common import bulk
from auction.formats.common.bulk import Texts, require
from auction.formats.common.draft import Draft, Numbering

_STRETCH = 2**20


def _joined(member: str) -> str:
    return f"{member}(?:~,~{member})*"


_NAME = r'"(?:[^"\\\x00-\x1f]|\\[\\/bfnrt]|\\u[0-9a-fA-F]{4})+"'
_VALUE = r'"value"~:~(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?(?:[eE][+-]?[0-9]{1,2})?'
_UNITS = _NAME + "~:~[1-9][0-9]{0,8}"
_BUNDLE = rf'"bundle"~:~(?:\[~{_joined(_NAME)}~\]|\{{~{_joined(_UNITS)}~\}})'
_BID = rf"\{{~(?:{_BUNDLE}~,~{_VALUE}|{_VALUE}~,~{_BUNDLE})~\}}"
_BIDDER = rf"{_NAME}~:~\[~(?:{_joined(_BID)}~)?\]"
_BIDDERS = f"~{_joined(_BIDDER)}~".replace("~", r"[ \t\r\n]*")
_IS_MARK = bytes(byte in b'"{}[],' for byte in range(256))
_STEPS = np.array([(byte in b"{[") - (byte in b"}]") for byte in range(256)], dtype=np.int8)


class _BidderColumns(NamedTuple):
    bidders: Texts
    bid_counts: Ints
    values: Floats
    sizes: Ints
    items: Texts
    units: Ints


def read_bidders(data: bytes, start: int, draft: Draft) -> int:
    """Fill an empty draft from the object that opens at `start`, and return where it ends."""
    parts, at, size = [], start, _STRETCH
    while at == start or data[at] != ord("}"):
        if found := _stretch(data[at + 1 : at + 1 + size]):
            parts.append(found[0])
            at += 1 + found[1]
        else:
            require(at + size < len(data))
            size *= 2
    columns = list(zip(*parts, strict=True))
    counts, values, sizes, units = (np.concatenate(columns[n]) for n in (1, 2, 3, 5))
    flat, items = bulk.encoded(bulk.joined(columns[4]))
    bulk.require_distinct(offsets(sizes), flat)
    require(len(counts) <= limits.MAX_BIDS and (units <= limits.MAX_UNITS).all())
    draft.bidders, draft.items = _numbered(bulk.joined(columns[0])), _numbered(items)
    draft.fill(np.arange(len(counts)).repeat(counts), values, offsets(sizes), flat, units)
    del parts, columns
    bulk.release()
    return at + 1


def _stretch(text: bytes) -> tuple[_BidderColumns, int] | None:
    """The whole bidders that the text starts with, and the place of the mark that follows them."""
    places = np.flatnonzero(np.frombuffer(text.translate(_IS_MARK), dtype=bool))
    marks = np.frombuffer(text, dtype=np.uint8)[places]
    quotes = marks == ord('"')
    outside = ~np.logical_xor.accumulate(quotes)
    depths = (_STEPS[marks] * outside).cumsum(dtype=np.int32)
    ends = np.flatnonzero(depths < 0)[:1]
    if not len(ends):
        ends = np.flatnonzero((depths == 0) & outside & (marks == ord(",")))[-1:]
    if not len(ends):
        return None
    end = int(places[ends[0]])
    require(text[end] in b",}" and bulk.all_match(bulk.whole(text[:end]), _BIDDERS))

    strings, closes = np.flatnonzero(quotes[: ends[0]]).reshape(-1, 2).T
    first, last, after = places[strings] + 1, places[closes], places[closes + 1]
    depths, letters = depths[strings], np.frombuffer(text, dtype=np.uint8)[first]
    bidders, items = np.flatnonzero(depths == 0), np.flatnonzero(depths == 3)
    bundles, values = (np.flatnonzero((depths == 2) & (letters == key)) for key in b"bv")

    def number_after(keys: Ints) -> Texts:
        return pc.ascii_trim(bulk.between(text, last[keys] + 1, after[keys]), " \t\r\n:")

    sizes = np.diff(items.searchsorted(bundles), append=len(items))
    units = np.ones(len(items), dtype=np.int64)
    counted = (marks[closes[bundles] + 1] == ord("{")).repeat(sizes)
    units[counted] = bulk.integers(number_after(items[counted]))
    part = _BidderColumns(
        bulk.between(text, first[bidders], last[bidders]),
        np.diff(bundles.searchsorted(bidders), append=len(bundles)),
        bulk.amounts(number_after(values)),
        sizes,
        bulk.between(text, first[items], last[items]),
        units,
    )
    return part, end


def _numbered(texts: Texts) -> Numbering:
    names = bulk.unescaped(texts)
    numbering = Numbering()
    numbering.extend(names)
    require(len(numbering) == len(names))
    return numbering
