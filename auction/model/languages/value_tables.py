"""A value for every bundle of identical lots, from a table for each of a few sets of items."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from auction.base import limits
from auction.base.arrays import Floats, Ints
from auction.base.errors import InputError
from auction.base.text import quoted
from auction.model.bundles import Scope


class ValueTable(NamedTuple):
    """A value for each count of some items, from 0 to `items[name]`. The last item runs fastest."""

    items: Mapping[str, int]
    values: tuple[float, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(most + 1 for most in self.items.values())

    @property
    def counts(self) -> Ints:
        """The units of each item, in a row for each value."""
        return np.indices(self.shape).reshape(len(self.items), -1).T

    @property
    def grid(self) -> Floats:
        """The values, with an axis for each item."""
        return np.array(self.values, dtype=float).reshape(self.shape)

    def place(self, held: Mapping[str, int]) -> int:
        """The position in `values` of a bundle. Units beyond the table add nothing."""
        place = 0
        for item, most in self.items.items():
            place = place * (most + 1) + min(held.get(item, 0), most)
        return place


@dataclass(frozen=True)
class ValueTables:
    """A bundle is worth the sum of the tables' values, times `factors[k]`.

    Here k counts the tables of which it holds nothing, and the last factor is for any higher k.

    >>> east, west = ValueTable({"east": 2}, (0, 5, 8)), ValueTable({"west": 1}, (0, 4))
    >>> function = ValueTables((east, west), factors=(1.5, 1))
    >>> function.value({"east": 2}), function.value({"east": 2, "west": 1})
    (8.0, 18.0)
    """

    tables: tuple[ValueTable, ...]
    factors: tuple[float, ...] = (1.0,)

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "ValueTables":
        """The function in validated JSON data."""
        tables = (ValueTable(each["items"], tuple(each["values"])) for each in document["tables"])
        return cls(tuple(tables), tuple(document["factors"]))

    def to_dict(self) -> dict[str, Any]:
        """The function as JSON data."""
        tables = [{"items": dict(each.items), "values": list(each.values)} for each in self.tables]
        return {"tables": tables, "factors": list(self.factors)}

    def check(self, scope: Scope) -> None:
        """Refuse a function that does not fit the auction, or to which more can be worth less."""
        seen: set[str] = set()
        for number, table in enumerate(self.tables, 1):
            for item in table.items:
                scope.position(item)
                if item in seen:
                    raise InputError(f"{quoted(item)} is in two tables")
                seen.add(item)
            if not table.items:
                raise InputError(f"table {number} has no items")
            if len(table.values) != (due := math.prod(table.shape)):
                raise InputError(f"table {number} has {len(table.values):,} values, not {due:,}")
            if table.values[0]:
                raise InputError(f"table {number} must start with 0, the value of no units")
            grid = table.grid
            if any((np.diff(grid, axis=axis) < 0).any() for axis in range(grid.ndim)):
                raise InputError(f"in table {number}, a value falls as a unit is added")
        if not self.tables or not self.factors:
            raise InputError("needs at least one table and one factor")
        if any(later > earlier for earlier, later in pairwise(self.factors)):
            raise InputError("a factor must not be above the one before it")
        if self.factors[0] * math.fsum(t.values[-1] for t in self.tables) > limits.MAX_VALUE:
            raise InputError(f"the values add up to more than {limits.MAX_VALUE:g}")

    def value(self, held: Mapping[str, int]) -> float:
        """What a bundle is worth."""
        places = [table.place(held) for table in self.tables]
        total = math.fsum(t.values[place] for t, place in zip(self.tables, places, strict=True))
        return self.factors[min(places.count(0), len(self.factors) - 1)] * total

    @cached_property
    def levels(self) -> tuple[tuple[float, int], ...]:
        """Each different factor above 0, with the most tables that may be empty under it."""
        most = {factor: empty for empty, factor in enumerate(self.factors)}
        most[self.factors[-1]] = len(self.tables)
        return tuple((factor, empty) for factor, empty in most.items() if factor)
