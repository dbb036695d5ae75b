"""The bids of a large CATS file, where each has a line, numbered goods and at most one dummy."""

import re
from typing import NamedTuple

import numpy as np

from auction.base.arrays import Floats, Ints, offsets, row_sums
from auction.formats.common import bulk
from auction.formats.common.bulk import require

_STRETCH = 2**20
_WHOLE = "[0-9]{1,18}"
_PRICE = r"[0-9]+(?:\.[0-9]*)?(?:[eE][+-]?[0-9]{1,2})?"
_LINES = rf"(?:~*(?:{_WHOLE}~+{_PRICE}(?:~+{_WHOLE})*~+#~*)?\r?\n)*".replace("~", r"[ \t]")
_NAMES = re.compile(rb'(?:% (?:good|bidder of bid) [0-9]++ is "[^"\x00-\x1f]++"\r?\n)*+')


class PlainBids(NamedTuple):
    """Columns over the bids. `dummies` has -1 for a bid with none, and `lines` counts from 0."""

    ids: bulk.Texts
    prices: Floats
    starts: Ints
    goods: Ints
    dummies: Ints
    lines: Ints


def leading_names(data: bytes) -> tuple[dict[str, str], int]:
    """The names in the comments that the writer puts first, by whose they are, and their end."""
    end = _NAMES.match(data).end()  # type: ignore[union-attr]
    letters = np.frombuffer(data, dtype=np.uint8, count=end)
    opens, closes = np.flatnonzero(letters == ord('"')).reshape(-1, 2).T
    lines = np.append(0, np.flatnonzero(letters == ord("\n")) + 1)[:-1]
    keys = bulk.between(data, lines + len("% "), opens - len(" is ")).to_pylist()
    return dict(zip(keys, bulk.unescaped(bulk.between(data, opens + 1, closes)), strict=True)), end


def plain_bids(data: bytes, start: int, goods: int) -> PlainBids:
    """The bids from a position to the end of the file."""
    parts, line = [], 0
    while start < len(data):
        end = data.find(b"\n", start + _STRETCH) + 1 or len(data)
        text = data[start:end].removesuffix(b"\n") + b"\n"
        parts.append(_stretch(text, line))
        start, line = end, line + text.count(b"\n")
    ids, *columns = zip(*parts, strict=True)
    prices, counts, numbers, lines = map(np.concatenate, columns)
    is_dummy = numbers >= goods
    dummy_counts = row_sums(offsets(counts), is_dummy)
    require((dummy_counts <= 1).all())
    dummies = np.full(len(prices), -1)
    dummies[dummy_counts == 1] = numbers[is_dummy]
    starts, flat = offsets(counts - dummy_counts), numbers[~is_dummy]
    bulk.require_distinct(starts, flat)
    return PlainBids(bulk.joined(ids), prices, starts, flat, dummies, lines)


def _stretch(text: bytes, line: int) -> tuple[bulk.Texts, Floats, Ints, Ints, Ints]:
    require(bulk.all_match(bulk.whole(text), _LINES))
    letters = np.frombuffer(text, dtype=np.uint8)
    first, last = np.flatnonzero(np.diff(letters > ord(" "), prepend=False)).reshape(-1, 2).T
    closing = np.flatnonzero(letters[first] == ord("#"))
    ids = np.append(0, closing + 1)[:-1]
    is_good = np.ones(len(first), dtype=bool)
    is_good[ids] = is_good[ids + 1] = is_good[closing] = False
    return (
        bulk.between(text, first[ids], last[ids]),
        bulk.amounts(bulk.between(text, first[ids + 1], last[ids + 1])),
        closing - ids - 2,
        bulk.integers(bulk.between(text, first[is_good], last[is_good])),
        line + np.flatnonzero(letters == ord("\n")).searchsorted(first[ids]),
    )
