"""The CATS-style paths model: shippers who bid for the roads between two cities."""

import math
from dataclasses import dataclass
from itertools import chain, count

import numpy as np
from numpy.random import Generator

from auction import InputError
from scenarios.generators.base import DrawnBids, SizedModel
from scenarios.generators.parameters import real, whole
from scenarios.generators.roads import Path, Road, RoadNetwork, built_roads, two_cities

_SPARE = 1.2
"""Roads built for each road on sale."""

_NETWORKS, _SHIPPERS_PER_ROAD = 40, 100
"""How many of each are tried before giving up."""

Shipper = list[tuple[Path, float]]


@dataclass(frozen=True)
class Paths(SizedModel):
    """Roads between cities. A shipper bids on each of the short routes for its shipment."""

    items: int = whole(256, 3, 5_000, "Roads on sale.")
    connections: int = whole(2, 1, 20, "Nearest cities to which each city first builds a route.")
    edge_density: float = real(3, 1, 20, "Roads per city at which building stops.")
    building_penalty: float = real(1.7, 1, 10, "The cost of a new road, over its length.")
    shipping_factor: float = real(1.5, 1.05, 10, "A shipment's greatest worth, over its distance.")
    bids_per_bidder: int = whole(5, 1, 100, "The most routes on which a shipper bids.")

    def draw(self, random: Generator, cap: int) -> DrawnBids:
        for _ in range(_NETWORKS):
            network = self._network(random)
            if network.connected and (first_shippers := self._cover(random, network)):
                break
        else:
            raise InputError("too few roads connect; raise edge_density or shipping_factor")
        roads = sorted(_used(first_shippers))
        numbers = {road: position for position, road in enumerate(roads)}
        reduced = RoadNetwork(network.distances, roads)
        shippers = chain(first_shippers, (self._shipper(random, reduced) for _ in count()))
        return self.collect(
            ([([numbers[r] for r in path], value) for path, value in bids] for bids in shippers),
            cap,
            [f"city{one}-city{other}" for one, other in roads],
        )

    def _network(self, random: Generator) -> RoadNetwork:
        """Cities in the unit square, and at least as many roads as are on sale."""
        cities = max(3, math.floor(_SPARE * self.items / self.edge_density))
        while (wanted := min(self.edge_density * cities, math.comb(cities, 2))) < self.items:
            cities += 1
        x, y = random.random((2, cities))
        distances = np.hypot(x - x[:, None], y - y[:, None])
        roads = built_roads(random, distances, self.connections, wanted, self.building_penalty)
        return RoadNetwork(distances, roads)

    def _shipper(self, random: Generator, network: RoadNetwork) -> Shipper:
        start, end = two_cities(random, len(network.distances))
        worth = random.uniform(1, self.shipping_factor) * float(network.distances[start, end])
        paths = network.paths(start, end, worth, self.bids_per_bidder)
        return [(path, worth - length) for path, length in paths]

    def _cover(self, random: Generator, network: RoadNetwork) -> list[Shipper]:
        """Shippers whose bids hang together and use exactly `items` roads, or none."""
        shippers: list[Shipper] = []
        used: set[Road] = set()
        for _ in range(_SHIPPERS_PER_ROAD * self.items):
            shippers.append([])
            for path, value in self._shipper(random, network):
                if len(used) + len(set(path) - used) > self.items:
                    break
                used.update(path)
                shippers[-1].append((path, value))
            if len(used) == self.items:
                shippers = _largest_component(shippers)
                if len(used := _used(shippers)) == self.items:
                    return shippers
        return []


def _used(shippers: list[Shipper]) -> set[Road]:
    return {road for bids in shippers for path, _ in bids for road in path}


def _largest_component(shippers: list[Shipper]) -> list[Shipper]:
    """The shippers that a chain of shared roads links to the most roads."""
    components: list[set[Road]] = []
    for bids in filter(None, shippers):
        roads = _used([bids])
        touched = [component for component in components if not roads.isdisjoint(component)]
        components = [component for component in components if roads.isdisjoint(component)]
        components.append(roads.union(*touched))
    largest = max(components, key=len)
    return [bids for bids in shippers if bids and bids[0][0][0] in largest]
