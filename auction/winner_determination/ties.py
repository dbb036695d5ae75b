"""Choose among the optima of a program: each ranked column in turn gets as much as it can."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from auction.base.arrays import Flags, Ints
from auction.base.decimals import Amounts, Wholes
from auction.winner_determination.programs.bounds import Bounds
from auction.winner_determination.programs.engine import Engine
from auction.winner_determination.programs.program import Program
from auction.winner_determination.programs.search import Search, engine_for
from auction.winner_determination.set_packing.by_highs import SPAN
from auction.workers.effort import spend

_PROBES = 6
"""Searches for other optima, after which the columns that have not moved are no longer told."""
_FIRST_SCALE, _LARGEST_BLOCK = 2**10, 2**30
_PIVOTS_PER_PIECE, _CELLS_PER_PIVOT = 30, 20

_Piece = tuple[Ints, Ints, Engine]
"""Some columns, what they hold at least, and the search of what they can add to that."""


class Ties:
    """`point` is always an optimum, and after `settle` it is the one that the rule chooses.

    `seen` has the columns that are above 0 in some optimum that was met on the way.
    """

    def __init__(self, search: Search, best: Ints, ranked: Flags) -> None:
        self._search, self._ranked, self.point = search, ranked, best.copy()
        self._take_level_columns()
        self.seen = self.point > 0

    def settle(self, needed: Ints | None = None) -> None:
        """Apply the rule. `needed` numbers sets of columns, in each of which every optimum has one.

        Mostly one more search shows that there is no other optimum. Otherwise the LP's prices fix
        most columns, and the rest are settled in blocks, with weights that fall like digits.
        """
        pieces: list[_Piece] = []
        for columns, engine in self._search.components:
            piece, program = (columns, np.zeros_like(columns), engine), engine.program
            if self._by_listing(piece):
                continue
            lower, upper, x = piece[1], program.upper, self.point[columns]
            if needed is not None and (sets := needed[columns]).max() >= 0:
                whole = np.bincount(sets + 1) == np.bincount(needed + 1)[: sets.max() + 2]
                sets = np.where(whole[sets + 1], sets, -1)
                sole = (np.bincount(sets + 1)[sets + 1] == 1) & (sets >= 0)
                lower, upper = program.propagated(1 * sole, upper) or (lower, upper)
                piece = columns, piece[1], engine.requiring(sets)
            if (open_ := self._ranked[columns] & (lower < upper)).any():
                still = self._unmoved(piece, open_ & ((x == 0) | (x == program.upper)))
                if (open_ & ~still).any():
                    pieces += self._pieces(
                        piece, np.where(still, x, lower), np.where(still, x, upper)
                    )
        while pieces:
            if not self._by_listing(piece := pieces.pop()):
                pieces += self._pieces(piece, *self._first_block(piece))

    def _take_level_columns(self) -> None:
        """A column of weight 0 rises where there is room. That holds even if no more is settled."""
        program, x = self._search.program, self.point
        level = np.flatnonzero(self._ranked & (program.weights.whole == 0) & (x < program.upper))
        if not len(level):
            return
        room, graph = (program.graph.capacities - program.loads(x)).tolist(), program.graph
        own = graph.subgraph(level)
        for column, rows, units in zip(level, own.edge_lists(), own.unit_lists(), strict=True):
            cells = list(zip(rows, units, strict=True))
            more = min(
                [program.upper[column] - x[column], *(room[r] // n for r, n in cells if n > 0)]
            )
            x[column] += more
            for row, uses in cells if more else ():
                room[row] -= uses * int(more)

    def _by_listing(self, piece: _Piece) -> bool:
        columns, lower, engine = piece
        if (optima := engine.optima()) is None:
            return False
        if len(optima) > 1:
            self.seen[columns] |= (lower + optima).any(axis=0)
            keys = optima[:, self._ranked[columns]].T[::-1]
            optima = optima[np.lexsort(keys)] if len(keys) else optima
        self.point[columns] = lower + optima[-1]
        return True

    def _unmoved(self, piece: _Piece, asked: Flags) -> Flags:
        """Which of these columns, each at a bound, are proven to be there in every optimum."""
        (columns, _, engine), asked = piece, asked.copy()
        program, x = engine.program, self.point[columns]
        # An optimum that only adds weight is impossible, so a packing needs no bonus on the rest.
        first = asked & ((x > 0) | (program.weights.whole == 0)) if program.is_packing else asked
        whole = program.is_packing and (asked == self._ranked[columns]).all()
        tried = first if whole else asked
        for _ in range(_PROBES):
            if not tried.any():
                return asked
            other = self._best_with(engine, x, np.where(tried, np.where(x > 0, -1, 1), 0))
            if not (moved := asked & (other != x)).any():
                return asked
            self.seen[columns] |= other > 0
            asked &= ~moved
            tried = asked
        return np.zeros_like(asked)

    def _first_block(self, piece: _Piece) -> tuple[Ints, Ints]:
        """Settle the first ranked columns, and give bounds that hold them there."""
        columns, lower, engine = piece
        program, x = engine.program, self.point[columns] - lower
        ranked = np.flatnonzero(self._ranked[columns])
        short = np.flatnonzero(x[ranked] < program.upper[ranked])
        end, size = int(short[0]) if len(short) else len(ranked), 1
        room = min(_LARGEST_BLOCK, SPAN // max(program.weights.span * int(program.upper.max()), 1))
        block: list[int] = []
        for column in ranked[end:].tolist():
            if (size := size * (int(program.upper[column]) + 1)) > room and block:
                break
            block.append(column)
        if block:
            bonus, digit = np.zeros(len(x), dtype=object), 1
            for column in reversed(block):
                bonus[column], digit = digit, digit * (int(program.upper[column]) + 1)
            x = engine.best_under(_with_bonus(program.weights, digit, bonus), x)
            self.point[columns] = lower + x
            self.seen[columns] |= lower + x > 0
        held = np.isin(np.arange(len(x)), ranked[: end + len(block)])
        return np.where(held, x, 0), np.where(held, x, program.upper)

    def _best_with(self, engine: Engine, x: Ints, bonus: Ints) -> Ints:
        """An optimum with the highest bonus. Small multiples of the weights mostly suffice."""
        program = engine.program
        enough, total = int(abs(bonus) @ program.upper) + 1, program.whole_total(x)
        if (
            program.tolerance > program.weights.resolution
        ):  # the bonus must stand out from the rounding
            step = math.ceil(Fraction(2 * program.tolerance) / program.weights.unit)
            nudged = replace(
                program.weights, whole=program.weights.whole + bonus.astype(object) * step
            )
            if program.whole_total(other := engine.best_under(nudged, x)) == total:
                return other
        elif enough > _FIRST_SCALE:
            other = engine.best_under(_with_bonus(program.weights, _FIRST_SCALE, bonus), x)
            if program.whole_total(other) == total:
                return other
        return engine.best_under(_with_bonus(program.weights, enough, bonus), x)

    def _pieces(self, piece: _Piece, lower: Ints, upper: Ints) -> Iterator[_Piece]:
        """What is left of a piece within these bounds, in parts that hold a ranked column."""
        columns, held, engine = piece
        program, x, work = engine.program, self.point[columns] - held, engine.work
        if not (self._ranked[columns] & (lower < upper)).any():
            return
        spend(_PIVOTS_PER_PIECE + len(program.graph.units) // _CELLS_PER_PIVOT)
        lower, upper = _near_optimal(engine, x, lower, upper)
        free, rest = program.within(lower, upper)
        rest = replace(rest, weights=replace(rest.weights, tolerance=0.0))
        for group in rest.graph.linked_edges():
            own = free[group]
            if not self._ranked[columns[own]].any():
                continue
            if len(own) == 1 and not rest.graph.edge_sizes[group[0]]:
                if program.weights.whole[own[0]] >= 0:
                    self.point[columns[own]] = held[own] + upper[own]
                continue
            yield columns[own], held[own] + lower[own], engine_for(rest.component(group), work)


def _near_optimal(engine: Engine, x: Ints, lower: Ints, upper: Ints) -> tuple[Ints, Ints]:
    """Tighter bounds that keep every point which weighs as much as x."""
    program, total = engine.program, engine.program.whole_total(x)
    lower, upper = program.propagated(lower, upper) or (lower, upper)
    free, rest = program.within(lower, upper)
    if not rest.graph.vertex_count:
        return lower, upper
    total -= program.whole_total(lower)
    low, high = np.zeros_like(free), rest.upper
    if (bound := Bounds(rest, engine.work).over(low, high, None)) is not None:
        low, high = bound.narrowed(low, high, total)
        floors = _floors(rest, bound.prices, int((bound.ceiling - total) * bound.scale))
        low, high = rest.propagated(low, high, floors) or (low, high)
    lower, upper = lower.copy(), upper.copy()
    lower[free], upper[free] = lower[free] + low, lower[free] + high
    return lower, upper


def _floors(program: Program, prices: Wholes, spare: int) -> Ints:
    """The least that each row can total, since each unit that it leaves unused costs its price."""
    graph = program.graph
    least = program.loads(np.zeros_like(program.upper), program.upper)
    floors = np.where(prices > 0, graph.capacities - spare // np.maximum(prices, 1), least)
    return np.maximum(floors, least).astype(least.dtype)


def _with_bonus(weights: Amounts, scale: int, bonus: Ints | Wholes) -> Amounts:
    """The weights, plus a bonus that counts in parts of their least difference."""
    whole = weights.whole // weights.step * scale + bonus.astype(object)
    return Amounts(whole, weights.unit * weights.step / scale)
