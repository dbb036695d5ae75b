"""Color a directed graph of bounded out-degree."""

import numpy as np
from numpy.random import Generator

from auction.base.arrays import Ints


def color_digraph(
    count: int, tails: Ints, heads: Ints, degree: int, choices: int, rng: Generator
) -> Ints:
    """Colors below 2 × `degree` + `choices` for `count` nodes, different at both ends of each arc.

    No node may be the tail of more than `degree` arcs. Each node takes a random one of the first
    `choices` colors that its earlier neighbours left free.

    >>> cycle = np.array([0, 1, 2]), np.array([1, 2, 0])
    >>> sorted(color_digraph(3, *cycle, 1, 1, np.random.default_rng(0)).tolist())
    [0, 1, 2]

    Brubach et al., Lemma 1 and Algorithms 9 and 10. The paper removes one node of least degree at
    a time. Its proof needs only a degree of at most 2 × `degree`, so all such nodes go at once.
    """
    turns = rng.random(count) - _layers(count, tails, heads, degree)
    tail_first = turns[tails] < turns[heads]
    earlier, later = np.where(tail_first, tails, heads), np.where(tail_first, heads, tails)
    colors = np.full(count, -1)
    used = np.zeros((count, 2 * degree + choices), dtype=bool)
    while (ready := colors < 0).any():
        ready[later] = False
        skipped = rng.integers(choices, size=(ready.sum(), 1))
        colors[ready] = ((~used[ready]).cumsum(axis=1) <= skipped).sum(axis=1)
        done = ready[earlier]
        used[later[done], colors[earlier[done]]] = True
        earlier, later = earlier[~done], later[~done]
    return colors


def _layers(count: int, tails: Ints, heads: Ints, degree: int) -> Ints:
    """The round in which each node is removed. The mean degree is at most 2 × `degree`."""
    layers = np.zeros(count, dtype=np.int64)
    while len(tails):
        crowded = np.bincount(np.append(tails, heads), minlength=count) > 2 * degree
        layers += crowded
        inside = crowded[tails] & crowded[heads]
        tails, heads = tails[inside], heads[inside]
    return layers
