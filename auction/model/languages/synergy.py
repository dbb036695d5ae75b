"""A value for every bundle in a short form, behind a list of bids that is only a sample."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from auction.base import limits
from auction.base.arrays import Floats, Ints, offsets, row_numbers, row_sums, sums_by, take_rows
from auction.base.errors import InputError
from auction.base.time_limit import check_time
from auction.base.validation import place_of
from auction.model.bids import BidArrays
from auction.model.bundles import Scope
from auction.model.schedules import Schedules, joined

_Pairs = frozenset[tuple[int, int]]


@dataclass(frozen=True)
class Synergy:
    """The items of `base` add up, and a set of n of them is worth `factors[n - 1]` times its sum.

    With `neighbours`, each connected part of a bundle is such a set. A bundle holds one unit of
    each of its items, and at most as many items as there are factors.
    """

    base: Mapping[str, float]
    factors: tuple[float, ...]
    neighbours: tuple[tuple[str, str], ...] | None = None

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "Synergy":
        """The function in validated JSON data."""
        pairs = document.get("neighbours")
        pairs = None if pairs is None else tuple(map(tuple, pairs))
        return cls(document["base"], tuple(document["factors"]), pairs)

    def to_dict(self) -> dict[str, Any]:
        """The function as JSON data."""
        pairs = {} if self.neighbours is None else {"neighbours": list(map(list, self.neighbours))}
        return {"base": dict(self.base), "factors": list(self.factors), **pairs}

    def check(self, scope: Scope) -> None:
        """Refuse a function that does not fit the auction's items."""
        for item in self.base:
            scope.position(item)
        if any(item not in self.base for pair in self.neighbours or () for item in pair):
            raise InputError("neighbours must be items that have a base value")
        if math.fsum(self.base.values()) * max(self.factors, default=0) > limits.MAX_VALUE:
            raise InputError(f"the values add up to more than {limits.MAX_VALUE:g}")

    def largest(self, scope: Scope) -> int:
        """The most items in a bundle."""
        return int(min(len(self.base), len(self.factors), scope.cap))

    def best_within(self, held: Collection[str]) -> tuple[frozenset[str], float]:
        """The part of these items that is worth most, and its value."""
        own = replace(
            self,
            base={item: value for item, value in self.base.items() if item in held},
            neighbours=self.neighbours
            and tuple(pair for pair in self.neighbours if pair[0] in held and pair[1] in held),
        )
        names, factors = list(own.base), self.factors[: len(own.base)]
        if own.neighbours is None:
            names.sort(key=own.base.__getitem__, reverse=True)
            parts = (names[: size + 1] for size in range(len(factors)))
        elif len(factors) == len(names) and sorted(factors) == list(factors):
            parts = (part for part in [names])
        else:
            count = sum(math.comb(len(names), size + 1) for size in range(len(factors)))
            limits.check_limit(count, limits.MAX_EXPANSION, "parts of this bundle")
            starts, places, values = own.bundles(len(factors))
            best = (places[starts[n] : starts[n + 1]] for n in values.argsort()[-1:])
            parts = ([names[place] for place in part] for part in best)
        valued = ((frozenset(part), own.total(part)) for part in parts)
        return max(valued, key=lambda pair: pair[1], default=(frozenset(), 0.0))

    def total(self, items: Sequence[str]) -> float:
        parts = {item: set(items) if self.neighbours is None else {item} for item in items}
        for first, second in self.neighbours or ():
            if first in parts and second in parts:
                both = parts[first] | parts[second]
                parts.update(dict.fromkeys(both, both))
        # The same sum as in `bundles`, term by term, so that both agree to the last digit.
        return sum(v * self.factors[len(parts[i]) - 1] for i, v in self.base.items() if i in parts)

    def bundles(self, largest: int) -> tuple[Ints, Ints, Floats]:
        """Every bundle from the smallest: its offset, its places in `base`, and its value."""
        at, pairs = {item: place for place, item in enumerate(self.base)}, None
        if self.neighbours is not None:
            pairs = frozenset((min(at[a], at[b]), max(at[a], at[b])) for a, b in self.neighbours)
        starts, places, sizes = _subsets(len(at), largest, pairs)
        terms = np.array([*self.base.values()])[places] * np.array([0.0, *self.factors])[sizes]
        return starts, places, sums_by(row_numbers(starts), terms, len(starts) - 1)


@lru_cache(maxsize=2)
def _subsets(count: int, largest: int, pairs: _Pairs | None) -> tuple[Ints, Any, Any]:
    """The offsets of the subsets, their members, and the size of each member's connected part."""
    tables = [np.arange(count)[:, None]][:largest]
    for _ in range(largest - 1):
        last = tables[-1][:, -1]
        starts = offsets(count - 1 - last)
        rows = row_numbers(starts)
        added = last[rows] + 1 + np.arange(len(rows)) - starts[rows]
        tables.append(np.column_stack([tables[-1][rows], added]))
    lengths = np.arange(1, largest + 1).repeat([len(each) for each in tables])
    none = np.zeros(0, np.int64)
    members = np.concatenate([none, *(each.ravel() for each in tables)])
    if pairs is None:
        sizes = lengths.repeat(lengths)
    else:
        sizes = np.concatenate([none, *(_part_sizes(each, count, pairs) for each in tables)])
    return offsets(lengths), members.astype(np.int32), sizes.astype(np.int8)


def _part_sizes(subsets: Ints, count: int, pairs: _Pairs) -> Ints:
    """For each cell of rows that rise, how many cells of its row it is connected to."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    later: list[list[int]] = [[] for _ in range(count)]
    for first, second in pairs:
        later[first].append(second)
    flat = subsets.ravel()
    keys = (subsets + count * np.arange(len(subsets))[:, None]).ravel()
    links = [np.zeros((2, 0), np.int64)]
    for turn in range(max(map(len, later))):
        near = [own[turn] if turn < len(own) else place for place, own in enumerate(later)]
        wanted = keys - flat + np.array(near)[flat]
        found = np.minimum(keys.searchsorted(wanted), len(keys) - 1)
        held = np.flatnonzero(keys[found] == wanted)
        links.append(np.stack([held, found[held]]))
    ends = np.concatenate(links, axis=1)
    graph = coo_array((np.ones(ends.shape[1]), (ends[0], ends[1])), shape=(len(keys),) * 2)
    parts = connected_components(graph, directed=False)[1]
    return np.bincount(parts)[parts]


def completed(
    schedules: Schedules, functions: Mapping[str, Synergy], bidders: Mapping[str, int], scope: Scope
) -> Schedules:
    """The bids, with every bundle that a bidder did not list added after those that it did."""
    counts = {
        name: sum(math.comb(len(each.base), n + 1) for n in range(each.largest(scope)))
        for name, each in functions.items()
    }
    if (total := sum(counts.values())) > limits.MAX_EXPANSION:
        raise InputError(
            f"the whole value functions have {total:,} bundles, more than the limit of "
            f"{limits.MAX_EXPANSION:,}; announce a lower bundle cap (--max-bundle-size), have "
            "fewer items, or remove value_functions from the file to use the listed bids alone",
            place_of(["value_functions", max(counts, key=counts.__getitem__)]),
        )
    codes = np.random.default_rng(0).integers(2**64, size=len(scope.items), dtype=np.uint64)
    bids, lists = schedules.lines, []
    for name, function in functions.items():
        check_time()
        first, end = bids.bid_starts[bidders[name] : bidders[name] + 2]
        own, cells = take_rows(bids.bundle_starts, np.arange(first, end))
        items, units = bids.bundle_items[cells], bids.bundle_units[cells]
        starts, places, values = function.bundles(function.largest(scope))
        every = np.array([scope.index[item] for item in function.base], np.int64)[places]
        listed = row_sums(own, codes[items] * units.astype(np.uint64))
        new = np.flatnonzero(~np.isin(row_sums(starts, codes[every]), listed))
        starts, cells = take_rows(starts, new)
        every = every[cells]
        if (np.diff([scope.index[item] for item in function.base]) < 0).any():
            every = every[np.lexsort((every, row_numbers(starts)))]
        whole = BidArrays(
            offsets([end - first + len(new)]),
            np.append(bids.values[first:end], values[new]),
            np.append(own, own[-1] + starts[1:]),
            np.append(items, every),
            np.append(units, np.ones_like(every)),
        )
        lists.append(Schedules(whole))
    return schedules.with_bidders([bidders[name] for name in functions], joined(lists))
