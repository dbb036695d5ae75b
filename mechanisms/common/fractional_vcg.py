"""What the lottery mechanisms share: VCG prices on an LP, spread over each bidder's bids."""

from typing import Any, NamedTuple

import numpy as np

from auction import Table
from auction.base.arrays import Floats, Ints, names_at, sums_by
from auction.lotteries.first_fit import first_fit
from auction.lotteries.iterated_packing import decompose
from auction.lotteries.ticks import ticks_per_unit, to_ticks
from auction.model.eligible import Eligible
from auction.model.hypergraph import Hypergraph
from auction.model.timeline import Timeline
from mechanisms.common.settle import bid_names


class Bill(NamedTuple):
    """For each bidder in the support: its value there, and what the others lose through it."""

    bidders: Ints
    values: Floats
    others_lose: Floats

    def prices(self, eligible: Eligible, edges: Ints) -> Floats:
        """What each bid pays on winning: the same fraction of its value for all of a bidder's."""
        rows, bids = self.bidders.searchsorted(eligible.owners[edges]), eligible.values[edges]
        values, losses = self.values[rows], self.others_lose[rows]
        # In this order nothing underflows, and a sure win pays the others' loss to the last digit.
        prices = losses * (bids / np.where(values > 0, values, 1))
        return np.where((losses == values) & (values > 0), bids, np.minimum(prices, bids))

    def table(self, eligible: Eligible, value_column: str, **more: Any) -> Table:
        """The bill as reasons."""
        names = names_at(eligible.market.bidders, self.bidders)
        columns = {value_column: self.values, "others_lose": self.others_lose}
        return Table(bidder=names, **columns, **more)


def without_zero_bids(eligible: Eligible, shares: Floats) -> Floats:
    """An LP may give what no one wants to a bid of 0, which is no offer to buy."""
    return np.where(eligible.market.values[eligible.bids] > 0, shares, 0.0)


def support_values(eligible: Eligible, amounts: Floats) -> tuple[Ints, Floats]:
    """The bidders that get a positive amount of some bid, and the value that each gets."""
    bidders = np.flatnonzero(np.bincount(eligible.owners[amounts > 0]))
    totals = sums_by(eligible.owners, eligible.values * amounts, len(eligible.market.bidders))
    return bidders, totals[bidders]


def scaled_lottery(
    graph: Hypergraph, shares: Floats, factor: int, multi_unit: bool = False
) -> tuple[Timeline, Ints]:
    """A lottery in which edge e has odds `shares[e]` / `factor`, and the order of packing."""
    unit = ticks_per_unit(factor)
    ticks = to_ticks(graph, shares, unit)
    if multi_unit:
        return first_fit(graph, ticks, factor * unit)
    return decompose(graph, ticks, unit, factor * unit)


def lp_tables(
    eligible: Eligible,
    shares: Floats,
    item_prices: Floats,
    welfare: float,
    bill: Bill,
    lottery: tuple[Timeline, Ints],
) -> dict[str, Any]:
    """The reasons for each bid's odds and each bidder's price, in an LP worth `welfare`."""
    timeline, order = lottery
    bids = Table(
        **bid_names(eligible),
        lp_share=shares,
        odds=timeline.odds,
        bundle_price=eligible.item_graph.costs(item_prices),
    )
    return {"bids": bids, **bill_tables(eligible, welfare, bill, order)}


def bill_tables(eligible: Eligible, welfare: float, bill: Bill, order: Ints) -> dict[str, Any]:
    """The reasons for each bidder's price, and the entries in the order that they were packed."""
    without = welfare - bill.values + bill.others_lose
    return {
        "bidders": bill.table(eligible, "lp_value", lp_without=without),
        "packing_order": np.sort(order).searchsorted(order).tolist(),
    }
