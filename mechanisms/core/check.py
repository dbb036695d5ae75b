"""Work out core prices with the verifier's own search, and prove each of their conditions."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from auction import Auction, Outcome
from auction.base.decimals import Amounts, exact
from auction.base.text import listed, quoted
from auction.workers.work import Work
from mechanisms.core.nearest import CHOICES, NEAREST, is_rule, rule_of, target_raises
from mechanisms.core.projection import least_raises
from mechanisms.core.proof import prove
from mechanisms.verifying.best_award import check_award
from mechanisms.verifying.own_program import OwnProgram
from mechanisms.verifying.own_search import best_point
from mechanisms.verifying.record import amount
from mechanisms.verifying.stated_award import StatedAward


def check_core(
    market: Auction, outcome: Outcome, work: Work | None = None, remarks: list[str] | None = None
) -> Iterator[str]:
    """Yield a line if the allocation is not optimal, or else for each wrong core price."""
    if not is_rule(nearest := rule_of(outcome)):
        return iter([f"options.nearest is {quoted(nearest)}, but must be {CHOICES}"])
    return check_award(market, outcome, work, _wrong_prices, remarks)


def _wrong_prices(stated: StatedAward) -> Iterator[str]:
    """Yield nothing if the entries, a best award, have the right core prices.

    Those are unblocked, raise the least above VCG, and are as the option `nearest` says. When
    buying, a raise is a cut in pay.
    """
    if isinstance(gains := stated.vcg_gains(), str):
        yield gains
        return
    core, raises = _Core(stated, gains), [Fraction(0)] * len(gains)
    target = target_raises(rule_of(stated.outcome), gains, stated.values, stated.buying)
    while not stated.own.is_flow and core.blocked(raises) is not None:
        raises = least_raises(core.shortfalls, gains, stated.work, target)
    prove(raises, core.shortfalls, gains, stated.work, target)
    rounding = stated.rounding(100 * float(sum(stated.values)))
    noise = len(gains) * (stated.vcg_noise + core.overlooked + rounding)
    due = [gain - less for gain, less in zip(gains, raises, strict=True)]
    if lines := list(stated.wrong_payments(due, noise)):
        yield core.cause(raises, noise)
        yield from lines


class _Core:
    """The core as raises above VCG, with the constraints of the coalitions met so far.

    A winner with some gain is in every best award, so each part by which a coalition differs from
    the stated award bounds the gains of the winners that it leaves out.
    """

    def __init__(self, stated: StatedAward, gains: Sequence[Fraction]) -> None:
        self.stated, self.gains = stated, gains
        self.shortfalls: dict[tuple[int, ...], Fraction] = {}
        self.overlooked = 0.0
        """The most by which a coalition may have blocked unseen."""
        rows = {win.owner: row for row, win in enumerate(stated.wins) if gains[row] > 0}
        tracked = stated.own.is_flow or all(stated.own.bidders[owner].present for owner in rows)
        self.own = stated.own if tracked else OwnProgram(stated.market, rows.keys())
        self.now = self.own.point(stated.wins, stated.delivered)
        self.rows = {c: row for owner, row in rows.items() for c in self.own.bidders[owner].present}

    def blocked(self, raises: Sequence[Fraction]) -> list[str] | None:
        """The bidders that gain in an award which beats these raises, noted as a constraint."""
        stated, gains, program = self.stated, self.gains, self.own.program
        stated.work.step("Looking for blocking coalitions", len(self.shortfalls))
        kept = Amounts.of_fractions([*map(Fraction.__sub__, gains, raises), Fraction(0)])
        rows = np.full(len(self.now), -1)
        rows[list(self.rows)] = list(self.rows.values())
        weights = program.weights.less(kept.take(rows))
        weights = replace(weights, tolerance=0.0) if self.own.is_small else weights
        self.overlooked = weights.tolerance if weights.tolerance > weights.resolution else 0.0
        offer = best_point(program.with_weights(weights), self.now, stated.work, stated.goods)
        change = offer - self.now
        changed, blocked = np.flatnonzero(change), False
        for part in program.graph.subgraph(changed).linked_edges():
            columns, moves = changed[part], Counter[int]()
            for column in columns[rows[columns] >= 0].tolist():
                moves[self.rows[column]] += change[column]
            group = tuple(sorted(row for row, move in moves.items() if move < 0))
            loss = -sum(program.weights.whole[columns] * change[columns]) * program.weights.unit
            short = sum(gains[row] for row in group) - max(loss, Fraction(0))
            if short > max(sum(raises[row] for row in group), self.shortfalls.get(group, 0)):
                self.shortfalls[group], blocked = Fraction(short), True
        rising = np.unique(self.own.owners[change > 0]).tolist()
        return [stated.market.bidders[owner] for owner in rising if owner >= 0] if blocked else None

    def cause(self, due: Sequence[Fraction], noise: float) -> str:
        """The first condition that the stated prices fail, which are not the `due` ones."""
        stated, gains, buying = self.stated, self.gains, self.stated.buying
        payments = [entry.payment for entry in stated.entries]
        slack = Fraction(noise + 1e-12 * max(map(abs, payments)))
        rises = [
            gain - (-1 if buying else 1) * (value - exact(payment))
            for gain, value, payment in zip(gains, stated.values, payments, strict=True)
        ]
        if any(not -slack <= n <= gain + slack for n, gain in zip(rises, gains, strict=True)):
            return "a price does not lie between the VCG price and the bid"
        self.shortfalls = {}
        generous = [min(n + slack, gain) for n, gain in zip(rises, gains, strict=True)]
        if not stated.own.is_flow and (names := self.blocked(generous)) is not None:
            who = f"a coalition with {listed(map(quoted, names))}" if names else "buying elsewhere"
            beats = "cost less" if buying else "pay more"
            return f"the prices are not in the core: {who} would {beats}"
        if (excess := sum(rises) - sum(due)) > slack:
            total = (
                "the total pay is {} below the most" if buying else "revenue is {} above the least"
            )
            return f"{total.format(amount(float(excess)))} in the core"
        return (
            f"other core prices of the same total are nearer to {NEAREST[rule_of(stated.outcome)]}"
        )
