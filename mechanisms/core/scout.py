"""Run core's rounds in floats, to find the coalitions that the exact rounds will need.

Nothing found here is trusted. Each coalition's demand is worked out again in fractions, and only an
exact round can say that no coalition blocks.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from auction.base.arrays import Floats, Ints
from mechanisms.core.blocking import BlockingBids, Coalition
from mechanisms.core.projection import Shortfalls
from mechanisms.core.rough_projection import normals_of, rough_raises

_NOISE = 1e-8
"""The share of the largest room that floats may get wrong."""
_Change = tuple[list[int], list[int]]
"""The bids that come in, and the winning bids that make way."""


class Scout:
    """Starts from `packings`, such as the best allocations without each winner."""

    def __init__(self, blocking: BlockingBids, floor: list[Fraction], packings: list[Ints]) -> None:
        eligible, winners = blocking.eligible, blocking.winners
        self._blocking, self._packings = blocking, packings
        self._values, self._owners = eligible.graph.weights.tolist(), eligible.owners.tolist()
        self._rows = {edge: row for row, edge in enumerate(winners.tolist())}
        self._members = eligible.graph.edge_lists()
        self._room = eligible.graph.weights[winners] - np.array(floor, dtype=float)
        self._room = self._room.clip(0)
        self._noise = _NOISE * self._room.max()
        self._shortfalls: dict[tuple[int, ...], float] = {}
        self._changes: dict[tuple[int, ...], _Change] = {}

    def __call__(self, known: Shortfalls, target: list[Fraction]) -> Iterator[Coalition]:
        """The coalitions that bind once a short search finds no more, besides the `known` ones."""
        self._shortfalls |= {group: float(short) for group, short in known.items()}
        aim, raises = np.array(target, dtype=float), np.zeros(len(target))
        self._note(self._packings, raises)
        while self._shortfalls:
            self._blocking.work.step("Looking for blocking coalitions", len(self._shortfalls))
            normals = normals_of(list(self._shortfalls), len(aim))
            limits = np.concatenate([list(self._shortfalls.values()), 0 * aim, -self._room])
            if (found := rough_raises(normals, limits, aim)) is None:
                break
            raises = found[0]
            if not self._note(self._blocking.likely(self._room - raises, self._noise), raises):
                break
        for group, change in self._changes.items():
            if raises[list(group)].sum() < self._shortfalls[group] + 100 * self._noise:
                yield self._blocking.coalition(*(np.array(edges, np.int64) for edges in change))

    def _note(self, packings: list[Ints], raises: Floats) -> bool:
        """Keep the parts of these packings that block, and say whether any is new."""
        room, more, values, new = self._room.tolist(), raises.tolist(), self._values, False
        for packing in packings:
            for coming, going in self._parts(set(packing.tolist())):
                stay = {self._owners[edge] for edge in coming}
                group = tuple(sorted(self._rows[e] for e in going if self._owners[e] not in stay))
                loss = sum(values[edge] for edge in going) - sum(values[edge] for edge in coming)
                short = sum(room[row] for row in group) - max(loss, 0)
                paid = max(sum(more[row] for row in group), self._shortfalls.get(group, 0))
                if group and short > paid + self._noise:
                    self._shortfalls[group], self._changes[group] = short, (coming, going)
                    new = True
        return new

    def _parts(self, packing: set[int]) -> Iterator[_Change]:
        """The difference from the winning bids, in parts that share no item or bidder."""
        parts: list[tuple[set[int], list[int]]] = []
        for edge in sorted(packing.symmetric_difference(self._rows)):
            vertices, edges, apart = set(self._members[edge]), [edge], []
            for part in parts:
                if part[0].isdisjoint(self._members[edge]):
                    apart.append(part)
                else:
                    vertices, edges = vertices | part[0], edges + part[1]
            parts = [*apart, (vertices, edges)]
        for _, edges in parts:
            yield sorted(packing.intersection(edges)), [e for e in edges if e in self._rows]
