"""A dual simplex whose work stays in a removed bidder's neighbourhood, for large sparse LPs.

All re-solves share one factor of the optimal basis. Each keeps its pivots as rank-one updates,
and afterwards puts back the few variables that it changed.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from auction.base.arrays import Flags, Floats, Ints
from auction.lp.warm.certificate import certified_gain
from auction.lp.warm.factor import LuFactors, factored, solve
from auction.lp.warm.pivots import entering, excess, resting_move, slack_for
from auction.lp.warm.start import Sparse, Start
from auction.lp.warm.vectors import Vector, add, add_line, clear, vector
from auction.workers.compiled import compiled, kernel_step

_MOST_PIVOTS = 2000
_MOST_UPDATE_ENTRIES = 1 << 23


class Factor(NamedTuple):
    """The solves with B and Bᵀ, and each basic variable's place in B."""

    forward: LuFactors
    backward: LuFactors
    place_of: Ints


class _SparseState(NamedTuple):
    """A copy of the start, the `changed` variables, and the basis places that have `moved`.

    `moved.values` hold the steepest-edge weights less 1, which is where they start.
    """

    x: Floats
    margins: Floats
    moves: Floats
    basic: Ints
    changed: Vector
    moved: Vector
    updates: Sparse
    pivot_places: Ints
    inverse_row: Vector
    row: Vector
    column: Vector
    scratch: Vector
    shortlist: Ints


def factor_of(lu: Any, start: Start) -> Factor:
    """The factor of the start's basis."""
    place_of = np.full(len(start.x), -1)
    place_of[start.basic] = np.arange(len(start.basic))
    return Factor(*factored(lu), place_of)


def sparse_gains(start: Start, factor: Factor, spans: Ints, stop: Flags) -> Floats:
    """The others' gain without each span of edges, or NaN where it is not proven."""
    gains = np.full(len(spans), np.nan)
    _each(start, factor, _fresh_state(start), spans, slack_for(start.weights), stop, gains)
    return gains


def sparse_solutions(
    start: Start, factor: Factor, spans: Ints
) -> Iterator[tuple[Ints, Floats, Floats]]:
    """The variables that each re-solve changes, with their amounts and margins."""
    s, slack = _fresh_state(start), slack_for(start.weights)
    for span in spans:
        _each(start, factor, s, span[None], slack, np.zeros(1, dtype=bool), np.empty(1))
        changed = s.changed.places[: s.changed.size[0]].astype(np.int64)
        yield changed, s.x[changed], s.margins[changed]


@compiled
def _each(
    start: Start,
    factor: Factor,
    s: _SparseState,
    spans: Ints,
    slack: float,
    stop: Flags,
    gains: Floats,
) -> None:
    for task in range(len(spans)):
        if stop[0]:
            break
        first, last = spans[task, 0], spans[task, 1]
        _undo(start, s)
        _remove(start, factor, s, first, last)
        if _pivot_until_feasible(start, factor, s, first, last, slack):
            changed = s.changed.places[: s.changed.size[0]]
            gains[task] = certified_gain(
                start, first, last, s.x, s.margins, changed, s.column, s.row
            )


def _fresh_state(start: Start) -> _SparseState:
    height, width = len(start.basic), len(start.x)
    room = min(_MOST_UPDATE_ENTRIES, _MOST_PIVOTS * height) + height
    return _SparseState(
        start.x.copy(),
        start.margins.copy(),
        start.moves.copy(),
        start.basic.copy(),
        vector(width),
        vector(height),
        Sparse(np.zeros(_MOST_PIVOTS + 1, np.uint32), np.empty(room, np.uint32), np.empty(room)),
        np.empty(_MOST_PIVOTS, np.int64),
        vector(height),
        vector(width),
        vector(height),
        vector(height),
        np.empty(width, np.int64),
    )


@kernel_step
def _remove(start: Start, factor: Factor, s: _SparseState, first: int, last: int) -> None:
    for edge in range(first, last):
        add(s.changed, edge, 0.0)
        if s.moves[edge] == 0:
            add(s.moved, factor.place_of[edge], 0.0)
        elif s.moves[edge] < 0:
            add_line(s.column, start.columns, edge, 1.0)
            s.x[edge] = 0
        s.moves[edge] = 0
    solve(factor.forward, s.column, s.scratch, s.shortlist)
    _shift_basics(s, 1.0)
    clear(s.column)


@kernel_step
def _pivot_until_feasible(
    start: Start, factor: Factor, s: _SparseState, first: int, last: int, slack: float
) -> bool:
    x, margins, moves, basic, edges = s.x, s.margins, s.moves, s.basic, len(start.weights)
    for done in range(_MOST_PIVOTS):
        out, amount, merit = -1, 0.0, 0.0
        for place in s.moved.places[: s.moved.size[0]]:
            off = excess(x[basic[place]], basic[place], edges, first, last)
            if off * off > merit * (1 + s.moved.values[place]):
                out, amount, merit = place, off, off * off / (1 + s.moved.values[place])
        if out < 0:
            return True
        if s.updates.starts[done] + len(basic) > len(s.updates.values):
            return False

        length = _find_row(start, factor, s, out, done)
        row = s.row.values
        into = entering(
            row, np.sign(amount), margins, moves, s.row.places[: s.row.size[0]], slack, s.shortlist
        )
        if into < 0:
            return False
        _find_column(start, factor, s, into, done)
        pivot = s.column.values[out]
        if abs(pivot - row[into]) > 1e-6 * abs(pivot):
            return False

        step = margins[into] / pivot if margins[into] * moves[into] < 0 else 0.0
        for variable in s.row.places[: s.row.size[0]]:
            margins[variable] -= step * row[variable]
            add(s.changed, variable, 0.0)
        _shift_basics(s, -amount / pivot)
        x[into] += amount / pivot
        _record_update(s, out, done, length)
        moves[basic[out]] = resting_move(basic[out], amount, first, last)
        basic[out], moves[into] = into, 0
        clear(s.row)
        clear(s.column)
    return False


@kernel_step
def _find_row(start: Start, factor: Factor, s: _SparseState, out: int, done: int) -> float:
    """Put row `out` of today's tableau in `s.row`, and return the squared length of B⁻¹'s."""
    inverse, updates, values = s.inverse_row, s.updates, s.inverse_row.values
    add(inverse, out, 1.0)
    for earlier in range(done - 1, -1, -1):
        total = 0.0
        for p in range(updates.starts[earlier], updates.starts[earlier + 1]):
            total += values[updates.places[p]] * updates.values[p]
        if total:
            add(inverse, s.pivot_places[earlier], -total)
    solve(factor.backward, inverse, s.scratch, s.shortlist)
    length = 0.0
    for place in inverse.places[: inverse.size[0]]:
        add_line(s.row, start.rows, place, values[place])
        length += values[place] ** 2
    clear(inverse)
    return length


@kernel_step
def _find_column(start: Start, factor: Factor, s: _SparseState, into: int, done: int) -> None:
    add_line(s.column, start.columns, into, 1.0)
    solve(factor.forward, s.column, s.scratch, s.shortlist)
    for earlier in range(done):
        amount = s.column.values[s.pivot_places[earlier]]
        if abs(amount) > 1e-14:
            add_line(s.column, s.updates, earlier, -amount)


@kernel_step
def _shift_basics(s: _SparseState, step: float) -> None:
    for place in s.column.places[: s.column.size[0]]:
        s.x[s.basic[place]] += step * s.column.values[place]
        add(s.changed, s.basic[place], 0.0)
        add(s.moved, place, 0.0)


@kernel_step
def _record_update(s: _SparseState, out: int, done: int, length: float) -> None:
    """Store the pivot, and estimate the new steepest-edge weights as Devex does."""
    pivot, end, weights = s.column.values[out], s.updates.starts[done], s.moved.values
    s.column.values[out] -= 1
    for place in s.column.places[: s.column.size[0]]:
        share = s.column.values[place] / pivot
        if abs(share) > 1e-14:
            s.updates.places[end], s.updates.values[end] = place, share
            end += 1
            weights[place] = max(weights[place], share * share * length - 1)
    weights[out] = max(length / pivot**2, 1e-6) - 1
    s.updates.starts[done + 1], s.pivot_places[done] = end, out


@kernel_step
def _undo(start: Start, s: _SparseState) -> None:
    for variable in s.changed.places[: s.changed.size[0]]:
        s.x[variable], s.margins[variable] = start.x[variable], start.margins[variable]
        s.moves[variable] = start.moves[variable]
    for place in s.moved.places[: s.moved.size[0]]:
        s.basic[place] = start.basic[place]
    for v in (s.changed, s.moved, s.row, s.column):
        clear(v)
