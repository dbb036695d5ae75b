"""Lies far from any honest bid: huge and tiny values, large bundles, and made-up items."""

from collections.abc import Iterator
from itertools import count

from auction.base.limits import MAX_VALUE
from mechanisms.auditing.claims import Bundle, Claim, merged, top_value
from mechanisms.auditing.lies.edits import Editor, replaced
from mechanisms.auditing.lies.families import Lies

FAR_VALUE = "bid a huge or tiny value"

_WRAPS = (2**31 / 100, 2**32 / 100, 2.0**31, 2.0**32)
"""Where 32 bits of cents, or of whole amounts, run out."""
_VALUES = (
    *(MAX_VALUE, 3e7, 1e23, 1e-12, 3e9, 1e16, 1e13, 1e-300, 1e19),
    *(1e39, 1e6, 1e17, 0.004, 1e11, 1e60, 1e30, 5e-324),
)
"""Past what 32 and 64 bits, a double's digits, a single's range and a solver's infinity hold."""
_MOST_ITEMS = 2000


def far_values(editor: Editor, start: int = 0) -> Lies:
    """The true bundles at values over the whole accepted range, from the `start`th value on."""
    truth = editor.truth or ((editor.any_bundle(), editor.top),)
    first = (editor.ranked or [0])[0]
    # Just past a wrap, a bid looks huge to one part of a mechanism and small to another.
    wrapped = [wrap + min(editor.top / 100, wrap / 2) for wrap in _WRAPS]
    ladder = [*_VALUES[:6], *wrapped, *_VALUES[6:]]
    for turn in count():
        if turn < len(ladder):
            value = ladder[(start + turn) % len(ladder)]
        else:
            value, first = 10 ** editor.rng.uniform(-20, 100), editor.rng.randrange(len(truth))
        bid = truth[first][0], value
        shapes = (replaced(truth, first, bid), (bid,), _topped(truth, value))
        yield shapes[turn % len(shapes)], FAR_VALUE
        if value in (MAX_VALUE, 1e-12):
            yield (*truth, (editor.any_bundle(), value)), FAR_VALUE


def _topped(claim: Claim, top: float) -> Claim:
    old = top_value(claim)
    return tuple((bundle, top * (value / old) if old else top) for bundle, value in claim)


def large_bundles(editor: Editor) -> Lies:
    """True bundles padded to every size that the rules allow, at values that can win them."""
    truth, sure = editor.truth, 2 * editor.market_total + editor.top
    singles = min(len(editor.supplies), _MOST_ITEMS, editor.largest)
    steps = (editor.cap + 1, 2 * editor.cap + 1, 5, 8, 10, 16, 32, 64, 100, 256, 1000)
    sizes = [singles, *steps[:3], editor.largest, *steps[3:], *range(editor.cap + 2, 33)]
    sizes = [size for size in dict.fromkeys(sizes) if size <= editor.largest]
    for position in editor.ranked[:3]:
        bundle, value = truth[position]
        for size in sizes:
            if (wide := _widened(editor, bundle, size)) != bundle:
                yield ((wide, min(sure * size, MAX_VALUE)),), "bid on a large bundle"
                yield replaced(truth, position, (wide, value)), "bid on a large bundle"


def _widened(editor: Editor, bundle: Bundle, size: int) -> Bundle:
    """The bundle with other items, and then with more units, until it has `size` units."""
    held, items = dict(bundle), len(editor.supplies)
    missing = size - sum(held.values())
    order = editor.rng.sample(range(items), min(items, _MOST_ITEMS, size + len(held)))
    for several in (False, True) if editor.multi_unit else (False,):
        for item in order:
            more = min((editor.supplies[item] if several else 1) - held.get(item, 0), missing)
            if more > 0:
                held[item], missing = held.get(item, 0) + more, missing - more
    return tuple(sorted(held.items()))


def new_items(editor: Editor, spare: int) -> Lies:
    """Bids that name up to `spare` items of their own, in a decoy or in a true bundle."""
    truth = editor.truth
    for extra in _made_up(len(editor.supplies), spare):
        yield (*truth, (extra, 0.0)), "name new items"
        for position in editor.ranked[:1]:
            bundle, value = truth[position]
            yield replaced(truth, position, (merged(bundle, extra), value)), "name new items"


def _made_up(first: int, spare: int) -> Iterator[Bundle]:
    for size in (1, 4, 16, 256, 2, 8, 64):
        if size <= spare:
            yield tuple((item, 1) for item in range(first, first + size))
