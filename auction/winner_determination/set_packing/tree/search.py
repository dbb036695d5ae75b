"""Set up the compiled search, and run it in slices between which limits are heeded."""

import math

import numpy as np

from auction.base.arrays import Flags, Floats, Ints
from auction.lp.dense_simplex import PIVOTS, new_lp
from auction.winner_determination.set_packing.cutting.program import PackingProgram
from auction.winner_determination.set_packing.tree import nodes
from auction.workers.compiled import compiled
from auction.workers.effort import spend
from auction.workers.work import Work

_SLICE = 2000


class Tree:
    """Searches of one program, each from the basis and the branching record of those before.

    Goal `g` is the best packing of the edges whose `bars` are not `g`. The last goal bars none.
    """

    def __init__(self, program: PackingProgram, bars: Ints | None = None) -> None:
        rows, edges = program.rows.shape
        self._weights, self._scale = np.zeros(edges), 1.0
        self._lp = new_lp(program.columns, program.limits, rows)
        self._bars = np.full(edges, -1) if bars is None else bars
        goals = self._bars.max(initial=-1) + 2
        self._search = nodes.SearchState(
            bars=self._bars,
            sought=np.zeros(goals, bool),
            values=np.zeros(goals),
            packings=np.zeros((goals, edges), bool),
            gaps=np.zeros(goals),
            falls=np.zeros((2, edges + 1)),
            trials=np.zeros((2, edges + 1)),
            room=np.zeros(rows),
            chosen=np.zeros(edges, bool),
            present=np.zeros(goals, bool),
            state=np.zeros(4, np.int64),
            numbers=np.zeros(5),
            stack=np.zeros(0),
        )

    @property
    def packings(self) -> Flags:
        """The best packing found for each goal."""
        return self._search.packings

    @property
    def gains(self) -> Floats:
        """What each of those weighs above the start."""
        return self._search.values / self._scale

    def pose(self, weights: Floats, start: Flags, step: float) -> None:
        """Begin on new weights, with a packing to beat by more than half a `step`."""
        lp, search = self._lp, self._search
        self._scale = math.ldexp(1.0, -math.frexp(weights.max())[1])
        self._weights = lp.weights[: len(weights)] = np.maximum(weights, 0) * self._scale
        held = self._weights[start].tolist()
        search.numbers[nodes.BASE] = base = math.fsum(held)
        search.numbers[nodes.MARGIN] = step * self._scale / 2
        search.numbers[nodes.TOLERANCE] = min(step * self._scale / 32, 1e-10)
        search.packings[:] = start & (self._bars != np.arange(len(search.values))[:, None])
        barred = start & (self._bars >= 0)
        search.values[:] = math.fsum([-base, *held])
        search.values[:] -= np.bincount(self._bars[barred], self._weights[barred], len(search.gaps))

    def run(
        self,
        work: Work,
        effort: float = math.inf,
        *,
        every_goal: bool = False,
        ceiling: float = math.inf,
    ) -> bool:
        """Whether `effort` pivots and nodes prove the last goal's packing, or else every goal's.

        Progress is reported against the `ceiling`, which no packing weighs more than.
        """
        lp, search, edges = self._lp, self._search, len(self._bars)
        lp.lower[:], lp.upper[edges:] = 0, lp.limits
        lp.upper[:edges] = self._weights > 0
        search.sought[:], search.state[:] = every_goal, (0, 0, -1, 0)
        search.sought[-1], lp.counts[PIVOTS], spent = True, 0, 0
        while spent < effort:
            work.seconds_left()
            work.report_gap((search.numbers[nodes.BASE] + search.values[-1]) / self._scale, ceiling)
            status = compiled(nodes.explore)(lp, search, int(min(_SLICE, effort - spent)))
            before, spent = spent, int(lp.counts[PIVOTS] + search.state[nodes.NODES])
            spend(spent - before)
            if status == nodes.FINISHED:
                return True
            if status == nodes.FULL:
                stack = np.empty(2 * len(search.stack) + 20 * len(lp.x) + 4 * lp.inverse.size)
                stack[: len(search.stack)] = search.stack
                self._search = search = search._replace(stack=stack)
        return False
