"""What a seller knows before anyone bids."""

import numbers
from dataclasses import dataclass
from typing import Literal

import numpy as np

from auction import Auction, InputError
from auction.base.limits import MAX_BIDS, MAX_ITEMS, MAX_UNITS
from auction.base.text import counted, quoted

_MOST = {"items": MAX_ITEMS, "bidders": MAX_BIDS, "supply": MAX_UNITS, "max_winners": MAX_UNITS}


@dataclass(frozen=True)
class Facts:
    """The facts that `advise` takes. Where one is unknown, its default is the safe guess."""

    items: int
    bidders: int
    supply: int = 1
    alternatives: bool = True
    side: Literal["sell", "buy"] = "sell"
    lots: bool = False
    unit_prices: bool = False
    max_winners: int | None = None

    def __post_init__(self) -> None:
        for name, most in _MOST.items():
            count = getattr(self, name)
            if count is None and name == "max_winners":
                continue
            whole = isinstance(count, numbers.Integral) and not isinstance(count, bool)
            if not whole or not 1 <= count <= most:
                cause = f"must be a whole number from 1 to {most:,}, but is {quoted(count)}"
                raise InputError(cause, name)
            object.__setattr__(self, name, int(count))
        for name in ("alternatives", "lots", "unit_prices"):
            if not isinstance(given := getattr(self, name), bool):
                raise InputError(f"must be True or False, but is {quoted(given)}", name)
        if self.side not in ("sell", "buy"):
            raise InputError(f"must be 'sell' or 'buy', but is {quoted(self.side)}", "side")

    @property
    def single_minded(self) -> bool:
        """Whether each bidder wants one bundle, whole."""
        return not (self.alternatives or self.lots or self.unit_prices)

    @property
    def exact_only(self) -> bool:
        """Whether the rules are such that no truthful mechanism but VCG can keep to them."""
        return self.side == "buy" or self.max_winners is not None

    def __str__(self) -> str:
        items = counted(self.items, "lot" if self.lots else "item")
        if self.side == "buy":
            return f"buying {items} from about {counted(self.bidders, 'supplier')}"
        return f"selling {items} to about {counted(self.bidders, 'bidder')}"


def facts_of(past: Auction, bidders: int | None, alternatives: bool | None) -> Facts:
    """The facts of a market like the past one.

    One bid from each bidder does not show that none had a second choice, so that must be said.
    """
    bids, _, divisible, _ = past._parts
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
        unit_prices=bool(divisible.any()),
        max_winners=past.rules.max_winners,
    )


def are_independent(past: Auction) -> bool:
    """Whether some bidder makes several bids, and each may win all of its own."""
    bids, groups, _, limits = past._parts
    several = np.diff(bids.bid_starts).max() > 1
    return bool(several and np.diff(groups).all() and not limits.any())
