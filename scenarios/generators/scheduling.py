"""The CATS-style scheduling model: jobs with deadlines on one machine."""

from dataclasses import dataclass
from itertools import count

from numpy.random import Generator

from scenarios.generators.base import Bids, DrawnBids, SizedModel, check_size, numbered
from scenarios.generators.parameters import real, whole


@dataclass(frozen=True)
class Scheduling(SizedModel):
    """Jobs bid for any run of consecutive time slots, and are worth less past each deadline."""

    max_length: int = whole(10, 1, 10_000, "A job's length is uniform from 1 to this.")
    deviation: float = real(0.5, 0, 1, "A bidder scales values by a factor within this of 1.")
    deadline_probability: float = real(0.7, 0, 1, "Odds of one more, later deadline, each time.")
    additivity: float = real(0.2, -1, 5, "A job of length L is worth about L^(1 + this).")

    @property
    def largest_bundle(self) -> int:
        return min(self.max_length, self.items)

    def draw(self, random: Generator, cap: int) -> DrawnBids:
        longest = min(cap, self.largest_bundle)
        jobs = (self._job(random, longest) for _ in count())
        return self.collect(jobs, cap, numbered("slot", self.items))

    def _job(self, random: Generator, longest: int) -> Bids:
        """A run or deadline `end` lies just past its last slot, so that no deadline is 0."""
        length = int(random.integers(longest)) + 1
        first = deadline = int(random.integers(length, self.items + 1))
        factor = random.uniform(1 - self.deviation, 1 + self.deviation)
        value = factor * length ** (1 + self.additivity)
        bids: Bids = []
        while True:
            check_size(0, (deadline - length + 1) * length)
            ends = range(length + len(bids), deadline + 1)
            bids += [(range(end - length, end), value * first / deadline) for end in ends]
            if deadline == self.items or random.random() >= self.deadline_probability:
                return bids
            deadline = int(random.integers(deadline, self.items)) + 1
