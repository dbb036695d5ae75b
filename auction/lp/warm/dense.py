"""A dual simplex over one tableau that all re-solves share, for LPs of up to some thousand rows.

A re-solve never writes to the tableau. It keeps its pivots as rank-one updates, and builds each
row and column that it needs from those and a few shared lines.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from auction.base.arrays import Flags, Floats, Ints
from auction.lp.warm.certificate import certified_gain
from auction.lp.warm.pivots import entering, excess, resting_move, slack_for
from auction.lp.warm.start import Start
from auction.lp.warm.vectors import Vector, vector
from auction.workers.compiled import compiled, kernel_step

if TYPE_CHECKING:
    from scipy.sparse import csc_array

_MOST_PIVOTS = 1000


class Tableau(NamedTuple):
    """B⁻¹[A I] by rows and by columns, and B⁻¹B⁻ᵀ, which gives the steepest-edge weights."""

    rows: Floats
    columns: Floats
    gram: Floats


def tableau_of(lu: Any, matrix: "csc_array") -> Tableau:
    """The tableau of the factored basis."""
    inverse = lu.solve(np.eye(matrix.shape[0]))
    inverse[np.abs(inverse) < 1e-14] = 0
    columns = matrix.T @ np.ascontiguousarray(inverse.T)
    return Tableau(
        np.ascontiguousarray(columns.T), columns, np.ascontiguousarray(inverse @ inverse.T)
    )


class DenseState(NamedTuple):
    """The variables during one re-solve, and scratch space for its pivots."""

    x: Floats
    margins: Floats
    moves: Floats
    basic: Ints
    updates: Floats
    places: Ints
    lines: Ints
    mix: Floats
    row: Floats
    overlap: Floats
    lengths: Floats
    shortlist: Ints


def state_for(tableau: Tableau) -> DenseState:
    """Room for the re-solves of one thread."""
    height, width = tableau.rows.shape
    limit = min(_MOST_PIVOTS, 4 * height + 20)
    return DenseState(
        x=np.empty(width),
        margins=np.empty(width),
        moves=np.empty(width),
        basic=np.empty(height, np.int64),
        updates=np.empty((limit, height)),
        places=np.empty(limit, np.int64),
        lines=np.empty(limit + 1, np.int64),
        mix=np.empty(limit + 1),
        row=np.empty(width),
        overlap=np.empty(height),
        lengths=np.empty(height),
        shortlist=np.empty(width, np.int64),
    )


def dense_gains(start: Start, tableau: Tableau, spans: Ints, stop: Flags) -> Floats:
    """The others' gain without each span of edges, or NaN where it is not proven."""
    gains, state = np.full(len(spans), np.nan), state_for(tableau)
    _each(
        start,
        tableau,
        state,
        _certificate_buffers(start),
        spans,
        slack_for(start.weights),
        stop,
        gains,
    )
    return gains


def dense_solutions(start: Start, tableau: Tableau, spans: Ints) -> Iterator[tuple[Floats, Floats]]:
    """The amounts and margins at which each re-solve stops. The next one overwrites them."""
    s, checking, slack = state_for(tableau), _certificate_buffers(start), slack_for(start.weights)
    for span in spans:
        _each(start, tableau, s, checking, span[None], slack, np.zeros(1, dtype=bool), np.empty(1))
        yield s.x, s.margins


def _certificate_buffers(start: Start) -> tuple[Ints, Vector, Vector]:
    return np.arange(len(start.x)), vector(len(start.basic)), vector(len(start.x))


@compiled
def _each(
    start: Start,
    tableau: Tableau,
    s: DenseState,
    checking: tuple[Ints, Vector, Vector],
    spans: Ints,
    slack: float,
    stop: Flags,
    gains: Floats,
) -> None:
    for task in range(len(spans)):
        if stop[0]:
            break
        first, last = spans[task, 0], spans[task, 1]
        reset(start, s)
        for edge in range(first, last):
            if s.moves[edge] < 0:
                move_to(0.0, edge, tableau, s)
            s.moves[edge] = 0
        if pivot_until_feasible(tableau, s, len(start.weights), first, last, slack):
            gains[task] = certified_gain(start, first, last, s.x, s.margins, *checking)


@kernel_step
def reset(start: Start, s: DenseState) -> None:
    """Go back to the start."""
    for variable in range(len(start.x)):
        s.x[variable], s.margins[variable] = start.x[variable], start.margins[variable]
        s.moves[variable] = start.moves[variable]
    for place in range(len(start.basic)):
        s.basic[place] = start.basic[place]


@kernel_step
def move_to(bound: float, edge: int, tableau: Tableau, s: DenseState) -> None:
    """Put a nonbasic edge at a bound, and let the basic variables make up for it."""
    for place in range(len(s.basic)):
        s.x[s.basic[place]] -= (bound - s.x[edge]) * tableau.columns[edge, place]
    s.x[edge] = bound


@kernel_step
def pivot_until_feasible(
    tableau: Tableau, s: DenseState, edges: int, first: int, last: int, slack: float
) -> bool:
    """Run the dual simplex from the tableau's basis, and say whether it finished."""
    x, margins, moves, basic, updates, places, lines, mix, row, overlap, lengths, shortlist = s
    limit, height, width = len(updates), len(basic), len(x)
    for place in range(height):
        lengths[place] = tableau.gram[place, place]

    for done in range(limit):
        out, amount, merit = -1, 0.0, 0.0
        for place in range(height):
            off = excess(x[basic[place]], basic[place], edges, first, last)
            if off * off > merit * lengths[place]:
                out, amount, merit = place, off, off * off / lengths[place]
        if out < 0:
            return True

        count = _row_combination(out, updates, places, done, lines, mix)
        _combine(row, tableau.rows, lines, mix, count)
        into = entering(row, np.sign(amount), margins, moves, range(width), slack, shortlist)
        if into < 0:
            return False
        column = updates[done]
        for place in range(height):
            column[place] = tableau.columns[into, place]
        _combine(overlap, tableau.gram, lines, mix, count)
        for earlier in range(done):
            a, b, update = column[places[earlier]], overlap[places[earlier]], updates[earlier]
            for place in range(height):
                column[place] -= a * update[place]
                overlap[place] -= b * update[place]

        pivot, length = column[out], overlap[out]
        step = margins[into] / pivot if margins[into] * moves[into] < 0 else 0.0
        for variable in range(width):
            margins[variable] -= step * row[variable]
        for place in range(height):
            x[basic[place]] -= amount / pivot * column[place]
        x[into] += amount / pivot
        column[out] -= 1
        for place in range(height):
            share = column[place] = column[place] / pivot
            grown = lengths[place] + share * (share * length - 2 * overlap[place])
            lengths[place] = max(grown, 1e-6)
        moves[basic[out]] = resting_move(basic[out], amount, first, last)
        basic[out], moves[into], places[done] = into, 0, out
    return False


@kernel_step
def _row_combination(
    out: int, updates: Floats, places: Ints, done: int, lines: Ints, mix: Floats
) -> int:
    """Row `out` of today's tableau as a `mix` of some `lines` of the shared one, and how many."""
    lines[0], mix[0], count = out, 1.0, 1
    for earlier in range(done - 1, -1, -1):
        total, at = 0.0, count
        for k in range(count):
            total += mix[k] * updates[earlier, lines[k]]
            if lines[k] == places[earlier]:
                at = k
        if at < count:
            mix[at] -= total
        elif abs(total) > 1e-14:
            lines[at], mix[at], count = places[earlier], -total, count + 1
    return count


@kernel_step
def _combine(result: Floats, matrix: Floats, lines: Ints, mix: Floats, count: int) -> None:
    """A mix of a matrix's rows, taken four at a time to spare writes."""
    for j in range(len(result)):
        result[j] = 0
    for k in range(0, count - 3, 4):
        a, b, c, d = mix[k], mix[k + 1], mix[k + 2], mix[k + 3]
        p, q = matrix[lines[k]], matrix[lines[k + 1]]
        r, s = matrix[lines[k + 2]], matrix[lines[k + 3]]
        for j in range(len(result)):
            result[j] += (a * p[j] + b * q[j]) + (c * r[j] + d * s[j])
    for k in range(count - count % 4, count):
        a, p = mix[k], matrix[lines[k]]
        for j in range(len(result)):
            result[j] += a * p[j]
