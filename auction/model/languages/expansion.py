"""Expand bid languages to XOR bundles within the cap (Parekh and Pritchard, section 6).

Each bidder stays one bidder. Making a bidder of each OR bid would be smaller, but would hand it
extra lottery tickets, as a shill would.
"""

import math
from array import array
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from auction.base import limits
from auction.base.arrays import offsets, row_numbers, take_rows
from auction.base.errors import InputError, Problem
from auction.base.text import quoted
from auction.base.validation import place_of
from auction.model.bids import BidArrays
from auction.model.languages.forms import Compact, Language, _fills
from auction.model.languages.or_combinations import Bundle, Count, Scope, TooManyBundles, size_of

Lists = Iterable[tuple[int, Iterable[tuple[Bundle, float]]]]
"""Bidders' positions, each with XOR bids."""


def expanded(
    bids: BidArrays, bidders: Mapping[str, int], given: Mapping[str, Language | None], scope: Scope
) -> BidArrays:
    """The bids, with those of some bidders replaced by their languages' bundles.

    `bidders` gives every bidder's position. A bidder given None is left with no bids.
    """
    languages = {name: form for name, form in given.items() if form}
    _count_first(languages, scope)
    made = cells = 0

    def within_limits(name: str) -> Iterator[tuple[Bundle, float]]:
        nonlocal made, cells
        for bid in bundles_of(name, languages[name], scope):
            made, cells = made + 1, cells + len(bid[0])
            if made > limits.MAX_EXPANSION or cells > limits.MAX_EXPANDED_UNITS:
                raise _too_many(name, scope, languages[name])
            yield bid

    lists = ((bidders[name], within_limits(name) if name in languages else ()) for name in given)
    return with_lists(bids, lists)


def bundles_of(name: str, language: Language, scope: Scope) -> Iterator[tuple[Bundle, float]]:
    """One bidder's XOR bids."""
    with blaming(name, scope, language):
        for bid in language._expand(scope):
            if bid[1] > limits.MAX_VALUE:
                raise InputError(f"the values add up to more than {limits.MAX_VALUE:g}")
            yield bid


def with_lists(bids: BidArrays, lists: Lists) -> BidArrays:
    """The bids, with those of some bidders replaced by these lists."""
    owners, values, sizes, pairs = array("q"), array("d"), array("q"), array("q")
    given = []
    for owner, listed in lists:
        given.append(owner)
        for bundle, value in listed:
            owners.append(owner)
            values.append(value)
            sizes.append(len(bundle))
            for pair in bundle:
                pairs.extend(pair)

    old_owners = row_numbers(bids.bid_starts)
    all_owners = np.concatenate([old_owners, owners])
    replaced = np.isin(old_owners, given)
    kept = np.flatnonzero(np.concatenate([~replaced, np.ones(len(owners), dtype=bool)]))
    order = kept[all_owners[kept].argsort(kind="stable")]
    all_starts = offsets(np.concatenate([np.diff(bids.bundle_starts), sizes]))
    starts, positions = take_rows(all_starts, order)
    return BidArrays(
        offsets(np.bincount(all_owners[order], minlength=len(bids.bid_starts) - 1)),
        np.concatenate([bids.values, values])[order] + 0.0,
        starts,
        np.concatenate([bids.bundle_items, pairs[0::2]])[positions],
        np.concatenate([bids.bundle_units, pairs[1::2]])[positions],
    )


def _count_first(languages: Mapping[str, Language], scope: Scope) -> None:
    counts: dict[str, Count] = {}
    for name, language in languages.items():
        with blaming(name, scope):
            counts[name] = language._count(scope)
    total = sum(count.bundles for count in counts.values())
    if total > limits.MAX_EXPANSION:
        largest = max(counts, key=counts.__getitem__)
        least = "" if all(count.exact for count in counts.values()) else "at least "
        share = f" ({counts[largest].bundles:,} for {quoted(largest)})" * (len(counts) > 1)
        raise InputError(
            f"the bids expand to {least}{total:,} bundles{share}, more than the limit of "
            f"{limits.MAX_EXPANSION:,}; {_remedy(scope, languages[largest])}",
            place_of(["bidders", largest][: 1 + (len(counts) == 1)]),
        )
    doubtful = {
        n: f for n, f in languages.items() if isinstance(f, Compact) and not counts[n].exact
    }
    if total + sum(form._most_bundles(scope) for form in doubtful.values()) > limits.MAX_EXPANSION:
        for name, form in doubtful.items():
            total -= counts[name].bundles
            total += _distinct_unions(form, scope, limits.MAX_EXPANSION - total)
            if total > limits.MAX_EXPANSION:
                raise _too_many(name, scope, form)


def _distinct_unions(form: Compact, scope: Scope, enough: int) -> int:
    """How many bundles overlapping parts make, or more than `enough` if they cannot be expanded.

    It is many times quicker than making them: a bundle is one integer, with a field for each item
    that overflows when the item does.
    """
    groups = form._placed(scope)
    shifts, empty, overflow = {}, 0, 0
    for item in {item for group in groups for bundle, _ in group for item, _ in bundle}:
        shifts[item], width = overflow.bit_length(), scope.most(item).bit_length()
        empty |= ((1 << width) - 1 - scope.most(item)) << shifts[item]
        overflow |= 1 << (shifts[item] + width)
    by_size, made, tries = {0: {empty}}, 0, 0
    for group in groups:
        bids = (f for bid in group for f in _fills(*bid, scope)) if form._divisible else group
        before = [(size, list(bases)) for size, bases in sorted(by_size.items())]
        for bundle in (bundle for bundle, _ in bids if scope.allows(bundle)):
            code, more = sum(units << shifts[item] for item, units in bundle), size_of(bundle)
            for size, bases in before:
                if size + more > scope.cap:
                    break
                found = by_size.setdefault(size + more, set())
                made -= len(found)
                found.update([both for base in bases if not (both := base + code) & overflow])
                made, tries = made + len(found), tries + len(bases)
                if made > enough or tries > limits.MAX_COMBINATIONS:
                    return enough + 1
    return made


@contextmanager
def blaming(bidder: str, scope: Scope, language: Language | None = None) -> Iterator[None]:
    """Name the bidder in any error from its language."""
    place = place_of(["bidders", bidder])
    try:
        yield
    except InputError as error:
        raise InputError(Problem(place, cause) for _, cause in error.problems) from None
    except TooManyBundles:
        raise _too_many(bidder, scope, language) from None


def _too_many(bidder: str, scope: Scope, language: Language | None) -> InputError:
    return InputError(
        f"the bids combine in too many ways for the limit of {limits.MAX_EXPANSION:,} bundles "
        f"with {limits.MAX_EXPANDED_UNITS:,} items in all; {_remedy(scope, language)}",
        place_of(["bidders", bidder]),
    )


def _remedy(scope: Scope, language: Language | None) -> str:
    cap = "a bundle cap" if scope.cap == math.inf else f"a bundle cap below {scope.cap}"
    fewer = f"announce {cap} (--max-bundle-size, max_bundle_size), or bid on fewer items or in XOR"
    if not isinstance(language, Compact):
        return fewer
    return (
        "vcg, core, pay-as-bid, lavi-swamy and posted-price run such bids as they are, with "
        f"their default solver; for anything else, {fewer}"
    )
