"""An auction while a reader is still filling it in: flat arrays, and no object per bid."""

from array import array
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count, pairwise
from typing import Any, NamedTuple

import numpy as np

from auction.base import limits
from auction.base.arrays import Floats, Ints
from auction.base.errors import InputError, Problem
from auction.formats.common.account import Preview
from auction.formats.common.constraints import StatedConstraints
from auction.formats.common.plan import Plan
from auction.model.languages.forms import Form
from auction.model.languages.functions import WholeFunction


class NeedsCarefulReader(Exception):
    """A file holds something that only the careful reader can read, or refuse in words."""


class Numbering(dict[Any, int]):
    """Looking a key up gives its position in order of first appearance."""

    def __missing__(self, key: Any) -> int:
        position = self[key] = len(self)
        return position

    def extend(self, keys: Iterable[Any]) -> None:
        """Add distinct keys that are all new."""
        self.update(zip(keys, count(len(self))))


class Problems(list[Problem]):
    """What is wrong so far, so that one message can report it all."""

    def add(self, place: str, cause: str) -> None:
        """Note a problem. Reading stops once there are too many to be of use."""
        self.append(Problem(place, cause))
        if len(self) >= limits.MAX_PROBLEMS:
            raise InputError(self)

    def refuse(self) -> None:
        """Raise the problems, if there are any."""
        if self:
            raise InputError(self)


@dataclass
class SellerTerms:
    """What the seller states: items with their supplies, and rules as JSON data."""

    supplies: dict[str, int] | None = None
    rules: dict[str, Any] = field(default_factory=dict)
    title: str = ""
    description: str = ""
    item_titles: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


class RowLimits(NamedTuple):
    """A row's range, capacity and fixed charge. `counted` says that it also has a quantity."""

    place: str
    low: int | None
    high: int | None
    capacity: int | None
    fixed: float | None
    counted: bool


class Draft:
    """Bids in file order. `items` numbers the names that bundles use, listed or not.

    `terms.supplies` is None where the file has no list of items. `bundle_place` says where in
    the file a bid's bundle stands. `how` says in a few words which part of the file is what.
    `largest` has the most units of each item in one of the lines that went straight to `languages`.

    A sheet also has the `rows` of its bids, and the `lots` in rows that hold no bid. Its columns
    may state `row_terms`, which give `titles`, `supplies`, `budgets`, and `limits` for each bid,
    which `reach` so far.
    """

    def __init__(self, file_format: str) -> None:
        self.file_format = file_format
        self.terms = SellerTerms()
        self.items = Numbering()
        self.bidders = Numbering()
        self.languages: dict[str, Form] = {}
        self.largest: dict[str, int] = {}
        self.functions: dict[str, WholeFunction] = {}
        self.problems = Problems()
        self.warnings: list[str] = []
        self.bundle_place: Callable[[int], str] = lambda bid: f"bid {bid + 1}"
        self.needs_supplies = False
        self.merges_repeats = False
        self.language = "xor"
        self.how = ""
        self.preview: Preview | None = None
        self.has_quantities = False
        self.has_totals = False
        self.speaks_of_packages = False
        self.states_languages = False
        self.headed_per_unit = False
        self.per_unit = False
        self.multiplied = False
        self.currency = ""
        self.quantity_is_supply = ""
        self.reading: dict[str, Any] = {}
        self.plan: Plan | None = None
        self.rows: Sequence[int] = ()
        self.lots: dict[int, dict[int, int]] = {}
        self.free_rows: set[int] = set()
        self.row_terms: dict[int, dict[str, Any]] = {}
        self.titles: dict[str, str] = {}
        self.supplies: dict[str, int] = {}
        self.budgets: StatedConstraints | None = None
        self.limits: list[RowLimits] = []
        self.capacities: dict[int, int] = {}
        self.reach: dict[int, int] = {}
        self.owners = array("q")
        self.values = array("d")
        self.starts = array("q", [0])
        self.flat = array("q")
        self._several = array("q")

    def add(self, owner: int, bundle: Iterable[str], value: float) -> None:
        """Add a bid on distinct item names, or on a dict from name to units."""
        units = bundle.values() if type(bundle) is dict else ()
        self.add_numbered(owner, map(self.items.__getitem__, bundle), value, units)

    def add_numbered(
        self, owner: int, items: Iterable[int], value: float, units: Collection[int] = ()
    ) -> None:
        """Add a bid on distinct positions in `items`. With no `units`, it is one of each."""
        if sum(units) > len(units):
            for pair in enumerate(units, len(self.flat)):
                self._several.extend(pair)
        self.flat.extend(items)
        self.starts.append(len(self.flat))
        self.owners.append(owner)
        self.values.append(value)

    def fill(
        self, owners: Ints, values: Floats, starts: Ints, flat: Ints, units: Ints | None = None
    ) -> None:
        """Set all the bids at once."""
        self.owners, self.starts, self.flat = map(_integers, (owners, starts, flat))
        self.values = array("d", values.tobytes())
        if units is not None:
            several = np.flatnonzero(units > 1)
            self._several = _integers(np.column_stack([several, units[several]]))

    def units(self) -> Ints:
        """The units at each position of `flat`."""
        units = np.ones(len(self.flat), dtype=np.int64)
        several = np.asarray(self._several)
        units[several[0::2]] = several[1::2]
        return units

    def bundles(self) -> list[dict[int, int]]:
        """Each bid's units, by the item's position."""
        pairs = list(zip(self.flat, self.units().tolist(), strict=True))
        return [dict(pairs[start:end]) for start, end in pairwise(self.starts)]

    def zeros(self) -> Ints:
        """The bids of 0, less those in `free_rows`, whose words are known to mean that."""
        zeros = np.flatnonzero(np.array(self.values) == 0)
        return zeros[[self.rows[bid] not in self.free_rows for bid in zeros.tolist()]]

    def keep_only(self, bids: Iterable[int]) -> None:
        """Drop all other bids. Their bidders and items stay."""
        owners, bundles, values = self.owners, self.bundles(), self.values
        self.owners, self.values, self.starts = array("q"), array("d"), array("q", [0])
        self.flat, self._several = array("q"), array("q")
        bids = list(bids)
        self.rows = [self.rows[bid] for bid in bids] if self.rows else ()
        for bid in bids:
            self.add_numbered(owners[bid], bundles[bid], values[bid], bundles[bid].values())

    def first_bids(self) -> Mapping[str, int]:
        """The first bid that names each item."""
        used, positions = np.unique(np.asarray(self.flat), return_index=True)
        bids = np.asarray(self.starts).searchsorted(positions, side="right") - 1
        names = list(self.items)
        return dict(zip(map(names.__getitem__, used.tolist()), bids.tolist(), strict=True))


def _integers(column: Ints) -> "array[int]":
    integers = array("q")
    integers.frombytes(np.ascontiguousarray(column, dtype=np.int64).ravel().view(np.uint8).data)
    return integers
