"""What the compiled search holds besides its LP."""

from typing import Any, NamedTuple

from auction.base.arrays import Flags, Floats, Ints

TOP, NODES, COLUMN, SIDE, WORK = range(5)
"""In `state`: the stack's height, the nodes so far, the branch that led to this node, and the work
so far, in cells of the inverse and of the variables."""
STEP, GAP, TOLERANCE, BOUND, SHARE = range(5)
"""In `numbers`: the least gain that counts, and that as a share; the simplex's tolerance; and the
parent's bound and value of its column."""
LAST, USUAL, FIRST = range(3)
"""The `ranks` of variables to branch on. The first are switches that many others depend on."""

WHOLE = 1e-6


class SearchState(NamedTuple):
    """Goal g is the best point with 0 in each column whose `bars` is g. The last goal bars none."""

    bars: Ints
    sought: Flags
    """The goals to prove. The others only keep what turns up."""
    values: Floats
    points: Floats
    gaps: Floats
    """For each goal, by how much this node might beat it."""
    ranks: Ints
    falls: Floats
    """By side and variable, the falls of the bound for each unit moved. The last is of all."""
    trials: Floats
    row_starts: Any
    row_columns: Any
    row_units: Floats
    room: Floats
    queue: Ints
    queued: Flags
    state: Ints
    numbers: Floats
    stack: Floats
