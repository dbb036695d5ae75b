"""How hard a batch will be, forecast from earlier bids by counting, with no solver and no clock.

A solver's own count of nodes would change with its version, and an outcome could then no longer
be verified. This forecast changes only with `plan.VERSION`. Its constants were fitted to the
searches' pivots and nodes on generated markets.
"""

import math
from dataclasses import replace

import numpy as np

from auction.base.arrays import Floats, Ints, row_numbers, sums_by
from mechanisms.batch_vcg.turns import EarlierBids

SMALL_BUNDLE = 4.0
"""On a map, bundles of up to this many items pack with little waste."""

_DEPTH = 52.0
"""The greatest depth of search: the winners that fit, × ln(a bid's rivals / its harmless ones)."""
_HARMLESS, _WITH_SMALL_BUNDLES, _WITH_NEIGHBOURS = 6.0, 48.0, 130.0
"""The rivals up to which the LP is nearly whole: among random bundles, and in two easier kinds."""
_BREADTH = 4e5
"""The most winners × bids, since each winner's price is a problem over all the bids."""
_SCATTERED = 2.0
"""With this few links for each shopper, a batch falls into small parts, however broad it is."""
_PRIOR_PAIRS = 10
"""Items count as equally popular until about this many pairs of bids have met on one."""
_COMPARED_BIDS, _COMPARED_CELLS = 1000, 20_000
"""The most bids, and items in all of them, whose bundles are compared in pairs."""


class EffortForecast:
    """The contest among bidders like those seen, for the stock `left` at these `prices`."""

    def __init__(
        self, seen: EarlierBids, left: Ints, prices: Floats, neighbours: bool = False
    ) -> None:
        live = np.flatnonzero(seen.live(left, prices))
        graph = seen.shoppers.graph.subgraph(live)
        owners = np.unique(row_numbers(seen.shoppers.starts)[live], return_inverse=True)[1]
        lengths, sizes = np.bincount(owners), graph.edge_sizes
        self._bidders, self._shoppers, self._bids = seen.bidders, len(lengths), len(live)
        if not len(live):
            self.size = self.sales = 1.0
            return
        shares = 1 / lengths[owners]
        self.size = float(shares @ sizes) / len(lengths)
        """The items in a shopper's bundle."""

        asked = np.unique(owners.repeat(sizes) * len(left) + graph.vertices) % len(left)
        self._reach = len(asked) / len(lengths)
        self._items = _contested_items(np.bincount(asked), int((left > 0).sum()))
        stock = left[graph.vertices]
        taken = shares.repeat(sizes) @ (np.minimum(graph.units, stock) / stock)
        self.sales = self.size * len(lengths) / taken
        """The sales that an item's stock allows."""

        # Small bundles fill the gaps between the others, if they are worth as much for an item.
        surplus_per_item = (graph.weights - graph.costs(prices)) / sizes
        weights = shares * np.minimum(surplus_per_item / np.median(surplus_per_item), 1)
        typical = weights.sum() / (weights @ (1 / sizes))
        size_error = math.sqrt(shares @ (sizes - self.size) ** 2) / len(lengths)
        smallness = _ramp(typical, 2.9, 2.4) * _ramp(self.size + size_error, 4.6, 3.6)
        self._harmless = _HARMLESS + smallness * (_WITH_SMALL_BUNDLES - _HARMLESS)
        if neighbours:
            # It takes prices to thin out the many tilings of a map, and single units for cliques.
            ease = min(SMALL_BUNDLE / seen.shoppers.graph.edge_sizes.mean(), 1) ** 2 / self.sales**3
            self._harmless = max(ease * _WITH_NEIGHBOURS if prices.any() else 0, _HARMLESS)

    def effort(self, bidders: float) -> float:
        """The effort that so many bidders are expected to need, where 1 is all that is allowed."""
        times = bidders / self._bidders
        if not self._shoppers:
            return (2 * times) ** 2 / _BREADTH
        times *= 1 + 0.5 / math.sqrt(self._shoppers)  # a small sample may well fall short
        shoppers, room = self._shoppers * times, self._items / self.size
        load = shoppers * self._reach / (self._items * self.sales)
        # Where an item has many units, the LP is fractional as soon as they run short.
        rivals = self.size * load * (3 - 2 / self.sales)
        depth = room * math.sqrt(self.sales) * math.log(max(rivals / self._harmless, 1))
        breadth = min(shoppers, room * self.sales) * self._bids * times
        return max(depth / _DEPTH, min(breadth / _BREADTH, self._reach * load / _SCATTERED))


def locality(seen: EarlierBids) -> float:
    """Above 1 where bundles that meet share plainly more than chance gives, as on a map.

    Rivals then form cliques, which cuts close. The fewer that have met, the more it takes.
    """
    shoppers = seen.shoppers
    cells = shoppers.graph.starts
    first = max(
        len(cells) - 1 - _COMPARED_BIDS, int(cells.searchsorted(cells[-1] - _COMPARED_CELLS))
    )
    latest = np.arange(first, len(cells) - 1)
    graph, owners = shoppers.graph.subgraph(latest), row_numbers(shoppers.starts)[latest]
    matrix = replace(graph, units=np.ones_like(graph.units)).matrix()
    pairs = (matrix.T @ matrix).tocoo()
    apart = owners[pairs.row] < owners[pairs.col]
    if not apart.any():
        return 0.0
    one, other, shared = pairs.row[apart], pairs.col[apart], pairs.data[apart].sum()
    sizes = graph.edge_sizes.astype(float)
    all_pairs = (sizes.sum() ** 2 - np.square(sums_by(owners, sizes, len(shoppers))).sum()) / 2
    expected = sizes[one] * sizes[other] * shared / all_pairs
    by_chance = (expected / -np.expm1(-expected)).sum()
    met = len(np.unique(owners[one] * len(shoppers) + owners[other]))
    return float(shared / by_chance / (1.05 + 0.5 / math.sqrt(met)))


def _contested_items(askers: Ints, in_stock: int) -> float:
    """The number of equally popular items on which shoppers would meet as often."""
    pairs, meetings = float(askers.sum()) ** 2, float(askers @ (askers - 1))
    return min(in_stock, (pairs + _PRIOR_PAIRS * in_stock) / (meetings + _PRIOR_PAIRS))


def _ramp(amount: float, none: float, full: float) -> float:
    return min(max((amount - none) / (full - none), 0.0), 1.0)
