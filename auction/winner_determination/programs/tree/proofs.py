"""All that the compiled search's answer rests on. Nothing here trusts the simplex.

A bound, and a proof that a node is empty, hold at any prices and count their own rounding. A point
is checked, and bounds are tightened, in whole numbers.
"""

import numpy as np

from auction.lp.dense_simplex import Lp, plus, take
from auction.winner_determination.programs.tree.state import GAP, STEP, SearchState
from auction.workers.compiled import kernel_step

_EPSILON = 2.0**-52


@kernel_step
def bound_of(lp: Lp) -> float:
    """The most that a point at this node weighs, by the simplex's prices and weak duality.

    It leaves each variable's margin rounded up, which is safe since no column is below 0.
    """
    columns, total, lost, error = len(lp.x) - len(lp.limits), 0.0, 0.0, 0.0
    slacks = lp.margins[columns:]
    for j in range(columns):
        if lp.upper[j] > 0:
            margin, size = lp.weights[j], abs(lp.weights[j])
            for entry in range(lp.starts[j], lp.starts[j + 1]):
                term = lp.units[np.uint64(entry)] * slacks[lp.rows[np.uint64(entry)]]
                margin, size = margin + term, size + abs(term)
            doubt = size * _EPSILON * (lp.starts[j + 1] - lp.starts[j] + 2)
            lp.margins[j] = margin = margin + doubt
            end = lp.upper[j] if margin > 0 else lp.lower[j]
            if end > 0:
                total, lost = plus(total, lost, margin * end)
                error += abs(margin * end) * _EPSILON
    for row in range(len(slacks)):
        if slacks[row] != 0:
            end = lp.upper[columns + row] if slacks[row] > 0 else lp.lower[columns + row]
            term = slacks[row] * (end - lp.limits[row])
            total, lost = plus(total, lost, term)
            error += abs(term) * _EPSILON
    return total + (lost + error + abs(total) * _EPSILON)


@kernel_step
def is_empty(lp: Lp) -> bool:
    """Whether the sum of rows that the simplex suggests is out of reach within the bounds."""
    multiples, low, high, size = lp.by_row[0], 0.0, 0.0, 0.0
    for row in range(len(multiples)):
        low -= multiples[row] * lp.limits[row]
        size += abs(multiples[row] * lp.limits[row])
    high = low
    for j in range(len(lp.x)):
        if lp.upper[j] > 0:
            rate = 0.0
            for entry in range(lp.starts[j], lp.starts[j + 1]):
                term = lp.units[np.uint64(entry)] * multiples[lp.rows[np.uint64(entry)]]
                rate, size = rate + term, size + abs(term) * lp.upper[j]
            low += rate * (lp.lower[j] if rate > 0 else lp.upper[j])
            high += rate * (lp.upper[j] if rate > 0 else lp.lower[j])
    doubt = size * _EPSILON * (2 * len(lp.x) + 8)
    return bool(low > doubt or high < -doubt)


@kernel_step
def widest_gap(lp: Lp, search: SearchState, bound: float) -> float:
    """Fill in `gaps`, and give the largest. The node is closed if that is below 0."""
    gaps, numbers = search.gaps, search.numbers
    for goal in range(len(gaps)):
        value = search.values[goal]
        gain = 0.0 if value == -np.inf else max(numbers[STEP], numbers[GAP] * abs(value))
        gaps[goal] = bound - (value + gain) if search.sought[goal] else -np.inf
    for j in range(len(search.bars)):
        if search.bars[j] >= 0 and lp.lower[j] > 0:
            gaps[search.bars[j]] = -np.inf
    widest = -np.inf
    for goal in range(len(gaps)):
        widest = np.inf if gaps[goal] != gaps[goal] else max(widest, gaps[goal])
    return widest


@kernel_step
def narrow(lp: Lp, spare: float, kept: int) -> None:
    """Each step away from its better bound costs a variable its margin. Only `spare` is left."""
    for j in range(len(lp.x)):
        size = abs(lp.margins[j])
        if size * (lp.upper[j] - lp.lower[j]) > spare * (1 + 1e-9) and j != kept:
            steps = np.floor(spare / size * (1 + 1e-9))
            if lp.margins[j] > 0:
                lp.lower[j] = lp.upper[j] - steps
            else:
                lp.upper[j] = lp.lower[j] + steps


@kernel_step
def propagate(lp: Lp, search: SearchState, variable: int) -> bool:
    """Tighten the bounds that a change to this variable bears on. False if no point is left."""
    count, budget, fits = _enqueue(lp, search, variable, 0), 4 * len(lp.limits), True
    while count:
        count, budget = count - 1, budget - 1
        row = search.queue[count]
        search.queued[row] = False
        if budget < 0 or not fits:
            continue
        spare = lp.limits[row] - lp.lower[len(search.bars) + row]
        first, end = search.row_starts[row], search.row_starts[row + 1]
        for entry in range(first, end):
            j, units = search.row_columns[entry], search.row_units[entry]
            spare -= units * (lp.lower[j] if units > 0 else lp.upper[j])
        fits = spare >= 0
        for entry in range(first, end if fits else first):
            j, units = search.row_columns[entry], search.row_units[entry]
            if abs(units) * (lp.upper[j] - lp.lower[j]) > spare:
                if units > 0:
                    lp.upper[j] = lp.lower[j] + spare // units
                else:
                    lp.lower[j] = lp.upper[j] - spare // -units
                search.queued[row] = True
                count = _enqueue(lp, search, np.int64(j), count)
                search.queued[row] = False
    return fits


@kernel_step
def _enqueue(lp: Lp, search: SearchState, variable: int, count: int) -> int:
    for entry in range(lp.starts[variable], lp.starts[variable + 1]):
        row = lp.rows[entry]
        if not search.queued[row]:
            search.queue[count], search.queued[row], count = row, True, count + 1
    return count


@kernel_step
def offer(lp: Lp, search: SearchState) -> None:
    """Round the LP's solution. If that fits, give it to each goal that it does better for."""
    room, open_, total, lost = search.room, search.gaps, 0.0, 0.0
    for row in range(len(room)):
        room[row] = lp.limits[row]
    for goal in range(len(open_)):
        open_[goal] = 1.0
    for j in range(len(search.bars)):
        amount = min(max(np.rint(lp.x[j]), lp.lower[j]), lp.upper[j])
        if amount > 0:
            take(lp, j, amount, room)
            total, lost = plus(total, lost, lp.weights[j] * amount)
            if search.bars[j] >= 0:
                open_[search.bars[j]] = 0.0
    for row in range(len(room)):
        if room[row] < 0:
            return
    for goal in range(len(open_)):
        if open_[goal] and total + lost > search.values[goal]:
            search.values[goal] = total + lost
            for j in range(len(search.bars)):
                search.points[goal, j] = min(max(np.rint(lp.x[j]), lp.lower[j]), lp.upper[j])
