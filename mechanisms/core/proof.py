"""Prove that raises above VCG are the least, and the nearest to a target, under some coalitions."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from auction import SolverError
from auction.base.decimals import Amounts
from auction.workers.work import Work
from mechanisms.core.projection import Shortfalls, raises_program
from mechanisms.verifying.certified_lp import certified_optimum


def prove(
    raises: list[Fraction],
    shortfalls: Shortfalls,
    room: Sequence[Fraction],
    work: Work,
    target: Sequence[Fraction],
) -> None:
    """Confirm by LPs that no raises under these constraints total less, or are nearer `target`."""
    if not shortfalls:
        return
    total, count = sum(raises), len(raises)
    graph, upper = raises_program(shortfalls, [*room, Fraction(total)])
    budget = upper.whole[count:]
    graph, upper = graph.subgraph(np.arange(count)), upper.take(slice(count))
    within = graph.with_groups(np.zeros(count, dtype=np.int64), budget)
    meets = all(0 <= more <= most for more, most in zip(raises, room, strict=True)) and all(
        sum(raises[row] for row in group) >= due for group, due in shortfalls.items()
    )
    # A point is the projection exactly when no other lies further back along its direction.
    away = [more - aim for more, aim in zip(raises, target, strict=True)]
    for program, costs in ((graph, [Fraction(1)] * count), (within, away)):
        weights = Amounts.of_fractions(-cost for cost in costs)
        lowest = certified_optimum(program, weights, work, upper=upper.whole)
        ours = sum(cost * more for cost, more in zip(costs, raises, strict=True))
        if -lowest.value * upper.unit != ours or not meets:
            raise SolverError("the verifier could not certify its own core prices")
