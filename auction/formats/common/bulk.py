"""Whole columns of text at once, by pyarrow, for the large files that hold nothing unusual.

A bulk reader words no error. It raises `NeedsCarefulReader`, and the careful reader starts afresh.
"""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from auction.base import limits
from auction.base.arrays import Flags, Floats, Ints, row_numbers
from auction.formats.common.draft import NeedsCarefulReader

Texts = Any
"""An Arrow array of large strings, with no nulls."""


def require(condition: object) -> None:
    """Leave the file to the careful reader unless this holds."""
    if not condition:
        raise NeedsCarefulReader


def between(data: bytes | memoryview, starts: Ints, ends: Ints) -> Texts:
    """The pieces of UTF-8 text from each start up to its end. They must be in order."""
    cuts = np.append(np.column_stack([starts, ends]), len(data)).astype(np.int64, copy=False)
    buffers = [None, pa.py_buffer(cuts), pa.py_buffer(data)]
    pieces = pa.Array.from_buffers(pa.large_string(), len(cuts) - 1, buffers)
    return taken(pieces, np.arange(0, len(pieces), 2))


def whole(data: bytes | memoryview) -> Texts:
    """UTF-8 text as one string, with no copy."""
    buffers = [None, pa.py_buffer(np.array([0, len(data)], dtype=np.int64)), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.large_string(), 1, buffers)


def joined(parts: Sequence[Texts]) -> Texts:
    """Columns end to end."""
    require(parts)
    return pa.concat_arrays(parts)


def content(texts: Texts) -> bytes:
    """The texts run together."""
    cuts = _cuts(texts)
    return bytes(memoryview(texts.buffers()[2])[cuts[0] : cuts[-1]])


def may_start_with(texts: Texts, letters: bytes) -> Flags:
    """Which texts start with one of these bytes, or are empty. It is far cheaper than a pattern."""
    cuts, wanted = _cuts(texts), np.isin(np.arange(256), list(letters))
    if cuts[0] == cuts[-1]:
        return np.ones(len(texts), dtype=bool)
    firsts = np.frombuffer(texts.buffers()[2], dtype=np.uint8).take(cuts[:-1], mode="clip")
    return wanted[firsts] | (cuts[1:] == cuts[:-1])


def _cuts(texts: Texts) -> Ints:
    return np.frombuffer(texts.buffers()[1], np.int64, len(texts) + 1, 8 * texts.offset)


def trimmed(texts: Texts) -> Texts:
    """The texts without spaces at their ends."""
    return pc.ascii_trim(texts, " ") if b" " in content(texts) else texts


def release() -> None:
    """Hand back the memory that Arrow keeps for its next use."""
    pa.default_memory_pool().release_unused()


def taken(texts: Texts, positions: Ints) -> Texts:
    """The texts at these positions."""
    return texts.take(
        pa.Array.from_buffers(pa.int64(), len(positions), [None, pa.py_buffer(positions)])
    )


def as_numpy(column: Any) -> NDArray[Any]:
    """A column of numbers or flags. Arrow's own conversion would import pandas."""
    if column.type == pa.bool_():
        return as_numpy(column.cast(pa.int8())).view(bool)
    kind = np.dtype(float if column.type == pa.float64() else f"int{column.type.bit_width}")
    return np.frombuffer(column.buffers()[1], kind, len(column), column.offset * kind.itemsize)


def all_match(texts: Texts, pattern: str) -> bool:
    """Whether each text is all of a match for a pattern of RE2, which takes linear time."""
    return bool(as_numpy(pc.match_substring_regex(texts, f"^(?:{pattern})$")).all())


def holding(texts: Texts, pattern: str) -> Texts:
    """The texts in which a pattern of RE2 is found."""
    return texts.filter(pc.match_substring_regex(texts, pattern))


def encoded(texts: Texts) -> tuple[Ints, Texts]:
    """Each text's number, and the distinct texts in order of first appearance."""
    found = texts.dictionary_encode()
    return as_numpy(found.indices).astype(np.int64), found.dictionary


def unescaped(texts: Texts) -> list[str]:
    """The names in JSON strings, given without their quotes."""
    names = texts.to_pylist()
    if not len(holding(texts, r"\\")):
        return names
    try:
        names = json.loads('["' + '","'.join(names) + '"]')
        "".join(names).encode()  # which fails on half of a surrogate pair
    except ValueError:
        raise NeedsCarefulReader from None
    return names


def amounts(texts: Texts) -> Floats:
    """Numbers without a sign, rounded as `float` rounds them."""
    values = as_numpy(texts.cast(pa.float64()))
    require((values <= limits.MAX_VALUE).all())
    return values


def integers(texts: Texts) -> Ints:
    """Whole numbers of up to 18 digits."""
    return as_numpy(texts.cast(pa.int64()))


def require_distinct(starts: Ints, flat: Ints) -> None:
    """No item stands twice in a bundle."""
    keys = row_numbers(starts) * (flat.max(initial=0) + 1) + flat
    keys.sort()
    require((keys[1:] != keys[:-1]).all())
