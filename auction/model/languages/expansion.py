"""Expand schedules to XOR bundles within the cap (Parekh and Pritchard, section 6).

Each bidder stays one bidder. Making a bidder of each OR bid would be smaller, but would hand it
extra lottery tickets, as a shill would.
"""

import math
from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import accumulate, combinations

import numpy as np

from auction.base import limits
from auction.base.arrays import offsets
from auction.base.decimals import exact
from auction.base.errors import InputError, Problem
from auction.base.text import quoted
from auction.base.time_limit import check_time
from auction.base.validation import place_of
from auction.model.bids import BidArrays
from auction.model.bundles import Bundle, Scope, size_of
from auction.model.languages.or_combinations import (
    Count,
    Groups,
    TooManyBundles,
    combined,
    count_choices,
    disjoint_groups,
)
from auction.model.languages.value_function import ValueFunction, answers, count_asked
from auction.model.schedules import BidderSchedule, Language, Line, Schedules

Bids = Iterable[tuple[Bundle, float]]
"""One bidder's XOR bids."""
Source = BidderSchedule | ValueFunction

FEW_BUNDLES = 5000
"""Up to this many bundles, an expansion costs next to nothing. Fingerprints depend on it."""


def expanded(schedules: Schedules, names: Sequence[str], scope: Scope) -> BidArrays:
    """The XOR bids that the schedules of the bidders with these `names` come to."""
    if schedules.all_xor:
        return schedules.lines
    owners = schedules.beyond_xor
    lists = expansions({names[owner]: schedules.of(owner) for owner in owners}, scope)
    return schedules.with_bidders(owners, lists).lines


def expands_cheaply(schedules: Schedules, scope: Scope) -> bool:
    """Whether all the languages together come to few bundles."""
    totals = accumulate(most_bundles(schedules.of(owner), scope) for owner in schedules.beyond_xor)
    return all(total <= FEW_BUNDLES for total in totals)


def expansions(sources: Mapping[str, Source], scope: Scope) -> Schedules:
    """A list of XOR bids for each of these bidders, unless together they pass the limits."""
    _count_first(sources, scope)
    made = cells = 0

    def within_limits(name: str) -> Bids:
        nonlocal made, cells
        for bid in bundles_of(name, sources[name], scope):
            made, cells = made + 1, cells + len(bid[0])
            if made > limits.MAX_EXPANSION or cells > limits.MAX_EXPANDED_UNITS:
                raise _too_many(name, scope, sources[name])
            if not made % FEW_BUNDLES:
                check_time()
            yield bid

    return xor_lists(map(within_limits, sources))


def xor_lists(lists: Iterable[Bids]) -> Schedules:
    """The schedules of bidders that make these XOR bids."""
    ends, values, sizes, pairs = array("q", [0]), array("d"), array("q"), array("q")
    for listed in lists:
        for bundle, value in listed:
            values.append(value)
            sizes.append(len(bundle))
            for pair in bundle:
                pairs.extend(pair)
        ends.append(len(values))
    items, units = (np.array(pairs[place::2], dtype=np.int64) for place in (0, 1))
    return Schedules(
        BidArrays(np.array(ends), np.array(values) + 0.0, offsets(sizes), items, units)
    )


def bundles_of(name: str, source: Source, scope: Scope) -> Iterator[tuple[Bundle, float]]:
    """One bidder's XOR bids."""
    with naming(name, scope, source):
        for bid in _bundles(source, scope):
            if bid[1] > limits.MAX_VALUE:
                raise InputError(f"the values add up to more than {limits.MAX_VALUE:g}")
            yield bid


def count_bundles(source: Source, scope: Scope) -> Count:
    """How many bundles a bidder's bids expand to, found without making them."""
    if isinstance(source, ValueFunction):
        return count_asked(source, scope)
    within = _reach(source, scope)
    if any(line.divisible or line.most > 1 for line in source.lines):
        return Count(max(len(_steps(line, scope)) for line in source.lines), exact=False)
    groups = _choices(source, scope)
    apart = disjoint_groups(groups, within)
    count = count_choices(apart, within.cap)
    return count._replace(exact=count.exact and sum(map(len, apart)) == sum(map(len, groups)))


def most_bundles(schedule: BidderSchedule, scope: Scope) -> int:
    """At least as many bundles as a schedule expands to, or else more than can be made."""
    if any(line.divisible or line.most > 1 for line in schedule.lines):
        ways = (1 + sum(len(_steps(line, scope)) for line in group) for group in schedule.groups)
        return math.prod(ways) - 1
    sizes = ([size_of(line.bundle) for line in group if line.bundle] for group in schedule.groups)
    return count_choices(sizes, _reach(schedule, scope).cap).bundles


def come_to_the_same(name: str, one: BidderSchedule, other: BidderSchedule, scope: Scope) -> bool:
    """Whether two schedules have the same XOR bids. They are expanded only if that is in doubt."""
    if _terms(one) == _terms(other):
        return True
    try:
        for listed, rest in ((one, other), (other, one)):
            if listed.language == Language.XOR and (
                rest.language == Language.XOR or count_bundles(rest, scope)[0] > len(listed.lines)
            ):
                return False
        first, second = (_listed(name, each, scope) for each in (one, other))
    except InputError:
        return False
    return first.same_as(second)


def _listed(name: str, schedule: BidderSchedule, scope: Scope) -> Schedules:
    if schedule.language == Language.XOR:
        return xor_lists([_bundles(schedule, scope)])
    return expansions({name: schedule}, scope)


def _terms(schedule: BidderSchedule) -> tuple[object, ...]:
    """What a schedule says, whatever its language and its ids."""
    groups = [[line._replace(id=None) for line in group] for group in schedule.groups if group]
    return groups, schedule.capacity, schedule.fixed, schedule.discounts


def _bundles(source: Source, scope: Scope) -> Bids:
    if isinstance(source, ValueFunction):
        return answers(source, scope)
    if source.language == Language.XOR:
        return (line[:2] for line in source.lines)
    within = _reach(source, scope)
    if source.language == Language.SCHEDULE:
        return _whole_bids(source, scope, within)
    if source.language != Language.ADDITIVE:
        return combined(_choices(source, scope), within)
    values = {line.bundle[0]: line.value for line in source.lines}
    sizes = range(1, int(min(len(values), within.cap)) + 1)
    subsets = (bundle for size in sizes for bundle in combinations(values, size))
    return ((bundle, math.fsum(map(values.__getitem__, bundle))) for bundle in subsets)


def _whole_bids(schedule: BidderSchedule, scope: Scope, within: Scope) -> Bids:
    """Each union's total, less its discount, plus the fixed amount. Only that sum is rounded."""
    amounts = (exact(amount) for line in schedule.lines for amount in (line.value, line.fixed))
    scale, fixed = math.lcm(*(each.denominator for each in amounts)), exact(schedule.fixed)
    groups = [
        [(b, int(line.worth(steps) * scale)) for line in group for b, steps in _sized(line, scope)]
        for group in schedule.groups
    ]
    for bundle, total in combined(groups, within):
        if within.allows(bundle):
            yield bundle, float(schedule.share_left(size_of(bundle)) * total / scale + fixed)


def _reach(schedule: BidderSchedule, scope: Scope) -> Scope:
    """What bounds a schedule's unions. A supplier may offer more than it is let deliver."""
    if scope.buying and schedule.language != Language.ADDITIVE:
        plenty = np.broadcast_to(np.iinfo(np.int32).max, len(scope.items))
        scope = replace(scope, supplies=plenty, cap=math.inf, multi_unit=None)  # type: ignore[arg-type]
    return replace(scope, cap=scope.capped(schedule.capacity))


def _choices(schedule: BidderSchedule, scope: Scope) -> Groups:
    """For each group, every number of steps of each line as a bid."""
    return [[bid for line in group for bid in _fills(line, scope)] for group in schedule.groups]


def _fills(line: Line, scope: Scope) -> Bids:
    if not line.divisible and line.most == 1:
        return [(line.bundle, float(line.worth(1)) if line.fixed else line.value)]
    return ((bundle, float(line.worth(steps))) for bundle, steps in _sized(line, scope))


def _sized(line: Line, scope: Scope) -> Iterator[tuple[Bundle, int]]:
    """The bundle of each number of a line's steps."""
    step = line.step
    for steps in _steps(line, scope):
        check_time()
        yield tuple((item, units * steps) for item, units in step), steps


def _steps(line: Line, scope: Scope) -> range:
    """The numbers of steps that the rules allow in a sale, or that a buyer may have use for."""
    ranged = scope.buying and not line.divisible  # more than the need may reach a better price
    return range(line.least, (line.most if ranged else _most_steps(line, scope)) + 1)


def _most_steps(line: Line, scope: Scope) -> int:
    """How many of a line's steps the rules allow in a sale, or the need has use for."""
    if not (step := line.step):
        return 0
    if scope.buying:
        return min(line.most, max(-(-scope.most(item) // units) for item, units in step))
    allowed = (scope.most(item) // units for item, units in step)
    return int(min(line.most, *allowed, scope.cap / size_of(step)))


def _count_first(sources: Mapping[str, Source], scope: Scope) -> None:
    counts: dict[str, Count] = {}
    for name, source in sources.items():
        with naming(name, scope, source):
            counts[name] = count_bundles(source, scope)
    total = sum(count.bundles for count in counts.values())
    if total > limits.MAX_EXPANSION:
        largest = max(counts, key=counts.__getitem__)
        least = "" if all(count.exact for count in counts.values()) else "at least "
        share = f" ({counts[largest].bundles:,} for {quoted(largest)})" * (len(counts) > 1)
        raise InputError(
            f"the bids expand to {least}{total:,} bundles{share}, more than the limit of "
            f"{limits.MAX_EXPANSION:,}; {_remedy(scope, sources[largest])}",
            place_of(["bidders", largest][: 1 + (len(counts) == 1)]),
        )
    unsure = {
        name: source
        for name, source in sources.items()
        if isinstance(source, BidderSchedule) and not counts[name].exact
    }
    if total + sum(most_bundles(each, scope) for each in unsure.values()) > limits.MAX_EXPANSION:
        for name, schedule in unsure.items():
            total -= counts[name].bundles
            groups, enough = _choices(schedule, scope), limits.MAX_EXPANSION - total
            total += _distinct_unions(groups, _reach(schedule, scope), enough)
            if total > limits.MAX_EXPANSION:
                raise _too_many(name, scope, schedule)


def _distinct_unions(groups: Groups, scope: Scope, enough: int) -> int:
    """How many bundles overlapping lines make, or more than `enough` if they cannot be expanded.

    It is many times quicker than making them: a bundle is one integer, with a field for each item
    that overflows when the item does.
    """
    shifts, empty, overflow = {}, 0, 0
    for item in {item for group in groups for bundle, _ in group for item, _ in bundle}:
        shifts[item], width = overflow.bit_length(), scope.most(item).bit_length()
        empty |= ((1 << width) - 1 - scope.most(item)) << shifts[item]
        overflow |= 1 << (shifts[item] + width)
    by_size, made, tries = {0: {empty}}, 0, 0
    for group in groups:
        before = [(size, list(bases)) for size, bases in sorted(by_size.items())]
        for bundle in (bundle for bundle, _ in group if scope.allows(bundle)):
            code, more = sum(units << shifts[item] for item, units in bundle), size_of(bundle)
            for size, bases in before:
                if size + more > scope.cap:
                    break
                check_time()
                found = by_size.setdefault(size + more, set())
                made -= len(found)
                found.update([both for base in bases if not (both := base + code) & overflow])
                made, tries = made + len(found), tries + len(bases)
                if made > enough or tries > limits.MAX_COMBINATIONS:
                    return enough + 1
    return made


@contextmanager
def naming(bidder: str, scope: Scope, source: Source) -> Iterator[None]:
    """Name the bidder in any error from its language."""
    place = place_of(["bidders", bidder])
    try:
        yield
    except InputError as error:
        raise InputError(Problem(place, cause) for _, cause in error.problems) from None
    except TooManyBundles:
        raise _too_many(bidder, scope, source) from None


def _too_many(bidder: str, scope: Scope, source: Source) -> InputError:
    return InputError(
        f"the bids combine in too many ways for the limit of {limits.MAX_EXPANSION:,} bundles "
        f"with {limits.MAX_EXPANDED_UNITS:,} items in all; {_remedy(scope, source)}",
        place_of(["bidders", bidder]),
    )


def _remedy(scope: Scope, source: Source) -> str:
    cap = "a bundle cap" if scope.cap == math.inf else f"a bundle cap below {scope.cap}"
    fewer = f"announce {cap} (--max-bundle-size, max_bundle_size), or bid on fewer items or in XOR"
    if isinstance(source, ValueFunction):
        return fewer
    return (
        "vcg, core, pay-as-bid, lavi-swamy and posted-price run such bids as they are, with "
        f"their default solver; for anything else, {fewer}"
    )
