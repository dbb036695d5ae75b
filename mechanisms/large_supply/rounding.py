"""The lottery that always exists: iterated rounding, as the oracle of Carr and Vempala."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from auction.base.arrays import Floats, Ints, offsets
from auction.base.decimals import Amounts, wholes
from auction.base.errors import SolverError, TimeLimitError
from auction.lotteries.intervals import Intervals, first_ticks, union
from auction.lp.highs import Solver
from auction.lp.rational.simplex import exact_optimum
from auction.lp.rational.vertex import Basis, Vertex
from auction.lp.relaxation import solve_lp
from auction.model.hypergraph import Hypergraph
from auction.packing.anegg.dominating_lottery import dominating_lottery
from auction.workers.work import Work

Allocation = tuple[int, ...]

_WEIGHT_STEPS = 2**33
"""Rough weights are rounded to so many steps, where the LP's floats still show every tie."""


class Mixture(NamedTuple):
    """Allocations, and the ticks that each holds, which may be a fraction."""

    allocations: list[Allocation]
    lengths: list[Fraction]

    @property
    def denominator(self) -> int:
        return math.lcm(*(length.denominator for length in self.lengths))

    def intervals(self, ticks: Ints, parts: int) -> list[Intervals]:
        """For each edge e, its first `ticks[e]` ticks, where each tick is cut into `parts`."""
        held: list[Intervals] = [[] for _ in ticks]
        cuts = (math.floor(end * parts) for end in accumulate(self.lengths, initial=Fraction(0)))
        for allocation, (start, end) in zip(self.allocations, pairwise(cuts), strict=True):
            for edge in allocation if start < end else ():
                held[edge].append((start, end))
        sizes = (ticks * parts).tolist()
        return [first_ticks(union(spans), size) for spans, size in zip(held, sizes, strict=True)]


def mixture(graph: Hypergraph, spare: Ints, ticks: Ints, length: int, work: Work) -> Mixture:
    """Allocations that fit, last at most `length` in all, and give edge e at least `ticks[e]`.

    Column generation in floats finds nearly all of them, and then goes on in fractions. While the
    shortest cover is too long, its duals are weights under which `rounded` shortens it.
    """

    def oracle(weights: Floats) -> Allocation:
        steps = np.ceil(weights * (_WEIGHT_STEPS / (weights.max() or 1)))
        return rounded(graph, spare, Amounts(wholes(map(int, steps)), Fraction(1)), work)

    known: list[Allocation] = [(edge,) for edge in range(graph.edge_count)]
    work.step("Rounding the shares that did not pack")
    try:
        known += [members for _, members in dominating_lottery(ticks / length, oracle) if members]
    except TimeLimitError:
        raise
    except SolverError:
        pass  # the exact rounds need no head start
    while -(cover := _shortest_cover(known, ticks, length, work)).value > length:
        duals = cover.margins.take(slice(len(known), None))
        known.append(rounded(graph, spare, replace(duals, whole=-duals.whole), work))
        if known[-1] in known[:-1]:
            raise SolverError("the LP solution does not fit on the lottery's timeline")
    used = np.flatnonzero(cover.shares.whole != 0).tolist()
    return Mixture([known[place] for place in used], [cover.shares[place] for place in used])


def rounded(graph: Hypergraph, spare: Ints, weights: Amounts, work: Work) -> Allocation:
    """Edges that fit, and weigh at least as much as any shares that leave `spare` of each vertex.

    Solve the LP, fix each whole share, and drop each vertex that has room for all its open edges.
    An extreme point then has another whole share. If it had none, let each edge give its share x
    to its bidder, and (1 - x)/t to each of its units. Every tight row would get 1 or more, so the
    tight rows would be fewer than the edges, or else dependent.
    """
    room, edges, taken = graph.capacities, np.arange(graph.edge_count), list[int]()
    while len(edges):
        part, own = graph.subgraph(edges), weights.take(edges)
        wanted = part.loads(np.ones(len(edges))).astype(np.int64)
        if (wanted <= room).all():
            return tuple(sorted([*taken, *edges.tolist()]))
        limits = np.where(wanted <= room, wanted, room - spare)
        program = replace(part, capacities=limits, weights=own.floats())
        shares = solve_lp(program, work, own).vertex.shares
        whole = shares.whole * shares.unit.numerator == shares.unit.denominator
        if not (whole | (shares.whole == 0)).any():
            raise SolverError("iterated rounding found no whole share")
        taken += edges[whole].tolist()
        room = room - part.loads(whole).astype(np.int64)
        edges = edges[~whole & (shares.whole != 0)]
    return tuple(sorted(taken))


def _shortest_cover(known: list[Allocation], ticks: Ints, length: int, work: Work) -> Vertex:
    """max -Σλ, where the allocations that hold edge e last at least `ticks[e]` in all. Exact."""
    members = np.array([edge for allocation in known for edge in allocation], dtype=np.int64)
    starts, costs = offsets([len(allocation) for allocation in known]), np.full(len(known), -1)
    program = Hypergraph(-ticks, starts, members, np.full(len(members), -1), costs.astype(float))
    solver, basis = Solver(replace(program, capacities=-ticks / length), upper=2), None
    with suppress(SolverError):
        solver.solve(work)
        basis = Basis.of(solver.basic_variables(), np.zeros(len(known), bool))
    work.seconds_left()
    weights = Amounts(costs.astype(object), Fraction(1))
    return exact_optimum(program, weights, work, basis, np.full(len(known), 2 * length))
