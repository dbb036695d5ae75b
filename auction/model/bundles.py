"""Bundles by the positions of their items, and the rules that bound them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from auction.base.errors import InputError
from auction.base.text import unknown_item

Bundle = tuple[tuple[int, int], ...]
"""Pairs of an item's position and its units, in item order."""


def size_of(bundle: Bundle) -> int:
    """The units in a bundle."""
    return sum(units for _, units in bundle)


@dataclass(frozen=True)
class Scope:
    """What bounds one bidder's bundles. It is all announced, so no bid has a say in it."""

    items: Sequence[str]
    index: Mapping[str, int]
    supplies: Sequence[int]
    cap: float
    multi_unit: bool | None
    buying: bool = False

    def capped(self, limit: int | None) -> float:
        """The cap, or a bidder's own limit if that is lower."""
        return min(self.cap, limit or math.inf)

    def position(self, item: str) -> int:
        """An item's position."""
        if item not in self.index:
            raise InputError(unknown_item(item, self.items))
        return self.index[item]

    def bundle(self, named: Mapping[str, int]) -> Bundle:
        """A bundle of names as one of positions."""
        return tuple(sorted((self.position(item), units) for item, units in named.items()))

    def named(self, bundle: Bundle) -> dict[str, int]:
        """A bundle of positions as one of names."""
        return {self.items[item]: units for item, units in bundle}

    def most(self, item: int) -> int:
        """The most units of an item that one bidder can win."""
        return 1 if self.multi_unit is False else self.supplies[item]

    def allows(self, bundle: Bundle) -> bool:
        """Whether a bundle can win whole."""
        return 0 < size_of(bundle) <= self.cap and all(n <= self.most(item) for item, n in bundle)
