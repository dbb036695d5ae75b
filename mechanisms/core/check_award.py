"""Work out core prices on bids as written, when buying, or with a limit on winners."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from auction.base.decimals import Amounts
from mechanisms.core.nearest import rule_of, target_raises
from mechanisms.core.projection import least_raises
from mechanisms.core.proof import prove
from mechanisms.verifying.best_award import Claim
from mechanisms.verifying.own_program import OwnProgram, Solved


def wrong_core_prices(claim: Claim) -> Iterator[str]:
    """Yield nothing if the entries, a best award, have the right core prices."""
    if isinstance(gains := claim.vcg_gains(), str):
        yield gains
        return
    raises, tied = ([Fraction(0)] * len(gains), 0.0) if claim.own.is_flow else _raises(claim, gains)
    due = [gain - less for gain, less in zip(gains, raises, strict=True)]
    yield from claim.wrong_payments(due, len(gains) * (2 * claim.tied + tied))


def _raises(claim: Claim, gains: list[Fraction]) -> tuple[list[Fraction], float]:
    """What each winner gives up of its VCG gain, and the least offer that was sure to be seen.

    A winner with some gain is in every best award, so each part by which a coalition differs from
    the verifier's own best award bounds the gains of the winners that it leaves out.
    """
    work, rows = claim.work, [row for row, gain in enumerate(gains) if gain > 0]
    own = OwnProgram(claim.market, {claim.winners[row] for row in rows})
    switches = {own.present[claim.winners[row]]: row for row in rows}
    program, now = own.program, Solved(own.program, work).point
    raises, shortfalls = [Fraction(0)] * len(gains), dict[tuple[int, ...], Fraction]()
    target = target_raises(rule_of(claim.outcome), gains, claim.values, claim.own.buying)
    while True:
        work.step("Looking for blocking coalitions", len(shortfalls))
        kept = [Fraction(0)] * len(now)
        for switch, row in switches.items():
            kept[switch] = gains[row] - raises[row]
        weights = program.weights.less(Amounts.of_fractions(kept))
        weights = replace(weights, blur=0.0) if own.is_small else weights
        change = Solved(program.with_weights(weights), work, now).point - now
        changed, blocked = np.flatnonzero(change), False
        for part in program.graph.subgraph(changed).linked_edges():
            columns = changed[part]
            going = columns[change[columns] < 0].tolist()
            group = tuple(sorted(switches[column] for column in going if column in switches))
            loss = -sum(program.weights.whole[columns] * change[columns]) * program.weights.unit
            short = sum(gains[row] for row in group) - max(loss, Fraction(0))
            if short > sum(raises[row] for row in group):
                shortfalls[group], blocked = max(short, shortfalls.get(group, short)), True
        if not blocked:
            prove(raises, shortfalls, gains, work, target)
            return raises, weights.blur if weights.blur > weights.grain else 0.0
        raises = least_raises(shortfalls, gains, work, target)
