"""Depth-first branch and bound for several goals at once, which tries more of a column first."""

import numpy as np

from auction.lp.dense_simplex import (
    PIVOTS,
    SIZE,
    Lp,
    clear,
    reprice,
    restart,
    restore,
    save,
    snapshot_size,
    solve,
)
from auction.winner_determination.programs.tree.choices import branch, learn, loosest
from auction.winner_determination.programs.tree.proofs import (
    bound_of,
    is_empty,
    narrow,
    offer,
    propagate,
    widest_gap,
)
from auction.winner_determination.programs.tree.state import (
    BOUND,
    COLUMN,
    FIRST,
    NODES,
    SHARE,
    SIDE,
    TOLERANCE,
    TOP,
    WHOLE,
    WORK,
    SearchState,
)
from auction.workers.compiled import kernel_step

FINISHED, PAUSED, FULL = range(3)
_TRIES = 3


def explore(lp: Lp, search: SearchState, work: int) -> int:
    """Go on from the node at hand, for about so much work."""
    state, numbers, stack = search.state, search.numbers, search.stack
    end = state[WORK] + work
    while state[WORK] < end:
        if state[TOP] + snapshot_size(lp) + 3 > len(stack):
            return FULL
        state[NODES], before = state[NODES] + 1, lp.counts[PIVOTS]
        column = _visit(lp, search)
        size = lp.counts[SIZE]
        state[WORK] += (lp.counts[PIVOTS] - before + 3) * (size * size // 8 + len(lp.x))
        if column >= 0:
            side, top = 1, save(lp, stack, state[TOP])
            stack[top], stack[top + 1], stack[top + 2] = column, numbers[BOUND], state[TOP]
            state[TOP] = top + 3
        elif state[TOP] == 0:
            return FINISHED
        else:
            side, top = 0, state[TOP] - 3
            column, numbers[BOUND], state[TOP] = (
                int(stack[top]),
                stack[top + 1],
                int(stack[top + 2]),
            )
            restore(lp, stack, state[TOP])
        state[COLUMN], state[SIDE], numbers[SHARE] = column, side, lp.x[column]
        last = min(max(np.floor(lp.x[column] + WHOLE), lp.lower[column]), lp.upper[column] - 1)
        if side:
            lp.lower[column] = last + 1
        else:
            lp.upper[column] = last
    return PAUSED


@kernel_step
def _visit(lp: Lp, search: SearchState) -> int:
    """Bound the node, and return the variable to branch on, or -1 if it holds nothing better."""
    state, numbers, tolerance = search.state, search.numbers, search.numbers[TOLERANCE]
    enough, parent, bound, gap, column = np.inf, state[COLUMN], 0.0, 0.0, -1
    if parent >= 0:
        if not propagate(lp, search, parent):
            return -1
        enough = widest_gap(lp, search, numbers[BOUND])
        if enough < 0:
            return -1
        if search.ranks[parent] == FIRST and _switches_are_set(lp, search):
            clear(lp)  # the rows that tied columns to switches would only swell the inverse
            enough = np.inf
    for attempt in range(_TRIES):
        if attempt or parent < 0:
            reprice(lp)
        restart(lp, tolerance)
        fall = solve(lp, enough + 1e3 * tolerance, tolerance, 4 * len(lp.x) + 100)
        if fall == np.inf and is_empty(lp):
            return -1
        bound = bound_of(lp)
        if not attempt and parent >= 0:
            learn(search, parent, state[SIDE], numbers[SHARE], numbers[BOUND] - bound)
        gap = widest_gap(lp, search, bound)
        if gap < 0:
            return -1
        column, solved = branch(lp, search), fall <= enough and fall < np.inf
        if solved and (column < 0 or abs(lp.x[column] - np.rint(lp.x[column])) < WHOLE):
            offer(lp, search)
            gap = widest_gap(lp, search, bound)
            if gap < 0:
                return -1
            column = branch(lp, search)
        if column >= 0 and solved:
            break
        if fall == np.inf:
            clear(lp)
        enough = np.inf
    numbers[BOUND] = bound
    if column < 0:  # only rounding, or a stalled LP, keeps the node open
        column = loosest(lp, len(search.bars))
        if column < 0:
            offer(lp, search)
            return -1
        lp.x[column] = (lp.lower[column] + lp.upper[column]) / 2
    if fall < np.inf:
        narrow(lp, gap, column)
    return column


@kernel_step
def _switches_are_set(lp: Lp, search: SearchState) -> bool:
    for j in range(len(search.bars)):
        if search.ranks[j] == FIRST and lp.lower[j] < lp.upper[j]:
            return False
    return True
