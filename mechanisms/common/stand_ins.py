"""Markets of XOR bids that stand in for one whose languages are not expanded."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from auction import Auction, InputError
from auction.base import limits
from auction.base.decimals import Amounts
from auction.base.validation import place_of
from auction.demand.valuation import price_of, reserve_prices
from auction.model.bundles import Bundle
from auction.model.eligible import Eligible, eligible_bids
from auction.model.languages.expansion import Bids, xor_lists
from auction.model.schedules import Schedules
from auction.winner_determination.offers import offers_of
from mechanisms.common.settle import set_aside_table

Union = tuple[int, Bundle, Fraction]
"""A bidder's position, a bundle, and its value without rounding."""


def stand_in(market: Auction, lists: Iterable[tuple[int, Bids]], *, others: bool = True) -> Auction:
    """The market with these lists for some bidders' languages, and the `others`' XOR bids."""
    given: dict[int, list[Any]] = defaultdict(list)
    for owner, bids in lists:
        given[owner] += bids
    schedules = market.schedules
    base = Schedules(schedules.keep((schedules.languages == 0)[schedules.owners] & others).lines)
    return market.with_schedules(base.with_bidders(list(given), xor_lists(given.values())))


def xor_bidders(market: Auction) -> Auction:
    """The market in which only the bidders with lists of XOR bids have any bids."""
    return market if market.schedules.all_xor else stand_in(market, ())


def eligible_unions(market: Auction, unions: Collection[Union]) -> Eligible:
    """These unions as the only bids. They meet their reserves, and are in the order of bidders."""
    lists = ((owner, [(b, as_value(market, owner, value))]) for owner, b, value in unions)
    listed, prices = stand_in(market, lists, others=False), reserve_prices(market)
    reserves = [price_of(bundle, prices) for _, bundle, _ in unions]
    surpluses = Amounts.of_fractions(
        (value - reserve for (_, _, value), reserve in zip(unions, reserves, strict=True)),
        Amounts.of(market.schedules.lines.values).tolerance,
    )
    free = eligible_bids(listed.with_rules(reserve_prices={}))
    return replace(
        free,
        market=listed,
        reserves=np.array(reserves, dtype=float),
        item_graph=free.item_graph.with_weights(surpluses.floats()),
        _surpluses=surpluses,
    )


def as_value(market: Auction, owner: int, value: Fraction) -> float:
    """A union's value, if an outcome can hold it."""
    if float(value) > limits.MAX_VALUE:
        cause = f"the values add up to more than {limits.MAX_VALUE:g}"
        raise InputError(cause, place_of(["bidders", market.bidders[owner]]))
    return float(value)


def unexpanded_notes(market: Auction) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The reasons that mark an outcome of demand queries, and the warnings about the bids."""
    parts = offers_of(market).eligible
    reasons = {"set_aside": set_aside_table(parts), "numbering": "as written"}
    return reasons | {"demand_queries": True}, parts.warnings[len(market.warnings) :]


def as_written(market: Auction) -> Auction:
    """The market in which each part is an XOR bid."""
    return market.with_schedules(Schedules(market.schedules.lines))


def by_name(market: Auction, bundle: Bundle) -> Mapping[str, int]:
    """A bundle of positions as one of names."""
    return {market.items[item]: units for item, units in bundle}
