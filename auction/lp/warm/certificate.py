"""Check a re-solve against the LP itself, primal and dual, trusting none of the pivots."""

import numpy as np

from auction.base.arrays import Floats, Ints
from auction.lp.relaxation import NOISE, ROUNDING
from auction.lp.warm.start import Start
from auction.lp.warm.vectors import Vector, add, add_line, clear
from auction.workers.compiled import kernel_step

_OVERLOAD = 1e-9
_ERROR = 1e-10
"""The error allowed in a gain, beside the gain itself."""
_EPSILON = 4e-16


@kernel_step
def certified_gain(
    start: Start,
    first: int,
    last: int,
    x: Floats,
    margins: Floats,
    changed: Ints,
    loads: Vector,
    costs: Vector,
) -> float:
    """The other edges' gain once `first` up to `last` are gone, or NaN if it is not proven.

    It reads the edges' shares from `x` and the rows' prices from `margins`, at the `changed`
    variables alone, each listed once. The duality gap is a sum over rows and edges, and only the
    terms that the changes reach can have grown. The gap and the rounding must be small beside
    the gain, whatever the size of the bids that are gone. `loads` and `costs` are scratch.
    """
    edges = len(start.weights)
    gain = size = swing = share = 0.0
    for edge in range(first, last):
        add_line(loads, start.columns, edge, -start.x[edge])
        share += start.x[edge]
    for variable in changed:
        if variable >= edges:
            rise = max(-margins[variable], 0.0) + start.margins[variable]
            if rise != 0:
                swing = max(swing, abs(rise))
                add_line(costs, start.rows, variable - edges, rise)
                add(loads, variable - edges, 0.0)
            continue
        change = _change(start, x, variable)
        if change != 0 and (variable < first or variable >= last):
            add_line(loads, start.columns, variable, change)
            add(costs, variable, 0.0)
            gain += start.weights[variable] * change
            size += start.weights[variable]

    gap, rounding = _EPSILON * size, 0.0
    for row in loads.places[: loads.size[0]]:
        room = start.x[edges + row] - loads.values[row]
        price = costs.values[edges + row] - start.margins[edges + row]
        gap += abs(price * room) if room >= -_OVERLOAD else np.inf
    for edge in costs.places[: costs.size[0]]:
        if edge < first or last <= edge < edges:
            rounding = _EPSILON * swing
            margin = start.margins[edge] - costs.values[edge]
            gap += max(margin, 0.0) - margin * (start.x[edge] + _change(start, x, edge))
    clear(loads)
    clear(costs)
    gap += rounding
    if abs(gain) <= ROUNDING * size:
        # A price is the gain over the share, so a small share magnifies the error.
        return 0.0 if gap + abs(gain) <= start.negligible * share else np.nan
    return gain if gap <= _ERROR * abs(gain) else np.nan


@kernel_step
def _change(start: Start, x: Floats, edge: int) -> float:
    change = min(max(x[edge], 0.0), 1.0) - start.x[edge]
    return change if abs(change) >= NOISE else 0.0
