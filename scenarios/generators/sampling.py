"""Draw the sizes and items of many bundles at once."""

import numpy as np
from numpy.random import Generator

from auction.base.arrays import Floats, Ints, offsets, row_numbers, take_rows

_CHUNK = 2_000_000


def bundle_sizes(random: Generator, log_odds: Floats, count: int) -> Ints:
    """`count` sizes, where size k has odds in proportion to exp(`log_odds[k - 1]`)."""
    odds = np.exp(log_odds - log_odds.max())
    return random.choice(len(odds), count, p=odds / odds.sum()) + 1


def decaying_log_odds(largest: int, items: int, add_probability: float) -> Floats:
    """For sizes up to `largest`, of a bundle that keeps adding one more of the `items`."""
    sizes = np.arange(largest) + 1
    stops = np.where(sizes == items, 1, 1 - add_probability)
    return sizes * np.log(add_probability) + np.log(stops)


def uniform_subsets(random: Generator, sizes: Ints, universe: int) -> tuple[Ints, Ints]:
    """For each size, that many distinct numbers below `universe`: offsets and a flat array."""
    starts = offsets(sizes)
    members = np.empty(starts[-1], dtype=np.int64)
    dense = sizes * 4 > universe
    for rows, fill, width in (
        (np.flatnonzero(dense), _by_shuffling, universe),
        (np.flatnonzero(~dense), _by_redrawing, sizes[~dense].max(initial=1)),
    ):
        step = max(1, _CHUNK // int(width))
        for first in range(0, len(rows), step):
            chunk = rows[first : first + step]
            members[take_rows(starts, chunk)[1]] = fill(random, sizes[chunk], universe)
    return starts, members


def _by_shuffling(random: Generator, sizes: Ints, universe: int) -> Ints:
    return np.nonzero(random.permuted(np.arange(universe) < sizes[:, None], axis=1))[1]


def _by_redrawing(random: Generator, sizes: Ints, universe: int) -> Ints:
    """Draw with replacement, then draw each repeat again. By symmetry every subset is as likely."""
    floors = row_numbers(offsets(sizes)) * universe
    keys = floors + random.integers(universe, size=len(floors))
    while True:
        keys.sort(kind="stable")
        repeats = np.flatnonzero(keys[1:] == keys[:-1])
        if len(repeats) == 0:
            return keys - floors
        keys[repeats] = floors[repeats] + random.integers(universe, size=len(repeats))
