"""The LP of a program, tightened by cuts, and the best packing that it has led to."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from auction.base.arrays import Flags, Floats
from auction.lp.highs import Solver
from auction.winner_determination.set_packing.by_highs import step_scale
from auction.winner_determination.set_packing.cutting import cuts
from auction.winner_determination.set_packing.cutting.program import PackingProgram
from auction.winner_determination.set_packing.float_search import gain
from auction.workers.work import Work

_ROUNDING = 2.0**-50
"""The share of a weight below which its margin is only the rounding of its cost."""
_OPTIONS = {"dual_simplex_cost_perturbation_multiplier": 0.0}
"""Undoing a perturbation takes about as many pivots as one of these short solves."""
_MOST_ROUNDS = 60
_PATIENCE, _LEAST_PROGRESS = 3, 0.1
"""Cutting ends once so many rounds have closed less than this share of the gap."""


class Bound(NamedTuple):
    """Prices of the rows, and what each edge weighs above its cost. Any prices give a bound."""

    prices: Floats
    margins: Floats

    @classmethod
    def at(cls, prices: Floats, program: PackingProgram, weights: Floats) -> "Bound":
        """The bound from these prices, with any negative ones at 0."""
        prices = np.maximum(prices, 0)
        margins = weights - program.transposed @ prices
        return cls(prices, np.where(np.abs(margins) > _ROUNDING * weights, margins, 0))

    def above(self, program: PackingProgram, chosen: Flags, free: Flags) -> float:
        """The most by which a packing of `free` edges can beat the `chosen` ones.

        It is a sum of small terms, where the difference of two totals would lose digits.
        """
        idle = self.prices * (program.limits - program.rows @ chosen)
        return float(
            idle.sum() + (np.maximum(self.margins, 0) * free - self.margins * chosen).sum()
        )


class Relaxation:
    """A search's root. `free` marks the edges that a packing better than `best` might hold."""

    def __init__(
        self, program: PackingProgram, weights: Floats, best: Flags, step: float, work: Work
    ) -> None:
        self.program, self.weights, self.step, self.work = program, weights, step, work
        self.free = weights > 0
        self.best = best & self.free
        scale = step_scale(weights, step, 1e-7)
        self.solver = Solver(program.graph(weights), upper=math.inf, options=_OPTIONS, scale=scale)
        if program.basic is not None:
            self.solver.start_near(*np.split(program.basic, [len(weights)]))
        self._solve()

    @property
    def gap(self) -> float:
        """The most by which any packing beats `best`."""
        return self.bound.above(self.program, self.best, self.free)

    @property
    def closed(self) -> bool:
        """Whether `best` is proven."""
        return self.gap <= self.step / 2

    def tighten(self) -> None:
        """Add rounds of cuts until `best` is proven, or they no longer help."""
        cliques, dived = None, False
        values: list[float] = []
        while not self.closed and len(cuts.fractional(self.x)) and len(values) < _MOST_ROUNDS:
            values.append(math.fsum((self.weights * self.x)[self.x > 0]))
            progress = values[-1 - _PATIENCE] - values[-1] if values[_PATIENCE:] else math.inf
            if progress < _LEAST_PROGRESS * self.gap and not dived:
                dived = True  # the gap may be the packing's fault
                self._dive()
            if self.closed or progress < _LEAST_PROGRESS * self.gap:
                return
            cliques = cliques or cuts.Cliques(self.program, self.bound.margins)
            if not self._cut(cliques, first=len(values) == 1):
                return

    def _cut(self, cliques: cuts.Cliques, first: bool) -> bool:
        """Add one round of cuts, if there are any. The dense kind waits for the second round."""
        x, program = self.x, self.program
        found = [cliques.violated(x), cuts.halves(program, x)]
        if not first or not any(len(limits) for _, limits in found):
            found.append(cuts.gomory(program, x, self.solver))
        found.append(cuts.headcounts(program, x, self.bound.prices))
        rows, limits = cuts.deepest(found, x, max(30, len(cuts.fractional(x)) // 3))
        if len(limits):
            self._drop_idle_cuts()
            self.solver.add_rows(rows, limits)
            self.program = self.program.with_cuts(rows, limits)
            self._solve()
        return bool(len(limits))

    def kept(self) -> PackingProgram:
        """The program with its cuts and its basis, for other searches to start from."""
        basic = np.zeros(sum(self.program.rows.shape), bool)
        basic[self.solver.basic_variables()] = True
        return replace(self.program, basic=basic)

    def offer(self, chosen: Flags) -> None:
        """Keep these edges, if they are a better packing."""
        if gain(self.weights, chosen, self.best) > 0 and self.program.fits(chosen):
            self.best = chosen

    def _solve(self) -> None:
        self.x, prices = self.solver.solve(self.work)
        self.bound = Bound.at(prices, self.program, self.weights)
        self.offer(self._rounded())
        self.ceiling = math.fsum(self.weights[self.best]) + self.gap
        if not self.closed and self.gap < 1e-9 * self.weights.max():
            misses = np.append(self.weights - self.program.transposed @ prices, -prices)
            prices = prices + self.solver.prices_for(misses[self.solver.basic_variables()])
            self.bound = Bound.at(prices, self.program, self.weights)

    def _dive(self) -> None:
        """Seek a better packing: take the largest shares and solve again, until all are whole."""
        program, solver, x, basis = self.program, self.solver, self.x, self.solver.basis()
        taken, shut = np.zeros(len(x), bool), np.zeros(len(x), bool)
        while len(split := cuts.fractional(x * ~taken)):
            room = program.limits - program.rows @ taken
            for edge in split[np.argsort(-x[split], kind="stable")][: 1 + len(split) // 100]:
                takes = program.columns[:, [edge]].toarray().ravel()
                if (takes <= room).all():
                    taken[edge], room = True, room - takes
                else:
                    shut[edge] = True
            shut |= taken | ~program.fitting(room)
            solver.set_upper(np.flatnonzero(shut), 0)
            solver.set_capacities(np.arange(len(room)), room)
            x = solver.solve(self.work).x * ~shut
        self.offer(self.free & (taken | (x > 0.5)))
        solver.set_upper(np.flatnonzero(shut), math.inf)
        solver.set_capacities(np.arange(len(program.limits)), program.limits)
        solver.restart(basis)
        self._solve()

    def _rounded(self) -> Flags:
        """The edges that the LP takes whole, and then greedily those that it likes best."""
        program, held = self.program, self.program.columns
        chosen = self.free & (self.x > 1 - cuts.NOISE)
        if not len(cuts.fractional(self.x)):
            return chosen
        room = program.limits - program.rows @ chosen
        edges = np.flatnonzero(self.free & ~chosen & program.fitting(room))
        edges = edges[np.lexsort((-self.bound.margins[edges], -self.x[edges].round(6)))]
        left, starts = room.tolist(), held.indptr
        for edge, first, last in zip(
            edges.tolist(), starts[edges].tolist(), starts[edges + 1].tolist(), strict=True
        ):
            takes = list(
                zip(held.indices[first:last].tolist(), held.data[first:last].tolist(), strict=True)
            )
            if all(left[row] >= units for row, units in takes):
                chosen[edge] = True
                for row, units in takes:
                    left[row] -= units
        return chosen

    def _drop_idle_cuts(self) -> None:
        program = self.program
        idle = program.limits - program.rows @ self.x > 1e-4
        idle[: program.own] = False
        if idle.any():
            self.solver.drop_rows(np.flatnonzero(idle))
            self.program = program.with_rows(~idle)
