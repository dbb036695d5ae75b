"""The facts that past bids give."""

from typing import Literal

import numpy as np

from auction import Auction, InputError
from auction.base.arrays import row_sums
from auction.model.schedules import Language
from mechanisms.common.facts import Facts

BidLanguage = Literal["xor", "or", "own"]
"""A bidder may win one of its bids, any of them, or what its own rows in the sheet say."""


def facts_of(
    past: Auction, bidders: int | None, alternatives: bool | None, money: bool = True
) -> Facts:
    """The facts of a market like the past one.

    One bid from each bidder does not show that none had a second choice, so that must be said.
    """
    bids = past.schedules.lines
    lots = are_independent(past) and bool(np.diff(bids.bundle_starts).max() == 1)
    lots &= not past.schedules.capacities.any()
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
    """Whether some bidder makes several bids, and each may win all of its own that the rules allow.

    A bidder's limit says nothing more where the bundle cap is as tight.
    """
    schedules, cap = past.schedules, past.rules.max_bundle_size
    limits = schedules.capacities[schedules.capacities > 0]
    several = np.diff(schedules.lines.bid_starts).max() > 1
    free = not limits.size or (cap is not None and limits.min() >= cap)
    plain = Language.SCHEDULE not in schedules.languages
    return bool(several and plain and free and np.diff(schedules.groups).all())


def language_of(past: Auction) -> BidLanguage:
    """How a sheet must be read for its bids to mean what these do."""
    schedules = past.schedules
    sizes = row_sums(schedules.lines.bundle_starts, schedules.lines.bundle_units)
    if schedules.divisible.any() and (sizes[~schedules.divisible] > 1).any():
        return "own"
    if are_independent(past):
        return "or"
    one_group = schedules.group_counts.max() <= 1
    return "xor" if one_group and Language.SCHEDULE not in schedules.languages else "own"
