"""The verifier's own reading of the bids, and of which bid each entry of an outcome is."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from auction import Auction, Bid, Entry, Outcome
from auction.base.arrays import Flags, Floats, Ints, row_sums, sums_by
from auction.base.decimals import Amounts
from auction.base.text import bundle_text, quoted
from auction.model.eligible import xor_amounts
from auction.model.hypergraph import Hypergraph

_PRICE = 1e-12
"""The relative error allowed in a price."""


class Record:
    """The bids that can win, as the edges of `graph`, beside the entries of an outcome.

    `graph` has the items as vertices, and values above reserve as weights. Entry r is edge
    `edges[r]`, unless `strays` has a line for an entry that is no such bid. `amounts` are the
    weights without rounding. An outcome that is not `exact` was computed by comparing floats.
    """

    def __init__(self, market: Auction, outcome: Outcome) -> None:
        self.market, self.entries = market, outcome.lottery.entries
        self.exact = outcome.reasons.get("comparisons") == "exact"
        values, reserves = market.values, np.zeros(len(market.values))
        below = np.zeros(len(values), dtype=bool)
        self._surpluses: Amounts | None = None
        if market.schedules.has_unrounded or any(market.rules.reserve_prices.values()):
            prices = [market.rules.reserve_prices.get(item, 0.0) for item in market.items]
            both = xor_amounts(market, prices)
            bid, price = np.split(both.whole, [len(values)])
            due = row_sums(market.bundle_starts, price[market.bundle_items] * market.bundle_units)
            reserves = replace(both, whole=due).floats()
            below = bid < due if self.exact else values < reserves * (1 - 1e-14)
            self._surpluses = replace(both, whole=np.maximum(bid - due, 0))
            values = self._surpluses.floats()
        everything = Hypergraph(
            market.supplies,
            market.bundle_starts,
            market.bundle_items,
            market.bundle_units,
            values,
        )
        self._barred = _barred(market, below)
        self.bids = np.flatnonzero(self._barred == "")
        self.graph = everything.subgraph(self.bids)
        self.owners = market.owners[self.bids]
        self.reserves = np.minimum(reserves, market.values)[self.bids]
        self.values = self.graph.weights

        self._bidders = {name: position for position, name in enumerate(market.bidders)}
        found = [self._find(entry) for entry in self.entries]
        self.strays = [each for each in found if isinstance(each, str)]
        self.edges: Ints = self.bids.searchsorted([n for n in found if not isinstance(n, str)])

    def _find(self, entry: Entry) -> int | str:
        """The number of the bid that an entry is, or why there is none."""
        if (position := self._bidders.get(entry.bidder)) is None:
            return f"{named(entry)} names no bidder of this auction"
        first, last = self.market.bid_starts[position : position + 2]
        alike = self.market.values[first:last] == entry.value
        for bid in (first + np.flatnonzero(alike)).tolist():
            if self.market.bid(bid).bundle == entry.bundle:
                cause = self._barred[bid]
                return f"{named(entry)} cannot win, since {cause}" if cause else bid
        return f"{named(entry)}, valued at {amount(entry.value)}, is none of that bidder's bids"

    @cached_property
    def amounts(self) -> Amounts:
        """Each edge's value above reserve."""
        if self._surpluses is None:
            return Amounts.of(self.values)
        return self._surpluses.take(self.bids)

    def rounding(self, size: float) -> float:
        """How far floats may have moved a figure that was worked out from amounts of this size.

        It stays far below the least bid, so that no forgery can hide behind a large one.
        """
        return 0.0 if self.exact else min(1e-14 * size, 1e-6 * self.least)

    @cached_property
    def least(self) -> float:
        """The least positive bid."""
        bids = self.market.values[self.bids]
        return float(bids[bids > 0].min(initial=math.inf))

    @cached_property
    def sizes(self) -> Ints:
        """The units in each edge."""
        return row_sums(self.graph.starts, self.graph.units)

    @cached_property
    def odds(self) -> Floats:
        """The odds that the outcome gives each edge."""
        return sums_by(self.edges, [entry.odds for entry in self.entries], len(self.bids))

    def by_bidder(self, amounts: np.ndarray) -> Floats:
        """The total of each bidder's edges."""
        return sums_by(self.owners, amounts, len(self.market.bidders))

    def bid(self, edge: int) -> Bid:
        """The bid that an edge is."""
        return self.market.bid(self.bids[edge])

    def name(self, edge: int) -> str:
        """An edge as a message calls it: an entry if the outcome has it, and else a bid."""
        kind = "entry" if self.odds[edge] else "bid"
        return _named(kind, self.market.bidders[self.owners[edge]], self.bid(edge))

    def malformed(self, *, certain: bool) -> list[str]:
        """A line for each entry that is no eligible bid, never wins, or should win for sure."""
        return self.strays or [
            f"{named(entry)} has odds {amount(entry.odds)}, which this mechanism never gives it"
            for entry in self.entries
            if entry.odds == 0 or (certain and entry.odds != 1) or (self.exact and not entry.value)
        ]

    def wrong_payment(self, row: int, price: float | Fraction, noise: float = 0.0) -> Iterator[str]:
        """A line unless entry `row` pays its reserve plus `price`, to within `noise`."""
        entry, reserve = self.entries[row], self.reserves[self.edges[row]]
        due = float(reserve + price)
        noise += _PRICE * abs(float(price)) + 8 * math.ulp(due) + self.rounding(entry.value)
        if not abs(entry.payment - due) <= noise:
            paid, price_due = apart(entry.payment, due)
            yield f"{named(entry)} pays {paid}, but its price is {price_due}"


def _barred(market: Auction, below: Flags) -> np.ndarray:
    """Why each bid can never win, or an empty string."""
    rules, starts, units = market.rules, market.bundle_starts, market.bundle_units
    causes = np.full(len(market.values), "", dtype=object)
    causes[below] = "it is below the reserve price"
    causes[market.sizes > (rules.max_bundle_size or math.inf)] = "it is above the bundle cap"
    if rules.multi_unit_bids is False:
        causes[row_sums(starts, units > 1) > 0] = "the rules forbid several units of one item"
    causes[row_sums(starts, units > market.supplies[market.bundle_items]) > 0] = "it exceeds supply"
    causes[market.sizes == 0] = "its bundle is empty"
    return causes


def named(entry: Entry) -> str:
    """An entry as a message calls it."""
    return _named("entry", entry.bidder, entry)


def _named(kind: str, bidder: str, bid: Bid | Entry) -> str:
    return f"the {kind} of {quoted(bidder)} for {quoted(bundle_text(bid.bundle, 6), 90)}"


def amount(value: float) -> str:
    """A figure with enough digits to tell a wrong one from the right one."""
    return f"{value + 0.0:.10g}"


def apart(stated: float, due: float) -> tuple[str, str]:
    """Two figures, with all their digits if the usual ones look the same."""
    shown = amount(stated), amount(due)
    return (repr(stated), repr(due)) if shown[0] == shown[1] else shown
