"""The order of a greedy pass, by exact rank.

A rank is a value over a square root, so ranks are compared by their squares, which are fractions.
Floats settle all but near ties, machine integers most of those, and `Fraction` the rest.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from auction.base.arrays import Flags, Floats, Ints, row_sums
from auction.base.decimals import exact
from auction.model.eligible import Eligible
from auction.model.hypergraph import Hypergraph
from auction.packing.greedy_pass import norms

_WORTH_ARRAYS = 200
"""Near ties from which it pays to try machine integers first."""
_SUBUNITS = 10_000
"""Values that are whole in these parts of a unit of money fit machine integers."""
_SAFE = 2.0**62
_UNDERFLOW = 1e-310
"""Below this, a float's error is no longer small beside the float."""


class Ranking(NamedTuple):
    """The edges in their turns, and for each edge its norm and its rank as floats."""

    order: Ints
    norms: Floats
    ranks: Floats


def ranking(eligible: Eligible, rule: int) -> Ranking:
    """By falling rank, and the earlier bid first on a tie. A bid of 0 gets no turn."""
    graph = eligible.item_graph
    norm = norms(graph, rule)
    ranks = eligible.values / norm
    order = np.argsort(-ranks)
    falling = ranks[order]
    error = (int(graph.edge_sizes.max(initial=0)) + 8) * np.finfo(float).eps
    near = falling[:-1] - falling[1:] <= error * falling[:-1] + _UNDERFLOW
    if near.any():
        bits = len(order).bit_length()
        keys = _levels(eligible, rule, order, near) << bits | order
        order = np.sort(keys, kind="stable") & (2**bits - 1)  # this kind is quick on short runs
    if not eligible.market.values.all():
        order = order[eligible.market.values[eligible.bids[order]] > 0]
    return Ranking(order, norm, ranks)


def _levels(eligible: Eligible, rule: int, order: Ints, near: Flags) -> Ints:
    """For each place of `order`, a number that rises as the exact rank falls."""
    tied = np.zeros(len(near), dtype=bool)
    if len(pairs := np.flatnonzero(near)) >= _WORTH_ARRAYS:
        tied[pairs] = _surely_tied(eligible, rule, order[pairs], order[pairs + 1])
    opens = np.append(True, ~tied)
    groups = opens.cumsum() - 1
    if len(unsure := np.flatnonzero(near & ~tied)) == 0:
        return groups
    doubtful = np.union1d(groups[unsure], groups[unsure + 1])
    squares = list(_squared_ranks(eligible, rule, order[opens][doubtful]))
    level_of: dict[Fraction, int] = {}
    for level, square in zip(doubtful.tolist(), sorted(squares, reverse=True), strict=True):
        level_of.setdefault(square, level)
    levels = np.arange(groups[-1] + 1)
    levels[doubtful] = [level_of[square] for square in squares]
    return levels[groups]


def _squared_ranks(eligible: Eligible, rule: int, edges: Ints) -> Iterator[Fraction]:
    graph, reserved = eligible.item_graph.subgraph(edges), eligible.reserves.any()
    for edge, items, units in zip(edges, graph.edge_lists(), graph.unit_lists(), strict=True):
        value = eligible.exact[edge] if reserved else exact(eligible.values[edge])
        if rule == 1:
            yield value**2 / sum(map(Fraction, units, graph.capacities[items].tolist()))
        else:
            yield value**2 / (sum(units) if rule == 2 else len(items) ** 2)


def _surely_tied(eligible: Eligible, rule: int, first: Ints, second: Ints) -> Flags:
    """The pairs of edges that machine integers prove to be of equal rank.

    Cross products may wrap round. They are equal if they agree modulo 2⁶⁴, and floats show that
    they are less than that apart.
    """
    values = _whole_values(eligible)
    ours, theirs = values[first], values[second]
    if not eligible.reserves.any() and len(long := np.flatnonzero(ours < 0)):
        alike = long[eligible.values[first[long]] == eligible.values[second[long]]]
        ours[alike] = theirs[alike] = 1
    graph = eligible.item_graph
    if rule == 1 and 4 * len(first) < graph.edge_count:
        graph = graph.subgraph(np.append(first, second))
        first, second = np.arange(graph.edge_count).reshape(2, -1)
    above, below = _squared_norms(graph, rule)
    left, right = [ours, ours, above[second]], [theirs, theirs, above[first]]
    if below is not None:
        left, right = [*left, below[first]], [*right, below[second]]
    tied = (ours >= 0) & (theirs >= 0) & (left[2] > 0) & (right[2] > 0)
    tied &= _product(left, np.int64) == _product(right, np.int64)
    size = _product(left, np.float64)
    return tied & (np.abs(size - _product(right, np.float64)) + 1e-14 * size < _SAFE)


def _product(factors: list[Ints], kind: type) -> np.ndarray:
    product: np.ndarray = factors[0].astype(kind)
    for factor in factors[1:]:
        product *= factor
    return product


def _whole_values(eligible: Eligible) -> Ints:
    """Each value as a whole number of one small amount, or -1 where that does not fit."""
    if eligible.reserves.any():
        whole = eligible.exact.whole
        return np.where(whole < 2**62, whole, -1).astype(np.int64)
    scaled = np.rint(eligible.values * _SUBUNITS)
    fits = (scaled < 1e15) & (scaled / _SUBUNITS == eligible.values)
    return np.where(fits, scaled, -1).astype(np.int64)


def _squared_norms(graph: Hypergraph, rule: int) -> tuple[Ints, Ints | None]:
    """Numerators, which are 0 where they do not fit, and denominators unless they are all alike."""
    if rule == 3:
        return graph.edge_sizes**2, None
    supplies = graph.capacities
    if rule == 2 or supplies.min() == supplies.max():
        return row_sums(graph.starts, graph.units), None
    # No quantity is above its supply, so a numerator is at most the denominator × the items.
    common = np.lcm.reduce(supplies)
    if 0 < common < _SAFE / len(supplies) and not (common % supplies).any():
        return row_sums(graph.starts, graph.units * (common // supplies)[graph.vertices]), None
    cells, sizes = supplies[graph.vertices], graph.edge_sizes
    below = np.lcm.reduceat(cells, graph.starts[:-1])
    parts, rests = np.divmod(below.repeat(sizes), cells)
    fits = (below > 0) & (below < _SAFE / sizes) & (row_sums(graph.starts, rests) == 0)
    return row_sums(graph.starts, graph.units * parts) * fits, below
