"""Sets of ticks, held as sorted lists of disjoint half-open intervals."""

from collections.abc import Iterable

from auction.base.errors import SolverError

Intervals = list[tuple[int, int]]


def union(spans: Iterable[tuple[int, int]]) -> Intervals:
    """The ticks in any of the spans.

    >>> union([(4, 6), (0, 2), (2, 3), (5, 9)])
    [(0, 3), (4, 9)]
    """
    merged: Intervals = []
    for start, end in sorted(spans):
        if not merged or start > merged[-1][1]:
            merged.append((start, end))
        elif end > merged[-1][1]:
            merged[-1] = (merged[-1][0], end)
    return merged


def intersection(left: Intervals, right: Intervals) -> Intervals:
    """The ticks in both sets."""
    shared, i, j = [], 0, 0
    while i < len(left) and j < len(right):
        start, end = max(left[i][0], right[j][0]), min(left[i][1], right[j][1])
        if start < end:
            shared.append((start, end))
        if left[i][1] < right[j][1]:
            i += 1
        else:
            j += 1
    return shared


def first_ticks(spans: Iterable[tuple[int, int]], count: int) -> Intervals:
    """The first `count` ticks of the spans in the order given, or all if they are fewer."""
    taken = []
    for start, end in spans:
        if count <= 0:
            break
        taken.append((start, min(end, start + count)))
        count -= end - start
    return taken


class TickAllocator:
    """Hands out free ticks, each search starting where the last one ended.

    Starting every search at tick 0 gives the same odds, but heaps all winners on the first
    ticks and leaves the last ones empty.
    """

    def __init__(self, length: int) -> None:
        self.length = length
        self._cursor = 0

    def place(self, count: int, blocked: Iterable[tuple[int, int]] = ()) -> Intervals:
        """`count` ticks outside the blocked spans. The caller's theorem says that they exist."""
        cursor, ahead, behind, start = self._cursor, [], [], 0
        for end, next_start in [*union(blocked), (self.length, self.length)]:
            if end > max(start, cursor):
                ahead.append((max(start, cursor), end))
            if start < min(end, cursor):
                behind.append((start, min(end, cursor)))
            start = next_start
        taken = first_ticks(ahead + behind, count)
        if sum(end - start for start, end in taken) < count:
            raise SolverError("the LP solution does not fit on the lottery's timeline")
        if taken:
            self._cursor = taken[-1][1] % self.length
        return union(taken)
