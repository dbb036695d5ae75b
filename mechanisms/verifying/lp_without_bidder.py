"""What the others gain in an LP without each bidder, in time that is linear in a local market."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from auction import SolverError, TimeLimitError
from auction.base.arrays import Ints
from auction.lp.highs import FEW_UNITS, Optimum
from mechanisms.verifying.linear_programs import AllocationLP

_WORTH_COMPILING = 400_000
"""Owners × nonzeros from which hints repay the loading of numba."""
_SMALL = 200
"""Nonzeros up to which every gain is worked out exactly."""
_ERROR = 1e-9
"""The error allowed in a gain, beside the gain itself."""


class Gain(NamedTuple):
    """The rise in the others' LP value, and how far rounding may have moved that figure."""

    amount: Fraction
    noise: float


def gains_without(program: AllocationLP, owners: list[int]) -> dict[int, Gain]:
    """Each owner's `Gain`: from a hint, or else from HiGHS, or else without floats."""
    x, work, graph = program.optimum.x, program.work, program.graph
    gains = dict.fromkeys(owners, Gain(Fraction(0), 0.0))
    waiting = gains.keys() & set(program.owners[x > 0].tolist())
    in_floats = len(graph.vertices) > _SMALL and graph.units.max() <= FEW_UNITS
    if in_floats and program.warm and len(waiting) * len(graph.vertices) >= _WORTH_COMPILING:
        from mechanisms.verifying.hinted_gains import hinted_gains

        for owner, amount, noise in hinted_gains(program, program.warm, np.array(sorted(waiting))):
            work.step("Checking prices", len(owners) - len(waiting), len(owners))
            if gain := _if_sure(program, amount, noise):
                gains[owner] = gain
                waiting.remove(owner)
    for done, owner in enumerate(sorted(waiting), len(owners) - len(waiting)):
        work.step("Checking prices", done, len(owners))
        gains[owner] = (in_floats and _from_all(program, owner)) or exact_gain(program, owner)
    return gains


def exact_gain(program: AllocationLP, owner: int) -> Gain:
    """One owner's gain, without rounding."""
    return Gain(program.value_without(owner) - program.others(owner), 0.0)


def _from_all(program: AllocationLP, owner: int) -> Gain | None:
    own = np.flatnonzero(program.owners == owner)
    try:
        return _certified(program, own, program.warm.without(own)) if program.warm else None
    except TimeLimitError:
        raise
    except SolverError:
        return None


def _certified(program: AllocationLP, own: Ints, found: Optimum) -> Gain | None:
    """The gain at HiGHS's solution, if the duality gap at its prices leaves it in no doubt.

    The gap is summed term by term, so a large bid adds to it only where it is in play.
    """
    graph, before, prices = program.graph, program.optimum.x, np.maximum(found.duals, 0)
    after = np.where(np.abs(found.x - before) > 1e-12, np.clip(found.x, 0, 1), before)
    after[own] = 0
    slack, costs = graph.capacities - graph.loads(after), graph.costs(prices)
    if (slack < -1e-9).any():
        return None
    margins, change = graph.weights - costs, after - before
    margins[own] = change[own] = 0
    weights = graph.weights[change != 0]
    gain = math.fsum(weights * change[change != 0])
    close = (np.abs(margins) <= 1e-14 * costs) & (graph.weights > 0)
    close[own] = False
    noise = prices @ np.abs(slack) + (np.maximum(margins, 0) - margins * after).sum()
    noise += 1e-14 * (weights.sum() + costs[close].max(initial=0))
    return _if_sure(program, gain, noise)


def _if_sure(program: AllocationLP, gain: float, noise: float) -> Gain | None:
    allowed = max(_ERROR * abs(gain), 10 * program.weights.negligible)
    return Gain(Fraction(gain), noise) if noise <= allowed else None
