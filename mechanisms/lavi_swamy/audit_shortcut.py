"""One bidder's share under Lavi-Swamy, without the lottery and without the others' prices.

A lie cannot change the LP without the liar, so that is solved once. Each lie then costs a few
pivots, which give its shares x and L − L₋ᵢ, and with them its odds and its expected payment.
"""

from functools import cache

import numpy as np

from auction import Auction
from auction.base.arrays import row_sums
from auction.model.eligible import eligible_bids
from mechanisms.auditing.bid_lists import BidList, Bundle, Share, top_value
from mechanisms.auditing.trials import Probe
from mechanisms.lavi_swamy.one_more_bidder import WarmStartedLp

_LARGEST_TABLEAU = 10_000_000
_SPARE_BIDS = 20
_RANGE = 1e6
"""The probe works in plain doubles, so it keeps to values within this factor of the rivals'."""


def probe(market: Auction, bidder: str) -> Probe | None:
    """The probe for one bidder, or None where it would not pay or could not be trusted."""
    eligible, own = eligible_bids(market), market.bidder_index[bidder]
    rivals = np.flatnonzero(eligible.owners != own)
    others = eligible.graph.subgraph(rivals)
    height, room = others.vertex_count, len(market.bids(bidder)) + _SPARE_BIDS
    if not others.weights.any() or height * (height + others.edge_count + room) > _LARGEST_TABLEAU:
        return None
    top, rules = float(others.weights.max()), market.rules
    if 0 < max((bid.value for bid in market.bids(bidder)), default=0) < top / _RANGE:
        return None
    lp, supplies = WarmStartedLp(others, room), market.supplies.tolist()
    # A rule that is not announced follows the bids, the lie among them.
    least_cap = rules.max_bundle_size or int(eligible.sizes[rivals].max())
    several = row_sums(eligible.item_graph.starts, eligible.item_graph.units > 1)[rivals].any()
    least_extra = bool(rules.multi_unit_bids or several)
    cap, least_supply = rules.max_bundle_size or np.inf, min(supplies)
    limit = 1 if rules.multi_unit_bids is False else cap
    reserves = [market.rules.reserve_prices.get(item, 0.0) for item in market.items]

    @cache
    def terms(bundle: Bundle) -> tuple[float, list[float], int]:
        """The bundle's reserve, which is infinite if it can never win, its edge and its size."""
        size = sum(units for _, units in bundle)
        stocks = (supplies[item] if item < len(supplies) else least_supply for item, _ in bundle)
        fits = all(n <= min(stock, limit) for (_, n), stock in zip(bundle, stocks, strict=True))
        if not (fits and 0 < size <= cap):
            return np.inf, [], size
        # No rival wants an item that the bidder made up, so it adds to the size alone.
        bundle = tuple(pair for pair in bundle if pair[0] < len(supplies))
        pairs = [number for pair in bundle for number in pair]
        edge: list[float] = [len(bundle) + 1, len(supplies) + own, 1, *pairs]
        return sum(reserves[item] * units for item, units in bundle), edge, size

    def share(bid_list: BidList) -> Share | None:
        bids, edges, largest, extra = [], [], least_cap, least_extra
        highest = top_value(bid_list)
        if highest > top * _RANGE or 0 < highest < top / _RANGE**2:
            return None
        for bid in bid_list:
            reserve, edge, size = terms(bid[0])
            if bid[1] >= reserve:
                largest, extra = max(largest, size), extra or size > len(bid[0])
            if bid[1] > reserve:
                bids.append(bid)
                edges.append(bid[1] - reserve)
                edges += edge
        if len(bids) > room or (solved := lp.solve(edges, len(bids))) is None:
            return None
        won: dict[Bundle, float] = {}
        paid, factor = -solved[1], largest + extra
        for (bundle, value), x in zip(bids, solved[0], strict=True):
            if x > 1e-11:
                won[bundle] = won.get(bundle, 0.0) + x / factor
                paid += value * x
        return Share(tuple(sorted(won.items())), paid / factor)

    return share
