"""The bids that the rounds and the supplementary bids come to, as a sealed-bid auction."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from auction import Auction
from auction.base.arrays import Floats, offsets
from auction.base.decimals import exact
from auction.model.languages.or_combinations import Bundle


class Wish(NamedTuple):
    """A bidder's position, a bundle, and its value to the bidder."""

    owner: int
    bundle: Bundle
    value: float


class Demand(NamedTuple):
    """What a bidder names from this round on, counted from 1. With an empty bundle it leaves."""

    round: int
    owner: int
    bundle: Bundle
    value: float


class Made(NamedTuple):
    """A bidder's highest bid for a bundle, and its round, which a supplementary bid has not."""

    owner: int
    bundle: Bundle
    value: float
    amount: float
    round: int | None


def all_bids(
    market: Auction, prices: Sequence[Floats], demands: Sequence[Demand], extra: Iterable[Wish]
) -> list[Made]:
    """Each bidder's bids in turn: the supplementary ones, and then the clock's from the latest."""
    made = {wish[:2]: Made(*wish, wish.value, None) for wish in extra}
    until: dict[int, int] = {}
    for start, owner, bundle, value in reversed(demands):
        last, until[owner] = until.get(owner, len(prices)), start - 1
        if bundle and (owner, bundle) not in made:
            amount = min(_cost(market, bundle, prices[last - 1]), value)
            made[owner, bundle] = Made(owner, bundle, value, amount, last)
    return sorted(made.values(), key=lambda bid: bid.owner)


def _cost(market: Auction, bundle: Bundle, prices: Floats) -> float:
    """The nearest float to a bundle's price that still meets its reserve."""
    reserves = market.rules.reserve_prices
    cost = float(sum(exact(prices[item]) * units for item, units in bundle))
    if reserves and exact(cost) < sum(
        exact(reserves.get(market.items[i], 0)) * n for i, n in bundle
    ):
        return math.nextafter(cost, math.inf)
    return cost


def sealed_market(market: Auction, bids: Sequence[Made]) -> Auction:
    """The auction with these as its only bids, of which each bidder can win one."""
    pairs = np.array([pair for bid in bids for pair in bid.bundle], np.int64).reshape(-1, 2)
    return Auction.from_arrays(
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
