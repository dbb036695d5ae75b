"""The bids that the rounds and the supplementary bids come to, as a sealed-bid auction."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from auction import Auction
from auction.base.arrays import Floats, offsets
from auction.base.decimals import exact
from auction.model.bundles import Bundle
from auction.model.schedules import Schedules


class ValuedBundle(NamedTuple):
    """A bidder's position, a bundle, and its value to the bidder."""

    owner: int
    bundle: Bundle
    value: Fraction


class RoundDemand(NamedTuple):
    """What a bidder names from this round on, counted from 1. With an empty bundle it leaves."""

    round: int
    owner: int
    bundle: Bundle
    value: Fraction


class SealedBid(NamedTuple):
    """A bidder's highest bid for a bundle, and its round, which a supplementary bid has not."""

    owner: int
    bundle: Bundle
    value: Fraction
    amount: Fraction
    round: int | None


def all_bids(
    prices: Sequence[Floats], demands: Sequence[RoundDemand], extra: Iterable[ValuedBundle]
) -> list[SealedBid]:
    """Each bidder's bids in turn: the supplementary ones, and then the clock's from the latest."""
    made = {valued[:2]: SealedBid(*valued, valued.value, None) for valued in extra}
    until: dict[int, int] = {}
    for start, owner, bundle, value in reversed(demands):
        last, until[owner] = until.get(owner, len(prices)), start - 1
        if bundle and (owner, bundle) not in made:
            amount = sum((exact(prices[last - 1][i]) * n for i, n in bundle), Fraction(0))
            made[owner, bundle] = SealedBid(owner, bundle, value, amount, last)
    return sorted(made.values(), key=lambda bid: bid.owner)


def sealed_market(market: Auction, bids: Sequence[SealedBid]) -> Auction:
    """The auction with these as its only bids, of which each bidder can win one."""
    pairs = np.array([pair for bid in bids for pair in bid.bundle], np.int64).reshape(-1, 2)
    sealed = Auction.from_arrays(
        items=market.items,
        supplies=market.supplies,
        bidders=market.bidders,
        owners=np.array([bid.owner for bid in bids], np.int64),
        values=np.array([bid.amount for bid in bids], float),
        bundle_starts=offsets([len(bid.bundle) for bid in bids]),
        bundle_items=pairs[:, 0],
        bundle_units=pairs[:, 1],
        rules=market.rules,
    )
    if all(exact(float(bid.amount)) == bid.amount for bid in bids):
        return sealed
    unrounded = np.array([bid.amount for bid in bids], dtype=object)
    return sealed.with_schedules(Schedules(sealed.xor_bids, unrounded=unrounded))
