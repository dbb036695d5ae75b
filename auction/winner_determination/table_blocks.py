"""A fast path for the program of value tables, where all bidders' tables split the items alike.

Once each bidder's factor is fixed, the blocks of items are tied only by the counts of empty tables.
So this tries every choice of factors, and for each runs a dynamic program over the blocks.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from auction.base.arrays import Floats
from auction.model.bundles import Bundle
from auction.model.languages.functions import tables_among
from auction.model.languages.value_tables import ValueTable
from auction.model.market import Auction
from auction.workers.work import Work

_MOST_COUNTS, _MOST_STEPS = 500, 500_000

_Terms = tuple[tuple[int, float, bool], ...]
"""For each bidder in a block: its position, its factor, and whether it may get nothing there."""


class _Block:
    """Some items, and the best ways to share them out."""

    def __init__(self, market: Auction, tables: dict[int, ValueTable]) -> None:
        names, scope = list(next(iter(tables.values())).items), market.scope
        self._items = list(map(scope.position, names))
        shape = [scope.supplies[item] + 1 for item in self._items]
        self._counts = counts = np.indices(shape).reshape(len(shape), -1).T
        self._wholes, self._parts = np.nonzero((counts[:, None] >= counts).all(axis=2))
        self._starts = self._wholes.searchsorted(np.arange(len(counts) + 1))
        reserves = counts @ [market.rules.reserve_prices.get(name, 0.0) for name in names]
        self._values, self._costs = {}, {}
        for owner, table in tables.items():
            most = np.minimum([*table.items.values()], list(map(scope.most, self._items)))
            self._values[owner] = table.grid[tuple(np.minimum(counts, most).T)]
            self._costs[owner] = np.where((counts <= most).all(axis=1), reserves, math.inf)
        self._known: dict[_Terms, Floats] = {(): np.zeros(len(counts))}

    def best(self, terms: _Terms) -> Floats:
        """For each count of the items, the most that these bidders make of it."""
        if terms not in self._known:
            totals = self._totals(terms, slice(None))
            self._known[terms] = np.maximum.reduceat(totals, self._starts[:-1])
        return self._known[terms]

    def shared_out(self, terms: _Terms) -> Iterator[tuple[int, Bundle]]:
        """What each bidder gets in the best way to share out the whole supply."""
        left = len(self._counts) - 1
        for end in range(len(terms), 0, -1):
            pairs = slice(*self._starts[left : left + 2])
            part = int(self._parts[pairs][self._totals(terms[:end], pairs).argmax()])
            cells = zip(self._items, self._counts[part].tolist(), strict=True)
            yield terms[end - 1][0], tuple(cell for cell in cells if cell[1])
            left -= part

    def _totals(self, terms: _Terms, pairs: slice) -> Floats:
        """For pairs of a count and a part of it, the total if the last bidder gets that part."""
        owner, factor, may_be_empty = terms[-1]
        own = factor * self._values[owner] - self._costs[owner]
        own[0] = 0 if may_be_empty else -math.inf
        parts = self._parts[pairs]
        return self.best(terms[:-1])[self._wholes[pairs] - parts] + own[parts]


class TableBlocks:
    """The best allocation of a sale in which every bidder with any bid has value tables."""

    def __init__(self, market: Auction, blocks: Sequence[dict[int, ValueTable]]) -> None:
        self._levels = _levels(market)
        order = sorted(self._levels, key=lambda owner: len(self._levels[owner]))
        self._blocks = [(_Block(market, b), [o for o in order if o in b]) for b in blocks]

    @classmethod
    def of(cls, market: Auction) -> "TableBlocks | None":
        """The search, if it suits the market and its rules."""
        functions, scope = tables_among(market.value_functions), market.scope
        bidding = (market.bidders[owner] for owner in np.unique(market.schedules.owners))
        if market.rules.all_constraints or scope.cap < sum(scope.supplies):
            return None
        if any(name not in functions for name in bidding):
            return None
        blocks: dict[tuple[str, ...], dict[int, ValueTable]] = defaultdict(dict)
        for name, function in functions.items():
            for table in function.tables:
                blocks[tuple(table.items)][market.position(name)] = table
        sizes = (math.prod(scope.supplies[scope.index[i]] + 1 for i in each) for each in blocks)
        apart = sum(map(len, blocks)) == len({item for each in blocks for item in each})
        steps = len(blocks) * math.prod(
            sum(2 * empty + 2 if empty else 1 for _, empty in own)
            for own in _levels(market).values()
        )
        small = max(sizes, default=0) <= _MOST_COUNTS and steps <= _MOST_STEPS
        return cls(market, list(blocks.values())) if apart and small else None

    def best(self, work: Work, without: int | None = None) -> dict[int, Bundle]:
        """Each winner's bundle, by the highest total above the reserves in floats."""
        owners = [owner for owner in self._levels if owner != without]
        choices = product(*(self._levels[owner] for owner in owners))
        plans = (self._plan(dict(zip(owners, each, strict=True)), work) for each in choices)
        _, plan = max(plans, key=lambda each: each[0])
        held: dict[int, Bundle] = defaultdict(tuple)
        for (block, _), terms in zip(self._blocks, plan, strict=True):
            for owner, part in block.shared_out(terms):
                held[owner] += part
        return {owner: tuple(sorted(bundle)) for owner, bundle in held.items() if bundle}

    def _plan(
        self, levels: dict[int, tuple[float, int | None]], work: Work
    ) -> tuple[float, list[_Terms]]:
        """The best total under these factors, and the terms of each block that reach it."""
        work.seconds_left()
        spare = {owner: empty for owner, (_, empty) in levels.items() if empty}
        plans: dict[tuple[int, ...], tuple[float, list[_Terms]]] = {(*spare.values(),): (0.0, [])}
        for block, owners in self._blocks:
            before, plans = plans, {}
            for gaps in product(*((0, 1) if owner in owners else (0,) for owner in spare)):
                skips = dict(zip(spare, gaps, strict=True))
                terms = tuple(
                    (owner, levels[owner][0], levels[owner][1] is None or bool(skips.get(owner)))
                    for owner in owners
                    if owner in levels
                )
                gain = float(block.best(terms)[-1])
                for state, (total, plan) in before.items():
                    left = tuple(n - gap for n, gap in zip(state, gaps, strict=True))
                    if (
                        min(left, default=0) >= 0
                        and total + gain > plans.get(left, (-math.inf,))[0]
                    ):
                        plans[left] = total + gain, [*plan, terms]
        return max(plans.values(), key=lambda each: each[0], default=(-math.inf, []))


def _levels(market: Auction) -> dict[int, list[tuple[float, int | None]]]:
    """Each bidder's factors, with the most tables that may be empty, or None for any."""
    found = {}
    for name, function in tables_among(market.value_functions).items():
        own = [(f, n if n < len(function.tables) else None) for f, n in function.levels]
        found[market.position(name)] = own + [(0.0, None)] * all(n is not None for _, n in own)
    return found
