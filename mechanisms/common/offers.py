"""The bids as written that can win under the rules, each as a number of equal steps."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from auction import Auction
from auction.base.arrays import Ints, row_sums
from auction.base.decimals import Amounts
from auction.base.limits import MAX_UNITS
from auction.model.eligible import Eligible, faults
from auction.model.hypergraph import Hypergraph
from auction.winner_determination.set_packing.by_highs import SMALL


def is_plain(market: Auction) -> bool:
    """Whether the market is a sale of XOR bids, with no limit on winners."""
    return not market._compact and market.rules.version == 1


@dataclass(frozen=True, eq=False)
class Offers:
    """Offer e is edge e of `eligible`, whose bundle and value are those of one step.

    It can be taken up to `upper[e]` times, which is once unless it is divisible. `values` and
    `reserves` are a step's, and `prices` are each item's reserve price, all in one unit.
    """

    market: Auction
    eligible: Eligible
    groups: Ints
    upper: Ints
    values: Amounts
    reserves: Amounts
    prices: Amounts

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

    def shortfall(self, taken: Ints) -> Ints:
        """The units of each item that these steps leave unsold, or still to be bought."""
        return np.maximum(self.market.supplies - self.graph.loads(taken), 0).astype(np.int64)


def offers_of(market: Auction) -> Offers:
    """Set aside the parts that can never win, and cut the divisible ones into steps."""
    parts, rules = market._parts, market.rules
    starts, items, units = parts.bids[2:]
    steps = np.ones(len(parts.groups), dtype=np.int64)
    for part in np.flatnonzero(parts.divisible & (np.diff(starts) > 0)).tolist():
        steps[part] = np.gcd.reduce(units[starts[part] : starts[part + 1]])
    units = units // steps.repeat(np.diff(starts))
    stepped = parts.bids._replace(bundle_units=units)._asdict()
    written = market._replace(_listed=None, _languages={}, **stepped)

    values, prices = _amounts(market if market._unrounded else written, steps)
    reserves = replace(values, whole=row_sums(starts, prices.whole[items] * units))
    causes = faults(written, values.whole < reserves.whole)
    if rules.side == "buy":
        del causes["below the reserve price"]
        causes.pop("for more units than the supply", None)
        priced = np.array([item in rules.reserve_prices for item in market.items], dtype=bool)
        all_priced = row_sums(starts, ~priced[items]) == 0
        causes["above the reserve price"] = all_priced & (values.whole > reserves.whole)
    keep, set_aside = np.ones(len(steps), dtype=bool), {}
    for cause, ruled_out in causes.items():
        if len(newly := np.flatnonzero(ruled_out & keep)):
            set_aside[cause], keep[newly] = newly, False

    kept = np.flatnonzero(keep)
    graph = Hypergraph(market.supplies, starts, items, units, values.floats()).subgraph(kept)
    values, reserves = values.take(kept), reserves.take(kept)
    if len(kept) <= SMALL:
        values = replace(values, blur=0.0)
    eligible = Eligible(written, kept, written.owners[kept], reserves.floats(), graph, set_aside)
    upper = np.minimum(steps[kept], _most_steps(eligible))
    return Offers(market, eligible, parts.groups[kept], upper, values, reserves, prices)


def _amounts(written: Auction, steps: Ints) -> tuple[Amounts, Amounts]:
    """The value of each part's step, and each item's reserve price."""
    prices = [written.rules.reserve_prices.get(item, 0.0) for item in written.items]
    both = written._amounts(prices)
    if (steps > 1).any():
        divisors = [*steps.tolist(), *[1] * len(prices)]
        both = Amounts.of_fractions(
            (both[place] / n for place, n in enumerate(divisors)), both.blur / steps.max()
        )
    return both.take(slice(len(steps))), both.take(slice(len(steps), None))


def _most_steps(eligible: Eligible) -> Ints:
    """How many steps the supply has room for, or the need has use for, within the rules."""
    graph, rules = eligible.item_graph, eligible.market.rules
    stock, firsts = graph.capacities[graph.vertices], graph.starts[:-1]
    if rules.multi_unit_bids is False or not graph.edge_count:
        return np.ones(graph.edge_count, dtype=np.int64)
    if rules.side == "buy":
        most = np.maximum.reduceat(-(-stock // graph.units), firsts)
    else:
        most = np.minimum.reduceat(stock // graph.units, firsts)
    cap = rules.max_bundle_size
    return np.minimum(most, cap // eligible.sizes if cap else MAX_UNITS)
