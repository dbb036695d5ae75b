"""Lies far from any honest bid: huge and tiny values, large bundles, and made-up items."""

from collections.abc import Iterator
from itertools import count

from auction.base.limits import MAX_VALUE
from mechanisms.auditing.bid_lists import BidList, Bundle, merged, top_value
from mechanisms.auditing.lies.edits import Mutator, replaced
from mechanisms.auditing.lies.families import Lies

EXTREME_VALUE = "bid a huge or tiny value"

_WRAPS = (2**31 / 100, 2**32 / 100, 2.0**31, 2.0**32)
"""Where 32 bits of cents, or of whole amounts, run out."""
_VALUES = (
    *(MAX_VALUE, 3e7, 1e23, 1e-12, 3e9, 1e16, 1e13, 1e-300, 1e19),
    *(1e39, 1e6, 1e17, 0.004, 1e11, 1e60, 1e30, 5e-324),
)
"""Past what 32 and 64 bits, a double's digits, a single's range and a solver's infinity hold."""
_MOST_ITEMS = 2000


def extreme_values(mutator: Mutator, start: int = 0) -> Lies:
    """The true bundles at values over the whole accepted range, from the `start`th value on."""
    truth = mutator.truth or ((mutator.any_bundle(), mutator.top),)
    first = (mutator.ranked or [0])[0]
    # Just past a wrap, a bid looks huge to one part of a mechanism and small to another.
    wrapped = [wrap + min(mutator.top / 100, wrap / 2) for wrap in _WRAPS]
    ladder = [*_VALUES[:6], *wrapped, *_VALUES[6:]]
    for turn in count():
        if turn < len(ladder):
            value = ladder[(start + turn) % len(ladder)]
        else:
            value, first = 10 ** mutator.rng.uniform(-20, 100), mutator.rng.randrange(len(truth))
        bid = truth[first][0], value
        shapes = (replaced(truth, first, bid), (bid,), _topped(truth, value))
        yield shapes[turn % len(shapes)], EXTREME_VALUE
        if value in (MAX_VALUE, 1e-12):
            yield (*truth, (mutator.any_bundle(), value)), EXTREME_VALUE


def _topped(bid_list: BidList, top: float) -> BidList:
    old = top_value(bid_list)
    return tuple((bundle, top * (value / old) if old else top) for bundle, value in bid_list)


def large_bundles(mutator: Mutator) -> Lies:
    """True bundles padded to every size that the rules allow, at values that can win them."""
    truth, sure = mutator.truth, 2 * mutator.market_total + mutator.top
    singles = min(len(mutator.supplies), _MOST_ITEMS, mutator.largest)
    steps = (mutator.cap + 1, 2 * mutator.cap + 1, 5, 8, 10, 16, 32, 64, 100, 256, 1000)
    sizes = [singles, *steps[:3], mutator.largest, *steps[3:], *range(mutator.cap + 2, 33)]
    sizes = [size for size in dict.fromkeys(sizes) if size <= mutator.largest]
    for position in mutator.ranked[:3]:
        bundle, value = truth[position]
        for size in sizes:
            if (wide := _widened(mutator, bundle, size)) != bundle:
                strongest = 0.0 if mutator.buying else min(sure * size, MAX_VALUE)
                yield ((wide, strongest),), "bid on a large bundle"
                yield replaced(truth, position, (wide, value)), "bid on a large bundle"


def _widened(mutator: Mutator, bundle: Bundle, size: int) -> Bundle:
    """The bundle with other items, and then with more units, until it has `size` units."""
    held, items = dict(bundle), len(mutator.supplies)
    missing = size - sum(held.values())
    order = mutator.rng.sample(range(items), min(items, _MOST_ITEMS, size + len(held)))
    for several in (False, True) if mutator.multi_unit else (False,):
        for item in order:
            more = min((mutator.supplies[item] if several else 1) - held.get(item, 0), missing)
            if more > 0:
                held[item], missing = held.get(item, 0) + more, missing - more
    return tuple(sorted(held.items()))


def new_items(mutator: Mutator, spare: int) -> Lies:
    """Bids that name up to `spare` items of their own, in a decoy or in a true bundle."""
    truth = mutator.truth
    for extra in _made_up(len(mutator.supplies), spare):
        yield (*truth, (extra, 0.0)), "name new items"
        for position in mutator.ranked[:1]:
            bundle, value = truth[position]
            yield replaced(truth, position, (merged(bundle, extra), value)), "name new items"


def _made_up(first: int, spare: int) -> Iterator[Bundle]:
    for size in (1, 4, 16, 256, 2, 8, 64):
        if size <= spare:
            yield tuple((item, 1) for item in range(first, first + size))
