"""Work out core prices with the verifier's own search, and prove each of their conditions."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from auction import Auction, Outcome
from auction.base.arrays import Ints
from auction.base.decimals import Amounts, exact
from auction.base.text import listed, quoted
from auction.winner_determination.set_packing.by_highs import SPAN
from auction.workers.work import Work
from mechanisms.core.check_award import wrong_core_prices
from mechanisms.core.nearest import CHOICES, NEAREST, is_rule, rule_of, target_raises
from mechanisms.core.projection import least_raises
from mechanisms.core.proof import prove
from mechanisms.verifying.allocation_search import Allocations
from mechanisms.verifying.best_allocation import check_allocation, vcg_noise, vcg_prices
from mechanisms.verifying.record import Record, amount


def check_core(market: Auction, outcome: Outcome, work: Work | None = None) -> Iterator[str]:
    """Yield a line if the allocation is not optimal, or else for each wrong core price."""
    if not is_rule(nearest := rule_of(outcome)):
        return iter([f"options.nearest is {quoted(nearest)}, but must be {CHOICES}"])

    def prices(record: Record, allocations: Allocations) -> Iterator[str]:
        vcg, noise = vcg_prices(record, allocations), vcg_noise(record, allocations)
        return _wrong_prices(record, allocations, vcg, noise, nearest)

    return check_allocation(market, outcome, work, prices, wrong_core_prices)


def _wrong_prices(
    record: Record, allocations: Allocations, vcg: list[Fraction], noise: float, nearest: str
) -> Iterator[str]:
    """Yield nothing if the entries, an optimal allocation, pay the right core prices.

    Those are unblocked, of least revenue, and as `nearest` says. `noise` is the error in `vcg`.
    """
    core = _Core(record, allocations, vcg)
    raises = [Fraction(0)] * len(vcg)
    bids = list(map(record.market._amounts().__getitem__, record.bids[record.edges]))
    target = target_raises(nearest, core.room, bids)
    while core.blocked(raises) is not None:
        raises = least_raises(core.shortfalls, core.room, allocations.work, target)
    prove(raises, core.shortfalls, core.room, allocations.work, target)
    noise = len(vcg) * (noise + core.tied + record.rounding(100 * float(sum(core.room) + sum(vcg))))
    due = [price + more for price, more in zip(vcg, raises, strict=True)]
    if lines := [
        line for row, price in enumerate(due) for line in record.wrong_payment(row, price, noise)
    ]:
        yield core.cause(raises, noise, nearest)
        yield from lines


class _Core:
    """The core as raises above VCG, with the constraints of the coalitions met so far."""

    def __init__(self, record: Record, allocations: Allocations, vcg: list[Fraction]) -> None:
        self.record, self.allocations, self.vcg = record, allocations, vcg
        self.room = [record.amounts[e] - price for e, price in zip(record.edges, vcg, strict=True)]
        self.shortfalls: dict[tuple[int, ...], Fraction] = {}
        self.tied = 0.0

    def blocked(self, raises: list[Fraction]) -> Ints | None:
        """An allocation that offers the seller more than these raises, noted as a constraint."""
        record, values, allocations = self.record, self.record.amounts, self.allocations
        allocations.work.step("Looking for blocking coalitions", len(self.shortfalls))
        winners = record.owners[record.edges]
        surplus = [Fraction(0)] * len(record.market.bidders)
        for winner, room, more in zip(winners, self.room, raises, strict=True):
            surplus[winner] = room - more
        weights = values.less(Amounts.of_fractions(surplus).take(record.owners))
        if weights.span > SPAN:
            self.tied = allocations.blur(weights)
        offer = allocations.best(weights, weights.total(record.edges))
        changed, blocked = np.setxor1d(offer, record.edges), False
        for part in allocations.graph.subgraph(changed).linked_edges():
            coming, going = (
                np.intersect1d(changed[part], offer),
                np.isin(record.edges, changed[part]),
            )
            group = tuple(np.flatnonzero(going & ~np.isin(winners, record.owners[coming])).tolist())
            loss = max(values.total(record.edges[going]) - values.total(coming), Fraction(0))
            short = sum(self.room[row] for row in group) - loss
            if short > max(sum(raises[row] for row in group), self.shortfalls.get(group, 0)):
                self.shortfalls[group], blocked = Fraction(short), True
        return offer if blocked else None

    def cause(self, due: list[Fraction], noise: float, nearest: str) -> str:
        """The first condition that the stated prices fail, which are not the `due` ones."""
        record = self.record
        paid = [entry.payment for entry in record.entries] - record.reserves[record.edges]
        noise += 1e-12 * float(np.abs(paid).max())
        stated = paid - np.array(self.vcg, dtype=float)
        if (stated < -noise).any() or (paid > record.values[record.edges] + noise).any():
            return "a price lies below the VCG price or above the bid"
        generous = [min(exact(m + noise), room) for m, room in zip(stated, self.room, strict=True)]
        self.shortfalls = {}
        if (blocking := self.blocked(generous)) is not None:
            owners = record.owners[np.setdiff1d(blocking, record.edges)]
            names = listed(quoted(record.market.bidders[owner]) for owner in owners)
            return f"the prices are not in the core: a coalition with {names} would pay more"
        if (excess := stated.sum() - float(sum(due))) > noise:
            return f"revenue is {amount(excess)} above the least in the core"
        return f"other core prices of the same revenue are nearer to {NEAREST[nearest]}"
