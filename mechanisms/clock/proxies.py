"""Straightforward bidding for every bidder: what is most profitable at the prices shown."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from auction import Auction
from auction.base.arrays import Floats, Ints
from auction.base.decimals import Amounts, exact
from auction.demand.bidders import valuations
from auction.demand.schedule import ScheduleValuation
from auction.demand.valuation import Valuation, reserve_prices
from auction.model.bundles import Bundle
from auction.model.eligible import eligible_bids
from auction.workers.work import Work
from mechanisms.clock.ranking import best_of_schedule, best_unions
from mechanisms.clock.sealed import ValuedBundle
from mechanisms.common.stand_ins import as_value, xor_bidders


class Proxies:
    """Lists of XOR bids are priced all at once. A language is asked, and never expanded."""

    def __init__(self, market: Auction, work: Work) -> None:
        self.market, self.work = market, work
        listed = xor_bidders(market)
        eligible = eligible_bids(listed)
        values = listed.values[eligible.bids]
        worthy = np.flatnonzero(values > 0)
        self.values, self.graph = values[worthy], eligible.item_graph.subgraph(worthy)
        self.starts = eligible.owners[worthy].searchsorted(np.arange(len(market.bidders) + 1))
        cells = self.graph.units.astype(float), self.graph.vertices, self.graph.starts
        self.bundles = csr_array(cells, shape=(len(worthy), len(market.items)))
        self.rounding = (int(self.graph.edge_sizes.max(initial=0)) + 4) * 2.0**-52
        self.languages = _languages(market)
        self._exact = cache(exact)

    def demands(self, prices: Floats, owners: list[int]) -> Iterator[ValuedBundle]:
        """Each of these bidders' best bundle, which is empty if every bundle would lose."""
        low, high = self._profits(prices)
        amounts = Amounts.of(prices) if self.languages else None
        for owner in owners:
            valued = ValuedBundle(owner, (), Fraction(0))
            if amounts is not None and owner in self.languages:
                if choice := self.languages[owner].demand(amounts, None, self.work):
                    valued = self._union(owner, choice.bundle, choice.value)
            else:
                for bid in self._ranked(owner, prices, low, high, 1)[:1]:
                    if low[bid] >= 0 or (high[bid] >= 0 and self._profit(bid, prices) >= 0):
                        valued = ValuedBundle(
                            owner, self._bundle(bid), self._exact(self.values[bid])
                        )
            yield valued

    def most_profitable(self, prices: Floats, count: int) -> Iterator[ValuedBundle]:
        """Each bidder's `count` best bundles, even where they would lose."""
        low, high = self._profits(prices)
        amounts = Amounts.of(prices)
        for owner in range(len(self.market.bidders) if count else 0):
            self.work.step("Collecting supplementary bids", owner, len(self.market.bidders))
            if owner in self.languages:
                for bundle, value in self._best_unions(self.languages[owner], amounts, count):
                    yield self._union(owner, bundle, value)
                continue
            best: dict[Bundle, Fraction] = {}
            depth = 0  # a list may name one bundle several times
            while len(best) < count and depth < self.starts[owner + 1] - self.starts[owner]:
                depth = 2 * depth or count
                for bid in self._ranked(owner, prices, low, high, depth)[:depth]:
                    if len(best) < count:
                        best.setdefault(self._bundle(bid), self._exact(self.values[bid]))
            yield from (ValuedBundle(owner, *bid) for bid in best.items())

    def _best_unions(
        self, bidder: Valuation, prices: Amounts, count: int
    ) -> list[tuple[Bundle, Fraction]]:
        if isinstance(bidder, ScheduleValuation):
            return best_of_schedule(bidder, prices, reserve_prices(self.market), count, self.work)
        return best_unions(bidder, prices, count, self.work)

    def _union(self, owner: int, bundle: Bundle, value: Fraction) -> ValuedBundle:
        as_value(self.market, owner, value)  # refuses a sum that no outcome could hold
        return ValuedBundle(owner, bundle, value)

    def _profits(self, prices: Floats) -> tuple[Floats, Floats]:
        """Bounds from below and from above on each listed bid's value less its price."""
        costs = self.bundles @ prices
        error = self.rounding * (self.values + costs) + 1e-300
        return self.values - costs - error, self.values - costs + error

    def _ranked(
        self, owner: int, prices: Floats, low: Floats, high: Floats, count: int
    ) -> list[int]:
        """At least a bidder's `count` best bids, from the best. Ties go to the one listed first."""
        first, end = self.starts[owner : owner + 2].tolist()
        if end - first < 2:
            return list(range(first, end))
        own = low[first:end]
        least = own.max() if count == 1 else np.sort(own)[-min(count, len(own))]
        near: Ints = first + np.flatnonzero(high[first:end] >= least)
        near = near[np.argsort(-low[near], kind="stable")]
        if (low[near[:-1]] > high[near[1:]]).all():
            return near.tolist()
        return sorted(near.tolist(), key=lambda bid: (-self._profit(bid, prices), bid))

    def _profit(self, bid: int, prices: Floats) -> Fraction:
        self.work.seconds_left()
        cost: Any = sum(self._exact(p) * n for item, n in self._bundle(bid) if (p := prices[item]))
        return self._exact(self.values[bid]) - cost

    def _bundle(self, bid: int) -> Bundle:
        graph = self.graph
        span = slice(graph.starts[bid], graph.starts[bid + 1])
        return tuple(
            sorted(zip(graph.vertices[span].tolist(), graph.units[span].tolist(), strict=True))
        )


def _languages(market: Auction) -> dict[int, Valuation]:
    """By position, the bidders with a language, less their parts that can never win."""
    if market.schedules.all_xor:
        return {}
    found, everyone, reserves = {}, valuations(market), reserve_prices(market)
    for owner in market.schedules.beyond_xor:
        found[owner] = bidder = everyone[owner]
        if isinstance(bidder, ScheduleValuation):  # a fixed amount may make up for any line
            continue
        gains = zip(bidder.parts, bidder.gains(bidder.parts, reserves)[0], strict=True)
        found[owner] = replace(bidder, parts=tuple(p for p, gain in gains if p.worth and gain >= 0))
    return found
