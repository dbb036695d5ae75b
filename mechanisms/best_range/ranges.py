"""The ranges of `best-range`: sets of lotteries that are all fixed before any bid is seen."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from auction.base.arrays import Floats, Ints, row_numbers, row_sums
from auction.base.decimals import Amounts
from auction.lotteries.first_fit import first_fit
from auction.lotteries.ticks import ticks_per_unit, to_ticks
from auction.lp.relaxation import Relaxation, solve_lp
from auction.lp.resolve import gains_without
from auction.lp.warm.by_highs import exact_gain
from auction.model.eligible import Eligible
from auction.model.timeline import Timeline
from auction.workers.work import Work
from mechanisms.common.fractional_vcg import scaled_lottery, without_zero_bids

_SIZED_LENGTH = 2**52


@dataclass
class LotteryRange:
    """`bound` is, but for rounding, at least the range's best expected welfare, or that itself."""

    eligible: Eligible
    name: str
    bound: float
    solved: bool = field(default=False, init=False)
    shares: Floats = field(init=False)
    odds: Floats = field(init=False)

    def solve(self, work: Work) -> None:
        """Find each bid's share and odds at the range's optimum."""
        self.shares, self.odds = self._optimum(work)
        self.bound, self.solved = math.fsum((self.eligible.values * self.odds)[self.odds > 0]), True

    @cached_property
    def welfare(self) -> Fraction:
        """The best expected welfare, without rounding."""
        return self._worths[1].total()

    def others(self, bidder: int) -> Fraction:
        """The expected welfare of all but one bidder."""
        owners, worths = self._worths
        return self.welfare - worths.total(slice(*owners.searchsorted([bidder, bidder + 1])))

    def gains(self, bidders: Ints, work: Work) -> Floats:
        """How much the others' expected welfare rises in this range without each bidder."""
        raise NotImplementedError

    def exact_gain(self, bidder: int, work: Work) -> Fraction:
        """One of those gains, without rounding."""
        raise NotImplementedError

    def lottery(self) -> tuple[Timeline, Ints]:
        """The timeline with a row for each eligible bid, and the bids in the order packed."""
        raise NotImplementedError

    def _optimum(self, work: Work) -> tuple[Floats, Floats]:
        raise NotImplementedError

    @cached_property
    def _worths(self) -> tuple[Ints, Amounts]:
        """The owners of the bids that can be drawn, and those bids' expected values."""
        raise NotImplementedError


class HighestBidRange(LotteryRange):
    """The one highest bid wins for sure."""

    def _optimum(self, work: Work) -> tuple[Floats, Floats]:
        values = self.eligible.exact.whole
        odds = (np.arange(len(values)) == (values.argmax() if len(values) else -1)).astype(float)
        odds = without_zero_bids(self.eligible, odds)
        return odds, odds

    @cached_property
    def _worths(self) -> tuple[Ints, Amounts]:
        return self.eligible.owners[self.odds > 0], self.eligible.exact.take(self.odds > 0)

    def gains(self, bidders: Ints, work: Work) -> Floats:
        return np.array([self.exact_gain(bidder, work) for bidder in bidders], dtype=float)

    def exact_gain(self, bidder: int, work: Work) -> Fraction:
        if bidder not in self._worths[0]:
            return Fraction(0)
        values = self.eligible.exact
        return values.whole[self.eligible.owners != bidder].max(initial=0) * values.unit

    def lottery(self) -> tuple[Timeline, Ints]:
        winners = np.flatnonzero(self.odds)
        return Timeline.certain(len(winners)).spread(winners, len(self.odds)), winners


@dataclass
class ScaledLpRange(LotteryRange):
    """Each of `edges` has odds of its LP share over the cap, or else over its size plus one."""

    edges: Ints
    cap: int | None
    lp: Relaxation = field(init=False)

    def _optimum(self, work: Work) -> tuple[Floats, Floats]:
        eligible, divisors = self.eligible, self.cap or self.eligible.sizes + 1
        weighed = eligible.graph.with_weights(eligible.values / divisors)
        exact = eligible.exact.over(divisors).take(self.edges)
        self.lp = solve_lp(weighed.subgraph(self.edges), work, exact)
        shares = np.zeros(weighed.edge_count)
        shares[self.edges] = self.lp.x
        shares = without_zero_bids(eligible, shares)
        return shares, shares / divisors

    @cached_property
    def _worths(self) -> tuple[Ints, Amounts]:
        return self.eligible.owners[self.edges], self.lp.vertex.worths

    def gains(self, bidders: Ints, work: Work) -> Floats:
        owners = self.eligible.owners
        gains, inside = np.zeros(len(bidders)), np.isin(bidders, owners[self.odds > 0])
        gains[inside] = gains_without(self.lp, owners[self.edges], bidders[inside], work)
        return gains

    def exact_gain(self, bidder: int, work: Work) -> Fraction:
        span = slice(*self._worths[0].searchsorted([bidder, bidder + 1]))
        return exact_gain(self.lp.core, self.lp.vertex, span, work)

    def lottery(self) -> tuple[Timeline, Ints]:
        graph, shares = self.eligible.graph, self.shares.copy()
        shares[self.edges] = np.where(shares[self.edges] > 0, self.lp.lottery_shares, 0)
        if self.cap:
            return scaled_lottery(graph, shares, self.cap)
        unit = ticks_per_unit(1)
        ticks = to_ticks(graph, shares, unit) * (_SIZED_LENGTH // unit)
        return first_fit(graph, ticks // (self.eligible.sizes + 1), _SIZED_LENGTH)


def all_ranges(eligible: Eligible) -> Iterator[LotteryRange]:
    """Every range that could be best, unsolved, in the order that breaks ties.

    A cap that no bid has as its size admits the same bids as the cap below it, at worse odds.
    """
    values, sizes, graph = eligible.values, eligible.sizes, eligible.item_graph
    yield HighestBidRange(eligible, "single", float(values.max(initial=0)))
    plain = row_sums(graph.starts, graph.units > 1) == 0
    # Pricing each item at the best rate offered for it covers every bid: a dual solution.
    rates = np.zeros(graph.vertex_count)
    edge_of = row_numbers(graph.starts)
    for cap in np.unique(sizes[plain]).tolist():
        new = (plain & (sizes == cap))[edge_of]
        np.maximum.at(rates, graph.vertices[new], values[edge_of[new]] / cap)
        bound = float(rates @ graph.capacities) / cap
        yield ScaledLpRange(
            eligible, f"cap {cap}", bound, np.flatnonzero(plain & (sizes <= cap)), cap
        )
    if len(values):
        rates = np.zeros(graph.vertex_count)
        np.maximum.at(rates, graph.vertices, (values / (sizes * (sizes + 1.0)))[edge_of])
        yield ScaledLpRange(
            eligible, "sized", float(rates @ graph.capacities), np.arange(len(values)), None
        )


def tighten(ranges: list[LotteryRange], solved: LotteryRange) -> None:
    """Lower the bounds of unsolved ranges, by what another range's LP has shown."""
    if not isinstance(solved, ScaledLpRange):
        return
    for other in ranges:
        if isinstance(other, ScaledLpRange) and not other.solved and other.cap:
            if solved.cap is None:
                other.bound = min(other.bound, solved.bound * (other.cap + 1) / other.cap)
            elif other.cap < solved.cap:
                other.bound = min(other.bound, solved.bound * solved.cap / other.cap)
