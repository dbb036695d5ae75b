"""A random road network, and the short paths through it."""

import heapq
import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from auction.base.arrays import Floats

Road = tuple[int, int]
"""Two cities, the lower number first."""

Path = tuple[Road, ...]


def built_roads(
    random: Generator, distances: Floats, connections: int, wanted: float, penalty: float
) -> list[Road]:
    """Build routes to each city's nearest, then between random pairs, up to `wanted` roads.

    A route is the cheapest where a missing road costs `penalty` times its length. Under a high
    penalty a sparse network serves every pair, so the surcharge is halved whenever as many routes
    in a row as there are cities have needed no new road.
    """
    cities, builder = len(distances), _Builder(distances, penalty)
    for city, nearest in enumerate(distances.argsort(axis=1)[:, 1 : connections + 1].tolist()):
        for other in nearest:
            builder.build(city, other)
    idle = 0
    while len(builder.roads) < wanted:
        idle = 0 if builder.build(*two_cities(random, cities)) else idle + 1
        if idle > cities:
            idle, penalty = 0, (1 + penalty) / 2
            builder = _Builder(distances, penalty, builder.roads)
    return list(builder.roads)


class _Builder:
    def __init__(self, distances: Floats, penalty: float, roads: Iterable[Road] = ()) -> None:
        self.roads: dict[Road, None] = {}
        self._distances = distances
        self._direct, self._cheapest = penalty * distances, penalty * distances
        np.fill_diagonal(self._direct, np.inf)
        self._add(roads)

    def build(self, start: int, end: int) -> bool:
        """Add the roads that the cheapest route lacks, and say whether there were any."""
        route = [start]
        while route[-1] != end:
            route.append(int((self._direct[route[-1]] + self._cheapest[end]).argmin()))
        missing = [road for road in _roads_along(route) if road not in self.roads]
        self._add(missing)
        return bool(missing)

    def _add(self, roads: Iterable[Road]) -> None:
        for one, other in roads:
            self.roads[one, other] = None
            length = self._distances[one, other]
            self._direct[one, other] = self._direct[other, one] = length
            _shorten(self._cheapest, one, other, length)


def two_cities(random: Generator, cities: int) -> tuple[int, int]:
    """A uniformly random pair of distinct cities."""
    start, step = divmod(int(random.integers(cities * (cities - 1))), cities - 1)
    return start, (start + step + 1) % cities


class RoadNetwork:
    """Cities at the given straight-line `distances`, some of them joined by roads."""

    def __init__(self, distances: Floats, roads: Iterable[Road]) -> None:
        self.distances = distances
        self._shortest = np.where(distances == 0, 0, math.inf)
        self._exits: list[list[tuple[int, float]]] = [[] for _ in distances]
        for one, other in roads:
            length = float(distances[one, other])
            self._exits[one].append((other, length))
            self._exits[other].append((one, length))
            _shorten(self._shortest, one, other, length)

    @property
    def connected(self) -> bool:
        return bool(np.isfinite(self._shortest).all())

    def paths(self, start: int, end: int, below: float, most: int) -> list[tuple[Path, float]]:
        """The `most` shortest simple paths of a length under `below`, by best-first search."""
        remaining = self._shortest[end].tolist()
        found: list[tuple[Path, float]] = []
        frontier: list[tuple[float, float, tuple[int, ...]]] = [(0.0, 0.0, (start,))]
        while frontier and len(found) < most:
            _, length, route = heapq.heappop(frontier)
            if route[-1] == end:
                found.append((_roads_along(route), length))
                continue
            for city, step in self._exits[route[-1]]:
                if (bound := length + step + remaining[city]) < below and city not in route:
                    heapq.heappush(frontier, (bound, length + step, (*route, city)))
        return found


def _roads_along(route: Iterable[int]) -> Path:
    return tuple((min(pair), max(pair)) for pair in pairwise(route))


def _shorten(costs: Floats, one: int, other: int, length: float) -> None:
    """Update the cheapest costs between all pairs for one new road."""
    near = np.flatnonzero(costs[one] + length < costs[other])
    far = np.flatnonzero(costs[other] + length < costs[one])
    through = costs[one, near][:, None] + length + costs[other, far]
    block = np.minimum(costs[np.ix_(near, far)], through)
    costs[np.ix_(near, far)], costs[np.ix_(far, near)] = block, block.T
