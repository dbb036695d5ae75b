"""Bids as people write them, and their way into arrays."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any, NamedTuple

import numpy as np

from auction.base.arrays import Floats, Ints, offsets
from auction.base.errors import InputError, Problem
from auction.base.frozen import FrozenDict
from auction.base.text import quoted, unknown_item
from auction.base.validation import place_of
from auction.model.schema import BidDocument


class Bid(NamedTuple):
    """A bundle (item name to units), and the most that the bidder would pay for it.

    Parameters
    ----------
    bundle
        The units of each item.
    value
        What the whole bundle is worth to the bidder, or in a tender what it costs.
    """

    bundle: Mapping[str, int]
    value: float

    def to_dict(self) -> dict[str, Any]:
        """The bid as it stands in a scenario.

        Returns
        -------
        dict
            The `bundle`, as a list of names if it has one unit of each, and the `value`.
        """
        single = all(units == 1 for units in self.bundle.values())
        return {"bundle": list(self.bundle) if single else dict(self.bundle), "value": self.value}


class BidArrays(NamedTuple):
    """Bids grouped by bidder, with the fields that `Auction` documents."""

    bid_starts: Ints
    values: Floats
    bundle_starts: Ints
    bundle_items: Ints
    bundle_units: Ints


def bid_at(bids: BidArrays, number: int, items: Sequence[str]) -> Bid:
    """One of the bids, with its items by name."""
    span = slice(bids.bundle_starts[number], bids.bundle_starts[number + 1])
    names = map(items.__getitem__, bids.bundle_items[span].tolist())
    bundle = FrozenDict(zip(names, bids.bundle_units[span].tolist(), strict=True))
    return Bid(bundle, float(bids.values[number]))


def plain_quantities(names: Any) -> Any:
    """A name, a set, a range or any mapping as the list or dict that JSON would hold."""
    if isinstance(names, str):
        return [names]
    if isinstance(names, Mapping):
        return dict(names)
    if isinstance(names, Set):
        return sorted(names, key=str)
    return list(names) if isinstance(names, Iterable) else names


def plain_bids(bids: Any) -> Any:
    """One bidder's bids in JSON form, from pairs, from `Bid`s or from a bundle-to-value map."""
    if isinstance(bids, Mapping):
        bids = [bids] if set(bids) - {"id"} == {"bundle", "value"} else bids.items()
    elif isinstance(bids, Bid):
        bids = [bids]
    if isinstance(bids, str) or not isinstance(bids, Iterable):
        return bids
    return [
        {"bundle": plain_quantities(bid[0]), "value": bid[1]}
        if isinstance(bid, tuple | list) and len(bid) == 2
        else bid
        for bid in bids
    ]


def repeated_name(names: Iterable[str]) -> str:
    """The cause to report for a list that names an item twice."""
    name, count = Counter(names).most_common(1)[0]
    return (
        f"item {quoted(name)} is listed {count} times; "
        "for several units, write a map from name to units"
    )


def bid_arrays(
    bidders: Iterable[tuple[str, list[BidDocument]]], index: Mapping[str, int]
) -> BidArrays:
    """Arrays for validated bids, given each item's position. Bundles come out in item order."""
    counts, values, sizes = [], [], []
    problems: list[Problem] = []
    items: list[int] = []
    units: list[int] = []
    for bidder, bids in bidders:
        counts.append(len(bids))
        for position, bid in enumerate(bids):
            named = bid["bundle"]
            bundle = named if isinstance(named, dict) else dict.fromkeys(named, 1)
            if len(bundle) == len(named) and bundle.keys() <= index.keys():
                ordered = sorted(bundle, key=index.__getitem__)
                items += map(index.__getitem__, ordered)
                units += map(bundle.__getitem__, ordered)
                sizes.append(len(ordered))
                values.append(bid["value"])
            elif len(problems) < 100:
                place = place_of(["bidders", bidder, position, "bundle"])
                problems.append(Problem(place, _bundle_fault(named, index)))
    if problems:
        raise InputError(problems)
    return BidArrays(
        offsets(counts),
        np.array(values, dtype=float) + 0.0,  # adding zero turns -0.0 into 0.0
        offsets(sizes),
        np.array(items, dtype=np.int64),
        np.array(units, dtype=np.int64),
    )


def _bundle_fault(names: Iterable[str], index: Mapping[str, int]) -> str:
    for name in names:
        if name not in index:
            return unknown_item(name, index)
    return repeated_name(names)
