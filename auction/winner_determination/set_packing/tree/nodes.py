"""Depth-first branch and bound for several goals at once, each a best packing without some edges.

Only three things decide the answer: `_bound`, which holds at any prices; `_offer`, which counts
whole units; and that a node's two children take an edge and drop it.
"""

from typing import NamedTuple

import numpy as np

from auction.base.arrays import Flags, Floats, Ints
from auction.lp.dense_simplex import (
    PIVOTS,
    Lp,
    clear,
    cost,
    plus,
    reprice,
    restart,
    restore,
    save,
    snapshot_size,
    solve,
    take,
)
from auction.workers.compiled import kernel_step

TOP, NODES, EDGE, SIDE = range(4)
"""In `state`: the stack's height, the nodes so far, and the branch that led to this node."""
BASE, MARGIN, TOLERANCE, BOUND, SHARE = range(5)
"""In `numbers`: the total that values are counted from, the gain that does not count, the simplex's
tolerance, and the parent's bound and share of its edge."""
FINISHED, PAUSED, FULL = range(3)

_WHOLE = 1e-6
_ROUNDING = 2.0**-50
_TRIES = 3
_LEANING = 0.3


class SearchState(NamedTuple):
    """The goals, the stack, and what branching on each edge has cost."""

    bars: Ints
    """The goal that may not use each edge. Most edges have -1."""
    sought: Flags
    """The goals to prove. The others only keep what turns up."""
    values: Floats
    packings: Flags
    gaps: Floats
    """For each goal, by how much this node might beat it."""
    falls: Floats
    """By side and edge, the falls of the bound for each unit of share. The last is all edges'."""
    trials: Floats
    room: Floats
    chosen: Flags
    present: Flags
    state: Ints
    numbers: Floats
    stack: Floats


def explore(lp: Lp, search: SearchState, effort: int) -> int:
    """Go on from the node at hand, for about so many pivots and nodes."""
    state, numbers = search.state, search.numbers
    end = lp.counts[PIVOTS] + state[NODES] + effort
    while lp.counts[PIVOTS] + state[NODES] < end:
        if state[TOP] + snapshot_size(lp) + 3 > len(search.stack):
            return FULL
        state[NODES] += 1
        edge = _visit(lp, search)
        if edge >= 0:
            state[EDGE], state[SIDE], numbers[SHARE] = edge, 1, lp.x[edge]
            _push(lp, search)
            _fix(lp, search, edge)
            continue
        if state[TOP] == 0:
            return FINISHED
        _pop(lp, search)
        state[SIDE], lp.upper[state[EDGE]] = 0, 0.0
    return PAUSED


@kernel_step
def _visit(lp: Lp, search: SearchState) -> int:
    """Bound the node, and return the edge to branch on, or -1 if it holds nothing better."""
    tolerance, gap, bound, edge = search.numbers[TOLERANCE], np.inf, 0.0, -1
    for attempt in range(_TRIES):
        if attempt or search.state[EDGE] < 0:
            reprice(lp)
        restart(lp, tolerance)
        enough = np.inf
        if not attempt and search.state[EDGE] >= 0:
            enough = _widest_gap(lp, search, search.numbers[BOUND]) + 1e3 * tolerance
        fall = solve(lp, enough, tolerance, 4 * len(lp.x) + 100)
        if fall == np.inf:  # the empty packing fits, so rounding has misled the simplex
            clear(lp)
        bound = _bound(lp, search)
        if not attempt:
            _learn(lp, search, bound)
        if _widest_gap(lp, search, bound) > 0:
            _offer(lp, search)
        gap = _widest_gap(lp, search, bound)
        if gap <= 0:
            return -1
        edge = _branch(lp, search)
        if edge >= 0 and fall <= enough and gap > 1e3 * tolerance:
            break
    search.numbers[BOUND] = bound
    for j in range(len(search.bars)):
        if lp.lower[j] < lp.upper[j]:
            if edge < 0:
                edge = j  # only rounding, or a stalled LP, keeps the node open
            elif lp.margins[j] < -gap and j != edge:
                lp.upper[j] = 0.0
    if edge < 0:
        _offer(lp, search)
    return edge


@kernel_step
def _bound(lp: Lp, search: SearchState) -> float:
    """The most that a packing at this node is worth, at the simplex's prices.

    It is the weight of the rounded solution plus small terms, and so loses no digits near a tie.
    """
    edges, room = len(search.bars), search.room
    slacks, total, lost, more = lp.margins[edges:], -search.numbers[BASE], 0.0, 0.0
    for row in range(len(room)):
        room[row] = lp.limits[row]
    for j in range(edges):
        if lp.upper[j] > 0:
            margin = lp.weights[j] + cost(lp, j, slacks)
            lp.margins[j] = margin = margin if abs(margin) > _ROUNDING * lp.weights[j] else 0.0
            if lp.lower[j] > 0 or lp.x[j] > 0.5:
                total, lost = plus(total, lost, lp.weights[j])
                take(lp, j, 1.0, room)
                more += 0.0 if lp.lower[j] > 0 else max(-margin, 0.0)
            else:
                more += max(margin, 0.0)
    for row in range(len(room)):
        more += slacks[row] * ((lp.limits[row] if slacks[row] > 0 else 0.0) - room[row])
    return total + (lost + more)


@kernel_step
def _widest_gap(lp: Lp, search: SearchState, bound: float) -> float:
    """Fill in `gaps`. A goal is out of reach once one of its barred edges is taken."""
    gaps, numbers = search.gaps, search.numbers
    for goal in range(len(gaps)):
        to_beat = search.values[goal] + numbers[MARGIN]
        gaps[goal] = bound - to_beat if search.sought[goal] else -np.inf
    for j in range(len(search.bars)):
        if search.bars[j] >= 0 and lp.upper[j] > 0:
            gaps[search.bars[j]] -= np.inf if lp.lower[j] > 0 else max(lp.margins[j], 0.0)
    widest = -np.inf
    for goal in range(len(gaps)):
        widest = np.inf if gaps[goal] != gaps[goal] else max(widest, gaps[goal])
    return widest


@kernel_step
def _fits(lp: Lp, j: int, room: Floats) -> bool:
    for entry in range(lp.starts[j], lp.starts[j + 1]):
        if lp.units[np.uint64(entry)] > room[lp.rows[np.uint64(entry)]]:
            return False
    return True


@kernel_step
def _offer(lp: Lp, search: SearchState) -> None:
    """Round the LP's solution to a packing, and give it to each goal that it does better for."""
    room, chosen, present = search.room, search.chosen, search.present
    total, lost = -search.numbers[BASE], 0.0
    for row in range(len(room)):
        room[row] = lp.limits[row]
    for goal in range(len(present)):
        present[goal] = False
    count = 0
    for j in range(len(chosen)):
        chosen[j], lp.open[count] = False, j
        count += lp.upper[j] > 0
    for least in (np.inf, 0.5, 0.3, 0.15, _WHOLE, -np.inf):
        for slot in range(count):
            j = lp.open[slot]
            if (lp.lower[j] > 0 or lp.x[j] > least) and not chosen[j] and _fits(lp, j, room):
                take(lp, j, 1.0, room)
                total, lost = plus(total, lost, lp.weights[j])
                chosen[j] = True
                if search.bars[j] >= 0:
                    present[search.bars[j]] = True
    for goal in range(len(present)):
        if not present[goal] and total + lost > search.values[goal]:
            search.values[goal] = total + lost
            for j in range(len(chosen)):
                search.packings[goal, j] = chosen[j]


@kernel_step
def _expected(lp: Lp, edge: int, side: int, share: float) -> float:
    """What a branch is thought to cost, before the edge's own record corrects it."""
    return lp.weights[edge] * (1 - share if side else share * share)


@kernel_step
def _learn(lp: Lp, search: SearchState, bound: float) -> None:
    edge, side, share = search.state[EDGE], search.state[SIDE], search.numbers[SHARE]
    if edge >= 0 and _WHOLE < share < 1 - _WHOLE and bound <= search.numbers[BOUND]:
        for j in (edge, len(search.bars)):
            search.falls[side, j] += search.numbers[BOUND] - bound
            search.trials[side, j] += _expected(lp, edge, side, share)


@kernel_step
def _branch(lp: Lp, search: SearchState) -> int:
    """An edge that the neediest goal bars, if the LP leans on one, or else the costliest split."""
    edges, gaps, neediest = len(search.bars), search.gaps, 0
    for goal in range(len(gaps)):
        if gaps[goal] > gaps[neediest]:
            neediest = goal
    chosen, best, barred, most = -1, 0.0, -1, _WHOLE
    for j in range(edges):
        share = lp.x[j]
        if share > _WHOLE and lp.lower[j] < lp.upper[j]:
            if search.bars[j] == neediest and share > most:
                barred, most = j, share
            if share < 1 - _WHOLE:
                score = 1.0
                for side in range(2):
                    usual = (search.falls[side, edges] + 1e-9) / (search.trials[side, edges] + 1e-9)
                    prior = _expected(lp, j, side, 0.5)
                    rate = search.falls[side, j] + usual * prior
                    rate /= search.trials[side, j] + prior
                    score *= rate * _expected(lp, j, side, share)
                if score > best:
                    chosen, best = j, score
    return barred if chosen < 0 or most > _LEANING else chosen


@kernel_step
def _fix(lp: Lp, search: SearchState, edge: int) -> None:
    """Take an edge, and drop those that no longer fit."""
    room = search.room
    lp.lower[edge] = 1.0
    for row in range(len(room)):
        room[row] = lp.limits[row]
    for j in range(len(search.bars)):
        if lp.lower[j] > 0:
            take(lp, j, 1.0, room)
    for j in range(len(search.bars)):
        if lp.lower[j] < lp.upper[j] and not _fits(lp, j, room):
            lp.upper[j] = 0.0


@kernel_step
def _push(lp: Lp, search: SearchState) -> None:
    stack, top = search.stack, save(lp, search.stack, search.state[TOP])
    stack[top], stack[top + 1] = search.state[EDGE], search.numbers[BOUND]
    stack[top + 2], search.state[TOP] = search.state[TOP], top + 3


@kernel_step
def _pop(lp: Lp, search: SearchState) -> None:
    stack, end = search.stack, search.state[TOP] - 3
    search.state[EDGE], search.state[TOP] = int(stack[end]), int(stack[end + 2])
    restore(lp, stack, search.state[TOP])
    search.numbers[BOUND], search.numbers[SHARE] = stack[end + 1], lp.x[search.state[EDGE]]
