"""What BKNS and the coloring algorithms share: the strengthened LP, sampling and discarding."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from auction.base.arrays import Flags, Floats, offsets, row_numbers, row_sums
from auction.model.hypergraph import Hypergraph
from auction.packing.fractional import FractionalPoint, fractional, others_at_vertex
from auction.packing.problem.instance import Instance
from auction.packing.problem.slack import SLACK
from auction.packing.sampling import coins, narrowed, stacked


class SizeClasses(NamedTuple):
    """For each nonzero, its share of the capacity, and whether that is big, medium or tiny."""

    sizes: Floats
    big: Flags
    medium: Flags
    tiny: Flags


def size_classes(graph: Hypergraph, k: int) -> SizeClasses:
    """Big is above 1/2, and tiny below k^(-1/3), or below 1/2 where that would overlap big."""
    sizes = graph.units / graph.capacities[graph.vertices]
    big, tiny = sizes > 0.5, sizes < min(0.5, k ** (-1 / 3))
    return SizeClasses(sizes, big, ~big & ~tiny, tiny)


def strengthened(instance: Instance) -> Hypergraph | None:
    """LP (7): a second row at each vertex allows one big edge. None if that adds nothing."""
    graph = instance.core
    found = size_classes(graph, instance.k)
    if not (found.big & (found.sizes < 1)).any():
        return None
    counts = 1 + found.big
    vertices, units = graph.vertices.repeat(counts), graph.units.repeat(counts)
    added = counts.cumsum()[found.big] - 1
    vertices[added] += graph.vertex_count
    units[added] = 1
    capacities = np.append(graph.capacities, np.ones_like(graph.capacities))
    starts = offsets(row_sums(graph.starts, counts))
    return replace(graph, capacities=capacities, starts=starts, vertices=vertices, units=units)


def strengthened_point(instance: Instance, x: ArrayLike | None) -> FractionalPoint:
    """The caller's point of the strengthened LP, or its optimum."""
    return fractional(instance, x, strengthened(instance))


class Sampler:
    """Steps 1 and 2: mark each edge with odds α x / k, and discard medium and tiny blockings.

    What is left can exceed a capacity only together with an edge that is big there.
    """

    def __init__(self, point: FractionalPoint, alpha: float) -> None:
        self.graph, self.k = point.graph, point.instance.k
        self.marks = point.shares * (alpha / self.k)

    def draw(self, rng: Generator, count: int) -> Flags:
        """R1, for each of `count` draws."""
        marked = coins(rng, count, self.marks)
        graph = stacked(self.graph, marked)
        sizes, big, medium, tiny = size_classes(graph, self.k)
        blocked = medium & (others_at_vertex(graph, medium) >= 2)
        blocked |= tiny & (others_at_vertex(graph, sizes * ~big) + sizes > SLACK)
        return narrowed(marked, row_sums(graph.starts, blocked) == 0)

    def odds_of_staying(self) -> Floats:
        """A lower bound on each edge's odds of being in R1, at this k.

        Medium blockings are bounded by counting pairs, and tiny ones by Markov's inequality.
        Marking more edges never lifts a blocking, so by Harris's inequality the odds multiply.
        """
        graph, marks = self.graph, self.marks[row_numbers(self.graph.starts)]
        sizes, big, medium, tiny = size_classes(graph, self.k)
        pairs = (
            others_at_vertex(graph, marks * medium) ** 2
            - others_at_vertex(graph, marks**2 * medium)
        ) / 2
        overflow = others_at_vertex(graph, marks * sizes * ~big) / np.where(tiny, 1 - sizes, 1)
        return self.marks * self.all_clear(medium * pairs + tiny * overflow)

    def big_rivals(self) -> Floats:
        """For each nonzero, the mean number of other marked edges that are big at its vertex."""
        marks = self.marks[row_numbers(self.graph.starts)]
        return others_at_vertex(self.graph, marks * size_classes(self.graph, self.k).big)

    def all_clear(self, risks: Floats) -> Floats:
        """For each edge, the product over its nonzeros of 1 - risk."""
        clear = np.ones(self.graph.edge_count)
        np.multiply.at(clear, row_numbers(self.graph.starts), np.clip(1 - risks, 0, 1))
        return clear
