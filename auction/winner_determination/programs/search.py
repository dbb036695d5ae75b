"""The optimum of an integer program, and its optimum without each owner."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from auction.base.arrays import Ints, row_sums
from auction.base.decimals import Amounts
from auction.winner_determination.programs.branching import Branching
from auction.winner_determination.programs.engine import Engine
from auction.winner_determination.programs.enumeration import Enumeration
from auction.winner_determination.programs.packing import PackingEngine
from auction.winner_determination.programs.program import Program
from auction.workers.work import Work


class Change(NamedTuple):
    """What is added to some columns of a point."""

    columns: Ints
    amounts: Ints

    @classmethod
    def between(cls, old: Ints, new: Ints, columns: Ints | None = None) -> "Change":
        """The change from one point to another, both of which may be of only some `columns`."""
        moved = np.flatnonzero(new != old)
        return cls(moved if columns is None else columns[moved], new[moved] - old[moved])


class Marginal(NamedTuple):
    """What the optimum loses without an owner, and how it changes in each component.

    `loss` is None if no point is left.
    """

    loss: Fraction | None
    changes: list[Change]


class Search:
    """A program in `components`, each of which has its columns and the engine that suits it.

    The columns in no component are at their best in `alone`. With a `gap`, `best` may stop that
    share of its own total short of the optimum.
    """

    def __init__(self, program: Program, work: Work, gap: float = 0.0) -> None:
        self.program, self.work = program, work
        self.alone = np.zeros_like(program.upper)
        self.components: list[tuple[Ints, Engine]] = []
        self._last: dict[int, tuple[Amounts, Ints]] = {}
        whole: Engine | None = Enumeration.of(program, work)
        if whole is None and not gap and _is_set_packing(program):
            whole = PackingEngine(program, work)
        if whole is not None:
            self.components.append((np.arange(len(self.alone)), whole))
        elif not program.is_hopeless(self.alone, program.upper):
            self.alone, parts = program.split()
            ordered = sorted(parts, key=lambda part: len(part[0]))
            self.components += ((at, engine_for(part, work, gap)) for at, part in ordered)

    def best(self) -> Ints | None:
        """A proven optimum, or None if no point fits."""
        x = self.alone.copy()
        for columns, engine in self.components:
            if (found := engine.best()) is None:
                return None
            x[columns] = found
        return x if self.program.fits(x) else None

    def best_under(self, weights: Amounts, start: Ints) -> Ints:
        """The same under weights that are nowhere higher, from a `start` that fits."""
        x = np.where(weights.whole > 0, self.alone, 0)
        for place, (columns, engine) in enumerate(self.components):
            own, (before, found) = weights.take(columns), self._last.get(place, (None, start))
            if before is None or (own.whole * (own.unit / before.unit) != before.whole).any():
                found = engine.best_under(own, start[columns])
                self._last[place] = own, found
            x[columns] = found
        return x

    def without_each(self, best: Ints) -> dict[int, Marginal]:
        """The marginal economy of each owner in the `best` point. Only its components change."""
        program, found = self.program, dict[int, Marginal]()

        def note(owner: int, change: Change | None) -> None:
            loss, changes = found.get(owner, (Fraction(0), []))
            if change is None or loss is None:
                found[owner] = Marginal(None, [])
                return
            more = -sum((program.weights.whole[change.columns] * change.amounts).tolist())
            found[owner] = Marginal(loss + max(more, 0) * program.weights.unit, [*changes, change])

        for column in np.flatnonzero((self.alone > 0) & (program.owners >= 0))[:, None]:
            note(int(program.owners[column[0]]), Change(column, -best[column]))
        for columns, engine in self.components:
            for owner, other in engine.without_each(here := best[columns]):
                note(owner, None if other is None else Change.between(here, other, columns))
        return found

    def so_far(self) -> tuple[Ints | None, Fraction]:
        """The best point found, if any, and what no point weighs more than."""
        x, ceiling = self.alone.copy(), self.program.total(self.alone)
        for columns, engine in self.components:
            part = engine.program
            idle = np.where(part.owners < 0, part.upper, 0)
            x[columns] = idle if engine.found is None else engine.found
            every = part.total(np.where(part.weights.whole > 0, part.upper, 0))
            ceiling += every if engine.ceiling is None else min(engine.ceiling, every)
        return x if self.program.fits(x) else None, ceiling


def best_point(program: Program, work: Work) -> Ints | None:
    """A proven optimum, or None if no point fits.

    >>> program = Program.of(Amounts.of(np.array([5., 3])), [9, 9], [({0: 3, 1: 2}, 7)])
    >>> best_point(program, Work()).tolist()
    [1, 2]
    """
    return Search(program, work).best()


def engine_for(program: Program, work: Work, gap: float = 0.0) -> Engine:
    """The quickest way to search one component."""
    if (listed := Enumeration.of(program, work)) is not None:
        return listed
    if not gap and _is_set_packing(program):
        return PackingEngine(program, work)
    return Branching(program, work, gap)


def _is_set_packing(program: Program) -> bool:
    """Whether it is a packing in which each owner wins one column at most, as with XOR bids."""
    if not program.is_packing or program.owners is None or (program.owners < 0).any():
        return False
    graph, owners = program.graph, program.owners
    sizes = np.bincount(owners)
    first = np.full(graph.vertex_count, -1)
    first[graph.vertices] = whose = owners.repeat(graph.edge_sizes)
    own = np.bincount(graph.vertices, whose == first[graph.vertices], graph.vertex_count)
    exclusive = (graph.capacities == 1) & (own == sizes[first])
    covered = row_sums(graph.starts, exclusive[graph.vertices] & (whose == first[graph.vertices]))
    return bool(((covered > 0) | (sizes[owners] == 1)).all())
