"""The price of each lot that stands apart, for a winner that pays one sum for several.

Where no bid and no rule ties a lot to another, VCG is a separate auction for it. If its bids are
for single units, a winner pays the best losing bids of the others, or else the reserve.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby

import numpy as np

from auction import Auction, Entry, Outcome, Table
from auction.base.arrays import Flags, Ints, row_numbers, row_sums
from auction.base.decimals import exact
from auction.model.by_item import Record, lines_by_entry

_Loser = tuple[int, Fraction, int]
"""A bidder's position, what it bid for each unit, and how many such units it did not win."""


def own_prices(market: Auction, outcome: Outcome) -> Table:
    """A row for each such lot and winner, where that price is part of what the winner pays."""
    if market.schedules.all_xor or market.rules.all_constraints or outcome.lottery.length > 1:
        return Table()
    lines = lines_by_entry(outcome)
    several = [n for n, own in lines.items() if len(own) > 1 and n >= 0]
    winners = [won for won in map(outcome.lottery.entry, several) if won.payment != won.value]
    if not winners or not (apart := _apart(market)).any():
        return Table()
    losers = _losers(market, apart, [line for own in lines.values() for line in own])
    is_vcg = (outcome.guarantee.truthful, outcome.guarantee.ratio) == ("dominant-strategy", 1)
    rows = [
        (won.bidder, item, float(price))
        for won in winners
        for item, price in _prices(market, won, losers, is_vcg).items()
    ]
    return Table(**dict(zip(("bidder", "item", "price"), zip(*rows, strict=True), strict=False)))


def _apart(market: Auction) -> Flags:
    """The items on which every line is for single units, and depends on no other item."""
    schedules, rules, lines = market.schedules, market.rules, market.schedules.steps
    owners, groups = schedules.owners, schedules.groups
    sizes = row_sums(lines.bundle_starts, lines.bundle_units)
    wanted = np.bincount(owners, sizes * schedules.most.astype(float), len(schedules))
    capacities = np.where(schedules.capacities > 0, schedules.capacities, np.inf)
    tied = wanted > np.minimum(capacities, rules.max_bundle_size or np.inf)
    tied |= (schedules.bidder_fixed != 0) | schedules.discounts.astype(bool)
    plain = (sizes == 1) & (schedules.least <= 1) & (schedules.fixed == 0) & ~tied[owners]
    plain &= (np.bincount(groups)[groups] == 1) | (schedules.most == 1)
    of_cell = row_numbers(lines.bundle_starts)
    items = np.full(len(sizes), -1)
    items[of_cell] = lines.bundle_items
    leaders = np.flatnonzero(np.diff(groups, prepend=-1))
    plain &= np.bincount(groups, ~plain | (items != items[leaders][groups]))[groups] == 0
    if rules.multi_unit_bids is False:
        _, pairs = np.unique(owners * (len(market.items) + 1) + items + 1, return_inverse=True)
        units = np.bincount(pairs[leaders], schedules.most[leaders], pairs.max() + 1)
        plain &= (units[pairs] <= 1) | (market.supplies[items] == 1)
    return np.bincount(lines.bundle_items, ~plain[of_cell], len(market.items)) == 0


def _losers(market: Auction, apart: Flags, taken: list[Record]) -> dict[int, list[_Loser]]:
    """For each item that stands apart, what its groups of lines did not win, the best first."""
    schedules, lines = market.schedules, market.schedules.lines
    groups, left = schedules.groups, np.zeros(len(lines.values), np.int64)
    left[groups] = schedules.most
    for line in taken:
        place = lines.bid_starts[market.bidder_index[line["bidder"]]] + line["bid"]
        left[groups[place]] -= line["steps"]
    cuts = np.where(schedules.divisible, schedules.most, 1)
    cells = np.flatnonzero(apart[lines.bundle_items])
    chosen: Ints = row_numbers(lines.bundle_starts)[cells]
    worth = lines.values[chosen] / cuts[chosen] * (1 if market.rules.side == "buy" else -1)
    order = np.lexsort((worth, lines.bundle_items[cells]))
    order = order[np.sort(np.unique(groups[chosen[order]], return_index=True)[1])]
    order = order[left[groups[chosen[order]]] > 0]
    pairs = zip(lines.bundle_items[cells[order]].tolist(), chosen[order].tolist(), strict=True)

    def enough(item: int, ranked: Iterator[tuple[int, int]]) -> Iterator[_Loser]:
        """Beyond one bidder's units and as many again as there are, no loser sets a price."""
        seen: dict[int, int] = {}
        total = most = 0
        for _, line in ranked:
            owner, units = int(schedules.owners[line]), int(left[groups[line]])
            yield owner, exact(lines.values[line]) / int(cuts[line]), units
            seen[owner] = seen.get(owner, 0) + units
            total, most = total + units, max(most, seen[owner])
            if total - most >= market.supplies[item]:
                return

    found = {item: list(enough(item, own)) for item, own in groupby(pairs, lambda pair: pair[0])}
    return {item: found.get(item, []) for item in np.flatnonzero(apart).tolist()}


def _prices(
    market: Auction, won: Entry, losers: dict[int, list[_Loser]], is_vcg: bool
) -> dict[str, Fraction]:
    """Under another mechanism, the prices hold only if they come to the whole payment."""
    owner, prices = market.bidder_index[won.bidder], {}
    for item, units in won.bundle.items():
        if (ranked := losers.get(market.item_index[item])) is not None:
            others = ((bid, count) for bidder, bid, count in ranked if bidder != owner)
            if (price := _price(market, item, units, others)) is None:
                return {}
            prices[item] = price
    total, rest = sum(prices.values(), Fraction(0)), won.bundle.keys() - prices.keys()
    if not rest:
        return prices if math.isclose(total, won.payment, rel_tol=1e-12) else {}
    if is_vcg and len(rest) == 1:
        prices[rest.pop()] = max(exact(won.payment) - total, Fraction(0))
    return prices if is_vcg else {}


def _price(
    market: Auction, item: str, units: int, others: Iterator[tuple[Fraction, int]]
) -> Fraction | None:
    """What the units would otherwise fetch or cost. None if nothing could replace them."""
    buying, price = market.rules.side == "buy", Fraction(0)
    stated = market.rules.reserve_prices.get(item, None if buying else 0.0)
    reserve = None if stated is None else exact(stated)
    for bid, count in others:
        if not units or (reserve is not None and (bid > reserve if buying else bid < reserve)):
            break
        price, units = price + bid * min(count, units), units - min(count, units)
    return price if not units else None if reserve is None else price + reserve * units
