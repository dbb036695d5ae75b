"""The line that points to `advise` after a run that gave most of the welfare away."""

import math

import numpy as np

from auction import Auction, AuctionError, Outcome
from auction.base.limits import MAX_UNITS
from auction.base.text import percent
from auction.lp.relaxation import solve_lp
from auction.model.eligible import Eligible, eligible_bids
from auction.workers.work import Work
from mechanisms.common.facts import Facts
from mechanisms.registry import registered
from mechanisms.studies.advising.choice import recommendation
from mechanisms.studies.shares import is_packing

_HALF = 0.5 - 1e-6
_MOST_PARTS, _SECONDS = 100_000, 2.0
"""A hint is not worth a long LP: these limit the items named in all bundles, and its time."""


def giveaway(market: Auction, outcome: Outcome) -> str | None:
    """A clause that says so, if the expected welfare above reserve is under half the LP bound.

    After a lottery that divides its shares, it names any mechanism that proves more here.
    """
    kept = _share_kept(market, outcome)
    better = kept is not None and _proves_more(market, outcome, kept)
    if kept is None or (kept >= _HALF and not better):
        return None
    lost = f"{outcome.mechanism} gives away {percent(1 - kept)} of the LP bound"
    return f"{lost}, and {better}" if better else lost


def _proves_more(market: Auction, outcome: Outcome, kept: float) -> str | None:
    """With no cap announced, the divisor stands in for one, since no bundle is above it."""
    if (factor := outcome.reasons.get("factor", 1)) <= 1:
        return None
    cap = min(market.rules.max_bundle_size or factor, MAX_UNITS)
    facts = Facts(
        len(market.items), len(market.bidders), int(market.supplies.min()), max_bundle_size=cap
    )
    offers = ((each, recommendation(each, facts)) for each in registered())
    shares = {
        each.name: found.share
        for each, found in offers
        if found and found.proven and found.share > kept and not each.refusal(market)
    }
    if not shares:
        return None
    name = max(shares, key=shares.__getitem__)
    return f"{name} is proven to keep {percent(shares[name])} of it with these supplies"


def _share_kept(market: Auction, outcome: Outcome) -> float | None:
    """None where it is plainly enough, the best there is, or too dear to find out."""
    if outcome.reasons.get("factor", 1) > 1 and "lp_bound" in outcome.reasons:
        return 1 / outcome.reasons["factor"] if outcome.reasons["lp_bound"] else None
    if (outcome.guarantee.ratio or math.inf) <= 2 or not is_packing(market):
        return None
    if len(market.bundle_items) > _MOST_PARTS:
        return None
    eligible, welfare = eligible_bids(market), outcome.expected_welfare
    if prices := market.rules.reserve_prices:
        won = ((e.odds, i, n) for e in outcome.lottery.entries for i, n in e.bundle.items())
        welfare -= math.fsum(odds * prices.get(item, 0.0) * units for odds, item, units in won)
    if welfare >= _HALF * _above_the_bound(eligible):
        return None
    try:
        bound = solve_lp(eligible.graph, Work(time_limit=_SECONDS)).value
    except AuctionError:
        return None
    return max(welfare, 0) / bound if bound else None


def _above_the_bound(eligible: Eligible) -> float:
    """Every unit at the best price per unit of any bid that names its item."""
    graph, best = eligible.item_graph, np.zeros(len(eligible.market.items))
    np.maximum.at(
        best, graph.vertices, (eligible.values / eligible.sizes).repeat(np.diff(graph.starts))
    )
    return float(best @ eligible.market.supplies)
