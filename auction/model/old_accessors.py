"""Accessors that callers still use while they move to `Schedules`."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from auction.base.decimals import exact
from auction.model.bids import BidArrays
from auction.model.item_demand import demand
from auction.model.languages.unions import Written
from auction.model.schedules import Schedules


class Parts(NamedTuple):
    bids: BidArrays
    groups: Any
    divisible: Any
    limits: Any


class OldAccessors:
    @cached_property
    def _compact(self: Any) -> Any:
        owners = np.flatnonzero(self.schedules.languages).tolist()
        return {self.bidders[n]: self.written(self.bidders[n]) for n in owners}

    @cached_property
    def _parts(self: Any) -> Parts:
        s = self.schedules
        return Parts(s.lines, s.groups, s.divisible, s.capacities)

    @cached_property
    def _listed(self: Any) -> Any:
        s = self.schedules
        return None if s.all_xor else s.keep(s.languages[s.owners] == 0).lines

    @property
    def _demand(self: Any) -> Any:
        return demand(self.schedules, len(self.items))

    @property
    def _has_partial_fills(self: Any) -> bool:
        return bool((self.schedules.languages >= 4).any())

    @property
    def _unrounded(self: Any) -> bool:
        return "unrounded" in self.schedules.columns

    def _amounts(self: Any, prices: Any = ()) -> Any:
        return (self.schedules if self._unrounded else Schedules(self.xor_bids)).amounts(prices)

    def _worth(self: Any, owner: int, bundle: Any, value: float) -> Any:
        if not self._unrounded:
            return exact(value)
        place = [line.bundle for line in self.schedules.of(owner).lines].index(bundle)
        return self.schedules.unrounded[self.bid_starts[owner] + place]

    def _written(self: Any, bidder: str) -> Written:
        own = self.schedules.of(self.position(bidder))
        groups = [[x[:2] for x in g] for g in own.groups if g or own.language != 3]
        return Written(groups, own.language >= 4, own.capacity or None)

    def _replace(self: Any, **changes: Any) -> Any:
        arrays = {name: changes.pop(name) for name in BidArrays._fields if name in changes}
        changes.pop("_listed", None)
        changes.pop("_languages", None)
        if not arrays:
            return self.with_fields(**changes)
        lines = BidArrays(**arrays) if len(arrays) == 5 else self.xor_bids._replace(**arrays)
        return self.with_schedules(Schedules(lines), **changes)
