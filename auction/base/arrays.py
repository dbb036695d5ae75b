"""Array types, and helpers for ragged rows held as offsets into one flat array."""

from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def offsets(lengths: ArrayLike) -> Ints:
    """Where each row starts, with the total as a last element."""
    sizes = np.asarray(lengths, dtype=np.int64)
    starts = np.zeros(len(sizes) + 1, dtype=np.int64)
    sizes.cumsum(out=starts[1:])
    return starts


def row_numbers(starts: Ints) -> Ints:
    """The row of each element of the flat array."""
    return np.arange(len(starts) - 1).repeat(starts[1:] - starts[:-1])


def take_rows(starts: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """The offsets of the chosen rows, and the flat positions of their elements."""
    first = starts[rows]
    lengths = starts[rows + 1] - first
    taken = offsets(lengths)
    return taken, (first - taken[:-1]).repeat(lengths) + np.arange(taken[-1])


def row_sums(starts: Ints, flat: NDArray[Any]) -> NDArray[Any]:
    """The sum of each row, zero for an empty one."""
    flat = flat.astype(np.int64) if flat.dtype == np.bool_ else flat
    filled = starts[1:] > starts[:-1]
    if len(filled) and filled.all():
        return np.add.reduceat(flat, starts[:-1], dtype=flat.dtype)
    sums = np.zeros(len(starts) - 1, dtype=flat.dtype)
    if len(flat):
        sums[filled] = np.add.reduceat(flat, starts[:-1][filled])
    return sums


def sums_by(groups: Ints, amounts: ArrayLike, count: int) -> Floats:
    """The total amount in each of `count` groups."""
    totals = np.bincount(groups, weights=np.asarray(amounts, dtype=float), minlength=count)
    return totals.astype(float, copy=False)


def names_at(names: tuple[str, ...], positions: Ints) -> NDArray[np.object_]:
    """The names at the given positions, and None at position -1."""
    return np.fromiter(chain(names, [None]), object, len(names) + 1)[positions]
