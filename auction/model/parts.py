"""The bids as they were written, in arrays, with no language expanded."""

from typing import NamedTuple

import numpy as np

from auction.base.arrays import Flags, Ints, offsets, row_numbers, take_rows
from auction.model.bids import BidArrays
from auction.model.languages.forms import Compact
from auction.model.languages.or_combinations import Scope


class Parts(NamedTuple):
    """Bids of which a bidder may win several, at the sum of their values.

    It wins at most one part of each group, and at most `limits[bidder]` parts unless that is 0.
    A list of XOR bids is one group. A `divisible` part may be won in any whole fraction of its
    bundle, at that fraction of its value. `groups` rises, and numbers all bidders' groups.
    """

    bids: BidArrays
    groups: Ints
    divisible: Flags
    limits: Ints


def parts_of(listed: BidArrays, languages: dict[int, Compact], scope: Scope) -> Parts:
    """The XOR bids, joined by the parts of the bidders at some positions."""
    count = len(listed.bid_starts) - 1
    limits = np.zeros(count, dtype=np.int64)
    owners, groups, values, divisible, sizes = [], [], [], [], []
    pairs: list[tuple[int, int]] = []
    for owner, language in languages.items():
        limits[owner] = language._limit or 0
        for number, group in enumerate(language._placed(scope)):
            for bundle, value in group:
                owners.append(owner)
                groups.append(number)
                values.append(value)
                divisible.append(language._divisible)
                sizes.append(len(bundle))
                pairs += bundle
    items, units = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    plain = np.zeros(len(listed.values), dtype=np.int64)
    every = np.array([*row_numbers(listed.bid_starts).tolist(), *owners], dtype=np.int64)
    order = every.argsort(kind="stable")
    lengths = np.append(np.diff(listed.bundle_starts), sizes)
    starts, positions = take_rows(offsets(lengths), order)
    bids = BidArrays(
        offsets(np.bincount(every, minlength=count)),
        np.append(listed.values, values)[order] + 0.0,
        starts,
        np.append(listed.bundle_items, items)[positions],
        np.append(listed.bundle_units, units)[positions],
    )
    numbers = np.append(plain, groups)[order]
    new = (np.diff(every[order], prepend=-1) != 0) | (np.diff(numbers, prepend=0) != 0)
    return Parts(bids, new.cumsum() - 1, np.append(plain, divisible)[order] > 0, limits)
