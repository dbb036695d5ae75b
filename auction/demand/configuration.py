"""The LP that has a column for every bundle of every bidder, solved without listing them.

A bidder falls into pieces that do not limit each other. A piece whose limits nest stands in the LP
as its parts under those limits, which allow just the mixtures of its bundles. Any other piece has
one row, and gets its columns from demand queries until none would gain (Lavi and Swamy).
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from auction.base.arrays import Floats, Ints, offsets
from auction.base.decimals import Amounts, wholes
from auction.base.errors import SolverError, TimeLimitError
from auction.demand.limits import Part
from auction.demand.valuation import Choice, Valuation, in_one_step, reserve_prices
from auction.lp.highs import Solver, value_scale
from auction.lp.rational.simplex import exact_optimum
from auction.lp.rational.vertex import Basis, Vertex
from auction.lp.relaxation import Relaxation, solve_lp
from auction.lp.resolve import gains_without
from auction.model.bundles import Bundle, size_of
from auction.model.hypergraph import Hypergraph
from auction.model.market import Auction
from auction.workers.work import Work


class Share(NamedTuple):
    """A bidder's share of a bundle, and the bundle's whole value."""

    owner: int
    bundle: Bundle
    value: Fraction
    share: Fraction


class _Column(NamedTuple):
    owner: int
    part: Part
    rows: Bundle
    """What all the part's steps take of the items, and of its bidder's own rows."""
    line: int
    """Columns with the same line are mixed together, in the order that they were added."""


class ConfigurationLP:
    """The most value above reserve, within the supplies and one bundle for each bidder. Exact.

    It leaves `held_back` units of each item unsold.
    """

    def __init__(
        self, market: Auction, bidders: Sequence[Valuation], work: Work, held_back: int = 0
    ) -> None:
        self.bidders, self._work, self._reserves = bidders, work, reserve_prices(market)
        self._items, self._rooms = len(market.items), (market.supplies - held_back).tolist()
        self._blur = Amounts.of(market.schedules.lines.values).tolerance
        self._columns: list[_Column] = []
        self._asked: dict[int, tuple[int, Valuation]] = {}
        self._answers: dict[int, tuple[object, Choice | None]] = {}
        for owner, bidder in enumerate(bidders):
            work.seconds_left()
            for piece in bidder.pieces(self._reserves, work):
                self._add_piece(owner, piece)
        self._graph, self._weights = self._program(self._columns)
        self._owners = np.array([column.owner for column in self._columns], dtype=np.int64)
        self._listed: Relaxation | None = None
        if self._asked:
            self._best = self._generated(None)
        else:
            self._listed = solve_lp(self._graph, work, self._weights)
            self._best = self._listed.vertex

    @cached_property
    def value(self) -> Fraction:
        return self._best.value

    @cached_property
    def prices(self) -> Amounts:
        """An optimal dual price for each item, its reserve included."""
        rows = self._listed.rows if self._listed else np.arange(len(self._rooms))
        return self._item_prices(self._best, rows)

    @cached_property
    def shares(self) -> list[Share]:
        """An optimal extreme point, in the order of bidders."""
        return list(self._mixtures(self._best, range(len(self.bidders))))

    def gains_without(self, owners: Ints) -> Floats:
        """For each of these bidders, how much the others' value rises once it is gone."""
        if self._listed:
            return gains_without(self._listed, self._owners, owners, self._work)
        worths, gains = self._best.worths, np.zeros(len(owners))
        for done, owner in enumerate(owners.tolist()):
            self._work.step("Pricing", done, len(owners))
            others = worths.total(self._owners[: len(worths)] != owner)
            gains[done] = self._generated(owner).value - others
        return gains

    def shares_without(self, owner: int) -> list[Share]:
        """An optimum without one bidder, for those others whose shares differ from `shares`."""
        found, before = self._generated(owner), self._best.shares
        after, count = found.shares, len(before)
        moved = after.whole != 0
        moved[:count] = (
            after.whole[:count] * before.unit.denominator != before.whole * after.unit.denominator
        )
        return list(self._mixtures(found, np.unique(self._owners[moved]).tolist()))

    def _add_piece(self, owner: int, piece: Valuation) -> None:
        first = len(self._rooms)
        if (order := piece.nested_order()) is None:
            self._asked[first] = owner, piece
            self._rooms.append(1)
            self._columns += [
                self._bundle(first, *piece.union([(p, p.steps)])) for p in piece.parts
            ]
            return
        limits = piece.limits(piece.parts)
        self._rooms += [limit.room for limit in limits]
        rows = [list(in_one_step(part).bundle) for part in piece.parts]
        for row, limit in enumerate(limits, first):
            for place in limit.uses:
                rows[place].append((row, piece.parts[place].steps))
        self._columns += [_Column(owner, piece.parts[p], tuple(rows[p]), -1) for p in order]

    def _bundle(self, row: int, bundle: Bundle, value: Fraction) -> _Column:
        owner, piece = self._asked[row]
        part = Part(bundle, size_of(bundle), int(value / piece.unit), 1, row)
        return _Column(owner, part, (*bundle, (row, 1)), row)

    def _program(self, columns: Sequence[_Column]) -> tuple[Hypergraph, Amounts]:
        surpluses: list[int] = []
        units: list[Fraction] = []
        counts = []
        for owner, own in groupby(columns, key=lambda column: column.owner):
            parts = [column.part for column in own]
            gains, unit = self.bidders[owner].gains(parts, self._reserves)
            surpluses += (gain * part.steps for gain, part in zip(gains, parts, strict=True))
            units.append(unit)
            counts.append(len(parts))
        common = Amounts.of_fractions(units, self._blur)
        weights = replace(common, whole=wholes(surpluses) * common.whole.repeat(counts))
        cells = np.array([cell for c in columns for cell in c.rows], dtype=np.int64).reshape(-1, 2)
        starts = offsets([len(column.rows) for column in columns])
        rooms = np.array(self._rooms, dtype=np.int64)
        rows, uses = cells.T.copy()
        return Hypergraph(rooms, starts, rows, uses, weights.floats()), weights

    @cached_property
    def _solver(self) -> Solver:
        return Solver(self._graph, scale=value_scale(self._graph.weights))

    def _generated(self, absent: int | None) -> Vertex:
        """The optimum without a bidder. Columns that it needs stay, to spare later solves."""
        while True:
            present = self._owners != absent
            vertex = exact_optimum(
                self._graph, self._weights, self._work, self._guess(present), present
            )
            if not (new := list(self._wanted(vertex, absent))):
                return vertex
            self._extend(new)

    def _guess(self, present: np.ndarray) -> Basis | None:
        solver, gone = self._solver, np.flatnonzero(~present)
        solver.set_upper(gone, 0)
        try:
            x = solver.solve(self._work).x
            return Basis.of(solver.basic_variables(), x > 0.5)
        except TimeLimitError:
            raise
        except SolverError:
            return None
        finally:
            solver.set_upper(gone, 1)

    def _wanted(self, vertex: Vertex, absent: int | None) -> Iterator[_Column]:
        """For each piece, its demand at the vertex's prices if that beats all its columns."""
        if not self._asked:
            return
        prices, margins = self._item_prices(vertex, np.arange(len(self._rooms))), vertex.margins
        count = len(self._columns)
        held = {row: -margins.whole[count + row] for row in self._asked}
        for column in np.flatnonzero(margins.whole[:count] > 0).tolist():  # those at their bound
            if (row := self._columns[column].line) in held:
                held[row] = max(held[row], margins.whole[column] - margins.whole[count + row])
        for row, (owner, piece) in self._asked.items():
            self._work.seconds_left()
            if owner == absent:
                continue
            asked = prices.unit, [prices.whole[item] for item in piece.items]
            if row not in self._answers or self._answers[row][0] != asked:
                self._answers[row] = asked, piece.demand(prices, work=self._work)
            if (choice := self._answers[row][1]) and choice.gain > held[row] * margins.unit:
                yield self._bundle(row, choice.bundle, choice.value)

    def _extend(self, columns: list[_Column]) -> None:
        (more, weights), graph = self._program(columns), self._graph
        self._solver.add_columns(more)
        self._columns += columns
        self._owners = np.append(self._owners, [column.owner for column in columns])
        self._graph = Hypergraph(
            graph.capacities,
            np.append(graph.starts, more.starts[1:] + graph.starts[-1]),
            np.append(graph.vertices, more.vertices),
            np.append(graph.units, more.units),
            np.append(graph.weights, more.weights),
        )
        units = Amounts.of_fractions([self._weights.unit, weights.unit], self._blur)
        whole = np.append(self._weights.whole * units.whole[0], weights.whole * units.whole[1])
        self._weights = replace(units, whole=whole)

    def _item_prices(self, vertex: Vertex, rows: Ints) -> Amounts:
        units = Amounts.of_fractions([vertex.margins.unit, self._reserves.unit])
        whole, items = self._reserves.whole * units.whole[1], rows < self._items
        whole[rows[items]] -= vertex.margins.whole[len(vertex.weights) :][items] * units.whole[0]
        return replace(units, whole=whole)

    def _mixtures(self, vertex: Vertex, owners: Iterable[int]) -> Iterator[Share]:
        """Each bidder's columns as a mixture of bundles, by systematic rounding.

        The steps taken lie end to end, and a comb with teeth one step apart slides along them.
        Parts under one limit lie together, so no position of the comb takes too many. The bundles
        are affinely independent, so a vertex here is an extreme point of the LP over bundles.
        """
        shares, scale = vertex.shares.whole, vertex.shares.unit.denominator
        taken = defaultdict(list)
        for column in np.flatnonzero(shares != 0).tolist():
            taken[self._columns[column].owner].append(column)
        for owner in owners:
            columns = sorted(taken[owner], key=lambda column: self._columns[column].line)
            parts, ends = [self._columns[column].part for column in columns], [0]
            for column, part in zip(columns, parts, strict=True):
                ends.append(ends[-1] + shares[column] * part.steps)
            for low, high in pairwise(sorted({end % scale for end in ends} | {scale})):
                teeth = [math.ceil(Fraction(end - low, scale)) for end in ends]
                steps = (later - earlier for earlier, later in pairwise(teeth))
                bundle, value = self.bidders[owner].union(zip(parts, steps, strict=True))
                if bundle:
                    yield Share(owner, bundle, value, Fraction(high - low, scale))
