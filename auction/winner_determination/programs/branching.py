"""Search any program: each step goes to a search that is slower to start and lasts longer.

A few nodes in exact arithmetic settle most programs. A small one that is still open goes to the
compiled search or to a dynamic program, and what those leave goes to HiGHS, for its cuts. Where
floats can be trusted with none, exact arithmetic goes on to the end. No step changes the optimum.
"""

import math
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from auction.base.arrays import Floats, Ints
from auction.base.decimals import Amounts
from auction.base.errors import TimeLimitError
from auction.winner_determination.programs.bounds import Bounds
from auction.winner_determination.programs.boxes import BoxSearch
from auction.winner_determination.programs.by_highs import MOST_STEPS, has_few_units
from auction.winner_determination.programs.dynamic import shape_of
from auction.winner_determination.programs.engine import Engine
from auction.winner_determination.programs.packing import PackingEngine
from auction.winner_determination.programs.program import Program
from auction.winner_determination.set_packing.by_highs import SPAN, least_step
from auction.workers.effort import Effort, counting, spend
from auction.workers.parallel import completed_tasks
from auction.workers.work import Deadline, Work

if TYPE_CHECKING:
    from auction.winner_determination.programs.tree.search import Tree

_OWN_NODES, _OWN_CELLS = 40, 20_000
"""The nodes in exact arithmetic that come first, and those times the program's coefficients."""
_OWN_NODES_WITH_MANY_UNITS = 200
_TREE_SIDE, _TREE_ROWS, _TREE_UNITS, _TREE_GOALS = 1000, 3000, 10**5, 64
_SHORT_RUN, _LONG_RUN, _FEW_COLUMNS = 5e7, 3e9, 200
"""The work of the compiled search. It gets a long run on few columns, or where it has switches."""


class Branching(Engine):
    """With a `gap`, gains within that share of the best point's weight are not looked for."""

    def __init__(
        self, program: Program, work: Work, gap: float = 0.0, *, by_tree: bool = True
    ) -> None:
        super().__init__(program, work)
        self._gap = gap
        self._packing: PackingEngine | None = None
        self._tree: Tree | None = None
        self._by_tree_first = by_tree
        self._tree_failed = not (by_tree and _suits_tree(program))
        self._long_search_seconds = 0.0

    @cached_property
    def _bounds(self) -> Bounds:
        return Bounds(self.program, self.work)

    def best(self, start: Ints | None = None) -> Ints | None:
        program, search = self.program, BoxSearch(self._bounds, self.program.upper, self._gap)
        search.offer(start)
        try:
            if not search.branch(1) and program.is_unit_packing and not self._gap:
                self._packing = PackingEngine(program, self.work)
                search.close(self._packing.best(search.point))
            if not (search.proven or self._at_first(search) or self._by_tree(search)):
                began = time.perf_counter()
                _to_the_end(search)
                self._long_search_seconds = time.perf_counter() - began
        finally:
            search.offer(self._tree.point() if self._tree else None)
            search.offer(self._packing.found if self._packing else None)
            ceiling = search.ceiling
            self.found, self.ceiling = search.point, ceiling and ceiling * program.weights.unit
        return self.found if self._gap else self.proven(self.found)

    def best_under(self, weights: Amounts, start: Ints) -> Ints:
        if self._packing:
            return self._packing.best_under(weights, start)
        step = weights.step
        weights = replace(weights, whole=weights.whole // step, unit=weights.unit * step)
        found = self._of(self.program.with_weights(weights)).best(start)
        return start if found is None else found

    def requiring(self, sets: Ints) -> Engine:
        return self if self._packing else self._of(self.program.requiring(sets))

    def _of(self, program: Program) -> "Branching":
        return Branching(program, self.work, by_tree=self._by_tree_first)

    def without_each(self, best: Ints) -> Iterator[tuple[int, Ints | None]]:
        if self._packing:
            yield from self._packing.without_each(best)
            return
        program, winners, starts = self.program, self.winners(best), dict[int, Ints | None]()
        for done, owner in enumerate(winners):
            self.work.step("Pricing", done, len(winners))
            search = BoxSearch(self._bounds, program.upper * (program.owners != owner))
            search.offer(_repaired(program, best * (program.owners != owner)))
            if self._tree is None and search.branch(self._patience if len(starts) < 2 else 1):
                yield owner, search.point
            else:
                starts[owner] = search.point
        for owner in self._by_one_tree(starts, best) if starts else ():
            yield owner, starts.pop(owner)
        shared = _Shared(program, self.work.wall_deadline())
        tasks = list(starts.items())
        seconds = self._long_search_seconds * len(tasks) or None
        results = completed_tasks(_without, shared, tasks, self.work, "Pricing", seconds=seconds)
        try:
            with closing(results):
                found = dict(results)
        except TimeLimitError:
            raise self.work.out_of_time() from None
        for place, (owner, _) in enumerate(tasks):
            spend(found[place][1])
            yield owner, found[place][0]

    @property
    def can_guess(self) -> bool:
        return self._packing is not None and self._packing.can_guess

    def likely(self, weights: Floats, start: Ints, noise: float) -> list[Ints]:
        return self._packing.likely(weights, start, noise) if self._packing else []

    @property
    def _patience(self) -> int:
        if self._tree_failed and not has_few_units(self.program):
            return _OWN_NODES_WITH_MANY_UNITS
        return max(3, min(_OWN_NODES, _OWN_CELLS // len(self.program.graph.units)))

    def _at_first(self, search: BoxSearch) -> bool:
        return (bool(self._gap) and search.dive()) or search.branch(self._patience)

    def _grown(self, owners: list[int]) -> "Tree":
        from auction.winner_determination.programs.tree.search import Tree

        if self._tree is None or not set(owners) <= set(self._tree.owners):
            self._tree = Tree(self.program, owners, self._gap)
        return self._tree

    def _run_length(self, tree: "Tree") -> float:
        long = tree.has_switches or len(self.program.upper) <= _FEW_COLUMNS
        return _LONG_RUN if long else _SHORT_RUN

    def _by_tree(self, search: BoxSearch) -> bool:
        if self._tree_failed:
            return False
        owners = [] if self.program.owners is None else self.winners(self.program.upper)
        tree = self._grown(owners if len(owners) <= _TREE_GOALS else [])
        tree.offer(search.point)
        ceiling = math.inf if search.ceiling is None else search.ceiling * self.program.weights.unit
        if tree.run(None, self.work, self._run_length(tree), float(ceiling)):
            search.close(tree.point())
        search.offer(tree.point())
        self._tree_failed, self._by_tree_first = not search.proven, search.proven
        return search.proven

    def _by_one_tree(self, starts: dict[int, Ints | None], best: Ints) -> list[int]:
        """Improve the `starts`, and give the owners whose starts are then proven to be the best.

        Where a few owners' searches would be nearly the same, one tree serves them all.
        """
        if not _suits_tree(self.program):
            return []
        tree, owners = self._grown(list(starts)), list(starts)
        for point in (best, *starts.values()):
            tree.offer(point)
        limit, proven = self._run_length(tree), []
        if self._tree_failed:
            limit /= len(owners)
        elif len(owners) <= _TREE_GOALS // 4 and tree.run(owners, self.work, 2 * limit):
            proven = owners
        for done, owner in enumerate(() if proven else owners):
            self.work.step("Pricing", done, len(owners))
            if tree.run([owner], self.work, limit if len(proven) >= done - 1 else limit / 10):
                proven.append(owner)
        starts.update((owner, tree.point(owner)) for owner in owners)
        return proven


class _Shared(NamedTuple):
    program: Program
    deadline: Deadline


def _without(shared: _Shared, task: tuple[int, Ints | None]) -> tuple[Ints | None, int]:
    """The best point without an owner, from a start, and the effort that it took."""
    program, (owner, start) = shared.program, task
    with counting(effort := Effort()):
        bounds = Bounds(program, Work.until(shared.deadline))
        search = BoxSearch(bounds, program.upper * (program.owners != owner))
        search.offer(start)
        if not search.branch(1):
            _to_the_end(search)
    return search.point, effort.spent


def _to_the_end(search: BoxSearch) -> None:
    if not (search.dive() or search.by_groups() or search.hand_over()):
        search.branch(math.inf, handing_over=True)


def _repaired(program: Program, x: Ints) -> Ints:
    """The point with what no one owns, such as buying elsewhere, making up for what rows lack."""
    graph, x = program.graph, x.copy()
    lacking = (program.loads(x) - graph.capacities).clip(0)
    fills = (program.owners < 0) & (graph.edge_sizes == 1)
    more = lacking[graph.vertices[graph.starts[:-1][fills]]]
    x[fills] = (x[fills] + more).clip(0, program.upper[fills])
    return x


def _suits_tree(program: Program) -> bool:
    """Whether the program is small, and floats hold its sums and tell its totals apart."""
    graph, step = program.graph, least_step(program.weights, program.tolerance)
    return bool(
        graph.units.dtype != object
        and shape_of(program) is None
        and 0 < graph.vertex_count <= _TREE_ROWS
        and min(graph.vertex_count, graph.edge_count) <= _TREE_SIDE
        and graph.edge_count <= 5 * _TREE_ROWS
        and abs(graph.units).max() <= _TREE_UNITS
        and program.upper.max() <= MOST_STEPS
        and step > 1e-100
        and abs(graph.weights) @ program.upper <= 100 * SPAN * step
    )
