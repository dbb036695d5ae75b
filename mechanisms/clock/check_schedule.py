"""The verifier's own search for the better bundles of a bidder with a general schedule."""

import math
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from typing import Protocol

from auction import Auction
from auction.base.decimals import Amounts, exact
from auction.model.bundles import Bundle
from auction.winner_determination.programs.program import Program
from auction.workers.work import Work
from mechanisms.verifying.bidder_rows import BidderRows, offers_in
from mechanisms.verifying.own_search import OwnSearch
from mechanisms.verifying.rows import Rows, added, scaled, value_at

_Price = Callable[[int], Fraction]
_Totals = Mapping[int, tuple[float, float]]
"""The least and the most units of some items."""


class Prices(Protocol):
    def of(self, item: int) -> Fraction: ...


class ScheduleBidder:
    """Any of several bundles that leave as much will do."""

    def __init__(self, market: Auction, owner: int, work: Work) -> None:
        schedule, scope, self.work = market.schedules.of(owner), market.scope, work
        cap, rows = scope.capped(schedule.capacity), Rows()
        offers = [offer for offer in offers_in(market, owner) if offer.step]
        own = BidderRows(rows, owner, schedule, offers, cap) if offers else None
        self.of_item, self.bid = (dict(own.units), own.bid) if own else ({}, {})
        self.rows = rows
        for item, uses in self.of_item.items():
            rows.cap(uses, scope.most(item))
        rows.floor(added(self.of_item.values()), 1)
        if not all(self.bid.values()):
            least = Fraction(1, math.lcm(*(amount.denominator for amount in self.bid.values())))
            rows.cap_money(scaled(self.bid, -1), -least)
        reserves = [exact(market.rules.reserve_prices.get(item, 0.0)) for item in market.items]
        rows.cap_money(
            {c: -left for c, left in enumerate(self._left(reserves.__getitem__))}, Fraction(0)
        )
        self._values: dict[Bundle, Fraction | None] = {}

    def value(self, bundle: Bundle) -> Fraction | None:
        """What a bundle is worth, if it is one that can win."""
        if bundle not in self._values:
            totals = dict.fromkeys(self.of_item, (0, 0)) | {item: (n, n) for item, n in bundle}
            best = self._best(_free, totals)
            self._values[bundle] = best and best[0]
        return self._values[bundle]

    def better(self, prices: Prices, named: Collection[Bundle], least: Fraction | None) -> Bundle:
        """A bundle that is not `named` and leaves more than `least`.

        With none named, leaving as much is enough. With no `least`, any other bundle is.
        """
        waiting: list[dict[int, tuple[float, float]]] = [{}]
        while waiting:
            totals = waiting.pop()
            if (best := self._best(prices.of, totals)) is None:
                continue
            left, bundle = best
            if least is not None and (left < least or (left == least and named)):
                continue
            if bundle not in named:
                return bundle
            for item in self.of_item:
                (low, high), held = totals.get(item, (0, math.inf)), dict(bundle).get(item, 0)
                sides = (low, held - 1), (held + 1, high)
                waiting += [totals | {item: side} for side in sides if side[0] <= side[1]]
                totals = totals | {item: (held, held)}
        return ()

    def _best(self, price: _Price, totals: _Totals) -> tuple[Fraction, Bundle] | None:
        """The most that a bundle within these totals leaves, and that bundle."""
        if not self.of_item:
            return None
        rows, left = list(self.rows.rows), self._left(price)
        for item, (least, most) in totals.items():
            uses = self.of_item.get(item, {})
            rows += [(uses, int(most))] if most < math.inf else []
            rows += [(scaled(uses, -1), -int(least))] if least else []
        program = Program.of(Amounts.of_fractions(left), self.rows.upper, rows)
        if program.is_hopeless(0 * program.upper, program.upper):
            return None
        if (point := OwnSearch(program, self.work).best()) is None:
            return None
        held = ((item, value_at(uses, point)) for item, uses in sorted(self.of_item.items()))
        return program.total(point), tuple(x for x in held if x[1])

    def _left(self, price: _Price) -> list[Fraction]:
        """What each column adds to the bid, less what its units cost."""
        left = [self.bid.get(column, Fraction(0)) for column in range(len(self.rows.upper))]
        for item, uses in self.of_item.items():
            for column, units in uses.items():
                left[column] -= price(item) * units
        return left


def _free(item: int) -> Fraction:
    return Fraction(0)
