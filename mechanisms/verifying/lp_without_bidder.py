"""What the others gain in an LP without each bidder, in time that is linear in a local market."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from auction import SolverError, TimeLimitError
from auction.base.arrays import Floats, Ints, take_rows
from auction.model.hypergraph import Hypergraph
from auction.solving.highs import FEW_UNITS, Optimum
from mechanisms.verifying.linear_programs import Program, Warm

_FIRST_REGION = 1000
"""The edges in the first neighbourhood that is tried. Each later one has four times as many."""
_SMALL = 200
"""Nonzeros up to which every gain is worked out exactly."""
_ERROR = 1e-9
"""The error allowed in a gain, beside the gain itself."""


class Gain(NamedTuple):
    """The rise in the others' LP value, and how far rounding may have moved that figure."""

    amount: Fraction
    noise: float


def gains_without(program: Program, owners: list[int]) -> dict[int, Gain]:
    """Each owner's `Gain`: from its neighbourhood, or else from all, or else without floats."""
    x, work, graph = program.optimum.x, program.work, program.graph
    gains = dict.fromkeys(owners, Gain(Fraction(0), 0.0))
    waiting = gains.keys() & set(program.owners[x > 0].tolist())
    in_floats = len(graph.vertices) > _SMALL and graph.units.max() <= FEW_UNITS
    size = _FIRST_REGION
    while in_floats and waiting and 8 * size <= len(x):
        for owner, gain in _nearby(program, waiting, size):
            work.step("Checking prices", len(owners) - len(waiting), len(owners))
            gains[owner] = gain
            waiting.remove(owner)
        size *= 4
    for done, owner in enumerate(sorted(waiting), len(owners) - len(waiting)):
        work.step("Checking prices", done, len(owners))
        gains[owner] = (in_floats and _from_all(program, owner)) or exact_gain(program, owner)
    return gains


def exact_gain(program: Program, owner: int) -> Gain:
    """One owner's gain, without rounding."""
    return Gain(program.value_without(owner) - program.others(owner), 0.0)


def _from_all(program: Program, owner: int) -> Gain | None:
    graph, own = program.graph, np.flatnonzero(program.owners == owner)
    if program.warm is None or (found := _tried(program.warm, own)) is None:
        return None
    prices = np.maximum(found.duals, 0)
    return _certified(program, graph, own, program.optimum.x, found.x, prices, graph.capacities)


def _tried(warm: Warm, columns: Ints) -> Optimum | None:
    try:
        return warm.without(columns)
    except TimeLimitError:
        raise
    except SolverError:
        return None


def _certified(
    program: Program,
    graph: Hypergraph,
    own: Ints,
    before: Floats,
    after: Floats,
    prices: Floats,
    room: Floats,
) -> Gain | None:
    """The gain from a change of shares, if the duality gap at these prices leaves it in no doubt.

    The gap is summed term by term, so a large bid adds to it only where it is in play.
    """
    after = np.where(np.abs(after - before) > 1e-12, np.clip(after, 0, 1), before)
    after[own] = 0
    slack, costs = room - graph.loads(after), graph.costs(prices)
    if (slack < -1e-9).any():
        return None
    margins, change = graph.weights - costs, after - before
    margins[own] = change[own] = 0
    weights = graph.weights[change != 0]
    gain = math.fsum(weights * change[change != 0])
    close = (np.abs(margins) <= 1e-14 * costs) & (graph.weights > 0)
    close[own] = False
    noise = prices @ np.abs(slack) + (np.maximum(margins, 0) - margins * after).sum()
    noise += 1e-14 * (weights.sum() + costs[close].max(initial=0))
    allowed = max(_ERROR * abs(gain), 10 * program.weights.negligible)
    return Gain(Fraction(gain), noise) if noise <= allowed else None


def _nearby(program: Program, owners: set[int], size: int) -> Iterator[tuple[int, Gain]]:
    """The gains that regions of about `size` edges settle. It gives up if most are not."""
    by_row, first = program.graph.matrix().tocsr(), program.items.vertex_count
    untried, credit = set(owners), 20
    for centre in sorted(owners):
        if centre not in untried:
            continue
        inner = _grown(program.graph, by_row, np.array([first + centre]), size // 2)
        rows = _grown(program.graph, by_row, inner, size)
        edges = _edges_at(by_row, rows)
        if len(edges) > 4 * size or credit < 0:
            return
        try:
            region = _Region(program, rows, edges)
        except TimeLimitError:
            raise
        except SolverError:
            untried.remove(centre)
            continue
        for owner in sorted(untried.intersection((inner - first).tolist())):
            untried.remove(owner)
            gain = region.gain(owner)
            credit += -1 if gain is None else 1
            if gain is not None:
                yield owner, gain


def _edges_at(by_row: Any, rows: Ints) -> Ints:
    return np.unique(by_row.indices[take_rows(by_row.indptr, rows)[1]])


def _grown(graph: Hypergraph, by_row: Any, rows: Ints, size: int) -> Ints:
    """These rows and their neighbours, ring by ring, until they touch `size` edges."""
    while len(edges := _edges_at(by_row, rows)) < size:
        reached = np.unique(graph.subgraph(edges).vertices)
        if len(reached) <= len(rows):
            break
        rows = reached
    return rows


class _Region:
    """Some rows, and all the edges that touch them.

    Holding the other edges at their optimal shares gives a feasible solution of the whole LP.
    Holding the other rows at their optimal prices gives a feasible dual. Where the two values
    meet, the solution is optimal.
    """

    def __init__(self, program: Program, rows: Ints, edges: Ints) -> None:
        whole = program.graph.subgraph(edges)
        touched, vertices = np.unique(whole.vertices, return_inverse=True)
        self.graph = replace(whole, capacities=whole.capacities[touched], vertices=vertices)
        self.program, self.owners = program, program.owners[edges]
        self.x, self.prices = program.optimum.x[edges], program.optimum.prices[touched]
        self.inside = np.isin(touched, rows)
        self.room = program.slack[touched] + self.graph.loads(self.x)
        self.primal = Warm(replace(self.graph, capacities=self.room), program.work)
        outside_costs = self.graph.costs(np.where(self.inside, 0, self.prices))
        net = self.graph.weights - outside_costs
        net[net < 1e-14 * outside_costs] = 0
        limits = np.where(self.inside, self.graph.capacities, math.inf)
        self.dual = Warm(replace(self.graph, capacities=limits, weights=net), program.work)

    def gain(self, owner: int) -> Gain | None:
        """The others' gain without an owner, or None where the region is too small to show it."""
        own = np.flatnonzero(self.owners == owner)
        primal, dual = _tried(self.primal, own), _tried(self.dual, own)
        if primal is None or dual is None:
            return None
        prices = np.where(self.inside, np.maximum(dual.duals, 0), self.prices)
        return _certified(self.program, self.graph, own, self.x, primal.x, prices, self.room)
