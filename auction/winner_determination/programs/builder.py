"""Collect an integer program's columns, rows and weights, a block of each at a time."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from auction.base.arrays import Ints, offsets
from auction.base.decimals import Amounts, Wholes
from auction.model.hypergraph import Hypergraph
from auction.winner_determination.programs.program import Program

Terms = tuple[Any, Ints, Any]
"""Rows, columns and coefficients. One row or one coefficient may stand for all the columns."""

_EXACT_IN_FLOATS = 2**52


class Builder:
    """`upper` and `owners` have an entry for each column so far. Owner -1 is no one."""

    def __init__(self) -> None:
        self.upper, self.owners = np.zeros(0, np.int64), np.zeros(0, np.int64)
        self._limits: list[Any] = [self.upper]
        self._terms: list[Terms] = [(self.upper,) * 3]
        self._weights: list[tuple[Ints, Wholes, Fraction]] = []
        self._row_count = 0

    def columns(self, owners: Ints, upper: Ints | int = 1) -> Ints:
        """Add a column for each of these owners, and give their numbers."""
        first = len(self.upper)
        self.upper = np.concatenate([self.upper, np.full(len(owners), upper, np.int64)])
        self.owners = np.concatenate([self.owners, owners])
        return np.arange(first, len(self.upper))

    def rows(self, limits: Any, *terms: Terms) -> None:
        """Add rows that total at most `limits`. The terms number those rows from 0."""
        for rows, columns, factors in terms:
            places = np.full(len(columns), rows, np.int64) + self._row_count
            self._terms.append((places, columns, np.full(len(columns), factors)))
        self._limits.append(np.asarray(limits))
        self._row_count += len(limits)

    def each(self, limit: Ints | int, *terms: tuple[Ints, Any]) -> None:
        """Add a row for each position in these lists of columns, which have coefficients."""
        places = np.arange(len(terms[0][0]))
        self.rows(np.full(len(places), limit), *((places, *term) for term in terms))

    def weigh(self, columns: Ints, whole: Wholes, unit: Fraction) -> None:
        """Add `whole` times `unit` to the weights of these columns, which may repeat."""
        self._weights.append((columns, whole, unit))

    def program(self, tolerance: float) -> Program:
        """The program so far. `tolerance` is that of its weights."""
        units = [unit for _, _, unit in self._weights]
        common = Fraction(
            math.gcd(*(unit.numerator for unit in units)),
            math.lcm(*(unit.denominator for unit in units)),
        )
        whole = np.zeros(len(self.upper), dtype=object)
        for columns, amounts, unit in self._weights:
            np.add.at(whole, columns, amounts if unit == common else amounts * int(unit / common))
        weights = Amounts(whole, common, tolerance)
        return Program(self._graph(weights), weights, self.upper, self.owners)

    def _graph(self, weights: Amounts) -> Hypergraph:
        rows, columns, factors = (
            np.concatenate(
                [each[place] for each in self._terms if len(each[1])] or [self.upper[:0]]
            )
            for place in range(3)
        )
        limits = np.concatenate([each for each in self._limits if len(each)] or [self.upper[:0]])
        keys = columns * self._row_count + rows
        order = keys.argsort(kind="stable")
        keys, factors = keys[order], factors[order]
        if (repeated := keys[1:] == keys[:-1]).any():
            firsts = np.flatnonzero(np.append(True, ~repeated))
            order, factors = order[firsts], np.add.reduceat(factors, firsts)
        if not factors.all():
            order, factors = order[factors != 0], factors[factors != 0]
        rows, columns = rows[order], columns[order]
        if factors.dtype == object or limits.dtype == object:
            reach = sum((abs(factors.astype(object)) * self.upper[columns]).tolist())
            kind = object if reach > _EXACT_IN_FLOATS else np.int64
            factors, limits = factors.astype(kind), limits.clip(-reach - 1, reach).astype(kind)
        starts = offsets(np.bincount(columns, minlength=len(self.upper)))
        return Hypergraph(limits, starts, rows, factors, weights.floats())
