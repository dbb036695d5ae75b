"""The choices of a dual simplex pivot, which both of its forms share."""

from typing import Any

import numpy as np

from auction.base.arrays import Floats
from auction.workers.compiled import kernel_step

FEASIBLE = 1e-10
"""How far outside its bounds a basic variable may end."""
SMALLEST_PIVOT = 1e-7
SLACK = 1e-13
"""How far a reduced cost may cross zero for the sake of a larger pivot, per unit of weight."""


def slack_for(weights: Floats) -> float:
    """That slack for one LP, which a few huge weights must not widen."""
    return SLACK * float(min(weights.max(), 1000 * np.median(weights)))


@kernel_step
def excess(value: float, variable: int, edges: int, first: int, last: int) -> float:
    """How far a variable is above (+) or below (-) its bounds. `first` up to `last` must be 0."""
    if value < -FEASIBLE:
        return value
    if variable >= edges:
        return 0.0
    above = value if first <= variable < last else value - 1
    return above if above > FEASIBLE else 0.0


@kernel_step
def entering(
    row: Any, sign: float, margins: Any, moves: Any, among: Any, slack: float, shortlist: Any
) -> int:
    """Harris's ratio test: the largest pivot of those that keep the duals nearly feasible."""
    step, listed = 1e300, 0
    for variable in among:
        pivot = sign * row[variable] * moves[variable]
        room = abs(margins[variable])
        # One test that seldom holds: a second, on the pivot's sign, would be mispredicted often.
        if pivot * step > room:
            shortlist[listed] = variable
            if pivot > SMALLEST_PIVOT:
                step, listed = min(step, (room + slack) / pivot), listed + 1
    best, largest = -1, 0.0
    for variable in shortlist[:listed]:
        pivot = abs(row[variable])
        if pivot > largest and pivot * step >= -margins[variable] * moves[variable]:
            best, largest = variable, pivot
    return best


@kernel_step
def resting_move(variable: int, amount: float, first: int, last: int) -> float:
    """The `moves` entry of a variable that leaves the basis with this excess."""
    if first <= variable < last:
        return 0.0
    return -1.0 if amount > 0 else 1.0
