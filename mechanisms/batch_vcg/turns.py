"""The bidders in the order of their turns, and what the earlier ones show to a later batch."""

from dataclasses import dataclass, replace

import numpy as np

from auction import Auction
from auction.base.arrays import Flags, Floats, Ints, offsets, row_sums, take_rows
from auction.model.hypergraph import Hypergraph
from auction.winner_determination.offers import offers_of
from mechanisms.posted_price.pricing.queue import Queue


@dataclass(frozen=True)
class EarlierBids:
    """The bids of the first `bidders` turns, with no trace of any later one.

    A shopper wants one bid of a few: it is an XOR bidder, or one group of an OR bidder's. An edge
    of `shoppers` is a bid's largest fill at its value above reserve, and has `steps` equal parts.
    """

    bidders: int
    shoppers: Queue
    steps: Ints

    def live(self, left: Ints, prices: Floats) -> Flags:
        """The bids that are in stock, at least in part, and above these prices."""
        graph = self.shoppers.graph
        step = replace(graph, units=graph.units // self.steps.repeat(graph.edge_sizes))
        return in_stock(step, left) & (graph.weights > graph.costs(prices))


class TurnOrder:
    """The bidder `order[t]` has turn t, and made the offers `edges[starts[t] : starts[t + 1]]`."""

    def __init__(self, market: Auction, order: Ints) -> None:
        self.market, self.order, self.offers = market, order, offers_of(market)
        offers = self.offers
        counts = np.bincount(offers.owners, minlength=len(order))
        self.starts, self.edges = take_rows(offsets(counts), order)
        graph, self._steps = offers.graph.subgraph(self.edges), offers.upper[self.edges]
        schedules, lines = market.schedules, offers.eligible.bids
        self._least = schedules.least[lines].clip(1)
        self.may_be_lifted = (schedules.fixed[lines] > 0) | (
            schedules.bidder_fixed[offers.owners] > 0
        )
        """The offers that a fixed amount may lift above a price that their steps are below."""
        worths = (
            offers.weights.floats()[self.edges] * self._steps + schedules.fixed[lines[self.edges]]
        )
        filled = replace(
            graph, units=graph.units * self._steps.repeat(graph.edge_sizes), weights=worths.clip(0)
        )
        self._shoppers = Queue(filled, self._shopper_starts(counts[order]))

    def __len__(self) -> int:
        return len(self.order)

    def available(self, edges: Ints, left: Ints) -> Flags:
        """Which of these offers still have their smallest order in stock."""
        graph = self.offers.graph.subgraph(edges)
        units = graph.units * self._least[edges].repeat(graph.edge_sizes)
        return in_stock(replace(graph, units=units), left)

    def before(self, turn: int) -> EarlierBids:
        """What the bidders before this turn have bid."""
        edges = self.starts[turn]
        shoppers = self._shoppers.between(0, int(self._shoppers.starts.searchsorted(edges)))
        return EarlierBids(turn, shoppers, self._steps[:edges])

    def _shopper_starts(self, counts: Ints) -> Ints:
        """A shopper for each group, or for each of the parts that a bidder's limit lets it win."""
        limits = self.market.schedules.capacities[self.order].repeat(counts)
        sizes, groups = counts.repeat(counts), self.offers.groups[self.edges]
        places = np.arange(len(groups)) - self.starts[:-1].repeat(counts)
        within = np.where(limits > 0, places * np.minimum(limits, sizes) // sizes, groups)
        firsts = np.flatnonzero((places == 0) | (np.diff(within, prepend=-1) != 0))
        return np.append(firsts, len(groups))


def in_stock(graph: Hypergraph, left: Ints) -> Flags:
    """The edges for which enough is left."""
    return row_sums(graph.starts, graph.units > left[graph.vertices]) == 0
