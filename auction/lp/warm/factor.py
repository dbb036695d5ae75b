"""One sparse LU factor of the optimal basis, with solves that touch only what they reach."""

from typing import Any, NamedTuple

import numpy as np

from auction.base.arrays import Floats, Ints
from auction.lp.warm.start import Sparse
from auction.lp.warm.vectors import Vector, add, add_line, clear
from auction.workers.compiled import kernel_step

_TINY = 1e-14
"""Entries this small are dropped, which ends a change that only fades along a chain of bids."""


class LuFactors(NamedTuple):
    """A system as a lower and an upper triangle by columns, without their diagonals.

    `into` and `back` permute the right-hand side and the answer.
    """

    into: Ints
    lower: Sparse
    lower_diagonal: Floats
    upper: Sparse
    upper_diagonal: Floats
    back: Ints


def factored(lu: Any) -> tuple[LuFactors, LuFactors]:
    """The solves with B and with Bᵀ."""
    from scipy import sparse

    lower, upper = sparse.tril(lu.L, -1), sparse.triu(lu.U, 1)
    for triangle in (lower, upper):
        triangle.eliminate_zeros()
    rows, columns = lu.perm_r.astype(np.int64), lu.perm_c.astype(np.int64)
    ones, pivots = np.ones(len(rows)), lu.U.diagonal()
    by_columns = [Sparse.of(triangle.tocsc()) for triangle in (lower, upper)]
    by_rows = [Sparse.of(triangle.tocsr()) for triangle in (lower, upper)]
    return (
        LuFactors(rows, by_columns[0], ones, by_columns[1], pivots, columns.argsort()),
        LuFactors(columns, by_rows[1], pivots, by_rows[0], ones, rows.argsort()),
    )


@kernel_step
def solve(system: LuFactors, v: Vector, scratch: Vector, heap: Ints) -> None:
    """Replace the right-hand side `v` by the answer."""
    _move(v, scratch, system.into)
    _substitute(system.lower, system.lower_diagonal, 1, scratch, heap)
    _substitute(system.upper, system.upper_diagonal, -1, scratch, heap)
    _move(scratch, v, system.back)


@kernel_step
def _move(source: Vector, target: Vector, order: Ints) -> None:
    for place in source.places[: source.size[0]]:
        if abs(source.values[place]) > _TINY:
            add(target, order[place], source.values[place])
    clear(source)


@kernel_step
def _substitute(triangle: Sparse, diagonal: Floats, direction: int, v: Vector, heap: Ints) -> None:
    """Solve a triangle in place, visiting the nonzeros in rising (1) or falling (-1) order."""
    waiting = known = 0
    while True:
        while known < v.size[0]:
            _push(heap, waiting, direction * v.places[known])
            waiting, known = waiting + 1, known + 1
        if waiting == 0:
            return
        place = direction * heap[0]
        waiting -= 1
        _pop(heap, waiting)
        v.values[place] /= diagonal[place]
        if abs(v.values[place]) > _TINY:
            add_line(v, triangle, place, -v.values[place])


# The standard library's heap needs a list, which a kernel cannot allocate.
@kernel_step
def _push(heap: Ints, at: int, key: int) -> None:
    while at > 0 and heap[(at - 1) >> 1] > key:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap[at] = key


@kernel_step
def _pop(heap: Ints, left: int) -> None:
    at = 0
    while 2 * at + 2 <= left:
        child = 2 * at + 1 + (heap[2 * at + 2] < heap[2 * at + 1])
        heap[at] = heap[child]
        at = child
    _push(heap, at, heap[left])
