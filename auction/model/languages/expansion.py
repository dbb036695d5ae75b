"""Expand bid languages to XOR bundles within the cap (Parekh and Pritchard, section 6).

Each bidder stays one bidder. Making a bidder of each OR bid would be smaller, but would hand it
extra lottery tickets, as a shill would.
"""

import math
from array import array
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from auction.base import limits
from auction.base.arrays import offsets, row_numbers, take_rows
from auction.base.errors import InputError, Problem
from auction.base.text import quoted
from auction.base.validation import place_of
from auction.model.bids import BidArrays
from auction.model.languages.forms import Language
from auction.model.languages.or_combinations import Count, Scope, TooManyBundles


def expanded(
    bids: BidArrays, bidders: Mapping[str, int], given: Mapping[str, Language | None], scope: Scope
) -> BidArrays:
    """The bids, with those of some bidders replaced by their languages' bundles.

    `bidders` gives every bidder's position. A bidder given None is left with no bids.
    """
    languages = {name: form for name, form in given.items() if form}
    _count_first(languages, scope)
    owners, values, sizes, pairs = array("q"), array("d"), array("q"), array("q")
    for name, language in languages.items():
        owner = bidders[name]
        with blaming(name, scope):
            for bundle, value in language._expand(scope):
                owners.append(owner)
                values.append(value)
                sizes.append(len(bundle))
                for pair in bundle:
                    pairs.extend(pair)
                if len(values) > limits.MAX_EXPANSION or len(pairs) > 2 * limits.MAX_EXPANDED_UNITS:
                    raise TooManyBundles
                if value > limits.MAX_VALUE:
                    raise InputError(f"the values add up to more than {limits.MAX_VALUE:g}")

    old_owners = row_numbers(bids.bid_starts)
    all_owners = np.concatenate([old_owners, owners])
    replaced = np.isin(old_owners, [bidders[name] for name in given])
    kept = np.flatnonzero(np.concatenate([~replaced, np.ones(len(owners), dtype=bool)]))
    order = kept[all_owners[kept].argsort(kind="stable")]
    all_starts = offsets(np.concatenate([np.diff(bids.bundle_starts), sizes]))
    starts, positions = take_rows(all_starts, order)
    return BidArrays(
        offsets(np.bincount(all_owners[order], minlength=len(bidders))),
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
            f"{limits.MAX_EXPANSION:,}; {_remedy(scope)}",
            place_of(["bidders", largest][: 1 + (len(counts) == 1)]),
        )


@contextmanager
def blaming(bidder: str, scope: Scope) -> Iterator[None]:
    """Name the bidder in any error from its language."""
    place = place_of(["bidders", bidder])
    try:
        yield
    except InputError as error:
        raise InputError(Problem(place, cause) for _, cause in error.problems) from None
    except TooManyBundles:
        raise InputError(
            f"the bids combine in too many ways for the limit of {limits.MAX_EXPANSION:,} bundles "
            f"with {limits.MAX_EXPANDED_UNITS:,} items in all; {_remedy(scope)}",
            place,
        ) from None


def _remedy(scope: Scope) -> str:
    cap = "a bundle cap" if scope.cap == math.inf else f"a bundle cap below {scope.cap}"
    return f"announce {cap} (--max-bundle-size, max_bundle_size), or bid on fewer items or in XOR"
