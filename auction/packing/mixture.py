"""An explicit lottery over packings."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from auction.base.arrays import Floats, Ints, row_sums
from auction.model.timeline import Timeline


@dataclass(frozen=True, eq=False)
class Mixture:
    """A lottery over packings, with one member for each tick of a timeline.

    Attributes
    ----------
    fixed : ndarray
        The copies of each edge that every member has.
    timeline : Timeline
        The ticks on which each edge has one more copy.
    """

    fixed: Ints
    timeline: Timeline

    @property
    def odds(self) -> Floats:
        """Each edge's probability, or its mean number of copies."""
        return self.fixed + self.timeline.odds

    def members(self) -> Iterator[tuple[float, Ints]]:
        """The packings of the lottery, in the order of their ticks.

        Yields
        ------
        (float, ndarray)
            A member's probability, and its copies of each edge.
        """
        cuts, _ = self.timeline.totals(np.zeros(len(self.fixed)))
        for start, end in itertools.pairwise(cuts.tolist()):
            yield (end - start) / self.timeline.length, self.at(start)

    def at(self, tick: int) -> Ints:
        """The member on one tick.

        Parameters
        ----------
        tick : int
            A tick of the timeline, from 0.

        Returns
        -------
        ndarray
            The copies of each edge.
        """
        return self.fixed + np.bincount(self.timeline.at(tick), minlength=len(self.fixed))

    def best(self, weights: Floats) -> Ints:
        """The heaviest member.

        Parameters
        ----------
        weights : ndarray
            The weight of each edge.

        Returns
        -------
        ndarray
            That member's copies of each edge.
        """
        cuts, totals = self.timeline.totals(weights)
        return self.at(cuts[totals.argmax()])

    def hits(self, ticks: Ints) -> Ints:
        """On how many of these ticks the timeline holds each edge.

        Parameters
        ----------
        ticks : ndarray
            Ticks of the timeline, in any order.

        Returns
        -------
        ndarray
            A count for each edge, which leaves out its `fixed` copies.
        """
        before = np.sort(ticks).searchsorted(self.timeline.intervals)
        return row_sums(self.timeline.starts, before[:, 1] - before[:, 0])

    def to_dict(self) -> dict[str, Any]:
        """The lottery as JSON data, on a timeline like that of an auction's outcome.

        Returns
        -------
        dict
            The timeline's `length`, and `entries` for the edges that can be drawn.
        """
        starts, intervals = self.timeline.starts, self.timeline.intervals
        entries = [
            {
                "edge": e,
                "fixed": int(self.fixed[e]),
                "intervals": intervals[starts[e] : starts[e + 1]].tolist(),
            }
            for e in np.flatnonzero(self.odds).tolist()
        ]
        return {"length": self.timeline.length, "entries": entries}
