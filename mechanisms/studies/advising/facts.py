"""The facts that past bids give."""

import numpy as np

from auction import Auction, InputError
from auction.model.schedules import Language
from mechanisms.common.facts import Facts


def facts_of(
    past: Auction, bidders: int | None, alternatives: bool | None, money: bool = True
) -> Facts:
    """The facts of a market like the past one.

    One bid from each bidder does not show that none had a second choice, so that must be said.
    """
    bids = past.schedules.lines
    lots = are_independent(past) and bool(np.diff(bids.bundle_starts).max() == 1)
    if alternatives is False and np.diff(bids.bid_starts).max() > 1 and not lots:
        raise InputError("were ruled out, but some past bidders made several bids", "alternatives")
    return Facts(
        items=len(past.items),
        bidders=len(past.bidders) if bidders is None else bidders,
        supply=int(past.supplies.max()),
        alternatives=True if alternatives is None else alternatives,
        side=past.rules.side,
        lots=lots,
        unit_prices=bool(past.schedules.divisible.any()),
        max_winners=past.rules.max_winners,
        max_bundle_size=past.rules.max_bundle_size,
        money=money,
        least_supply=int(past.supplies.min()),
    )


def are_independent(past: Auction) -> bool:
    """Whether some bidder makes several bids, and each may win all of its own."""
    bids, groups, limits = past.schedules.lines, past.schedules.groups, past.schedules.capacities
    several = (
        np.diff(bids.bid_starts).max() > 1 and Language.SCHEDULE not in past.schedules.languages
    )
    return bool(several and np.diff(groups).all() and not limits.any())
