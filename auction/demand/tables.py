"""Demand queries to a bidder whose values are in tables, with no solver and no list of bundles."""

import math

import numpy as np

from auction.base.arrays import Floats, Ints
from auction.base.time_limit import check_time
from auction.model.bundles import Bundle, Scope
from auction.model.languages.value_tables import ValueTables


class TableDemand:
    """The tables are padded to one size. A choice is the position of one value in each table.

    Profits are compared in floats. Of bundles that tie, none is chosen over a part of itself.

    >>> from auction.model.languages.value_tables import ValueTable
    >>> east, west = ValueTable({"east": 2}, (0, 5, 8)), ValueTable({"west": 1}, (0, 4))
    >>> scope = Scope(["east", "west"], {"east": 0, "west": 1}, [2, 1], math.inf, None)
    >>> bidder = TableDemand(ValueTables((east, west), factors=(1.5, 1)), scope)
    >>> bidder.best(np.array([4.0, 7.0])), bidder.best(np.array([4.0, 12.0]))
    (((0, 2), (1, 1)), ((0, 1),))
    """

    def __init__(self, function: ValueTables, scope: Scope) -> None:
        tables = function.tables
        size, width = max(len(t.values) for t in tables), max(len(t.items) for t in tables)
        self._items = np.zeros((len(tables), width), np.int64)
        self._counts = np.zeros((len(tables), size, width), np.int64)
        self._values = np.zeros((len(tables), size))
        self._barred = np.full((len(tables), size), -math.inf)
        """0 for what the rules and supplies allow, and minus infinity for the rest."""
        for row, table in enumerate(tables):
            items, counts = list(map(scope.position, table.items)), table.counts
            allowed = (counts <= [scope.most(item) for item in items]).all(axis=1)
            self._items[row, : len(items)] = items
            self._counts[row, : len(counts), : len(items)] = counts
            self._values[row, : len(counts)] = table.values
            self._barred[row, np.flatnonzero(allowed)] = 0
        self._sizes = self._counts.sum(axis=2)
        largest = np.where(self._barred == 0, self._sizes, 0).max(axis=1).sum()
        self._cap = int(scope.cap) if scope.cap < largest else None
        self._function, self._float_counts = function, self._counts.astype(float)
        self._factors = np.array([factor for factor, _ in function.levels])
        self._worth = self._factors[:, None, None] * self._values[:, 1:] + self._barred[:, 1:]

    def best(self, prices: Floats) -> Bundle:
        """The most profitable bundle, which is empty unless some bundle gains."""
        if self._cap is not None:
            return next((bundle for bundle, gain in self.ranked(prices, 1) if gain > 0), ())
        profits = self._worth - self._costs(prices)[:, 1:]
        places, gains = profits.argmax(axis=2) + 1, profits.max(axis=2)
        most, choice = 0.0, None
        for level, (_, may_be_empty) in enumerate(self._function.levels):
            own = gains[level].tolist()
            losing = sorted((gain, row) for row, gain in enumerate(own) if gain <= 0)
            for _, row in losing[:may_be_empty]:
                own[row], places[level, row] = 0.0, 0
            if (total := sum(own)) > most:
                most, choice = total, places[level]
        return () if choice is None else self._bundle(choice)

    def ranked(self, prices: Floats, count: int) -> list[tuple[Bundle, float]]:
        """The `count` most profitable bundles that are worth anything, with their profits."""
        costs, found = self._costs(prices) - self._barred, []
        for empty, factor in enumerate(self._function.factors):
            if factor:
                found += self._with_empty(factor * self._values - costs, empty, count)
        found.sort(key=lambda each: (-each[0], each[1]))
        return [(self._bundle(np.array(choice)), profit) for profit, choice in found[:count]]

    def _with_empty(self, profits: Floats, empty: int, count: int) -> list[tuple[float, list[int]]]:
        """The best choices under one factor, by a dynamic program over the tables.

        Choices so far are alike if they agree on their empty tables, on whether they are worth
        anything, and under a cap on their units. Only the best `count` of those can matter.
        """
        is_last, size = empty == len(self._function.factors) - 1, profits.shape[1]
        totals, choices = np.zeros(1), np.zeros((1, 0), np.int64)
        empties = units = worthy = np.zeros(1, np.int64)
        for row, own in enumerate(profits):
            check_time()
            totals = (totals[:, None] + own).ravel()
            empties = (empties[:, None] + (np.arange(size) == 0)).ravel()
            empties = np.minimum(empties, empty) if is_last else empties
            units = (units[:, None] + self._sizes[row] * (self._cap is not None)).ravel()
            worthy = (worthy[:, None] | (self._values[row] > 0)).ravel()
            kept = np.flatnonzero(
                (totals > -math.inf) & (empties <= empty) & (units <= (self._cap or 0))
            )
            kinds = ((units * (empty + 1) + empties) * 2 + worthy)[kept]
            order = np.lexsort((-totals[kept], kinds))
            ranks = np.arange(len(kept)) - kinds[order].searchsorted(kinds[order])
            kept = np.sort(kept[order[ranks < count]])
            choices = np.column_stack([choices[kept // size], kept % size])
            totals, empties, units, worthy = totals[kept], empties[kept], units[kept], worthy[kept]
        done = (empties == empty) & (worthy > 0)
        return list(zip(totals[done].tolist(), choices[done].tolist(), strict=True))

    def _costs(self, prices: Floats) -> Floats:
        return (self._float_counts @ prices[self._items][:, :, None])[:, :, 0]

    def _bundle(self, choice: Ints) -> Bundle:
        units = self._counts[np.arange(len(choice)), choice]
        held = units > 0
        return tuple(sorted(zip(self._items[held].tolist(), units[held].tolist(), strict=True)))
