"""Every allocation of a small market that could be best for some multiples of the bids."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from auction import Auction
from auction.base.arrays import Floats, Ints
from auction.model.eligible import eligible_bids

_MOST = 50_000
_WIDEST = 200
_SPAN = 1e6
"""The widest ratio of values at which floats still give every price to many digits."""


class Allocations(NamedTuple):
    """Allocation a gives bidder i `values[a, i]`, which is minus its cost when buying.

    `forgone[a]` is the reserve prices of what it sells, or of what it leaves to be bought
    elsewhere. Allocations with fewer winners come first, so that a bid of 0 loses.
    """

    values: Floats
    forgone: Floats


class _Choices(NamedTuple):
    """What a bidder may win, one at most: an owner, a value and a row of units for each."""

    owners: Ints
    values: Floats
    units: Ints


def allocations_of(market: Auction) -> Allocations | None:
    """The allocations, unless there are too many to list or constraints decide which count."""
    buying, count = market.rules.side == "buy", len(market.bidders)
    if market.rules.constraints:
        return None
    if not market.expands_cheaply or max(count, len(market.items)) > _WIDEST:
        return None
    choices = _offers(market) if buying else _bids(market)
    if choices is None or not len(values := choices.values) or values.max() >= _SPAN * values.min():
        return None
    room, chosen = market.supplies[None, :], np.full((1, count), -1)
    for number, (owner, units) in enumerate(zip(choices.owners, choices.units, strict=True)):
        left = room[:, units > 0] - units[units > 0]
        useful = (room[:, units > 0] > 0).any(axis=1) if buying else (left >= 0).all(axis=1)
        rows = np.flatnonzero(useful & (chosen[:, owner] < 0))
        rows = rows[(chosen[rows] >= 0).sum(axis=1) < (market.rules.max_winners or count)]
        if len(chosen) + len(rows) > _MOST:
            return None
        grown = chosen[rows]
        grown[:, owner] = number
        room, chosen = np.vstack([room, room[rows] - units]), np.vstack([chosen, grown])
    prices = np.array([market.rules.reserve_prices.get(item, np.nan) for item in market.items])
    priced = np.maximum(room, 0) if buying else market.supplies - room
    allowed = ~priced[:, np.isnan(prices)].any(axis=1) | (not buying)
    won = np.append(-values if buying else values, 0.0)[chosen]
    return _undominated(won[allowed], priced[allowed] @ np.nan_to_num(prices))


def _bids(market: Auction) -> _Choices | None:
    eligible = eligible_bids(market.with_rules(reserve_prices={}))
    if len(wanted := np.flatnonzero(eligible.values > 0)) > _MOST // 10:
        return None
    bundles = (market.bid(number).bundle for number in eligible.bids[wanted].tolist())
    units = [[bundle.get(item, 0) for item in market.items] for bundle in bundles]
    return _Choices(eligible.owners[wanted], eligible.values[wanted], np.array(units))


def _offers(market: Auction) -> _Choices | None:
    """The unions of each supplier's offers, which may deliver more than is needed."""
    rules, found = market.rules, []
    if market.schedules.has_steps:
        return None
    for owner in range(len(market.bidders)):
        written = market.schedules.of(owner)
        if math.prod(len(group) + 1 for group in written.groups) > _MOST // 50:
            return None
        for picks in product(*([None, *group] for group in written.groups)):
            parts, units = [pick for pick in picks if pick], np.zeros(len(market.items), np.int64)
            for item, count in (pair for line in parts for pair in line.bundle):
                units[item] += count
            if 0 < len(parts) <= (written.capacity or math.inf):
                several = rules.multi_unit_bids is False and units.max() > 1
                if several or units.sum() > (rules.max_bundle_size or math.inf):
                    return None  # such an offer is trimmed, in whichever way suits the buyer
                found.append((owner, math.fsum(line.value for line in parts), units))
    return _Choices(*map(np.array, zip(*found, strict=True))) if found else None


def _undominated(values: Floats, forgone: Floats) -> Allocations | None:
    """Leave out an allocation where another with the same winners is as good in every way."""
    if not len(values):
        return None
    merits, kept = np.column_stack([values, -forgone]), []
    order = np.argsort(-merits.sum(axis=1), kind="stable")
    _, kinds, sizes = np.unique(values[order] != 0, axis=0, return_inverse=True, return_counts=True)
    for rows in np.split(order[kinds.ravel().argsort(kind="stable")], sizes.cumsum()[:-1]):
        while len(rows):
            kept.append(rows[0])
            rows = rows[(merits[rows] > merits[rows[0]]).any(axis=1)]
    rows = np.array(kept)[np.count_nonzero(values[kept], axis=1).argsort(kind="stable")]
    return Allocations(values[rows], forgone[rows])
