"""`Auction.demand`: one bidder's most profitable bundle, by whichever search suits its bids."""

import math
import numbers
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from auction.base.arrays import Floats, row_sums
from auction.base.decimals import Amounts, exact
from auction.base.errors import InputError
from auction.base.limits import MAX_VALUE
from auction.base.text import counted, number, quoted
from auction.demand.tables import TableDemand
from auction.model.bundles import Bundle
from auction.model.eligible import faults
from auction.model.languages.synergy import Synergy
from auction.model.languages.value_tables import ValueTables
from auction.model.market import Auction
from auction.winner_determination.awards import best_award
from auction.winner_determination.one_bidder import best_within
from auction.workers.work import Work


def demand_function(market: Auction, owner: int) -> Callable[[Floats], Bundle]:
    """The function from each item's price to the bidder's choice."""
    name = market.bidders[owner]
    function = market.value_functions.get(name)
    only = market.with_schedules(
        market.schedules.take(np.array([owner])),
        bidders=(name,),
        rules=replace(market.rules, reserve_prices={}, max_winners=None, constraints=()),
        value_functions={name: function} if function else {},
        query_count=None,
    )
    if market.rules.side == "buy":
        return partial(_supplied, only)
    if isinstance(function, ValueTables):
        return TableDemand(function, market.scope).best
    if market.schedules.languages[owner]:
        return partial(_of_language, only)
    try:
        return _ListDemand(only.in_full).best
    except InputError:  # there are too many bundles to list
        if function is None or function.neighbours is not None:
            raise
        return partial(_of_synergy, only, function)


def checked_prices(market: Auction, prices: Any) -> Floats:
    """Each item's price, from a map by name or a list in the order of the items."""
    if isinstance(prices, Mapping):
        places, given = list(map(market.scope.position, prices)), list(prices.values())
    elif isinstance(prices, Iterable) and not isinstance(prices, str):
        places, given = list(range(len(market.items))), list(prices)
        if len(given) != len(places):
            items = counted(len(places), "item")
            raise InputError(f"there are {len(given):,}, but the auction has {items}", "prices")
    else:
        raise InputError(f"must map items to prices, but is {quoted(prices)}", "prices")
    for place, price in zip(places, given, strict=True):
        real = isinstance(price, float) or (isinstance(price, numbers.Real) and price is not True)
        if not (real and 0 <= price <= MAX_VALUE):
            cause = f"must be a number from 0 to {number(MAX_VALUE)}, but is {quoted(price)}"
            raise InputError(cause, f"the price of {quoted(market.items[place])}")
    each = np.zeros(len(market.items))
    each[places] = given
    return each


class _ListDemand:
    """The XOR bids of a market's only bidder. Floats rule out most, and fractions decide."""

    def __init__(self, only: Auction) -> None:
        from scipy.sparse import csr_array

        barred = np.logical_or.reduce(list(faults(only, only.values <= 0).values()))
        cells = only.bundle_units.astype(float), only.bundle_items, only.bundle_starts
        self._bundles = csr_array(cells, shape=(len(barred), len(only.items)))
        self._only, self._values = only, np.where(barred, -1, only.values)
        sizes = row_sums(only.bundle_starts, only.bundle_units)
        self._rounding = (int(sizes.max(initial=0)) + 4) * 2.0**-52

    def best(self, prices: Floats) -> Bundle:
        costs = self._bundles @ prices
        profits, errors = self._values - costs, self._rounding * (self._values + costs) + 1e-300
        near = np.flatnonzero(profits + errors >= (profits - errors).max(initial=0))
        bids = (self._only.bid(bid) for bid in near.tolist())
        bundles = {(self._only.scope.bundle(bid.bundle), bid.value): None for bid in bids}
        left = {
            bid: exact(bid[1]) - sum(exact(prices[item]) * n for item, n in bid[0])
            for bid in bundles
        }
        best = max(left, key=left.__getitem__, default=None)
        return best[0] if best and left[best] >= 0 else ()


def _of_language(only: Auction, prices: Floats) -> Bundle:
    held: Counter[int] = Counter()
    steps = best_within(only, 0, Amounts.of(prices))
    for line, count in zip(only.schedules.of(0).lines, steps, strict=True):
        held.update({item: units * count for item, units in line.step if count})
    return tuple(sorted(held.items()))


def _of_synergy(only: Auction, function: Synergy, prices: Floats) -> Bundle:
    """Where any items add up, the best n are those that gain most under the factor for n."""
    items = np.array([only.item_index[item] for item in function.base], np.int64)
    base, most, best = np.array([*function.base.values()]), 0.0, items[:0]
    for size in range(1, function.largest(only.scope) + 1):
        gains = function.factors[size - 1] * base - prices[items]
        chosen = np.argsort(-gains, kind="stable")[:size]
        if (total := math.fsum(gains[chosen])) > most:
            most, best = total, items[chosen]
    return tuple((item, 1) for item in sorted(best.tolist()))


def _supplied(only: Auction, prices: Floats) -> Bundle:
    """A buyer that can get anything else at these prices takes what the supplier gains most on."""
    elsewhere = dict(zip(only.items, prices.tolist(), strict=True))
    tender = only.with_fields(rules=replace(only.rules, reserve_prices=elsewhere))
    winners = best_award(tender, Work.current(), ties="always").winners
    return winners[0].bundle if winners else ()
