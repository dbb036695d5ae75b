"""Long vectors with few nonzeros, whose cost of use follows the nonzeros."""

from typing import Any, NamedTuple

import numpy as np

from auction.base.arrays import Flags, Floats, Ints
from auction.lp.warm.start import Places
from auction.workers.compiled import kernel_step


class Vector(NamedTuple):
    """`values` is zero but at the first `size[0]` of `places`, which are those `listed`."""

    values: Floats
    listed: Flags
    places: Places
    size: Ints


def vector(length: int) -> Vector:
    """A vector of zeros."""
    places = np.empty(length, np.uint32)
    return Vector(np.zeros(length), np.zeros(length, np.bool_), places, np.zeros(1, np.int64))


@kernel_step
def add(v: Vector, place: int, amount: float) -> None:
    v.values[place] += amount
    if not v.listed[place]:
        v.listed[place] = True
        v.places[v.size[0]] = place
        v.size[0] += 1


@kernel_step
def add_line(v: Vector, matrix: Any, line: int, factor: float) -> None:
    """Add a multiple of one line of a `Sparse` matrix."""
    values, listed, places, size = v.values, v.listed, v.places, v.size[0]
    for p in range(matrix.starts[line], matrix.starts[line + 1]):
        place = matrix.places[p]
        values[place] += factor * matrix.values[p]
        if not listed[place]:
            listed[place] = True
            places[size] = place
            size += 1
    v.size[0] = size


@kernel_step
def clear(v: Vector) -> None:
    for place in v.places[: v.size[0]]:
        v.values[place] = 0.0
        v.listed[place] = False
    v.size[0] = 0
