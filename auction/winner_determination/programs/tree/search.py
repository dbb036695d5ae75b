"""Set up the compiled search, and run it in slices between which limits are heeded."""

import math
from collections.abc import Sequence

import numpy as np

from auction.base.arrays import Ints, row_sums
from auction.lp.dense_simplex import PIVOTS, new_lp
from auction.winner_determination.programs.program import Program
from auction.winner_determination.programs.tree import nodes
from auction.winner_determination.programs.tree import state as at
from auction.winner_determination.set_packing.by_highs import for_search
from auction.workers.compiled import compiled
from auction.workers.effort import spend
from auction.workers.work import Work

_SLICE, _PIVOTS_PER_EFFORT = 10**7, 20
_LARGEST_STACK = 2**25
_FEW_SWITCHES, _DEPENDENTS = 60, 5
"""A column of 0 or 1 that opens so many rows is a switch."""


class Tree:
    """Searches of one program, each from the basis and the branching record of those before.

    There is a goal for each of the `owners`, which is the best point without it. The last goal is
    the best point of all. Every point that turns up is offered to every goal.
    """

    def __init__(self, program: Program, owners: Sequence[int], gap: float = 0.0) -> None:
        graph, count = program.graph, len(program.upper)
        self.program, self.owners, columns = program, list(owners), graph.matrix()
        self._lp = lp = new_lp(columns, graph.capacities, min(columns.shape))
        weights, step = for_search(graph.weights, program.weights, program.tolerance)
        scale = math.ldexp(1.0, -math.frexp(abs(weights).max())[1])
        lp.weights[:count] = lp.margins[:count] = weights * scale
        self._slacks = graph.capacities - program.loads(0 * program.upper, program.upper)
        bars = np.full(count, -1)
        for goal, owner in enumerate(self.owners):
            bars[program.owners == owner] = goal
        goals, by_row, numbers = len(self.owners) + 1, columns.tocsr(), np.zeros(5)
        numbers[at.STEP], numbers[at.GAP] = step * scale * (0.5 if program.tolerance else 0.9), gap
        numbers[at.TOLERANCE] = min(step * scale / 32 / program.upper.max(), 1e-10)
        self._search = at.SearchState(
            bars=bars,
            sought=np.zeros(goals, bool),
            values=np.full(goals, -np.inf),
            points=np.zeros((goals, count)),
            gaps=np.zeros(goals),
            ranks=_ranks(program),
            falls=np.zeros((2, count + 1)),
            trials=np.zeros((2, count + 1)),
            row_starts=by_row.indptr.astype(np.uint32),
            row_columns=by_row.indices.astype(np.uint32),
            row_units=by_row.data,
            room=np.zeros(len(lp.limits)),
            queue=np.zeros(len(lp.limits), np.int64),
            queued=np.zeros(len(lp.limits), bool),
            state=np.zeros(5, np.int64),
            numbers=numbers,
            stack=np.zeros(0),
        )

    @property
    def work_done(self) -> int:
        """The work of all runs so far, of which a core does some 200 million in a second."""
        return int(self._search.state[at.WORK])

    @property
    def has_switches(self) -> bool:
        """Whether a few columns decide on many others, so that branching on them settles much."""
        return 0 < int((self._search.ranks == at.FIRST).sum()) <= _FEW_SWITCHES

    def point(self, owner: int | None = None) -> Ints | None:
        """The best point found without an owner, or of all."""
        goal = -1 if owner is None else self.owners.index(owner)
        found = self._search.values[goal] > -np.inf
        return self._search.points[goal].astype(np.int64) if found else None

    def offer(self, point: Ints | None) -> None:
        """Give a point that fits to each goal that it does better for."""
        if point is None:
            return
        search = self._search
        value = math.fsum((self._lp.weights[: len(point)] * point).tolist())
        better = search.values < value
        better[search.bars[(point > 0) & (search.bars >= 0)]] = False
        search.values[better], search.points[better] = value, point

    def run(
        self, owners: Sequence[int] | None, work: Work, limit: float, ceiling: float = math.inf
    ) -> bool:
        """Whether `limit` work proves the goals of these owners, or with None the best of all.

        Progress is reported against the `ceiling`, which no point weighs more than.
        """
        lp, search, count = self._lp, self._search, len(self._search.bars)
        lp.lower[:], lp.upper[:count], lp.upper[count:] = 0, self.program.upper, self._slacks
        search.sought[:] = False
        search.sought[[-1] if owners is None else list(map(self.owners.index, owners))] = True
        if owners is not None and len(owners) == 1:
            lp.upper[:count][self.program.owners == owners[0]] = 0
        search.state[at.TOP], search.state[at.COLUMN], end = 0, -1, self.work_done + limit
        while self.work_done < end:
            work.seconds_left()
            work.report_gap(self.program.graph.weights @ search.points[-1], ceiling)
            before = int(lp.counts[PIVOTS])
            status = compiled(nodes.explore)(lp, search, int(min(_SLICE, end - self.work_done)))
            spend((lp.counts[PIVOTS] - before) // _PIVOTS_PER_EFFORT)
            if status == nodes.FINISHED:
                return True
            if status == nodes.FULL:
                if len(search.stack) > _LARGEST_STACK:
                    break
                stack = np.empty(2 * len(search.stack) + 50 * len(lp.x) + 4 * lp.inverse.size)
                stack[: len(search.stack)] = search.stack
                self._search = search = search._replace(stack=stack)
        return False


def _ranks(program: Program) -> Ints:
    """Switches first, and last what no one owns, which follows from the rest."""
    graph = program.graph
    opens = (graph.units < 0) & (graph.capacities[graph.vertices] == 0)
    switch = (program.upper == 1) & (row_sums(graph.starts, opens) >= _DEPENDENTS)
    owned = True if program.owners is None else program.owners >= 0
    return np.where(switch, at.FIRST, np.where(owned, at.USUAL, at.LAST))
