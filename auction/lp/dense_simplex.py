"""The dual simplex of a search's nodes, on an explicit inverse of the tight rows alone.

Every variable has two bounds, so any basis is a start under any weights. Nothing here is trusted:
it only suggests the prices from which a search works out a bound.
"""

from typing import Any, NamedTuple

import numpy as np

from auction.base.arrays import Floats, Ints
from auction.workers.compiled import kernel_step

SIZE, OPEN, PIVOTS = range(3)
"""In `counts`: the side of the inverse, the length of `open`, and the pivots so far."""
_FEASIBLE, _LEAST_PIVOT, _DRIFT, _ZERO = 1e-8, 1e-7, 1e-7, 1e-13


class Lp(NamedTuple):
    """The variables are the edges and then the slacks. `starts`, `rows` and `units` hold both."""

    starts: Any
    rows: Any
    units: Floats
    limits: Floats
    weights: Floats
    lower: Floats
    upper: Floats
    x: Floats
    margins: Floats
    """A slack's margin is minus its row's price."""
    norms: Floats
    inverse: Floats
    """By the place in `tight`, and then by the place in `basic`."""
    basic: Ints
    tight: Ints
    places: Ints
    """Each row's place in `tight`, or -1."""
    open: Ints
    """The variables that may enter the basis."""
    counts: Ints
    across: Floats
    """The pivot row, by the place in `open`."""
    by_place: Floats
    by_row: Floats
    marks: Any


def new_lp(columns: Any, limits: Floats, most_tight: int) -> Lp:
    """The LP of a sparse matrix at the basis of slacks, with all weights and bounds still 0."""
    from scipy.sparse import eye_array, hstack

    rows, count = len(limits), sum(columns.shape)
    held, side = hstack([columns, eye_array(rows)], "csc"), most_tight + 1
    return Lp(
        starts=held.indptr.astype(np.uint32),
        rows=held.indices.astype(np.uint32),
        units=held.data.astype(float),
        limits=limits.astype(float),
        weights=np.zeros(count),
        lower=np.zeros(count),
        upper=np.zeros(count),
        x=np.zeros(count),
        margins=np.zeros(count),
        norms=np.ones(count),
        # A width of an odd number of cache lines keeps a column's entries apart in the cache.
        inverse=np.zeros((side, (side + 7) // 16 * 16 + 8)),
        basic=np.zeros(side, np.int64),
        tight=np.zeros(side, np.int64),
        places=np.full(rows, -1),
        open=np.zeros(count + 1, np.int64),
        counts=np.zeros(3, np.int64),
        across=np.zeros(count),
        by_place=np.zeros((2, side)),
        by_row=np.zeros((2, rows)),
        marks=np.zeros(count, bool),
    )


@kernel_step
def snapshot_size(lp: Lp) -> int:
    """The most room that `save` takes."""
    return 5 * len(lp.x) + (len(lp.basic) + 2) ** 2


@kernel_step
def save(lp: Lp, stack: Floats, top: int) -> int:
    """Write the bounds and the basis on a stack, and return its new height."""
    size = lp.counts[SIZE]
    stack[top], top = size, top + 1
    for values in (lp.lower, lp.upper, lp.x, lp.margins, lp.norms):
        top += _copy(stack[top:], values, len(values))
    for t in range(size):
        top += _copy(stack[top:], lp.inverse[t], size) + 2
        stack[top - 2], stack[top - 1] = lp.basic[t], lp.tight[t]
    return top


@kernel_step
def restore(lp: Lp, stack: Floats, top: int) -> None:
    """Go back to what was saved when the stack had this height."""
    size, top = int(stack[top]), top + 1
    lp.counts[SIZE] = size
    for values in (lp.lower, lp.upper, lp.x, lp.margins, lp.norms):
        top += _copy(values, stack[top:], len(values))
    for row in range(len(lp.limits)):
        lp.places[row] = -1
    for t in range(size):
        top += _copy(lp.inverse[t], stack[top:], size) + 2
        lp.basic[t], lp.tight[t] = int(stack[top - 2]), int(stack[top - 1])
        lp.places[lp.tight[t]] = t


@kernel_step
def _copy(to: Floats, values: Floats, count: int) -> int:
    for place in range(count):
        to[place] = values[place]
    return count


@kernel_step
def plus(total: float, lost: float, term: float) -> tuple[float, float]:
    """Knuth's sum that keeps what rounding loses."""
    new = total + term
    part = new - total
    return new, lost + ((total - (new - part)) + (term - part))


@kernel_step
def solve(lp: Lp, gap: float, tolerance: float, pivots: int) -> float:
    """Pivot until the LP is solved or its value has fallen by `gap`, and return the fall.

    It is infinite if the LP seems to have no solution. `by_row[0]` then has the multiples of the
    rows that should show this, up to their sign.
    """
    fall = 0.0
    for _ in range(pivots):
        place, miss = _leaving(lp)
        if place < 0:
            break
        lp.counts[PIVOTS] += 1
        slot = _entering(lp, place, miss, tolerance)
        if slot < 0:
            return np.inf
        if not _column_agrees(lp, place, slot):
            clear(lp)
            restart(lp, tolerance)
            gap, fall = np.inf, 0.0
            continue
        fall += abs(lp.margins[lp.open[slot]] * miss / lp.across[slot])
        _pivot(lp, place, slot, miss)
        if fall > gap:
            break
    return fall


@kernel_step
def clear(lp: Lp) -> None:
    """Go back to the basis of slacks."""
    lp.counts[SIZE] = 0
    for row in range(len(lp.limits)):
        lp.places[row] = -1
    for j in range(len(lp.x)):
        lp.margins[j], lp.norms[j] = lp.weights[j], 1.0


@kernel_step
def cost(lp: Lp, j: int, prices: Floats) -> float:
    """What a variable takes, at these prices of the rows."""
    total = 0.0
    for entry in range(lp.starts[j], lp.starts[j + 1]):
        total += lp.units[np.uint64(entry)] * prices[lp.rows[np.uint64(entry)]]
    return total


@kernel_step
def take(lp: Lp, j: int, share: float, room: Floats) -> None:
    """Take a share of a variable's units out of `room`."""
    for entry in range(lp.starts[j], lp.starts[j + 1]):
        room[lp.rows[np.uint64(entry)]] -= share * lp.units[np.uint64(entry)]


@kernel_step
def reprice(lp: Lp) -> None:
    """Correct the prices until the basic edges cost their weights, and then all the margins."""
    size, edges, misses = lp.counts[SIZE], len(lp.x) - len(lp.limits), lp.by_place[0]
    slacks = lp.margins[edges:]
    for place in range(size):
        misses[place] = lp.weights[lp.basic[place]] + cost(lp, lp.basic[place], slacks)
    for t in range(size):
        total = 0.0
        for place in range(size):
            total += lp.inverse[t, place] * misses[place]
        slacks[lp.tight[t]] -= total
    for j in range(edges):
        lp.margins[j] = lp.weights[j] + cost(lp, j, slacks)


@kernel_step
def restart(lp: Lp, tolerance: float) -> None:
    """After a change of bounds or prices, put each variable where the basis has it."""
    size, edges, count = lp.counts[SIZE], len(lp.x) - len(lp.limits), 0
    room, moves, is_basic = lp.by_row[0], lp.by_place[0], lp.marks
    for j in range(edges):
        is_basic[j] = False
    for row in range(len(room)):
        room[row], is_basic[edges + row] = lp.limits[row], lp.places[row] < 0
        if lp.places[row] < 0:
            lp.x[edges + row] = 0.0
    for place in range(size):
        is_basic[lp.basic[place]], moves[place] = True, 0.0
    for j in range(len(lp.x)):
        if not is_basic[j]:
            high = lp.margins[j] > (-tolerance if lp.x[j] > lp.lower[j] else tolerance)
            lp.x[j] = lp.upper[j] if high else lp.lower[j]
            lp.open[count] = j
            count += lp.lower[j] < lp.upper[j]
        if lp.x[j] != 0:
            take(lp, j, lp.x[j], room)
    lp.counts[OPEN] = count
    for t in range(size):
        if abs(room[lp.tight[t]]) > _ZERO:
            _add(moves, room[lp.tight[t]], lp.inverse[t], size)
    for place in range(size):
        lp.x[lp.basic[place]] += moves[place]
        take(lp, lp.basic[place], moves[place], room)
    for row in range(len(room)):
        if lp.places[row] < 0:
            lp.x[edges + row] = room[row]


@kernel_step
def _add(to: Floats, times: float, other: Floats, size: int) -> None:
    for place in range(size):
        to[place] += times * other[place]


@kernel_step
def _leaving(lp: Lp) -> tuple[int, float]:
    """The steepest variable's place, and how far out of bounds it is. A slack is given a place."""
    size, edges = lp.counts[SIZE], len(lp.x) - len(lp.limits)
    best, chosen, miss = 0.0, -1, 0.0
    for place in range(size):
        j = lp.basic[place]
        out = lp.x[j] - min(max(lp.x[j], lp.lower[j]), lp.upper[j])
        if out * out > best * lp.norms[j] and abs(out) > _FEASIBLE:
            best, chosen, miss = out * out / lp.norms[j], place, out
    row = -1
    for j in range(edges, len(lp.x)):
        out = lp.x[j] - min(max(lp.x[j], lp.lower[j]), lp.upper[j])
        if out * out > best * lp.norms[j] and abs(out) > _FEASIBLE and lp.places[j - edges] < 0:
            best, row, miss = out * out / lp.norms[j], j - edges, out
    if row < 0:
        return chosen, miss
    for t in range(size):
        lp.inverse[t, size] = lp.inverse[size, t] = 0.0
    for place in range(size):
        j = lp.basic[place]
        for entry in range(lp.starts[j], lp.starts[j + 1]):
            if lp.rows[np.uint64(entry)] == row:
                for t in range(size):
                    lp.inverse[t, size] -= lp.units[entry] * lp.inverse[t, place]
    lp.inverse[size, size], lp.basic[size], lp.tight[size] = 1.0, edges + row, row
    lp.places[row], lp.counts[SIZE] = size, size + 1
    return size, miss


@kernel_step
def _entering(lp: Lp, place: int, miss: float, tolerance: float) -> int:
    """The slot in `open` of the variable whose margin first reaches 0, by Harris's test."""
    prices, sign, reach = lp.by_row[0], 1.0 if miss > 0 else -1.0, np.inf
    for row in range(len(prices)):
        prices[row] = 0.0
    for t in range(lp.counts[SIZE]):
        prices[lp.tight[t]] = lp.inverse[t, place]
    for slot in range(lp.counts[OPEN]):
        lp.across[slot] = cost(lp, np.uint64(lp.open[slot]), prices)
    for slot in range(lp.counts[OPEN]):
        j = np.uint64(lp.open[slot])
        side = -1.0 if lp.x[j] > lp.lower[j] else 1.0
        rate, room = sign * side * lp.across[slot], max(-side * lp.margins[j], 0.0) + tolerance
        if (rate > _LEAST_PIVOT) & (room < reach * rate):
            reach = room / rate
    chosen, largest = -1, _LEAST_PIVOT
    for slot in range(lp.counts[OPEN]):
        j = np.uint64(lp.open[slot])
        side = -1.0 if lp.x[j] > lp.lower[j] else 1.0
        rate = sign * side * lp.across[slot]
        if (rate > largest) & (-side * lp.margins[j] <= reach * rate):
            chosen, largest = slot, rate
    return chosen


@kernel_step
def _column_agrees(lp: Lp, place: int, slot: int) -> bool:
    """Work out the entering column, and see that it has the pivot that the row has."""
    size, j, column = lp.counts[SIZE], lp.open[slot], lp.by_place[0]
    for other in range(size):
        column[other] = 0.0
    for entry in range(lp.starts[j], lp.starts[j + 1]):
        if lp.places[lp.rows[entry]] >= 0:
            _add(column, lp.units[entry], lp.inverse[lp.places[lp.rows[entry]]], size)
    return bool(abs(column[place] - lp.across[slot]) <= _DRIFT * abs(column[place]))


@kernel_step
def _pivot(lp: Lp, place: int, slot: int, miss: float) -> None:
    size, edges = lp.counts[SIZE], len(lp.x) - len(lp.limits)
    entering, leaving, column, turn = lp.open[slot], lp.basic[place], lp.by_place[0], lp.by_place[1]
    pivot, norm = column[place], 0.0
    for other in range(size):
        turn[other] = 0.0
    for t in range(size):
        line = lp.inverse[t]
        entry = line[place]
        if abs(entry) > _ZERO:
            times, norm = entry / pivot, norm + entry * entry
            for other in range(size):
                turn[other] += entry * line[other]
                line[other] -= times * column[other]
            line[place] = times
    _move(lp, entering, miss / pivot, pivot, norm)
    lp.x[leaving] = lp.upper[leaving] if miss > 0 else lp.lower[leaving]
    rate = lp.margins[entering] / pivot
    for other in range(lp.counts[OPEN]):
        lp.margins[np.uint64(lp.open[other])] -= rate * lp.across[other]
    lp.margins[entering], lp.margins[leaving] = 0.0, -rate
    lp.basic[place], lp.open[slot] = entering, leaving
    if lp.lower[leaving] == lp.upper[leaving]:
        lp.counts[OPEN] -= 1
        lp.open[slot] = lp.open[lp.counts[OPEN]]
    if entering >= edges:
        _loosen(lp, entering - edges, place)


@kernel_step
def _move(lp: Lp, entering: int, step: float, pivot: float, norm: float) -> None:
    """Update the basic variables, and their norms as Forrest and Goldfarb do."""
    edges, column, turn = len(lp.x) - len(lp.limits), lp.by_place[0], lp.by_place[1]
    row_column, row_turn = lp.by_row[0], lp.by_row[1]
    for row in range(len(row_column)):
        row_column[row] = row_turn[row] = 0.0
    take(lp, entering, -1.0, row_column)
    for place in range(lp.counts[SIZE]):
        j, moves, turns = lp.basic[place], column[place], turn[place]
        if moves != 0 or turns != 0:
            for entry in range(lp.starts[j], lp.starts[j + 1]):
                row, units = lp.rows[np.uint64(entry)], lp.units[np.uint64(entry)]
                row_column[row] -= units * moves
                row_turn[row] -= units * turns
            _shift(lp, j, step * moves, moves / pivot, turns, norm)
    for row in range(len(row_column)):
        moves = row_column[row] if lp.places[row] < 0 else 0.0
        _shift(lp, np.uint64(edges + row), step * moves, moves / pivot, row_turn[row], norm)
    lp.x[entering] += step
    lp.norms[entering] = norm / (pivot * pivot)


@kernel_step
def _shift(lp: Lp, j: int, fall: float, ratio: float, turn: float, norm: float) -> None:
    lp.x[j] -= fall
    lp.norms[j] = max(lp.norms[j] + ratio * (ratio * norm - 2 * turn), 1e-6)


@kernel_step
def _loosen(lp: Lp, row: int, place: int) -> None:
    """Take out of the inverse a row whose slack has become basic at this place."""
    last, gone = lp.counts[SIZE] - 1, lp.places[row]
    for other in range(last + 1):
        lp.inverse[gone, other] = lp.inverse[last, other]
    for t in range(last):
        lp.inverse[t, place] = lp.inverse[t, last]
    lp.basic[place], lp.tight[gone] = lp.basic[last], lp.tight[last]
    lp.places[lp.tight[gone]] = gone
    lp.places[row], lp.counts[SIZE] = -1, last
