"""Count and list the bundles that come of taking at most one bid from each group."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from auction.base import limits
from auction.base.time_limit import check_time
from auction.model.bundles import Bundle, Scope, size_of

Groups = Sequence[Sequence[tuple[Bundle, float]]]

_COUNTED_EXACTLY = 10**18
_SIZES_COUNTED = 500
_BETWEEN_CHECKS = 4096


class Count(NamedTuple):
    """A number of bundles. Unless it is `exact`, there may be more."""

    bundles: int
    exact: bool = True


class TooManyBundles(Exception):
    """An expansion that could not be counted in advance has passed the limit."""


def count_choices(groups: Iterable[Sequence[int]], cap: float) -> Count:
    """The ways to take at most one size from each group, not none, with a sum within the cap.

    >>> count_choices([[1]] * 100, cap=3)
    Count(bundles=166750, exact=True)
    """
    ways, total = {0: 1}, 0
    for sizes in groups:
        if len(sizes) > limits.MAX_EXPANSION:
            return Count(max(total, len(sizes)), exact=False)
        check_time()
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
    """Each bundle within the rules at its highest value, or its least cost, from the smallest.

    A bid that can never win follows as it is, so that it is set aside with the usual warning.
    """
    by_size: dict[int, dict[Bundle, float]] = defaultdict(dict, {0: {(): 0}})
    made = tries = 0
    better = min if scope.buying else max
    for group in groups:
        new: dict[Bundle, float] = {}
        for bundle, value in filter(lambda bid: scope.allows(bid[0]), group):
            room = scope.cap - size_of(bundle)
            for bases in (bases for size, bases in by_size.items() if size <= room):
                tries += len(bases)
                if tries > limits.MAX_COMBINATIONS or max(made, len(new)) > limits.MAX_EXPANSION:
                    raise TooManyBundles
                for tried, (base, worth) in enumerate(bases.items()):
                    if not tried % _BETWEEN_CHECKS:
                        check_time()
                    if both := _joined(base, bundle, scope):
                        new[both] = better(worth + value, new.get(both, worth + value))
        for bundle, value in new.items():
            bases = by_size[size_of(bundle)]
            made += bundle not in bases
            bases[bundle] = better(value, bases.get(bundle, value))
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
