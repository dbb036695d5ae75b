"""Hand a program in which each column is taken once, and only uses up room, to set packing."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from auction.base.arrays import Floats, Ints
from auction.base.decimals import Amounts
from auction.winner_determination.programs.engine import Engine
from auction.winner_determination.programs.program import Program
from auction.winner_determination.set_packing.by_highs import floats_suffice, for_search
from auction.winner_determination.set_packing.marginals import best_without_each
from auction.winner_determination.set_packing.search import WarmStart, best_packing
from auction.workers.work import Work

if TYPE_CHECKING:
    from auction.winner_determination.set_packing.tree.search import Tree

_SHORT, _LONG = 2000, 20_000
"""Pivots and nodes for a guess, and for a proof before cuts are tried."""


class PackingEngine(Engine):
    """Later searches start from the cuts and the basis of the first."""

    def __init__(self, program: Program, work: Work) -> None:
        super().__init__(program, work)
        self._first, self._seconds = WarmStart(), 0.0
        self._latest: WarmStart | None = None
        self._tree: Tree | None = None

    def best(self, start: Ints | None = None) -> Ints | None:
        program, began, warm = self.program, time.perf_counter(), self._first
        first = None if start is None else np.flatnonzero(start)
        try:
            edges = best_packing(program.graph, self.work, first, self._open(), warm=warm)
        finally:
            self.found = self._point(warm.found)
            self.ceiling = warm.ceiling
        self._seconds = time.perf_counter() - began
        return self.proven(self._point(edges))

    def without_each(self, best: Ints) -> Iterator[tuple[int, Ints | None]]:
        program, first = self.program, (np.flatnonzero(best), self._first, self._seconds)
        found = best_without_each(program.graph, self._open(), program.owners, self.work, *first)
        return ((owner, self._point(edges)) for owner, edges in found.items())

    def best_under(self, weights: Amounts, start: Ints) -> Ints:
        weights, edges = self._open(weights), np.flatnonzero(start)
        floats, known = weights.floats(), self._first.edges
        if self._tree and floats_suffice(weights, weights.tolerance):
            searched, step = for_search(floats, weights, weights.tolerance)
            self._tree.pose(searched[known], start[known] > 0, step)
            proven = self._tree.run(self.work, _LONG)
            edges = known[self._tree.packings[-1]]
            if proven:
                return self._point(edges)
        self._latest = self._latest or replace(self._first)
        graph = self.program.graph.with_weights(floats)
        return self._point(best_packing(graph, self.work, edges, weights, warm=self._latest))

    @property
    def can_guess(self) -> bool:
        root = self._first.root
        return root is not None and root.case.program.suits_tree()

    def likely(self, weights: Floats, start: Ints, noise: float) -> list[Ints]:
        from auction.winner_determination.set_packing.tree.search import Tree

        root, known = self._first.root, self._first.edges
        assert root is not None
        if self._tree is None:
            owners, winners = self.program.owners[known], self.winners(start)
            bars = np.where(np.isin(owners, winners), np.searchsorted(winners, owners), -1)
            self._tree = Tree(root.case.program, bars)
        self._tree.pose(weights[known], start[known] > 0, noise)
        self._tree.run(self.work, _SHORT)
        found = {each.tobytes(): each for each in self._tree.packings[self._tree.gains > noise]}
        return [self._point(known[each]) for each in found.values()]

    def _open(self, weights: Amounts | None = None) -> Amounts:
        """The weights, with 0 for the columns that cannot be taken."""
        weights = self.program.weights if weights is None else weights
        return weights if self.program.upper.all() else weights.zeroed(self.program.upper == 0)

    def _point(self, edges: Ints) -> Ints:
        return np.bincount(edges, minlength=len(self.program.upper))
