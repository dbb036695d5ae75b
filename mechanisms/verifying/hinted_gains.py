"""Gains without each bidder from the mechanism's fast simplex, whose answers are only hints.

Each hint is a change to the exact optimum, whose duality gap is zero term by term. So the new gap
is the sum of the terms that the change reaches, and the cost follows the size of the change.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from auction import SolverError
from auction.base.arrays import Floats, Ints, offsets, row_numbers, sums_by, take_rows
from auction.lp.relaxation import Relaxation
from auction.lp.warm.hints import hints_without
from mechanisms.verifying.linear_programs import AllocationLP, Warm

Hint = tuple[Ints, Floats, Floats]
_BATCH = 100_000
"""About how many changed variables are checked at once."""


def hinted_gains(
    program: AllocationLP, warm: Warm, owners: Ints
) -> Iterator[tuple[int, float, float]]:
    """Owners, each with the others' gain without it and a bound on that figure's error."""
    graph, vertex = program.graph, program.vertex
    rows, x = np.arange(graph.vertex_count), program.optimum.x
    lp = Relaxation(graph, x, vertex.prices, rows, graph, warm.solver, program.weights, vertex)
    spans = program.owners.searchsorted(np.column_stack([owners, owners + 1]))
    certificate, batch, size = _Certificate(program), list[Hint](), 0
    for done, hint in enumerate(
        hints_without(lp, program.items.vertex_count, program.owners, owners), 1
    ):
        program.work.seconds_left()
        batch.append(hint)
        size += len(hint[0])
        if size >= _BATCH or done == len(owners):
            some = slice(done - len(batch), done)
            gains, errors = certificate.check(owners[some], spans[some], batch)
            yield from zip(owners[some].tolist(), gains.tolist(), errors.tolist(), strict=True)
            batch, size = [], 0


class _Certificate:
    """Sparse matrices here have a line for each hint, and hold what it changes."""

    def __init__(self, program: AllocationLP) -> None:
        self.owners, self.weights = program.owners, program.graph.weights
        self.x, self.slack = program.optimum.x, program.slack
        self.margins = program.vertex.margins.floats()[: len(self.x)]
        self.prices = program.vertex.prices
        self.by_row = program.graph.matrix().tocsr()
        self.by_edge = self.by_row.T.tocsr()
        self.most_units = float(program.graph.units.max())

    def check(self, owners: Ints, spans: Ints, hints: list[Hint]) -> tuple[Floats, Floats]:
        """Each hint's gain, and its duality gap with rounding: infinite if it does not fit."""
        count = len(hints)
        moved, rises = self._changes(owners, spans, hints)

        lines, rows, loads, rise = _together(moved @ self.by_edge, rises)
        room = self.slack[rows] - loads
        gaps = sums_by(lines, (self.prices[rows] + rise) * np.abs(room), count)
        gaps[lines[room < -1e-9]] = np.inf
        swing = np.zeros(count)
        np.maximum.at(swing, lines, np.abs(rise))

        lines, edges, change, cost = _together(moved, rises @ self.by_row)
        others = self.owners[edges] != owners[lines]
        margins = np.where(others, self.margins[edges] - cost, 0)
        gaps += sums_by(lines, np.maximum(margins, 0) - margins * (self.x[edges] + change), count)
        weights = np.where(others & (change != 0), self.weights[edges], 0)
        gaps += 1e-14 * (sums_by(lines, weights, count) + swing * self.most_units)
        return sums_by(lines, weights * change, count), gaps

    def _changes(self, owners: Ints, spans: Ints, hints: list[Hint]) -> tuple[Any, Any]:
        """To shares and to prices. Whatever a hint says, they stay in bounds and its owner goes."""
        count, width = len(hints), len(self.x)
        lines = row_numbers(offsets([len(hint[0]) for hint in hints]))
        variables, amounts, margins = map(np.concatenate, zip(*hints, strict=True))
        is_edge = variables < width

        rows = variables[~is_edge] - width
        rise = np.fmax(-margins[~is_edge], 0) - self.prices[rows]
        rises = _matrix(rise, lines[~is_edge], rows, (count, len(self.prices)))

        lines, edges = lines[is_edge], variables[is_edge]
        change = np.fmin(np.fmax(amounts[is_edge], 0), 1) - self.x[edges]
        real = (np.abs(change) > 1e-12) & (self.owners[edges] != owners[lines])
        starts, own = take_rows(spans.ravel(), 2 * np.arange(count))
        moved = _matrix(
            np.append(change[real], -self.x[own]),
            np.append(lines[real], row_numbers(starts)),
            np.append(edges[real], own),
            (count, width),
        )
        return moved, rises


def _matrix(values: Floats, lines: Ints, places: Ints, shape: tuple[int, int]) -> Any:
    """A sparse matrix without its zeros. No place may stand twice, or bounds would not hold."""
    kept = values != 0
    matrix = csr_array((values[kept], (lines[kept], places[kept])), shape=shape)
    if matrix.nnz < kept.sum():
        raise SolverError("the verifier was given two hints for one variable")
    return matrix


def _together(first: Any, second: Any) -> tuple[Ints, Ints, Floats, Floats]:
    """Each line and place at which either matrix has an entry, and the two entries there."""
    both = first + 1j * second
    return row_numbers(both.indptr), both.indices, both.data.real, both.data.imag
