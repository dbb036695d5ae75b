"""A lottery as a line of integer ticks, on which each edge holds some intervals."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from auction.base.arrays import Floats, Ints, offsets, row_numbers, row_sums, take_rows
from auction.base.frozen import Frozen


class Timeline(Frozen):
    """Ticks 0 to `length` - 1, of which one is drawn. Each tick is one packing.

    Edge e is chosen on the half-open `intervals[starts[e]:starts[e + 1]]`.

    >>> timeline = Timeline.from_lists(4, [[(0, 1), (3, 4)], [(1, 2)]])
    >>> timeline.odds.tolist(), timeline.at(3).tolist()
    ([0.5, 0.25], [0])
    """

    length: int
    starts: Ints
    intervals: Ints

    def __init__(self, length: int, starts: Ints, intervals: Ints) -> None:
        self._set(length=length, starts=starts, intervals=intervals)

    @classmethod
    def from_lists(cls, length: int, held: Sequence[Sequence[Sequence[int]]]) -> "Timeline":
        """A timeline from each edge's list of intervals."""
        flat = np.array([span for spans in held for span in spans], dtype=np.int64)
        return cls(length, offsets([len(spans) for spans in held]), flat.reshape(-1, 2))

    @classmethod
    def certain(cls, count: int) -> "Timeline":
        """One tick, on which all `count` edges are chosen."""
        intervals = np.zeros((count, 2), dtype=np.int64)
        intervals[:, 1] = 1
        return cls(1, np.arange(count + 1), intervals)

    @property
    def ticks(self) -> Ints:
        """The number of ticks that each edge holds."""
        return row_sums(self.starts, self.intervals[:, 1] - self.intervals[:, 0])

    @property
    def odds(self) -> Floats:
        """Each edge's probability of being chosen."""
        return self.ticks / self.length

    def at(self, tick: int) -> Ints:
        """The edges chosen on one tick."""
        covers = (self.intervals[:, 0] <= tick) & (tick < self.intervals[:, 1])
        return row_numbers(self.starts)[covers]

    def take(self, edges: Ints) -> "Timeline":
        """The timeline of some edges, in the order given."""
        starts, positions = take_rows(self.starts, edges)
        return Timeline(self.length, starts, self.intervals[positions])

    def spread(self, edges: Ints, count: int) -> "Timeline":
        """The inverse of `take`: these are `edges` among `count`, and the rest hold nothing."""
        ordered = self.take(edges.argsort())
        lengths = np.zeros(count, dtype=np.int64)
        lengths[edges] = self.starts[1:] - self.starts[:-1]
        return Timeline(self.length, offsets(lengths), ordered.intervals)

    def totals(self, amounts: Floats) -> tuple[Ints, Floats]:
        """The sum of the chosen edges' amounts, as a step function of the tick.

        Returns `cuts` and `sums`: the sum is `sums[s]` from `cuts[s]` up to `cuts[s + 1]`. Each
        is the exact sum rounded once, so a huge amount leaves no trace on the ticks after its own.

        >>> timeline = Timeline.from_lists(2, [[(0, 1)], [(0, 2)]])
        >>> timeline.totals(np.array([1e100, 0.01]))[1].tolist()
        [1e+100, 0.01]
        """
        cuts, where = np.unique(np.append(self.intervals, [0, self.length]), return_inverse=True)
        opens, closes, count = where[:-2:2], where[1:-2:2], len(cuts)
        sums = [
            (np.bincount(opens, layer, count) - np.bincount(closes, layer, count)).cumsum()[:-1]
            for layer in _layers(amounts[row_numbers(self.starts)])
        ]
        if len(sums) <= 2:  # one addition rounds once
            return cuts, np.sum(sums, axis=0, dtype=float)
        return cuts, np.fromiter(map(math.fsum, zip(*np.array(sums).tolist(), strict=True)), float)


def _layers(amounts: Floats) -> Iterator[Floats]:
    """Arrays that add up to `amounts`, each with so few binary digits that its sums are exact."""
    digits = 53 - len(amounts).bit_length()
    while 0 < (largest := np.abs(amounts).max(initial=0)) < math.inf:
        unit = max(math.ldexp(1, math.frexp(largest)[1] - digits), math.ulp(0))
        layer = np.trunc(amounts / unit) * unit
        amounts = amounts - layer
        yield layer
        if not amounts.any():
            return
    yield amounts
