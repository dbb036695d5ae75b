"""The verifier's own integer program of a market's bids as written, and its own search."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from fractions import Fraction

import numpy as np

from auction import Auction, SolverError
from auction.base.arrays import Ints
from auction.base.decimals import Amounts, exact
from auction.model.bundles import Bundle
from auction.winner_determination.programs.bounds import Bounds, least_gain
from auction.winner_determination.programs.by_highs import has_few_units, highs_point, suits_highs
from auction.winner_determination.programs.program import Program, Row
from auction.winner_determination.set_packing.by_highs import SMALL
from auction.workers.work import Work

_OWN_NODES = {True: 30, False: 1500}
"""Nodes after which HiGHS gets what is left, by whether the program has few units."""


class OwnProgram:
    """The awards of a market. A point weighs its welfare above reserve, or minus its total cost.

    `owners` gives each column's bidder or -1, and `present` the column that is 1 if a `tracked`
    bidder wins anything. `is_flow` says whether every bid is for single units that add up.
    """

    def __init__(self, market: Auction, tracked: Collection[int] = ()) -> None:
        self.market, rules = market, market.rules
        self.buying = rules.side == "buy"
        self.prices = [exact(rules.reserve_prices.get(item, 0)) for item in market.items]
        self.is_flow = rules.max_winners is None
        self.present: dict[int, int] = {}
        self._columns: list[tuple[Fraction, int, int]] = []
        self._rows: list[Row] = []
        self._stock = market.supplies.tolist()
        self._uses: list[dict[int, int]] = [{} for _ in market.items]
        for owner in range(len(market.bidders)):
            self._add_bidder(owner, rules.max_winners is not None or owner in tracked)
        if rules.max_winners is not None:
            self._rows.append((dict.fromkeys(self.present.values(), 1), rules.max_winners))
        for name, uses, stock, price in zip(
            market.items, self._uses, self._stock, self.prices, strict=True
        ):
            if not self.buying:
                self._rows.append((uses, stock))
                continue
            if name in rules.reserve_prices:
                uses[self._column(-price, stock)] = 1
            self._rows.append(({column: -min(n, stock) for column, n in uses.items()}, -stock))
        given = np.append(market._parts.bids.values, [*rules.reserve_prices.values()])
        self.is_small = len(market._parts.groups) <= SMALL
        blur = 0.0 if self.is_small else Amounts.of(given).blur
        weights = Amounts.of_fractions((column[0] for column in self._columns), blur)
        self.program = Program.of(weights, [column[1] for column in self._columns], self._rows)
        self.owners = np.array([column[2] for column in self._columns], dtype=np.int64)

    def _column(self, weight: Fraction | int, most: int, owner: int = -1) -> int:
        self._columns.append((Fraction(weight), most, owner))
        return len(self._columns) - 1

    def _add_bidder(self, owner: int, tracked: bool) -> None:
        bids, rules = self.market._written(self.market.bidders[owner]), self.market.rules
        own: list[Row] = []
        sizes: dict[int, int] = {}
        of_item: dict[int, dict[int, int]] = defaultdict(dict)
        for group in bids.groups:
            choices = {}
            for bundle, weight, most in self._steps(owner, group, bids.divisible):
                choices[column := self._column(weight, most, owner)] = most
                sizes[column] = sum(units for _, units in bundle)
                for item, units in bundle:
                    self._uses[item][column] = of_item[item][column] = units
            if len(choices) > 1:
                own.append(({self._flag(*choice): 1 for choice in choices.items()}, 1))
            elif tracked:
                own += [({column: 1}, most) for column, most in choices.items()]
        self.is_flow &= all(size == 1 for size in sizes.values())
        if len(bids.groups) > 1:
            own += [(dict.fromkeys(sizes, 1), bids.limit)] if bids.limit else []
            own += [(sizes, rules.max_bundle_size)] if rules.max_bundle_size else []
            if rules.multi_unit_bids is False:
                own += [(terms, 1) for terms in of_item.values() if len(terms) > 1]
        if tracked:
            switch = self.present[owner] = self._column(0, 1)
            own = [({**terms, switch: -most}, 0) for terms, most in own]
        self._rows += own

    def _flag(self, column: int, most: int) -> int:
        """A column of 0 or 1 without which this one is 0."""
        if most == 1:
            return column
        flag, self.is_flow = self._column(0, 1), False
        self._rows.append(({column: 1, flag: -most}, 0))
        return flag

    def _steps(
        self, owner: int, group: Collection[tuple[Bundle, float]], divisible: bool
    ) -> Iterator[tuple[Bundle, Fraction, int]]:
        """The least part of each bid that can be of use, its weight, and how often it can win."""
        rules = self.market.rules
        for whole, value in (bid for bid in group if bid[0]):
            steps = math.gcd(*(units for _, units in whole)) if divisible else 1
            bundle = tuple((item, units // steps) for item, units in whole)
            weight, most = self.market._worth(owner, whole, value) / steps, [steps]
            if rules.max_bundle_size:
                most.append(rules.max_bundle_size // sum(units for _, units in bundle))
            if rules.multi_unit_bids is False:
                most += [1 // units for _, units in bundle]
            if self.buying:
                most.append(max(-(-self._stock[item] // units) for item, units in bundle))
            else:
                most += [self._stock[item] // units for item, units in bundle]
                weight -= sum(self.prices[i] * units for i, units in bundle if self.prices[i])
            if min(most) and (self.buying or weight > 0):
                yield bundle, -weight if self.buying else weight, min(most)


class Component:
    """One component of a program, to search under any upper bounds."""

    def __init__(self, program: Program, work: Work) -> None:
        self.program, self.work, self.bounds = program, work, Bounds(program, work)

    def best(self, upper: Ints, known: Ints | None = None) -> Ints | None:
        """The best point, or None if none fits. `known` is a point that may fit."""
        program, gain = self.program, least_gain(self.program)
        found = [known] if known is not None and program.fits(known) else []
        wanted = program.whole_total(found[0]) + gain if found else None
        boxes, nodes, patience = [(0 * upper, upper)], 0, _OWN_NODES[has_few_units(program)]
        self.bounds.rewind()
        while boxes:
            self.work.seconds_left()
            if (nodes := nodes + 1) == patience and suits_highs(program):
                boxes = [(0 * upper, upper)]
            box = boxes.pop()
            bound = self.bounds.over(*box, wanted)
            if bound is None or (wanted is not None and bound.ceiling < wanted):
                continue
            low, high = bound.narrowed(*box, wanted)
            points = self._by_highs(low, high) if nodes >= patience else None
            for point in bound.roundings() if points is None else points:
                total = program.whole_total(point)
                if (wanted is None or total + gain > wanted) and program.fits(point):
                    found, wanted = [point], total + gain
            if points is None and (wanted is None or bound.ceiling >= wanted):
                open_ = np.flatnonzero(
                    bound.fractional & (low <= bound.floor) & (bound.floor < high)
                )
                if not len(open_):
                    boxes.append((low, high))
                    continue
                key = program.upper[open_] - program.graph.edge_sizes[open_] / len(
                    program.graph.units
                )
                cut = np.arange(len(low)) == open_[key.argmin()]
                boxes.append((low, np.where(cut, bound.floor, high)))
                boxes.append((np.where(cut, bound.floor + 1, low), high))
        return found[0] if found else None

    def _by_highs(self, low: Ints, high: Ints) -> list[Ints] | None:
        """The best point of a box if it has any, or None if HiGHS cannot be trusted to say."""
        free, rest = self.program.within(low, high)
        if not suits_highs(rest) or not (answer := highs_point(rest, self.work)).proven:
            return None
        if answer.point is None:
            return []
        point = low.copy()
        point[free] += answer.point
        return [point]


class Solved:
    """A program's optimum `point`, and its components. The program must have a point that fits."""

    def __init__(self, program: Program, work: Work, known: Ints | None = None) -> None:
        self.point, parts = program.split()
        self.components = [(columns, Component(part, work)) for columns, part in parts]
        for columns, part in self.components:
            found = part.best(part.program.upper, None if known is None else known[columns])
            if found is None:
                raise SolverError("the verifier found no award that meets the need")
            self.point[columns] = found
