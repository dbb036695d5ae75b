"""The lines as written that can win under the rules, each as a number of equal steps."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from auction.base.arrays import Flags, Ints, row_sums
from auction.base.decimals import Amounts, Wholes, wholes
from auction.base.limits import MAX_UNITS
from auction.model.constraints.kinds import weight_of
from auction.model.eligible import Eligible, faults
from auction.model.hypergraph import Hypergraph
from auction.model.market import Auction
from auction.model.schedules import Schedules
from auction.winner_determination.set_packing.by_highs import SMALL


@dataclass(frozen=True, eq=False)
class Offers:
    """Offer e is edge e of `eligible`, whose bundle and value are those of one step.

    It is taken from `least[e]` to `upper[e]` times, or not at all. `values` and `reserves` are a
    step's, `fixed` counts once for an offer and `bidder_fixed` once for a bidder, and `prices` are
    each item's reserve price. All of these count in one unit.
    """

    market: Auction
    eligible: Eligible
    groups: Ints
    least: Ints
    upper: Ints
    values: Amounts
    reserves: Amounts
    prices: Amounts
    fixed: Wholes
    bidder_fixed: Wholes
    preferences: dict[int, Fraction]
    """What some bidders' bids are multiplied by."""
    links: tuple[Any, ...] = ()
    """Each has `add_rows(builder)`, for offers that depend on each other beyond any schedule."""

    @property
    def buying(self) -> bool:
        return self.market.rules.side == "buy"

    @property
    def owners(self) -> Ints:
        return self.eligible.owners

    @property
    def graph(self) -> Hypergraph:
        return self.eligible.item_graph

    @cached_property
    def weights(self) -> Amounts:
        """What a step adds to the total: its value above reserve, or minus its cost."""
        whole = -self.values.whole if self.buying else self.values.whole - self.reserves.whole
        return replace(self.values, whole=whole)


def offers_of(market: Auction, prices: Amounts | None = None) -> Offers:
    """Set aside the lines that can never win. Any `prices` stand in for the reserve prices."""
    schedules, constraints = market.schedules, market.rules.constraints
    starts, items, units = schedules.steps[2:]
    values, prices, fixed, bidder_fixed = _amounts(market, prices)
    costs = row_sums(starts, prices.whole[items] * units) if prices.whole.any() else 0 * fixed
    preferences = {}
    if any(each.advantage for each in constraints):
        every = (weight_of(name, constraints) for name in market.bidders)
        preferences = {owner: weight for owner, weight in enumerate(every) if weight != 1}
    lines = Hypergraph(market.supplies, starts, items, units, values.floats())
    written = market if schedules.all_xor else market.with_schedules(Schedules(schedules.steps))
    every_line = Offers(
        market,
        Eligible(written, np.arange(len(fixed)), schedules.owners, lines.weights, lines, {}),
        schedules.groups,
        np.maximum(schedules.least, 1),
        schedules.most,
        values,
        replace(values, whole=costs),
        prices,
        fixed,
        bidder_fixed,
        preferences,
    )
    keep, set_aside = np.ones(len(fixed), dtype=bool), {}
    for cause, ruled_out in _faults(every_line).items():
        if ruled_out.any() and len(newly := np.flatnonzero(ruled_out & keep)):
            set_aside[cause], keep[newly] = newly, False
    return _kept(every_line, np.flatnonzero(keep), set_aside)


def _amounts(market: Auction, prices: Amounts | None) -> tuple[Amounts, Amounts, Wholes, Wholes]:
    """The value of each line's step, the prices, and the lines' and the bidders' fixed amounts."""
    schedules, count = market.schedules, len(market.schedules.lines.values)
    reserves = market.rules.reserve_prices if prices is None else {}
    priced = [market.item_index[item] for item in reserves]
    has_fixed = schedules.columns.keys() & {"fixed", "bidder_fixed"}
    fixed = np.append(schedules.fixed, schedules.bidder_fixed) if has_fixed else np.zeros(0)
    both = schedules.step_amounts(np.append(list(reserves.values()), abs(fixed)))
    each = np.zeros(len(market.items), dtype=object)
    each[priced] = both.whole[count : count + len(priced)]
    if prices is not None:
        units = Amounts.of_fractions([both.unit, prices.unit])
        both = Amounts(both.whole * units.whole[0], units.unit, both.tolerance)
        each = prices.whole * units.whole[1]
    once = np.zeros(count + len(schedules), dtype=object)
    if has_fixed:
        once = both.whole[count + len(priced) :] * np.sign(fixed).astype(np.int64)
    return both.take(slice(count)), replace(both, whole=each), once[:count], once[count:]


def _faults(offers: Offers) -> dict[str, Flags]:
    """The lines that each cause rules out."""
    market, graph, schedules = offers.market, offers.graph, offers.market.schedules
    if offers.buying:
        causes = {"on an empty bundle": graph.edge_sizes == 0}
        if not any(each.has_floor for each in market.rules.constraints):
            priced = np.array([item in market.rules.reserve_prices for item in market.items], bool)
            replaceable = row_sums(graph.starts, ~priced[graph.vertices]) == 0
            if "discounts" in schedules.columns:  # a dear line may earn one for the others
                replaceable &= ~schedules.discounts.astype(bool)[offers.owners]
            causes["above the reserve price"] = replaceable & _worse_than_reserve(offers)
    else:
        smallest = offers.eligible.market
        if "least" in schedules.columns:
            units = graph.units * offers.least.repeat(graph.edge_sizes)
            smallest = market.with_schedules(smallest.schedules.with_lines(bundle_units=units))
        causes = faults(smallest, _worse_than_reserve(offers))
    if "capacities" in schedules.columns:
        room = schedules.capacities[offers.owners]
        beyond = (room > 0) & (offers.least * offers.eligible.sizes > room)
        causes["above its bidder's own capacity"] = beyond
    return causes


def _worse_than_reserve(offers: Offers) -> Flags:
    """The lines that lose against the reserve prices at every number of steps."""
    values, reserves, fixed = offers.values.whole, offers.reserves.whole, offers.fixed
    if not offers.buying and offers.bidder_fixed.any():
        fixed = fixed + offers.bidder_fixed[offers.owners]
    if offers.preferences:
        every = (offers.preferences.get(n, Fraction(1)) for n in range(len(offers.bidder_fixed)))
        weights = Amounts.of_fractions(every)
        scale, reserves = weights.whole[offers.owners], reserves * weights.unit.denominator
        values, fixed = values * scale, fixed * scale
    if not fixed.any():
        return values > reserves if offers.buying else values < reserves
    first, last = (fixed + (values - reserves) * steps for steps in (offers.least, offers.upper))
    return (first > 0) & (last > 0) if offers.buying else (first < 0) & (last < 0)


def _kept(offers: Offers, kept: Ints, set_aside: dict[str, Ints]) -> Offers:
    graph = offers.graph.subgraph(kept) if set_aside else offers.graph
    values, reserves = offers.values.take(kept), offers.reserves.take(kept)
    if len(kept) <= SMALL:
        values = replace(values, tolerance=0.0)
    costs = reserves.floats() if offers.prices.whole.any() else np.zeros(len(kept))
    eligible = Eligible(offers.eligible.market, kept, offers.owners[kept], costs, graph, set_aside)
    least, upper = offers.least[kept], offers.upper[kept]
    if upper.max(initial=1) > 1:
        upper = np.minimum(upper, np.maximum(least, _most_steps(offers.market, eligible)))
    offers = replace(offers, groups=offers.groups[kept], fixed=offers.fixed[kept], least=least)
    return replace(offers, eligible=eligible, values=values, reserves=reserves, upper=upper)


def _most_steps(market: Auction, eligible: Eligible) -> Ints:
    """How many steps the supply has room for, or the buyer has use for, within the rules."""
    graph, rules, schedules = eligible.item_graph, market.rules, market.schedules
    stock, firsts, sizes = graph.capacities[graph.vertices], graph.starts[:-1], eligible.sizes
    cap = rules.max_bundle_size or np.iinfo(np.int64).max
    stock = np.minimum(stock, 1 if rules.multi_unit_bids is False else cap)
    if rules.side == "sell":
        most = np.minimum(np.minimum.reduceat(stock // graph.units, firsts), cap // sizes)
    elif any(each.rewards_spending for each in rules.constraints):
        most = np.full(graph.edge_count, MAX_UNITS)
    else:
        most = np.maximum.reduceat(-(-stock // graph.units), firsts)
        if "discounts" in schedules.columns:
            last = wholes(max(own)[0] if own else 0 for own in schedules.discounts.tolist())
            most = np.maximum(most, -(-last.astype(np.int64)[eligible.owners] // sizes))
    room = schedules.capacities[eligible.owners]
    return np.where(room > 0, np.minimum(most, room // sizes), most)
