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
    """Every member has the `fixed` copies of each edge, and the edges of one tick of `timeline`."""

    fixed: Ints
    timeline: Timeline

    @property
    def odds(self) -> Floats:
        """Each edge's probability, or its mean number of copies."""
        return self.fixed + self.timeline.odds

    def members(self) -> Iterator[tuple[float, Ints]]:
        """Each member's probability, and its copies of each edge."""
        cuts, _ = self.timeline.totals(np.zeros(len(self.fixed)))
        for start, end in itertools.pairwise(cuts.tolist()):
            yield (end - start) / self.timeline.length, self.at(start)

    def at(self, tick: int) -> Ints:
        """The copies of each edge on one tick."""
        return self.fixed + np.bincount(self.timeline.at(tick), minlength=len(self.fixed))

    def best(self, weights: Floats) -> Ints:
        """The heaviest member."""
        cuts, totals = self.timeline.totals(weights)
        return self.at(cuts[totals.argmax()])

    def hits(self, ticks: Ints) -> Ints:
        """On how many of these ticks the timeline holds each edge."""
        before = np.sort(ticks).searchsorted(self.timeline.intervals)
        return row_sums(self.timeline.starts, before[:, 1] - before[:, 0])

    def to_dict(self) -> dict[str, Any]:
        """The lottery as JSON data, on a timeline like that of an auction's outcome."""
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
