"""Choose what to branch on, by what earlier branches have cost. No choice changes the answer."""

import numpy as np

from auction.lp.dense_simplex import Lp
from auction.winner_determination.programs.tree.state import FIRST, TOLERANCE, WHOLE, SearchState
from auction.workers.compiled import kernel_step

_LEANING = 0.3


@kernel_step
def branch(lp: Lp, search: SearchState) -> int:
    """The variable to split, or -1 if the LP's solution is whole and serves the neediest goal.

    A column that the neediest goal bars comes first, if the LP leans on it. Next is the switch that
    is nearest to on, and then the heavy fraction whose two sides should cost most.
    """
    gaps, neediest = search.gaps, len(search.gaps) - 1
    for goal in range(len(gaps)):
        if gaps[goal] > gaps[neediest]:
            neediest = goal
    chosen, rank, best, barred, most = -1, -1, 0.0, -1, WHOLE
    for j in range(len(search.bars)):
        value = lp.x[j]
        if value > WHOLE and lp.lower[j] < lp.upper[j]:
            own, part = search.ranks[j], value - np.floor(value)
            if search.bars[j] == neediest and value + (own == FIRST) > most:
                barred, most = j, value + (own == FIRST)
            split = WHOLE < part < 1 - WHOLE and lp.lower[j] < value < lp.upper[j]
            if own >= rank and (split or own == FIRST):
                score = _expected(search, j, 0, part) * _expected(search, j, 1, part)
                score = part * split if own == FIRST else score * (abs(lp.weights[j]) + 1e-3)
                if own > rank or score > best:
                    chosen, rank, best = j, own, score
    return barred if barred >= 0 and (chosen < 0 or most > _LEANING) else chosen


@kernel_step
def loosest(lp: Lp, columns: int) -> int:
    """The open column that adds most to the bound beyond its own value, or -1 if all are fixed."""
    chosen, most = -1, -1.0
    for j in range(columns):
        if lp.lower[j] < lp.upper[j]:
            end = lp.upper[j] if lp.margins[j] > 0 else lp.lower[j]
            if abs(lp.margins[j] * (end - lp.x[j])) > most:
                chosen, most = j, abs(lp.margins[j] * (end - lp.x[j]))
    return chosen


@kernel_step
def learn(search: SearchState, column: int, side: int, value: float, fall: float) -> None:
    """Note how far the bound fell on one side of a branch on a variable with this value."""
    part = value - np.floor(value)
    if WHOLE < part < 1 - WHOLE and fall < np.inf:
        for j in (column, len(search.ranks)):
            search.falls[side, j] += max(fall, 0.0)
            search.trials[side, j] += 1 - part if side else part


@kernel_step
def _expected(search: SearchState, column: int, side: int, part: float) -> float:
    """How far the bound should fall. Until a variable has a record, it does as the others do."""
    every = len(search.ranks)
    usual = (search.falls[side, every] + 1e-9) / (search.trials[side, every] + 1e-9)
    rate = (search.falls[side, column] + 0.3 * usual) / (search.trials[side, column] + 0.3)
    return rate * (1 - part if side else part) + search.numbers[TOLERANCE]
