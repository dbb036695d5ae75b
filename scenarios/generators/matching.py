"""The CATS-style matching model: take-off and landing slots at four congested airports."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from numpy.random import Generator

from auction import InputError
from auction.base.limits import MAX_ITEMS
from scenarios.generators.base import Bids, DrawnBids, SizedModel
from scenarios.generators.parameters import real, whole

_AIRPORTS = {
    "ORD": (-87.75, 41.9833),
    "DCA": (-77.0333, 38.85),
    "JFK": (-73.7833, 40.65),
    "LGA": (-73.8667, 40.7667),
}
_PLACES = tuple(_AIRPORTS.values())
_DESTINATIONS = ((1, 2, 3), (0, 2, 3), (0, 1), (0, 1))
_FARTHEST = max(math.dist(one, other) for one in _PLACES for other in _PLACES)


@dataclass(frozen=True)
class Matching(SizedModel):
    """Airlines bid for a take-off slot and a landing slot, and lose value through delay."""

    items: int = whole(256, 8, MAX_ITEMS, "Slots on sale: a multiple of the 4 airports.")
    max_airport_value: float = real(5, 0, 1e12, "An airport's value is uniform from 0 to this.")
    deviation: float = real(0.5, 0, 1, "A bidder scales values by a factor within this of 1.")
    early_takeoff: int = whole(1, 0, 100, "Slots by which a take-off may be early.")
    late_takeoff: int = whole(2, 0, 100, "Slots by which a take-off may be late.")
    late_landing: int = whole(2, 0, 100, "Slots by which a landing may be late.")
    delay_factor: float = real(0.9, 0, 1, "Value kept for each slot that a flight is drawn out.")
    late_factor: float = real(0.75, 0, 1, "Value kept for each slot that a landing is late.")
    longest_flight: int = whole(10, 1, 10_000, "Slots that the longest flight takes.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if spare := self.items % 4:
            nearest = f"{self.items - spare} or {self.items - spare + 4}"
            raise InputError(f"must be a multiple of the 4 airports, such as {nearest}", "items")

    @property
    def largest_bundle(self) -> int:
        return 2

    def draw(self, random: Generator, cap: int) -> DrawnBids:
        if cap < 2:
            raise InputError("must be at least 2, since a flight needs 2 slots", "max_bundle_size")
        slots = [f"{name}{time + 1}" for time in range(self.items // 4) for name in _AIRPORTS]
        return self.collect(self._airlines(random), cap, slots)

    def _airlines(self, random: Generator) -> Iterator[Bids]:
        times = self.items // 4
        longest = min(self.longest_flight, times - 1)
        worth = random.uniform(0, self.max_airport_value, 4).tolist()
        while True:
            origin = int(random.integers(4))
            target = _DESTINATIONS[origin][random.integers(len(_DESTINATIONS[origin]))]
            flight = round(longest * math.dist(_PLACES[origin], _PLACES[target]) / _FARTHEST)
            wanted = int(random.integers(times - flight))
            factor = random.uniform(1 - self.deviation, 1 + self.deviation)
            last_landing = min(times - 1, wanted + flight + self.late_landing)
            yield [
                (
                    (4 * takeoff + origin, 4 * landing + target),
                    factor
                    * (worth[origin] + worth[target])
                    * self.delay_factor ** (landing - takeoff - flight)
                    * self.late_factor ** max(landing - wanted - flight, 0),
                )
                for takeoff in range(
                    max(0, wanted - self.early_takeoff), wanted + self.late_takeoff + 1
                )
                for landing in range(takeoff + flight, last_landing + 1)
            ]
