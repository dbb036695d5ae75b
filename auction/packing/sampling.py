"""Draw many packings at once.

A batch of draws is one hypergraph, with a disjoint copy of the vertices for each draw. So a
rounding is written once, in whole-array steps, and serves one draw or a million.
"""

import secrets
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from auction.base.arrays import Flags, Floats, Ints, row_numbers
from auction.base.text import counted
from auction.model.hypergraph import Hypergraph
from auction.packing.fractional import FractionalPoint
from auction.packing.mixture import Mixture
from auction.packing.problem.arrays import whole_option
from auction.packing.result import Packing

Rounding = Callable[[Generator, int], Flags]
"""Makes so many draws: a row for each, and a column for each edge of the support."""

SIMULATIONS = 2000
"""The runs behind an attenuation, which put an estimate of 1/2 within about 2%."""

MOST_SIMULATIONS = 10**6

_BATCH = 1 << 19
"""The nonzeros in one batch, which is few enough to stay in the processor's cache."""
_MAX_SAMPLES = 10**9


class Draws:
    """A seed and a number of samples. The first draw is the result, whatever that number."""

    def __init__(self, seed: int | None, samples: int) -> None:
        self.seed = secrets.randbits(53) if seed is None else whole_option(seed, "seed", 0)
        self.samples = whole_option(samples, "samples", 0, _MAX_SAMPLES)

    def for_setup(self) -> Generator:
        """Randomness for simulations, independent of the draws."""
        return np.random.default_rng([0, self.seed])

    def for_draws(self) -> Generator:
        """The randomness of the draws, from its start."""
        return np.random.default_rng([1, self.seed])

    def of_rounding(self, point: FractionalPoint, rounding: Rounding) -> dict[str, Any]:
        """The fields of a result that come from running a rounding."""
        rng, instance = self.for_draws(), point.instance
        first = point.spread(rounding(rng, 1)[0]).astype(np.int64)
        counts, value = first.astype(float), instance.value(first)
        for count in batches(self.samples - 1, point.graph):
            chosen = rounding(rng, count)
            counts[point.support] += chosen.sum(axis=0)
            if instance.objective is not None:
                value += sum(
                    instance.objective(frozenset(point.support[row].tolist())) for row in chosen
                )
        if instance.objective is None:
            value = instance.graph.weights @ counts
        return {"copies": first} | self._tally(counts, value)

    def of_lottery(self, lottery: Mixture, weights: Floats) -> dict[str, Any]:
        """The fields of a result that come from drawing ticks."""
        rng, length = self.for_draws(), lottery.timeline.length
        first = lottery.at(int(rng.integers(length)))
        counts = first + lottery.fixed * (self.samples - 1.0)
        for done in range(1, self.samples, _BATCH):
            counts += lottery.hits(rng.integers(length, size=min(_BATCH, self.samples - done)))
        fields = {"copies": first, "lottery": lottery, "odds": lottery.odds}
        return fields | self._tally(counts, weights @ counts)

    def repeated(self, result: Packing) -> Packing:
        """A deterministic result, with the frequencies that any number of runs would show."""
        if not self.samples:
            return result
        frequencies = result.copies.astype(float)
        return replace(
            result, samples=self.samples, frequencies=frequencies, mean_weight=result.weight
        )

    def _tally(self, counts: Floats, value: Any) -> dict[str, Any]:
        fields: dict[str, Any] = {"seed": self.seed, "samples": self.samples}
        if self.samples:
            fields |= {
                "frequencies": counts / self.samples,
                "mean_weight": float(value) / self.samples,
            }
        return fields


def simulation_note(simulations: int) -> str:
    """The caveat of a guarantee that rests on simulation-based attenuation."""
    return f"The odds hold up to the sampling error of {counted(simulations, 'simulation')}."


def batches(draws: int, graph: Hypergraph) -> Iterator[int]:
    """Sizes of batches that add up to `draws`."""
    size = max(1, _BATCH // max(len(graph.vertices), graph.edge_count, 1))
    return (min(size, draws - done) for done in range(0, draws, size))


def coins(rng: Generator, count: int, odds: Floats) -> Flags:
    """`count` rows of independent coins."""
    return rng.random((count, len(odds))) < odds


def stacked(graph: Hypergraph, picked: Flags) -> Hypergraph:
    """The picked edges of every draw, row by row, each draw on vertices of its own."""
    draws, edges = picked.nonzero()
    copies = graph.subgraph(edges)
    vertices = copies.vertices + (draws * graph.vertex_count).repeat(copies.edge_sizes)
    return replace(copies, capacities=np.tile(graph.capacities, len(picked)), vertices=vertices)


def narrowed(picked: Flags, kept: Flags) -> Flags:
    """`picked`, less the edges of `stacked(graph, picked)` that are not `kept`."""
    remaining = np.zeros_like(picked)
    remaining[picked] = kept
    return remaining


def take_in_order(graph: Hypergraph, times: NDArray[Any]) -> Flags:
    """Visit the edges by rising time, and take each one if all its vertices have a unit free.

    A taken edge uses its `units`, each 0 or 1. Every round settles all the edges whose fate does
    not hang on an earlier open one, so a random order needs only a few rounds.
    """
    owners = row_numbers(graph.starts)
    places = np.empty(graph.edge_count, dtype=np.int64)
    places[times.argsort(kind="stable")] = np.arange(graph.edge_count)
    waiting = (graph.vertices * graph.edge_count + places[owners]).argsort()
    room = graph.capacities.astype(np.int64)
    taken = graph.edge_sizes == 0
    while len(waiting):
        edges, vertices, uses = owners[waiting], graph.vertices[waiting], graph.units[waiting]
        free = room[vertices]
        unsure, refused = np.zeros((2, graph.edge_count), dtype=bool)
        # Taking an edge early is harmless if the open ones before it all keep a free unit.
        queued = np.minimum(_running(vertices, np.ones_like(uses)) - 1, _running(vertices, uses))
        unsure[edges[queued >= free]] = True
        refused[edges[(free <= 0)]] = True
        sure = ~unsure[edges]
        taken[edges[sure]] = True
        np.subtract.at(room, vertices[sure], uses[sure].astype(np.int64))
        waiting = waiting[~sure & ~refused[edges]]
    return taken


def _running(vertices: Ints, amounts: NDArray[Any]) -> Ints:
    """For positions sorted by vertex, the running total of the amounts within each vertex."""
    totals = amounts.cumsum()
    opens = np.append(True, vertices[1:] != vertices[:-1])
    return totals - np.maximum.accumulate((totals - amounts) * opens)
