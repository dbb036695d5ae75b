"""The lottery of an outcome: who wins what, at what price, on which ticks."""

import hashlib
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from auction.base.arrays import Floats, Ints, offsets, take_rows
from auction.base.frozen import Frozen, FrozenDict
from auction.model.market import Auction
from auction.model.timeline import Timeline


def draw_tick(seed: int, length: int) -> int:
    """The tick that a seed draws: SHA-256 of `draw:<seed>`, big-endian, modulo the length.

    A hash, unlike a library's generator, gives the same draw in every release and language.
    """
    return int.from_bytes(hashlib.sha256(f"draw:{seed}".encode()).digest()) % length


class Entry(NamedTuple):
    """A bid that wins, and pays `payment`, when the draw falls in one of its intervals.

    Attributes
    ----------
    bidder
        Its name.
    bundle
        The units of each item that it wins, or in a tender delivers.
    value
        Its bid, which in a tender is its cost.
    payment
        What it pays, or in a tender is paid.
    intervals
        Half-open ranges of ticks.
    odds
        The share of all the ticks that lie in those ranges.
    """

    bidder: str
    bundle: Mapping[str, int]
    value: float
    payment: float
    intervals: tuple[tuple[int, int], ...]
    odds: float


class Lottery(Frozen):
    """Entries on a timeline of `length` ticks, of which `draw` was drawn.

    `bidders`, `values`, `payments` and `timeline` are columns with a row for each entry.
    """

    timeline: Timeline
    draw: int
    bidders: tuple[str, ...]
    values: Floats
    payments: Floats
    _items: tuple[str, ...]
    _bundles: tuple[Ints, Ints, Ints]

    @classmethod
    def of_bids(
        cls, market: Auction, bids: Ints, payments: Floats, timeline: Timeline, draw: int
    ) -> "Lottery":
        """A lottery over some of a market's XOR bids.

        Parameters
        ----------
        market
            The auction.
        bids
            For each entry, a position in the market's XOR bids.
        payments
            What each entry pays if it wins.
        timeline
            The ticks on which each entry wins.
        draw
            The tick that was drawn.

        Returns
        -------
        Lottery
            The lottery, which is not validated.
        """
        starts, positions = take_rows(market.bundle_starts, bids)
        owners = market.bid_starts.searchsorted(bids, side="right") - 1
        lottery = cls()
        lottery._set(
            timeline=timeline,
            draw=draw,
            bidders=tuple(map(market.bidders.__getitem__, owners.tolist())),
            values=market.values[bids],
            payments=payments,
            _items=market.items,
            _bundles=(starts, market.bundle_items[positions], market.bundle_units[positions]),
        )
        return lottery

    @classmethod
    def of_rows(cls, rows: Sequence[Mapping[str, Any]], timeline: Timeline, draw: int) -> "Lottery":
        """A lottery over any bundles.

        Parameters
        ----------
        rows
            For each entry, its `bidder`, `bundle`, `value` and `payment`.
        timeline
            The ticks on which each entry wins.
        draw
            The tick that was drawn.

        Returns
        -------
        Lottery
            The lottery, which is not validated.
        """
        index: dict[str, int] = {}
        items = [index.setdefault(item, len(index)) for row in rows for item in row["bundle"]]
        units = [amount for row in rows for amount in row["bundle"].values()]
        starts = offsets([len(row["bundle"]) for row in rows])
        lottery = cls()
        lottery._set(
            timeline=timeline,
            draw=draw,
            bidders=tuple(row["bidder"] for row in rows),
            values=np.array([row["value"] for row in rows], dtype=float),
            payments=np.array([row["payment"] for row in rows], dtype=float),
            _items=tuple(index),
            _bundles=(starts, np.array(items, dtype=np.int64), np.array(units, dtype=np.int64)),
        )
        return lottery

    def with_draw(self, draw: int) -> "Lottery":
        """The same entries, with another tick drawn.

        Parameters
        ----------
        draw
            The tick.

        Returns
        -------
        Lottery
            The copy.
        """
        lottery = Lottery()
        lottery._set(**self.__dict__ | {"draw": draw})
        return lottery

    @property
    def length(self) -> int:
        """The number of ticks. A deterministic outcome has one."""
        return self.timeline.length

    @cached_property
    def entries(self) -> tuple[Entry, ...]:
        """Every bid that can be drawn."""
        return tuple(map(self.entry, range(len(self.bidders))))

    def entry(self, row: int) -> Entry:
        """One entry, without making the others.

        Parameters
        ----------
        row
            Its position in `entries`.

        Returns
        -------
        Entry
            The bid, its payment and its odds.
        """
        starts, items, units = self._bundles
        span = slice(starts[row], starts[row + 1])
        names = map(self._items.__getitem__, items[span].tolist())
        held = self.timeline.intervals[self.timeline.starts[row] : self.timeline.starts[row + 1]]
        intervals = tuple((start, end) for start, end in held.tolist())
        return Entry(
            self.bidders[row],
            FrozenDict(zip(names, units[span].tolist(), strict=True)),
            float(self.values[row]),
            float(self.payments[row]),
            intervals,
            sum(end - start for start, end in intervals) / self.length,
        )

    def at(self, tick: int) -> tuple[Entry, ...]:
        """The entries that win on one tick.

        Parameters
        ----------
        tick
            A tick from 0 up to `length`.

        Returns
        -------
        tuple of Entry
            At most one entry for each bidder.
        """
        return tuple(map(self.entry, self.timeline.at(tick).tolist()))

    def to_dict(self) -> dict[str, Any]:
        """The lottery as JSON data.

        Returns
        -------
        dict
            The `length`, the `draw` and the `entries`.
        """
        entries = [
            {
                "bidder": entry.bidder,
                "bundle": dict(entry.bundle),
                "value": entry.value,
                "payment": entry.payment,
                "intervals": [list(span) for span in entry.intervals],
            }
            for entry in self.entries
        ]
        return {"length": self.length, "draw": self.draw, "entries": entries}

    def __repr__(self) -> str:
        return f"<Lottery: {len(self.bidders):,} entries on {self.length:,} ticks>"
