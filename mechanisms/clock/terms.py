"""The options of a clock auction, checked."""

import math
import numbers
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from auction import Auction, InputError
from auction.base.arrays import Floats
from auction.base.limits import MAX_BIDS, MAX_VALUE
from auction.base.text import number, quoted, suggestion
from auction.model.eligible import eligible_bids
from auction.winner_determination.offers import offers_of
from mechanisms.clock.fields import LARGEST_INCREMENT, MOST_ROUNDS, PRICINGS
from mechanisms.core.nearest import CHOICES, is_rule

PerItem = float | Mapping[str, float]


class ClockOptions(NamedTuple):
    """What the seller announces. An outcome records it as its options."""

    start_price: PerItem
    first_step: PerItem | None
    increment: float
    supplementary: int
    pricing: str
    nearest: str
    max_rounds: int

    def checked(self, market: Auction) -> "ClockOptions":
        """The same terms as plain data, if they make an auction of this market's items."""
        if not isinstance(self.pricing, str) or self.pricing not in PRICINGS:
            cause = f"must be core, vcg or pay-as-bid, but is {quoted(self.pricing)}"
            raise InputError(cause, "pricing")
        if not is_rule(self.nearest):
            raise InputError(f"must be {CHOICES}, but is {quoted(self.nearest)}", "nearest")
        if self.nearest != "vcg" and self.pricing != "core":
            raise InputError(f"chooses among core prices, but pricing is {self.pricing}", "nearest")
        step = self.first_step
        return self._replace(
            start_price=_per_item(self.start_price, market, "start_price", zero=True),
            first_step=None if step is None else _per_item(step, market, "first_step", zero=False),
            increment=_amount(self.increment, "increment", False, LARGEST_INCREMENT),
            supplementary=_count(self.supplementary, "supplementary", 0, MAX_BIDS),
            max_rounds=_count(self.max_rounds, "max_rounds", 1, MOST_ROUNDS),
        )

    def opening(self, market: Auction) -> Floats:
        """The prices of the first round, which are never below the reserves."""
        reserves = _by_position(market.rules.reserve_prices, market)
        return np.maximum(_by_position(self.start_price, market), reserves)

    def first_steps(self, market: Auction) -> Floats:
        """The price to which each item rises from 0."""
        return _by_position(self.first_step or _usual_first_step(market), market)


def _usual_first_step(market: Auction) -> float:
    """The power of ten that is 10 to 100 times less than a low bid for one unit.

    A low bid is one that nine in ten reach, so that neither a huge nor a tiny one sets the pace.
    """
    each = _unit_values(market)
    if not len(each := np.sort(each[each > 0])):
        return 1.0
    power = int(f"{each[len(each) // 10]:.6e}".partition("e")[2])
    return float(f"1e{max(power - 1, -300)}")


def _unit_values(market: Auction) -> Floats:
    """Of the bids that can win. A small language counts as its bundles, as in a fingerprint."""
    if market.expands_cheaply:
        with suppress(InputError):
            bids = eligible_bids(market)
            return market.values[bids.bids] / bids.sizes
    parts = offers_of(market).eligible
    return parts.values / parts.sizes


def _by_position(given: PerItem, market: Auction) -> Floats:
    if isinstance(given, Mapping):
        return np.array([given.get(item, 0.0) for item in market.items], dtype=float)
    return np.full(len(market.items), given, dtype=float)


def _per_item(given: Any, market: Auction, name: str, *, zero: bool) -> PerItem:
    if not isinstance(given, Mapping):
        return _amount(given, name, zero)
    for item in given:
        if item not in market.item_index:
            hint = suggestion(str(item), market.items)
            raise InputError(f"unknown item {quoted(item)}{hint}", name)
    for item in () if zero else market.items:
        if item not in given:
            raise InputError(f"has no price for {quoted(item)}", name)
    return {
        item: _amount(price, f"{name} of {quoted(item)}", zero) for item, price in given.items()
    }


def _amount(given: Any, name: str, zero: bool, most: float = MAX_VALUE) -> float:
    amount: Any = given if isinstance(given, numbers.Real) and given is not True else math.nan
    if not ((0 < amount <= most and float(amount)) or (zero and amount == 0)):
        span = f"from 0 to {number(most)}" if zero else f"above 0 and at most {number(most)}"
        raise InputError(f"must be a number {span}, but is {quoted(given)}", name)
    return float(amount) + 0.0


def _count(given: Any, name: str, least: int, most: int) -> int:
    whole = isinstance(given, numbers.Integral) and not isinstance(given, bool)
    if not (whole and least <= given <= most):
        cause = f"must be a whole number from {least} to {most:,}, but is {quoted(given)}"
        raise InputError(cause, name)
    return int(given)
