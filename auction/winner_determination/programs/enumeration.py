"""List every point of a tiny program, which answers all questions about it at once."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from auction.base.arrays import Ints, row_numbers
from auction.base.decimals import Amounts
from auction.winner_determination.programs.engine import Engine
from auction.winner_determination.programs.program import Program
from auction.workers.work import Work

_MOST_COLUMNS, _MOST_CELLS = 48, 60_000
"""Beyond so many columns, or cells in one step's table, an LP costs less."""


class Enumeration(Engine):
    """A program with all of its `points` in rows."""

    def __init__(self, program: Program, work: Work, points: Ints) -> None:
        super().__init__(program, work)
        self._points = points
        self._totals = self._weighed(program.weights)

    @classmethod
    def of(cls, program: Program, work: Work) -> "Enumeration | None":
        """The engine, if the program has few enough points."""
        if len(program.upper) > _MOST_COLUMNS or program.graph.units.dtype == object:
            return None
        return None if (points := _points(program)) is None else cls(program, work, points)

    def best(self) -> Ints | None:
        return self.proven(self._points[self._totals.argmax()] if len(self._points) else None)

    def best_under(self, weights: Amounts, start: Ints) -> Ints:
        return self._points[self._weighed(weights).argmax()]

    def without_each(self, best: Ints) -> Iterator[tuple[int, Ints | None]]:
        for owner in self.winners(best):
            rows = np.flatnonzero(~self._points[:, self.program.owners == owner].any(axis=1))
            yield owner, self._points[rows[self._totals[rows].argmax()]] if len(rows) else None

    def optima(self) -> Ints:
        return self._points[self._totals == self._totals.max()]

    def _weighed(self, weights: Amounts) -> Any:
        if max(map(abs, weights.whole.tolist()), default=0) * int(self.program.upper.sum()) < 2**62:
            return self._points @ weights.whole.astype(np.int64)
        return self._points.astype(object) @ weights.whole


def _points(program: Program) -> Ints | None:
    """The points that fit, with more of the earlier columns first.

    A column that no one owns and that only fills one row at a cost, as buying elsewhere does, has
    just the amount that the row lacks.
    """
    graph, count, rows = program.graph, len(program.upper), program.graph.vertex_count
    effects = np.zeros((count, rows + count), np.int64)
    effects[row_numbers(graph.starts), graph.vertices] = graph.units
    effects[:, rows:] = np.eye(count, dtype=np.int64)
    fills = (graph.edge_sizes == 1) & (effects.sum(axis=1) == 0) & (program.weights.whole <= 0)
    fills &= program.owners is not None and program.owners < 0
    order = np.append(np.flatnonzero(~fills), np.flatnonzero(fills))
    relief = (np.minimum(effects[:, :rows], 0) * program.upper[:, None])[order]
    rooms = graph.capacities - (relief.sum(axis=0) - relief.cumsum(axis=0))
    table = np.zeros((int((graph.capacities >= relief.sum(axis=0)).all()), rows + count), np.int64)
    for column, room, most in zip(
        order.tolist(), rooms, program.upper[order].tolist(), strict=True
    ):
        if fills[column]:
            row = graph.vertices[graph.starts[column]]
            table += np.maximum(table[:, row] - room[row], 0)[:, None] * effects[column]
        elif max(table.size, 1) * (most + 1) > _MOST_CELLS:
            return None
        elif most:
            table = table[:, None] + np.arange(most, -1, -1)[:, None] * effects[column]
            table = table[(table[:, :, :rows] <= room).all(axis=2)]
    return table[:, rows:]
