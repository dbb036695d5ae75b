"""Random sizes whose vertices depend on one another."""

from dataclasses import dataclass

import numpy as np

from auction.base.arrays import Floats, Ints, offsets, row_numbers, take_rows


@dataclass(frozen=True, eq=False)
class RandomSizes:
    """Edge e has one of the outcomes from `starts[e]` up to `starts[e + 1]`.

    `ceilings` holds the running total of their probabilities, which ends at 1 for every edge.
    `uses` has a row for each outcome: the probability that it takes each of the edge's vertices.
    """

    starts: Ints
    ceilings: Floats
    use_starts: Ints
    uses: Floats

    @classmethod
    def from_lists(cls, edges: list[list[tuple[float, list[float]]]]) -> "RandomSizes":
        """From each edge's (probability, uses), where the probabilities add up to 1."""
        rows = [uses for outcomes in edges for _, uses in outcomes]
        totals = [np.cumsum([probability for probability, _ in outcomes]) for outcomes in edges]
        return cls(
            offsets([len(outcomes) for outcomes in edges]),
            np.concatenate([total / total[-1] for total in totals]),
            offsets([len(row) for row in rows]),
            np.array([use for row in rows for use in row], dtype=float),
        )

    def draw(self, edges: Ints, rng: np.random.Generator) -> Floats:
        """The `uses` of one random outcome of each of `edges`, end to end."""
        starts, candidates = take_rows(self.starts, edges)
        owners = row_numbers(starts)
        passed = self.ceilings[candidates] <= rng.random(len(edges))[owners]
        drawn = self.starts[edges] + np.bincount(owners[passed], minlength=len(edges))
        return self.uses[take_rows(self.use_starts, drawn)[1]]
