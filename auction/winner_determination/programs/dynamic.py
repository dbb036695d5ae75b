"""A dynamic program for a packing of many groups into a few rows, such as jobs into hours.

Branching meets the same loads again and again there, since many choices take up the same room. This
search goes group by group, and keeps only the best way to each room that is left. Any prices of the
rows bound what the other groups can add, so prices from a few LPs rule out most of those states.
"""

from typing import Any, NamedTuple

import numpy as np

from auction.base.arrays import Floats, Ints, offsets, row_numbers
from auction.lp.highs import Solver
from auction.winner_determination.programs.program import Program
from auction.winner_determination.set_packing.by_highs import SPAN, for_search, least_step
from auction.workers.effort import spend
from auction.workers.work import Work

_MOST_ROWS, _MOST_GROUPS, _LARGEST_GROUP, _MOST_UNITS = 24, 300, 64, 30_000
_WIDTHS = (100, 2000, 20_000)
"""The states that each pass may keep. A pass that needs no more is a proof."""
_PRICES, _BLOCK = 64, 128
"""The prices that each state is held against, and the states in one product of matrices. Blocks
this small keep the linear algebra on one core."""
_STATES_PER_LP, _STATES_PER_EFFORT = 40, 20


class Shape(NamedTuple):
    """The few `rows` that groups share, and each column's group, of which one at most is taken."""

    rows: Ints
    groups: Ints


def shape_of(program: Program) -> Shape | None:
    """A program's shape, if it suits this search."""
    graph = program.graph
    if not program.is_packing or graph.edge_count > _MOST_GROUPS * _LARGEST_GROUP:
        return None
    rows, single = np.flatnonzero(graph.capacities != 1), graph.capacities[graph.vertices] == 1
    columns = row_numbers(graph.starts)[single]
    if not 0 < len(rows) <= _MOST_ROWS or (np.diff(columns) == 0).any():
        return None
    groups = graph.vertex_count + np.arange(graph.edge_count)
    groups[columns] = graph.vertices[single]
    _, groups, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    largest = abs(graph.weights).max() * (graph.capacities[rows].sum() + len(sizes))
    suits = (
        len(sizes) <= _MOST_GROUPS
        and sizes.max() <= _LARGEST_GROUP
        and (graph.units <= graph.capacities[graph.vertices]).all()
        and graph.capacities.max() <= _MOST_UNITS
        and 1e-100 < largest <= SPAN * least_step(program.weights, program.tolerance)
    )
    return Shape(rows, groups) if suits else None


class _States(NamedTuple):
    """The room left, the weight so far, the prices that bound it best, and how it was reached."""

    room: Any
    value: Floats
    prices: Ints
    parent: Ints
    choice: Ints

    def take(self, which: Any) -> "_States":
        return _States(*(each[which] for each in self))


class DynamicProgram:
    """The search of one program below `upper`. `point` is the best so far."""

    def __init__(
        self, program: Program, shape: Shape, upper: Ints, start: Ints | None, work: Work
    ) -> None:
        graph, self._rows, self._work = program.graph, shape.rows, work
        self._weights, self._step = for_search(graph.weights, program.weights, program.tolerance)
        self._units = graph.matrix().tocsr()[shape.rows].T.toarray().astype(np.int16)
        self._room = graph.capacities[shape.rows].astype(np.int16)
        self.point = np.zeros_like(upper) if start is None else start
        usable = (upper > 0) & (self._weights > 0)
        self._solver = Solver(graph.with_weights(self._weights), upper=usable)
        prices = np.maximum(self._solver.solve(work).duals[shape.rows], 0)
        members = (
            np.flatnonzero(usable & (shape.groups == g)) for g in np.unique(shape.groups[usable])
        )
        self._groups = sorted(members, key=lambda group: self._urgency(group, prices))
        self._prices, self._ahead = np.zeros((0, len(prices))), np.zeros((len(self._groups) + 1, 0))
        self._uses = np.zeros(0)
        self._codes = np.random.default_rng(0).integers(2**63, size=len(prices))
        if self._groups:
            self._add(prices)

    def _urgency(self, group: Ints, prices: Floats) -> tuple[int, float]:
        """The largest go first, and among them those that lose most by a second choice."""
        margins = self._weights[group] - self._units[group] @ prices
        ranked = np.sort(np.append(margins, 0))[::-1]
        size = int(self._units[group[margins.argmax()]].sum())
        return -size, float(ranked[1:4].mean() - ranked[0])

    def _add(self, prices: Floats) -> None:
        """Keep prices, with the most that the groups from each one on can add above them."""
        columns, starts = np.concatenate(self._groups), offsets(list(map(len, self._groups)))
        margins = self._weights[columns] - self._units[columns] @ prices
        tops = np.maximum.reduceat(margins, starts[:-1]).clip(0)
        ahead = np.append(tops[::-1].cumsum()[::-1], 0)
        self._prices = np.vstack([self._prices, prices])
        self._ahead, self._uses = np.column_stack([self._ahead, ahead]), np.append(self._uses, 1)

    def run(self) -> bool:
        """Search in ever wider passes, and say whether `point` is proven to be the best."""
        return not self._groups or any(map(self._pass, _WIDTHS))

    def _pass(self, width: int) -> bool:
        wanted, whole = float(self._weights @ self.point) + self._step / 2, True
        first = np.zeros(1, np.int64)
        states, trail = _States(self._room[None], np.zeros(1), first, first, first), []
        self._solver.set_upper(np.concatenate(self._groups), 1)
        for turn, group in enumerate(self._groups):
            self._work.seconds_left()
            self._solver.set_upper(group, 0)
            states = self._extended(states, turn, wanted)
            spend(len(states.value) // _STATES_PER_EFFORT)
            states, bounds = self._bounded(states, turn + 1, wanted, width)
            if len(bounds) > width:
                states, whole = states.take(np.argpartition(-bounds, width)[:width]), False
            if not len(bounds):
                return whole
            trail.append((states.parent.astype(np.int32), states.choice.astype(np.int8)))
        if states.value.max() < wanted:  # the bounds still count the room that is left
            return whole
        self.point, place = np.zeros_like(self.point), states.value.argmax()
        for group, (parents, choices) in zip(self._groups[::-1], trail[::-1], strict=True):
            self.point[group[choices[place] : choices[place] + 1]] = 1
            place = parents[place]
        return whole

    def _extended(self, states: _States, turn: int, wanted: float) -> _States:
        """Each state with each column of a group or with none, and the best way to each room."""
        group, prices = self._groups[turn], self._prices
        units = np.vstack([self._units[group], 0 * self._room])
        weights, own = np.append(self._weights[group], 0), states.prices
        bounds = states.value + self._by_own_prices(states, turn + 1)
        margins = weights - np.einsum("ij,kj->ik", prices, units)
        parent, choice = np.nonzero(margins[own] >= (wanted - bounds)[:, None])
        room = states.room[parent] - units[choice]
        fits = np.flatnonzero((room >= 0).all(axis=1))
        codes = (states.room @ self._codes)[parent[fits]] - (units @ self._codes)[choice[fits]]
        if not len(order := fits[codes.argsort()]):
            return states.take(order)
        parent, choice, room = parent[order], choice[order], room[order]
        value, new = states.value[parent] + weights[choice], np.ones(len(order), bool)
        new[1:] = (room[1:] != room[:-1]).any(axis=1)
        places = new.cumsum() - 1
        best = np.flatnonzero(value == np.maximum.reduceat(value, np.flatnonzero(new))[places])
        best = best[np.diff(places[best], prepend=-1) != 0]
        return _States(room, value, own[parent], parent, choice).take(best)

    def _bounded(
        self, states: _States, turn: int, wanted: float, width: int
    ) -> tuple[_States, Floats]:
        """The states that may still reach `wanted`, and their bounds.

        The LPs of single states bring new prices, for as long as those rule out enough others.
        """
        bounds = self._by_known_prices(states, turn)
        states, bounds = states.take(bounds >= wanted), bounds[bounds >= wanted]
        gain, tries = 2.0 * _STATES_PER_LP, 0
        while turn < len(self._groups) and len(bounds) > _STATES_PER_LP <= gain:
            crowded, tries = len(bounds) > width, tries + 1
            place = bounds.argmax() if crowded or tries % 2 else tries * 7919 % len(bounds)
            self._solver.set_capacities(self._rows, states.room[place])
            prices = np.maximum(self._solver.solve(self._work).duals[self._rows], 0)
            self._add(prices)
            new = states.value + np.einsum("ij,j->i", states.room, prices) + self._ahead[turn, -1]
            states.prices[new < bounds], self._uses[-1] = len(self._uses) - 1, (new < bounds).sum()
            bounds = np.minimum(bounds, new)
            kept = bounds >= wanted
            gain = 0.75 * gain + 0.25 * (len(kept) - kept.sum() - len(kept) / 200)
            if not kept.all():
                states, bounds = states.take(kept), bounds[kept]
        return states, bounds

    def _by_own_prices(self, states: _States, turn: int) -> Floats:
        """The most that the groups from this turn on can add to each state."""
        own = states.prices
        return np.einsum("ij,ij->i", states.room, self._prices[own]) + self._ahead[turn, own]

    def _by_known_prices(self, states: _States, turn: int) -> Floats:
        """Each state's bound by its own prices or by the most useful ones, which become its own."""
        count, own = len(states.value), states.prices
        bounds = self._by_own_prices(states, turn)
        useful = np.argsort(-self._uses, kind="stable")[:_PRICES]
        prices = np.vstack([self._prices[useful].T, self._ahead[turn, useful]])
        for first in range(0, count, step := 16 * _BLOCK):
            size = len(room := states.room[first : first + step])
            padded = np.ones((-(-size // _BLOCK) * _BLOCK, len(prices)))
            padded[:size, :-1] = room
            blocks = padded.reshape(-1, _BLOCK, len(prices)) @ prices
            every = blocks.reshape(len(padded), -1)[:size]
            best = every.argmin(axis=1)
            lowest = every[np.arange(size), best]
            better = np.flatnonzero(lowest < bounds[first : first + step])
            bounds[first + better], own[first + better] = lowest[better], useful[best[better]]
        self._uses = self._uses / 2 + np.bincount(own, minlength=len(self._uses))
        return bounds + states.value
