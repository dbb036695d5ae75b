"""The integer program of any market: a column for each offer, and no language expanded."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from auction.base.arrays import Ints
from auction.base.decimals import wholes
from auction.winner_determination.programs.program import Program, Row
from mechanisms.common.offers import Offers


class AwardProgram:
    """The columns are the offers' steps, then the units bought elsewhere, then switches.

    A switch is 1 if any of its offers is taken. `present` gives the switch of each bidder that
    has one: those that are `tracked`, or all of them under a limit on winners. The first rows
    are the items.
    """

    def __init__(self, offers: Offers, tracked: Iterable[int] = ()) -> None:
        self.offers, self.count = offers, len(offers.upper)
        market, graph = offers.market, offers.graph
        self._upper: list[int] = offers.upper.tolist()
        self._items, self._units = graph.edge_lists(), graph.unit_lists()
        self._groups, self._stock = offers.groups.tolist(), market.supplies.tolist()
        self._switches: list[tuple[int, list[int]]] = []
        self._rows = self._item_rows()
        self.present: dict[int, int] = {}
        owners, tracked, most = offers.owners.tolist(), set(tracked), market.rules.max_winners
        limited = most is not None and most < len(set(owners))
        for owner, each in groupby(range(self.count), owners.__getitem__):
            own = list(each)
            rows = self._own_rows(owner, own, every=limited or owner in tracked)
            if limited or owner in tracked:
                switch = self.present[owner] = self._switch(own)
                rows = [({**terms, switch: -limit}, 0) for terms, limit in rows]
            self._rows += rows
        if most is not None and limited:
            self._rows.append((dict.fromkeys(self.present.values(), 1), most))
        elsewhere: Any = -offers.prices.whole if offers.buying else []
        whole = wholes([*offers.weights.whole, *elsewhere, *[0] * len(self._switches)])
        self.program = Program.of(replace(offers.weights, whole=whole), self._upper, self._rows)
        self.owners = np.append(offers.owners, np.full(len(whole) - self.count, -1))

    @property
    def elsewhere(self) -> slice:
        """The columns of the units bought elsewhere, one for each item."""
        return slice(self.count, self.count + len(self._stock) * self.offers.buying)

    def point(self, taken: Ints) -> Ints:
        """All the columns, given the steps taken of each offer."""
        x = np.zeros(len(self._upper), dtype=np.int64)
        x[: self.count] = taken
        if self.offers.buying:
            most = self.program.upper[self.elsewhere]
            x[self.elsewhere] = np.minimum(self.offers.shortfall(taken), most)
        used = set(np.flatnonzero(taken).tolist())
        for switch, offers in self._switches:
            x[switch] = not used.isdisjoint(offers)
        return x

    def _item_rows(self) -> list[Row]:
        buying, stock, market = self.offers.buying, self._stock, self.offers.market
        terms: list[dict[int, int]] = [{} for _ in stock]
        for offer, bundle in enumerate(zip(self._items, self._units, strict=True)):
            for item, units in zip(*bundle, strict=True):
                terms[item][offer] = -min(units, stock[item]) if buying else units
        if not buying:
            return list(zip(terms, stock, strict=True))
        for row, name, need in zip(terms, market.items, stock, strict=True):
            row[len(self._upper)] = -1
            self._upper.append(need if name in market.rules.reserve_prices else 0)
        return [(row, -need) for row, need in zip(terms, stock, strict=True)]

    def _own_rows(self, owner: int, own: list[int], *, every: bool) -> list[Row]:
        """One bidder's groups, limit, cap and single units. `every` offer may have to be in one."""
        upper, rules = self._upper, self.offers.market.rules
        groups = [list(group) for _, group in groupby(own, self._groups.__getitem__)]
        rows: list[Row] = []
        for group in groups:
            if len(group) > 1:
                rows.append(({self._chosen(offer): 1 for offer in group}, 1))
            elif every:
                rows.append(({group[0]: 1}, upper[group[0]]))
        if len(groups) == 1:
            return rows
        if 0 < (limit := int(self.offers.market._parts.limits[owner])) < len(groups):
            rows.append((dict.fromkeys(own, 1), limit))
        if cap := rules.max_bundle_size:
            sizes = {offer: sum(self._units[offer]) for offer in own}
            if sum(max(sizes[offer] * upper[offer] for offer in group) for group in groups) > cap:
                rows.append((sizes, cap))
        if rules.multi_unit_bids is False:
            holders = defaultdict(list)
            for offer in own:
                for item in self._items[offer]:
                    if self.offers.buying or self._stock[item] > 1:
                        holders[item].append(offer)
            rows += [(dict.fromkeys(each, 1), 1) for each in holders.values() if len(each) > 1]
        return rows

    def _chosen(self, offer: int) -> int:
        """A column that is 1 if any step of the offer is taken."""
        if self._upper[offer] == 1:
            return offer
        switch = self._switch([offer])
        self._rows.append(({offer: 1, switch: -self._upper[offer]}, 0))
        return switch

    def _switch(self, offers: list[int]) -> int:
        self._switches.append((len(self._upper), offers))
        self._upper.append(1)
        return len(self._upper) - 1
