"""Check the lottery mechanisms: the odds are a scaled LP optimum, at that LP's VCG prices."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property

import numpy as np

from auction.base.arrays import Flags, Floats
from auction.model.hypergraph import Hypergraph
from auction.workers.work import Work
from mechanisms.verifying.linear_programs import AllocationLP
from mechanisms.verifying.lp_without_bidder import exact_gain, gains_without
from mechanisms.verifying.record import Record, amount

_LARGE = 200
"""Nonzeros above which a mechanism may price by floats, to `_FLOAT_ERROR` of each price."""
_FLOAT_ERROR = 2e-10


def _is_large(record: Record) -> bool:
    return len(record.graph.vertices) + len(record.bids) > _LARGE


class Range:
    """The lotteries whose odds are an LP solution over `divisors`, among the `admitted` bids."""

    def __init__(
        self,
        record: Record,
        work: Work,
        divisors: int | np.ndarray,
        admitted: Flags | bool = True,
        *,
        items: Hypergraph | None = None,
        ceiling: Fraction | float = math.inf,
    ) -> None:
        self.record, self.work, self.ceiling = record, work, ceiling
        self._items = items or record.graph
        self.edges = np.flatnonzero(np.broadcast_to(admitted, len(record.bids)))
        self.divisors = np.broadcast_to(divisors, len(record.bids))[self.edges]
        # The solver's tolerance, or the size of a tick where a huge divisor makes that coarser.
        fine = record.exact and not _is_large(record)
        self.resolution = max(1e-11 if fine else 2e-9, float(self.divisors.max(initial=1)) / 2**50)

    @cached_property
    def program(self) -> AllocationLP:
        items = self._items.subgraph(self.edges)
        weighed = items.with_weights(items.weights / self.divisors)
        record = self.record
        weights = record.amounts.take(self.edges)
        weights = weights.over(self.divisors) if len(weights) else weights
        tied = 0.0 if record.exact else weights.tolerance
        return AllocationLP(weighed, weights, record.owners[self.edges], self.work, tied)

    @cached_property
    def optimum(self) -> Floats:
        return self.odds(self.program.optimum.x)

    @property
    def welfare(self) -> Fraction:
        return self.program.value

    def odds(self, shares: Floats) -> Floats:
        odds = np.zeros(len(self.record.bids))
        odds[self.edges] = shares / self.divisors
        return odds

    def nearest(self, odds: Floats) -> Floats:
        """These odds if they are optimal in the range, and else the nearest that are."""
        shares = odds[self.edges] * self.divisors
        if self.program.is_optimal(shares, self.resolution):
            return self.odds(shares)
        return self.odds(self.program.nearest_optimum(shares))

    def change(self, before: Floats, after: Floats) -> Floats:
        """The difference of two sets of odds, less what is only rounding."""
        change = after - before
        rounding = self.edges[np.abs(change[self.edges]) * self.divisors <= self.resolution]
        change[rounding] = 0
        return change


def check_lottery(record: Record, ranges: list[Range], work: Work) -> Iterator[str]:
    if faults := record.malformed(certain=False):
        yield from faults
        return
    most, tied = Fraction(0), Fraction(0 if record.exact else record.amounts.tolerance)
    for each in ranges:
        work.step("Solving the LP")
        if each.ceiling >= most - tied:
            each.ceiling = each.welfare
            most = max(most, each.welfare)
    options = [(r, r.nearest(record.odds)) for r in ranges if r.ceiling >= most - tied]
    best, odds = min(options, key=lambda option: np.abs(option[1] - record.odds).sum())

    for edge in np.flatnonzero(best.change(odds, record.odds)).tolist():
        stated = f"has odds {amount(record.odds[edge])}" if record.odds[edge] else "has no entry"
        yield f"{record.name(edge)} {stated}, but should have odds {amount(odds[edge])}"
    yield from _check_prices(record, ranges, best, odds)


def _check_prices(record: Record, ranges: list[Range], best: Range, odds: Floats) -> Iterator[str]:
    """Each entry pays the share of its value that the others lose through its bidder."""
    values, program = record.values, best.program
    losses, noise = _losses(ranges, best, np.unique(record.owners[odds > 0]).tolist())
    large = _is_large(record)
    error = record.rounding(1000 * program.graph.weights.max(initial=0)) + program.tied
    error += large * program.weights.negligible
    ticks = np.zeros(len(odds))
    ticks[best.edges] = best.resolution / best.divisors
    stated = record.by_bidder(values * odds)
    unsure = record.by_bidder(values * ticks * ((odds > 0) | (best.optimum > 0)))
    worths = record.by_bidder(values * best.optimum)
    moved = record.by_bidder(best.change(best.optimum, odds) != 0)

    def is_surely_right(row: int, owner: int) -> bool:
        """A short cut for a plain price, since the optimum may have thousands of digits."""
        bid, ours = values[record.edges[row]], worths[owner]
        if not (large and 0 < (loss := float(losses[owner])) < ours):
            return False
        price = bid * (loss / ours)
        slack = (noise[owner] + error) * (bid / ours) + _FLOAT_ERROR * price
        return not any(record.wrong_payment(row, price, slack / 2))

    def faults(row: int, owner: int, low: Fraction, high: Fraction) -> list[str]:
        """Judge an entry, given that its bidder's expected value lies in this range."""
        bid = record.amounts[record.edges[row]]
        utility = program.worth(owner) - max(losses[owner], Fraction(0))
        least, most = (bid * (1 - utility / v) if v > utility and v > 0 else 0 for v in (low, high))
        slack = (noise[owner] + error) * float(bid / high) if high else 0.0
        slack += large * _FLOAT_ERROR * most + (most - least) / 2
        return list(record.wrong_payment(row, Fraction(least + most) / 2, slack))

    for row, edge in enumerate(record.edges.tolist()):
        if (owner := int(record.owners[edge])) not in losses:
            continue
        if not moved[owner] and is_surely_right(row, owner):
            continue
        ours = program.worth(owner)
        if not moved[owner] and not faults(row, owner, ours, ours):
            continue
        # A tie lets an optimum move value between bidders, and the odds show that only to a tick.
        low, high = (Fraction(stated[owner] + side * unsure[owner]) for side in (-1, 1))
        found = faults(row, owner, low, high)
        rough = moved[owner] and (large or program.tied) and unsure[owner] < 1e-6 * record.least
        if not (found or rough):
            least, most = program.value_range(owner)
            found = faults(row, owner, *(min(max(end, least), most) for end in (low, high)))
        yield from found


def _losses(
    ranges: list[Range], best: Range, bidders: list[int]
) -> tuple[dict[int, Fraction], dict[int, float]]:
    """By bidder: what the others gain in the best of all ranges without it, and the noise."""
    others = {bidder: best.program.others(bidder) for bidder in bidders if len(ranges) > 1}
    gains = gains_without(best.program, bidders)
    losses = {bidder: gain.amount for bidder, gain in gains.items()}
    noise = {bidder: gain.noise for bidder, gain in gains.items()}
    for each in sorted(ranges, key=lambda other: -other.ceiling):
        open_ = [b for b in bidders if each is not best and each.ceiling > others[b] + losses[b]]
        open_ = [bidder for bidder in open_ if each.welfare > others[bidder] + losses[bidder]]
        for owner, gain in gains_without(each.program, open_).items() if open_ else ():
            head_start = each.program.others(owner) - others[owner]
            if head_start + gain.amount + Fraction(gain.noise) <= losses[owner]:
                continue
            if gain.noise > 1e-9 * (head_start + gain.amount):
                gain = exact_gain(each.program, owner)
            losses[owner] = max(losses[owner], head_start + gain.amount)
            noise[owner] = max(noise[owner], gain.noise)
    return losses, noise
