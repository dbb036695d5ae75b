"""`winners`: a cap or a floor on the number of bidders that win some items."""

from collections.abc import Iterator, Mapping
from typing import Literal, Required

from pydantic import with_config

from auction.base.text import counted
from auction.base.validation import CLOSED, Units
from auction.model.constraints.constraint import (
    Constraint,
    ConstraintDocument,
    Count,
    Market,
    Measure,
    Model,
    Won,
    both,
)


@with_config(CLOSED)
class WinnersDocument(ConstraintDocument, total=False):
    """Limits the bidders that win at least `min_units` of the items that it covers."""

    kind: Required[Literal["winners"]]
    min: Count
    max: Count
    min_units: Units


class Winners(Constraint):
    """It reads no price, so VCG stays truthful. The rule `max_winners` is one of these."""

    kind = "winners"
    document = WinnersDocument
    limits = ("min", "max")
    floors = ("min",)

    def __str__(self) -> str:
        fields, goods, units = self.fields, self.goods(), self.fields.get("min_units", 1)
        words = {"min": "at least", "max": "at most"}
        if fields.get("min") == fields.get("max"):
            words = {"max": "exactly"}
        count = both([f"{word} {fields[f]:,}" for f, word in words.items() if f in fields])
        plural = fields.get("max", fields.get("min")) != 1
        among = f"of {both(fields['bidders'])}" if "bidders" in fields else self.noun + "s" * plural
        if self.is_per("bidder"):
            among += ", each counted apart,"
        some = f" {counted(units, 'unit')} or more" if units > 1 else " some" * bool(goods)
        of = f" of {goods}" * bool(goods)
        return f"{count.capitalize()} {among} {'win' if plural else 'wins'}{some}{of}"

    def add_rows(self, market: Market, model: Model) -> None:
        parts, fields = self.parts(market), self.fields
        most, sets = fields.get("max"), len(parts.supplies)
        count = model.winners(parts, fields.get("min_units", 1), floor=self.has_floor, cap=most)
        if self.has_floor:
            model.floor(count, [fields["min"]] * sets)
        if most is not None:
            model.cap(count, [most] * sets)

    def measures(self, market: Market, award: Mapping[str, Won]) -> Iterator[Measure]:
        fields = self.fields
        for bidder, item, bidders, items in self.named_parts(market):
            held = (award[name].units for name in award.keys() & bidders)
            totals = (sum(own[name] for name in own.keys() & items) for own in held)
            count = sum(total >= fields.get("min_units", 1) for total in totals)
            yield Measure(bidder, item, count, fields.get("min"), fields.get("max"))
