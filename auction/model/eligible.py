"""The bids that can win under the rules, at their values above reserve."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from auction.base.arrays import Flags, Floats, Ints, row_sums, take_rows
from auction.base.decimals import Amounts, short_decimals
from auction.base.text import counted, listed, quoted
from auction.model.hypergraph import Hypergraph
from auction.model.market import Auction
from auction.model.schedules import Schedules


@dataclass(frozen=True)
class Eligible:
    """What every mechanism starts from. Edge e of either hypergraph is bid `bids[e]`.

    `item_graph` has the items as vertices, and weighs each bid at its value less its reserve.
    `set_aside` maps each cause to the bids that it rules out.
    """

    market: Auction
    bids: Ints
    owners: Ints
    reserves: Floats
    item_graph: Hypergraph
    set_aside: dict[str, Ints]
    _surpluses: Amounts | None = None

    @cached_property
    def exact(self) -> Amounts:
        """Each bid's value less its reserve, of which `values` are the nearest floats."""
        return Amounts.of(self.values) if self._surpluses is None else self._surpluses

    @cached_property
    def graph(self) -> Hypergraph:
        """The bipartite hypergraph: the items, then one vertex of capacity 1 for each bidder."""
        return self.item_graph.with_groups(self.owners, np.ones(len(self.market.bidders), np.int64))

    @property
    def values(self) -> Floats:
        """Each bid's value less its reserve."""
        return self.item_graph.weights

    @property
    def sizes(self) -> Ints:
        """The units in each bid's bundle."""
        return row_sums(self.item_graph.starts, self.item_graph.units)

    @property
    def warnings(self) -> tuple[str, ...]:
        """How the file was read, then a count and the first names for each cause."""
        notes = []
        for cause, bids in self.set_aside.items():
            owners = self.market.bid_starts.searchsorted(bids[:5], side="right") - 1
            names = (
                f"bid {bid - self.market.bid_starts[owner] + 1} of "
                f"{quoted(self.market.bidders[owner])}"
                for bid, owner in zip(bids, owners, strict=False)
            )
            notes.append(
                f"Set aside {counted(len(bids), 'bid')} {cause}: {listed(names, len(bids))}."
            )
        return (*self.market.warnings, *notes)


def eligible_bids(market: Auction) -> Eligible:
    """Set aside the bids that can never win, and take the reserve off the others."""
    starts, items, units = market.bundle_starts, market.bundle_items, market.bundle_units
    values, reserves, surpluses = market.values, np.zeros(len(market.values)), None
    if market.schedules.has_unrounded or any(market.rules.reserve_prices.values()):
        values, reserves, surpluses = _less_reserves(market)

    keep = np.ones(len(market.values), dtype=bool)
    set_aside = {}
    for cause, ruled_out in faults(market, values < 0).items():
        if ruled_out.any() and len(newly := np.flatnonzero(ruled_out & keep)):
            set_aside[cause] = newly
            keep[newly] = False
    bids = np.flatnonzero(keep)
    if set_aside:
        starts, positions = take_rows(starts, bids)
        items, units = items[positions], units[positions]
    graph = Hypergraph(market.supplies, starts, items, units, values[bids])
    kept = None if surpluses is None else surpluses.take(bids)
    return Eligible(market, bids, market.owners[bids], reserves[bids], graph, set_aside, kept)


def hypergraph(market: Auction) -> Hypergraph:
    """The auction as a packing problem: an edge for each bid that can win, in bid order.

    The vertices are the items and then the bidders. Weights are values less reserve prices.

    Parameters
    ----------
    market
        The auction. Every bid language is expanded.

    Returns
    -------
    Hypergraph
        The edges, their weights, and the capacities of the vertices.
    """
    return eligible_bids(market).graph


def _less_reserves(market: Auction) -> tuple[Floats, Floats, Amounts | None]:
    """Each bid's value less its reserve, and that reserve. A bid of 0.3 meets 0.1 + 0.2.

    The differences also come without rounding, where they have too many digits for a float.
    """
    starts, items, units = market.bundle_starts, market.bundle_items, market.bundle_units
    prices = [market.rules.reserve_prices.get(item, 0.0) for item in market.items]
    if not market.schedules.has_unrounded and (
        short := short_decimals(np.append(prices, market.values))
    ):
        whole, scale = short[0].astype(float), float(short[1])
        costs = row_sums(starts, whole[items] * units)  # rounded only where it is above every bid
        return (whole[len(prices) :] - costs) / scale, costs / scale, None
    both = xor_amounts(market, prices)
    value, price = np.split(both.whole, [len(market.values)])
    costs = row_sums(starts, price[items] * units)
    surpluses = replace(both, whole=value - costs)
    return surpluses.floats(), replace(both, whole=costs).floats(), surpluses


def xor_amounts(market: Auction, prices: Sequence[float] | Floats = ()) -> Amounts:
    """The values of the XOR bids and then these prices, in one unit and without rounding."""
    schedules = market.schedules
    return (schedules if schedules.has_unrounded else Schedules(market.xor_bids)).amounts(prices)


def faults(market: Auction, below: Flags) -> dict[str, Flags]:
    """The bids that each cause rules out of a sale. `below` are those under their reserves."""
    starts, units, rules = market.bundle_starts, market.bundle_units, market.rules
    faults = {"on an empty bundle": starts[1:] == starts[:-1]}
    if (several := units > 1).any():
        above = units > market.supplies[market.bundle_items]
        faults["for more units than the supply"] = row_sums(starts, above) > 0
        if rules.multi_unit_bids is False:
            cause = "for several units of one item, which the rules forbid"
            faults[cause] = row_sums(starts, several) > 0
    if (cap := rules.max_bundle_size) is not None:
        faults[f"above the bundle cap of {cap}"] = market.sizes > cap
    faults["below the reserve price"] = below
    return faults
