"""What every value model has, and the bids that it draws."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from auction import InputError
from auction.base.arrays import Floats, Ints, offsets
from auction.base.frozen import FrozenDict
from auction.base.limits import MAX_BIDS, MAX_ITEMS
from auction.model.languages.functions import WholeFunction
from scenarios.generators.parameters import whole

MAX_ENTRIES = 50_000_000
"""The most items in all bundles together."""

_DEFAULT_BIDS = 1000
_MOST_IDLE_BIDDERS = 30
"""Bidders in a row with no bid, per item, after which the parameters are taken to allow none."""

Bids = list[tuple[Sequence[int], float]]
"""One bidder's exclusive bids: the items' numbers, and a value."""


class DrawnBids(NamedTuple):
    """Drawn bids, as the columns that `Auction.from_arrays` takes."""

    items: Sequence[str]
    bidders: Sequence[str]
    owners: Ints
    values: Floats
    bundle_starts: Ints
    bundle_items: Ints
    functions: Mapping[str, WholeFunction] = FrozenDict()
    """The whole value function of each bidder whose bids are only some of its bundles."""
    bundle_units: Ints | None = None
    supplies: Ints | None = None
    """Given by a model that has identical lots, of which a bid can ask for several."""


@dataclass(frozen=True)
class ValueModel(ABC):
    """A distribution of markets. The fields are its parameters, and its docstring is its help."""

    @abstractmethod
    def draw(self, random: Generator, cap: int) -> DrawnBids:
        """A market in which no bundle has more than `cap` items."""

    @property
    def largest_bundle(self) -> int | None:
        """The bundle cap that the parameters fix before any draw, if there is one."""
        return None


@dataclass(frozen=True)
class SizedModel(ValueModel):
    """A model that adds bidders until the market has the size asked for."""

    items: int = whole(256, 1, MAX_ITEMS, "Items on sale.")
    bids: int = whole(_DEFAULT_BIDS, 1, MAX_BIDS, "Add whole bidders until there are this many.")
    bidders: int | None = whole(None, 1, MAX_BIDS, "Draw this many bidders, in place of bids.")

    def __post_init__(self) -> None:
        if self.bidders is not None and self.bids not in (_DEFAULT_BIDS, self.bidders):
            raise InputError("give bids or bidders, not both: each sets the size of the market")

    def collect(self, stream: Iterable[Bids], cap: int, items: Sequence[str]) -> DrawnBids:
        """The first bidders of an endless stream, less their bids above the cap."""
        kept: list[Bids] = []
        bids = entries = idle = 0
        for offered in stream:
            within = [bid for bid in offered if len(bid[0]) <= cap]
            idle = 0 if within else idle + 1
            if idle > _MOST_IDLE_BIDDERS * max(len(items), _MOST_IDLE_BIDDERS):
                raise InputError("no bidder can bid under these parameters and this bundle cap")
            if within:
                kept.append(within)
                bids += len(within)
                entries += sum(len(bundle) for bundle, _ in within)
                check_size(bids, entries)
                if len(kept) == self.bidders or (self.bidders is None and bids >= self.bids):
                    break
        return as_columns(items, numbered("bidder", len(kept)), kept)


def as_columns(items: Sequence[str], names: Sequence[str], bidders: Sequence[Bids]) -> DrawnBids:
    """Each bidder's bids, turned into columns."""
    bundles, values = zip(*chain.from_iterable(bidders), strict=True)
    return DrawnBids(
        items,
        names,
        np.arange(len(bidders)).repeat([len(bids) for bids in bidders]),
        np.array(values),
        offsets([len(bundle) for bundle in bundles]),
        np.fromiter(chain.from_iterable(bundles), dtype=np.int64),
    )


def check_size(bids: float, entries: float) -> None:
    """Refuse a market that is too large to hold."""
    if bids > MAX_BIDS or entries > MAX_ENTRIES:
        raise InputError(
            f"the market would pass the limit of {MAX_BIDS:,} bids or of {MAX_ENTRIES:,} items in "
            "all bundles together; ask for fewer bids, or set a bundle cap"
        )


def numbered(noun: str, count: int) -> list[str]:
    """The names `noun0`, `noun1` and so on."""
    return [f"{noun}{position}" for position in range(count)]
