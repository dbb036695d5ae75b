"""The one description of bids: every bidder's schedule, in arrays, whatever its language."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from enum import IntEnum
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from auction.base.arrays import Flags, Floats, Ints, offsets, row_numbers, take_rows
from auction.base.decimals import Amounts, exact
from auction.base.frozen import Frozen
from auction.model.bids import BidArrays
from auction.model.bundles import Bundle, size_of


class Language(IntEnum):
    """How a bidder wrote its schedule."""

    XOR = 0
    OR = 1
    OR_OF_XOR = 2
    ADDITIVE = 3
    DIVISIBLE = 4
    EXCLUSIVE_DIVISIBLE = 5
    SCHEDULE = 6


class Line(NamedTuple):
    """A bid as it was written, which is taken in `least` to `most` steps or not at all.

    A step is the bundle at its value, unless the line is `divisible`: its steps then share them.
    Its `fixed` amount counts once if it is taken.
    """

    bundle: Bundle
    value: float
    most: int = 1
    divisible: bool = False
    least: int = 1
    fixed: float = 0.0
    id: str | int | None = None

    @property
    def step(self) -> Bundle:
        """The bundle of one step."""
        cut = self.most if self.divisible else 1
        return tuple((item, units // cut) for item, units in self.bundle)

    @property
    def smallest_order(self) -> tuple[Bundle, float]:
        """The bundle and the value of the fewest steps that can be taken."""
        bundle = tuple((item, units * self.least) for item, units in self.step)
        return bundle, float(self.worth(self.least))

    def worth(self, steps: int) -> Fraction:
        """The value of so many steps, without rounding."""
        varying = exact(self.value) * steps / (self.most if self.divisible else 1)
        return varying + exact(self.fixed) if steps and self.fixed else varying


class BidderSchedule(NamedTuple):
    """One bidder's lines. It wins at most one of each group, within any `capacity` above 0.

    Each of the `discounts` is a number of units and the percent that they earn.
    """

    groups: Sequence[Sequence[Line]]
    capacity: int = 0
    language: Language = Language.XOR
    fixed: float = 0.0
    discounts: tuple[tuple[int, float], ...] = ()

    @property
    def lines(self) -> list[Line]:
        """The lines of all the groups, in the order written."""
        return [line for group in self.groups for line in group]

    def share_left(self, units: int) -> Fraction:
        """What the largest discount that so many units reach leaves of the lines' total."""
        reached = (percent for start, percent in self.discounts if start <= units)
        return 1 - exact(max(reached, default=0)) / 100

    def worth(self, steps: Sequence[int]) -> Fraction:
        """The whole bid for so many steps of each line, without rounding."""
        taken = [(line, count) for line, count in zip(self.lines, steps, strict=True) if count]
        total = sum((line.worth(count) for line, count in taken), Fraction(0))
        if self.discounts:
            total *= self.share_left(sum(size_of(line.step) * count for line, count in taken))
        return total + exact(self.fixed) if taken and self.fixed else total


_PER_BIDDER: dict[str, Any] = {"languages": 0, "group_counts": 1, "capacities": 0}
_PER_BIDDER |= {"bidder_fixed": 0.0, "discounts": None, "bidder_keys": 0}
_PER_LINE: dict[str, Any] = {"group_places": 0, "most": 1, "least": 1, "fixed": 0.0}
_PER_LINE |= {"ids": None, "line_keys": 0, "unrounded": None}
_PER_CELL = {"written_order": 0}
_DEFAULTS: dict[str, Any] = _PER_BIDDER | _PER_LINE | _PER_CELL


class Schedules(Frozen):
    """The lines of all bidders, with a column for each thing that a schedule can say of them.

    A list of XOR bids is one group, OR has a group for each bid, an additive bid is OR with a
    capacity, and a divisible bid is a line with many steps. A column that says nothing takes no
    memory, so a million XOR bids cost no more than their bundles and values.

    >>> from auction import Auction, Or
    >>> market = Auction(["a", "b"], {"ann": [("a", 3), ("b", 4)], "bo": Or([("a", 1), ("b", 2)])})
    >>> market.schedules.groups.tolist(), market.schedules.lines.values.tolist()
    ([0, 0, 1, 2], [3.0, 4.0, 1.0, 2.0])
    """

    lines: BidArrays
    columns: dict[str, NDArray[Any]]
    """The columns below that differ from their defaults."""

    languages: Ints
    """Each bidder's `Language`."""
    group_counts: Ints
    """Each bidder's groups, the empty ones included."""
    capacities: Ints
    """The most units in all the lines that each bidder wins, or 0 for no limit."""
    bidder_fixed: Floats
    """What each bidder adds once, if any of its lines is taken."""
    discounts: NDArray[Any]
    """Each bidder's pairs of units and percent, or None."""
    group_places: Ints
    """Each line's group, counted within its bidder."""
    most: Ints
    """The most steps of each line."""
    least: Ints
    """The fewest steps of each line that is taken. As written it may be 0, which means 1."""
    fixed: Floats
    """What each line adds once, if it is taken."""
    ids: NDArray[Any]
    """What each line's bidder calls it, or None."""
    bidder_keys: Ints
    line_keys: Ints
    """A bit for each optional field that was written out, so that it is written back."""
    unrounded: NDArray[Any]
    """Where a line's value is a sum that a float cannot hold, that sum as a fraction."""
    written_order: Ints
    """For each item of each bundle, its rank as the bidder wrote it, where that is not its own."""

    def __init__(self, lines: BidArrays, **columns: Any) -> None:
        given = {name: np.asarray(cells) for name, cells in columns.items()}
        kept = {name: cells for name, cells in given.items() if (cells != _DEFAULTS[name]).any()}
        for column in lines:
            column.setflags(write=False)
        self._set(lines=lines, columns=kept, **kept)

    def __getattr__(self, name: str) -> Any:
        if name not in _DEFAULTS:
            raise AttributeError(f"'Schedules' object has no attribute {name!r}")
        level = 0 if name in _PER_BIDDER else 1 if name in _PER_LINE else 2
        count = (len(self), len(self.lines.values), len(self.lines.bundle_items))[level]
        self._set(**{name: np.broadcast_to(_DEFAULTS[name], count)})
        return vars(self)[name]

    def __len__(self) -> int:
        return len(self.lines.bid_starts) - 1

    @property
    def all_xor(self) -> bool:
        """Whether every bidder wrote a list of XOR bids, so that the lines need no expansion."""
        return "languages" not in self.columns

    @cached_property
    def beyond_xor(self) -> list[int]:
        """The positions of the bidders that wrote anything but a list of XOR bids."""
        return [] if self.all_xor else np.flatnonzero(self.languages).tolist()

    @property
    def has_steps(self) -> bool:
        """Whether some bidder wrote in a language whose lines can be taken in several steps."""
        return not self.all_xor and bool((self.languages >= Language.DIVISIBLE).any())

    @property
    def has_unrounded(self) -> bool:
        """Whether some line's value is a sum that a float cannot hold."""
        return "unrounded" in self.columns

    @property
    def version(self) -> int:
        """The first format version that can hold these bids."""
        latest = self.columns["languages"].max() if "languages" in self.columns else Language.XOR
        if latest == Language.SCHEDULE or "ids" in self.columns:
            return 3
        return 2 if latest >= Language.DIVISIBLE else 1

    @cached_property
    def owners(self) -> Ints:
        """Each line's bidder."""
        return row_numbers(self.lines.bid_starts)

    @cached_property
    def groups(self) -> Ints:
        """Each line's group, numbered without gaps through all the bidders."""
        new = np.diff(self.owners, prepend=-1) != 0
        return (new | (np.diff(self.group_places, prepend=0) != 0)).cumsum() - 1

    @cached_property
    def divisible(self) -> Flags:
        """The lines whose steps share their bundle and value."""
        kinds = (Language.DIVISIBLE, Language.EXCLUSIVE_DIVISIBLE)
        return ((self.languages == kinds[0]) | (self.languages == kinds[1]))[self.owners]

    @cached_property
    def steps(self) -> BidArrays:
        """The lines, each with the bundle of one step. `step_amounts` has the values."""
        if "most" not in self.columns:
            return self.lines
        cuts = np.where(self.divisible, self.most, 1).repeat(np.diff(self.lines.bundle_starts))
        return self.lines._replace(bundle_units=self.lines.bundle_units // cuts)

    def amounts(self, prices: Sequence[float] | Floats = ()) -> Amounts:
        """The values of the lines and then these prices, in one unit and without rounding."""
        rounded = Amounts.of(np.append(self.lines.values, prices))
        if "unrounded" not in self.columns:
            return rounded
        given = [*self.unrounded.tolist(), *[None] * len(prices)]
        whole = (rounded[place] if value is None else value for place, value in enumerate(given))
        return Amounts.of_fractions(whole, rounded.tolerance)

    def step_amounts(self, prices: Sequence[float] | Floats = ()) -> Amounts:
        """The same, with the value of one step for each line."""
        amounts = self.amounts(prices)
        if "most" not in self.columns:
            return amounts
        cuts = np.append(np.where(self.divisible, self.most, 1), np.ones(len(prices), np.int64))
        common = np.gcd(amounts.whole, cuts.astype(object))
        reduced = replace(amounts, whole=amounts.whole // common).over(cuts // common)
        return replace(reduced, tolerance=amounts.tolerance / int(cuts.max()))

    def of(self, owner: int) -> BidderSchedule:
        """One bidder's schedule, as Python objects."""
        if owner not in self._unpacked:
            self._unpacked[owner] = self._unpack(owner)
        return self._unpacked[owner]

    @cached_property
    def _unpacked(self) -> dict[int, BidderSchedule]:
        return {}

    def _unpack(self, owner: int) -> BidderSchedule:
        bids, language = self.lines, Language(self.languages[owner])
        first, last = bids.bid_starts[owner : owner + 2].tolist()
        starts = bids.bundle_starts[first : last + 1]
        items, units = (each[starts[0] : starts[-1]].tolist() for each in bids[3:])
        cells = list(zip(items, units, strict=True))
        divisible = language in (Language.DIVISIBLE, Language.EXCLUSIVE_DIVISIBLE)
        groups: list[list[Line]] = [[] for _ in range(self.group_counts[owner])]
        columns = self.group_places, bids.values, self.most, self.least, self.fixed, self.ids
        for (low, high), place, value, most, least, fixed, name in zip(
            pairwise((starts - starts[0]).tolist()),
            *(each[first:last].tolist() for each in columns),
            strict=True,
        ):
            bundle = tuple(cells[low:high])
            groups[place].append(Line(bundle, value, most, divisible, least or 1, fixed, name))
        terms = float(self.bidder_fixed[owner]), self.discounts[owner] or ()
        return BidderSchedule(groups, int(self.capacities[owner]), language, *terms)

    def for_side(self, side: str) -> "Schedules":
        """The lines that count. An additive value of 0 is no bid, but a cost of 0 is an offer."""
        if self.all_xor or side == "buy":
            return self
        idle = (self.languages == Language.ADDITIVE)[self.owners] & (self.lines.values == 0)
        return self.keep(~idle) if idle.any() else self

    def take(self, owners: Ints) -> "Schedules":
        """The schedules of these bidders, in this order. One may be taken several times."""
        bid_starts, lines = take_rows(self.lines.bid_starts, owners)
        return self._subset(owners, bid_starts, lines)

    def keep(self, lines: Flags) -> "Schedules":
        """The same bidders, with only some of their lines."""
        bid_starts = offsets(np.bincount(self.owners[lines], minlength=len(self)))
        return self._subset(np.arange(len(self)), bid_starts, np.flatnonzero(lines))

    def _subset(self, owners: Ints, bid_starts: Ints, lines: Ints) -> "Schedules":
        old = self.lines
        starts, cells = take_rows(old.bundle_starts, lines)
        bids = BidArrays(
            bid_starts, old.values[lines], starts, old.bundle_items[cells], old.bundle_units[cells]
        )
        columns = {
            name: column[owners if name in _PER_BIDDER else lines if name in _PER_LINE else cells]
            for name, column in self.columns.items()
        }
        return Schedules(bids, **columns)

    def with_bidders(self, owners: Sequence[int] | Ints, new: "Schedules") -> "Schedules":
        """A copy in which these bidders have the `new` schedules. The next position adds one."""
        if len(owners) == 1:
            before, after = int(owners[0]), min(int(owners[0]) + 1, len(self))
            return joined([self._between(0, before), new, self._between(after, len(self))])
        order = np.arange(max(len(self), int(np.max(owners, initial=-1)) + 1))
        order[np.asarray(owners, dtype=np.int64)] = len(self) + np.arange(len(new))
        return joined([self, new]).take(order)

    def _between(self, first: int, last: int) -> "Schedules":
        old = self.lines
        low, high = old.bid_starts[first], old.bid_starts[last]
        starts = old.bundle_starts[low : high + 1]
        spans = slice(first, last), slice(low, high), slice(starts[0], starts[-1])
        bids = BidArrays(
            old.bid_starts[first : last + 1] - low,
            old.values[spans[1]],
            starts - starts[0],
            old.bundle_items[spans[2]],
            old.bundle_units[spans[2]],
        )
        columns = {
            name: column[spans[0 if name in _PER_BIDDER else 1 if name in _PER_LINE else 2]]
            for name, column in self.columns.items()
        }
        return Schedules(bids, **columns)

    def with_lines(self, **arrays: Any) -> "Schedules":
        """A copy with other values, items or units in the same lines, such as `values=…`."""
        columns = {name: cells for name, cells in self.columns.items() if name != "unrounded"}
        return Schedules(self.lines._replace(**arrays), **columns)

    def same_as(self, other: "Schedules") -> bool:
        """Whether both hold the same lines under the same limits, however they were written."""
        return all(
            np.array_equal(*pair) for pair in zip(_meaning(self), _meaning(other), strict=True)
        )

    def __getstate__(self) -> dict[str, Any]:
        return {"lines": self.lines, "columns": self.columns, **self.columns}


def _meaning(schedules: Schedules) -> list[NDArray[Any]]:
    ranges = schedules.divisible, np.maximum(schedules.least, 1), schedules.most, schedules.fixed
    terms = schedules.capacities, schedules.bidder_fixed, schedules.discounts
    return [*schedules.lines, schedules.groups, *ranges, *terms]


def joined(several: Iterable[Schedules]) -> Schedules:
    """The bidders of all these schedules, one after another."""
    parts = list(several)
    arrays = list(zip(*(part.lines for part in parts), strict=True))
    bid_starts, bundle_starts = (
        offsets(np.concatenate([each[1:] - each[:-1] for each in arrays[place]]))
        for place in (0, 2)
    )
    values, items, units = (np.concatenate(arrays[place]) for place in (1, 3, 4))
    names = {name for part in parts for name in part.columns}
    columns = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
    return Schedules(BidArrays(bid_starts, values, bundle_starts, items, units), **columns)
