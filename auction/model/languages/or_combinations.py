"""Count and list the bundles that come of taking at most one bid from each group."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from auction.base import limits
from auction.base.errors import InputError
from auction.base.text import unknown_item

Bundle = tuple[tuple[int, int], ...]
"""Pairs of an item's position and its units, in item order."""

Groups = Sequence[Sequence[tuple[Bundle, float]]]

_COUNTED_EXACTLY = 10**18
_SIZES_COUNTED = 500


class Count(NamedTuple):
    """A number of bundles. Unless it is `exact`, there may be more."""

    bundles: int
    exact: bool = True


class TooManyBundles(Exception):
    """An expansion that could not be counted in advance has passed the limit."""


@dataclass(frozen=True)
class Scope:
    """What bounds an expansion. It is all announced, so no bid has a say in it."""

    items: Sequence[str]
    index: Mapping[str, int]
    supplies: Sequence[int]
    cap: float
    multi_unit: bool | None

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

    def most(self, item: int) -> int:
        """The most units of an item that one bundle can win."""
        return 1 if self.multi_unit is False else self.supplies[item]

    def allows(self, bundle: Bundle) -> bool:
        """Whether a bundle can win."""
        return 0 < size_of(bundle) <= self.cap and all(n <= self.most(item) for item, n in bundle)


def size_of(bundle: Bundle) -> int:
    """The units in a bundle."""
    return sum(units for _, units in bundle)


def count_choices(groups: Iterable[Sequence[int]], cap: float) -> Count:
    """The ways to take at most one size from each group, not none, with a sum within the cap.

    >>> count_choices([[1]] * 100, cap=3)
    Count(bundles=166750, exact=True)
    """
    ways, total = {0: 1}, 0
    for sizes in groups:
        if len(sizes) > limits.MAX_EXPANSION:
            return Count(max(total, len(sizes)), exact=False)
        earlier = sorted(ways.items())
        for size, times in Counter(sizes).items():
            for held, count in earlier:
                if held + size > cap:
                    break
                ways[held + size] = ways.get(held + size, 0) + count * times
                total += count * times
            if total > (limits.MAX_EXPANSION if len(ways) > _SIZES_COUNTED else _COUNTED_EXACTLY):
                return Count(total, exact=False)
    return Count(total)


def disjoint_groups(groups: Groups, scope: Scope) -> list[list[int]]:
    """The sizes of some bids whose choices all give different bundles, and so a lower bound."""
    taken: set[int] = set()
    sizes = []
    for group in groups:
        free = {b for b, _ in group if scope.allows(b) and taken.isdisjoint(i for i, _ in b)}
        taken.update(item for bundle in free for item, _ in bundle)
        sizes.append([size_of(bundle) for bundle in free])
    return sizes


def combined(groups: Groups, scope: Scope) -> Iterator[tuple[Bundle, float]]:
    """Each bundle within the rules at its best value, from the smallest.

    A bid that can never win follows as it is, so that it is set aside with the usual warning.
    """
    by_size: dict[int, dict[Bundle, float]] = defaultdict(dict, {0: {(): 0.0}})
    made = tries = 0
    for group in groups:
        new: dict[Bundle, float] = {}
        for bundle, value in filter(lambda bid: scope.allows(bid[0]), group):
            room = scope.cap - size_of(bundle)
            for bases in (bases for size, bases in by_size.items() if size <= room):
                tries += len(bases)
                if tries > limits.MAX_COMBINATIONS or max(made, len(new)) > limits.MAX_EXPANSION:
                    raise TooManyBundles
                for base, worth in bases.items():
                    if (both := _joined(base, bundle, scope)) and new.get(both, -1) < worth + value:
                        new[both] = worth + value
        for bundle, value in new.items():
            bases = by_size[size_of(bundle)]
            made += bundle not in bases
            bases[bundle] = max(value, bases.get(bundle, 0.0))
    for size in sorted(by_size)[1:]:
        yield from by_size[size].items()
    yield from (bid for group in groups for bid in group if not scope.allows(bid[0]))


def _joined(first: Bundle, second: Bundle, scope: Scope) -> Bundle | None:
    units = dict(first)
    for item, more in second:
        if item in units and units[item] + more > scope.most(item):
            return None
        units[item] = units.get(item, 0) + more
    apart = len(units) == len(first) + len(second)
    return tuple(sorted(first + second if apart else units.items()))
