"""Turn a fractional packing into whole ticks, so that packing needs no floats."""

import math

import numpy as np

from auction.base.arrays import Floats, Ints, row_numbers
from auction.model.hypergraph import Hypergraph


def ticks_per_unit(factor: float) -> int:
    """2^40, or fewer where a timeline of `factor` units would reach 2^53 ticks."""
    return 1 << min(40, 53 - math.ceil(factor).bit_length())


def to_ticks(graph: Hypergraph, shares: Floats, unit: int) -> Ints:
    """`shares` × `unit`, rounded down and exactly within every capacity.

    A solver's answer can exceed a capacity by its tolerance. The excess comes off the edges at
    that vertex: first those with most units, which lose least by it, and then the fractional ones.
    Units and capacities must be integers.
    """
    # The allowance keeps a share of 0.49999999999999994 from losing a tick.
    ticks = np.floor(shares * unit + 1e-2).astype(np.int64)
    loads = graph.loads(ticks)
    limits = graph.capacities * float(unit)
    # Below 2^53 the float sums are exact. Above it, anything close is counted again exactly.
    suspects = np.flatnonzero((loads > limits) | ((loads >= 2.0**53) & (loads > limits * 0.999)))
    if len(suspects) == 0:
        return ticks
    edges = row_numbers(graph.starts)
    members: dict[int, list[tuple[int, int]]] = {vertex: [] for vertex in suspects.tolist()}
    for position in np.flatnonzero(np.isin(graph.vertices, suspects) & (ticks[edges] > 0)):
        members[graph.vertices[position]].append((edges[position], int(graph.units[position])))
    for vertex, held in members.items():
        excess = sum(int(ticks[edge]) * units for edge, units in held)
        excess -= int(graph.capacities[vertex]) * unit
        for edge, units in sorted(held, key=lambda m: (-m[1], ticks[m[0]] == unit, -ticks[m[0]])):
            if excess <= 0:
                break
            cut = min(int(ticks[edge]), -(-excess // units))
            ticks[edge] -= cut
            excess -= cut * units
    return ticks
