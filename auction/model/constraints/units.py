"""`units`: a cap or a floor on the units that some bidders win, as a number or a share."""

import math
from collections.abc import Iterator, Mapping
from typing import Literal, Required

from pydantic import with_config

from auction.base.decimals import exact
from auction.base.text import counted
from auction.base.validation import CLOSED
from auction.model.constraints.constraint import (
    Constraint,
    ConstraintDocument,
    Count,
    Market,
    Measure,
    Model,
    Share,
    Won,
    as_percent,
    both,
)


@with_config(CLOSED)
class UnitsDocument(ConstraintDocument, total=False):
    """Limits the units won. A share is of the supply, or the need, of the items that it covers."""

    kind: Required[Literal["units"]]
    min: Count
    max: Count
    min_share: Share
    max_share: Share


class Units(Constraint):
    """It reads no price, so VCG stays truthful."""

    kind = "units"
    document = UnitsDocument
    limits = ("min", "max", "min_share", "max_share")
    floors = ("min", "min_share")

    def __str__(self) -> str:
        (subject, plural), goods = self.subject(), self.goods()
        least, most = (self._amounts(side) for side in ("min", "max"))
        if not goods and self.fields.keys() & {"min_share", "max_share"}:
            goods = "the need" if self.buying else "the supply"
        of = f" of {goods}" * bool(goods)
        if self.is_per("bidder") and "bidders" not in self.fields and not least:
            limit = both(most, "or")
            return f"No {self.noun} gets more than {limit}{of.replace('each item', 'any item')}"
        limits = [f"at least {each}" for each in least] + [f"at most {each}" for each in most]
        return f"{subject} {'get' if plural else 'gets'} {both(limits)}{of}"

    def _amounts(self, side: str) -> list[str]:
        words = {side: lambda units: counted(units, "unit"), f"{side}_share": as_percent}
        return [say(self.fields[field]) for field, say in words.items() if field in self.fields]

    def add_rows(self, market: Market, model: Model) -> None:
        parts = self.parts(market)
        least, most = zip(*map(self._range, parts.supplies), strict=True)
        units = model.units(parts, floor=self.has_floor, cap=None if None in most else most)
        if self.has_floor:
            model.floor(units, least)
        if None not in most:
            model.cap(units, most)

    def _range(self, supply: int) -> tuple[int, int | None]:
        fields = self.fields
        least = max(fields.get("min", 0), math.ceil(exact(fields.get("min_share", 0)) * supply))
        caps = [fields["max"]] if "max" in fields else []
        if "max_share" in fields:
            caps.append(math.floor(exact(fields["max_share"]) * supply))
        return least, min(caps, default=None)

    def measures(self, market: Market, award: Mapping[str, Won]) -> Iterator[Measure]:
        supplies = dict(zip(market.items, market.supplies.tolist(), strict=True))
        for bidder, item, bidders, items in self.named_parts(market):
            held = (award[name].units for name in award.keys() & bidders)
            units = sum(own[name] for own in held for name in own.keys() & items)
            yield Measure(bidder, item, units, *self._range(sum(map(supplies.__getitem__, items))))
