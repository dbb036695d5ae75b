"""What the supplies and the bundle cap allow, and what they prove."""

import numpy as np

from auction import Auction
from auction.base.text import counted, listed, quoted
from auction.workers.work import Work
from mechanisms.common.scaling import cap_in_force


def proven_ratio(least_supply: int, cap: int) -> float:
    """Any allocation, divided by this, fits the supplies that are left for the LP.

    >>> proven_ratio(15, 4)
    1.25
    """
    return least_supply / (least_supply - cap + 1)


def least_supply(market: Auction, cap: int) -> int:
    """The supply that decides the ratio. A market with no items loses nothing."""
    return int(market.supplies.min()) if market.items else cap


def obstacle(market: Auction) -> str | None:
    """The items with fewer units than the cap, for which the bids stand in if there is none."""
    return too_few_units(market, cap_in_force(market, Work.current()).size)


def too_few_units(market: Auction, cap: int) -> str | None:
    """A clause that names the items with fewer units than this cap, if there are any."""
    if not len(short := np.flatnonzero(market.supplies < cap)):
        return None
    named = (f"{quoted(market.items[item])} has {market.supplies[item]:,}" for item in short[:3])
    size = "bundle cap" if market.rules.max_bundle_size else "largest bundle"
    return (
        f"each item needs at least {counted(cap, 'unit')}, which is the {size}, "
        f"but {listed(named, len(short), limit=3)}"
    )
