"""`preference`: some bids count as better or worse than they are. It forbids no award."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Annotated, Literal, Required

from pydantic import Field, with_config

from auction.base.decimals import exact
from auction.base.errors import Problem
from auction.base.text import money
from auction.base.validation import CLOSED, Money
from auction.model.constraints.constraint import (
    Constraint,
    ConstraintDocument,
    Market,
    Measure,
    Model,
    Won,
    both,
)


@with_config(CLOSED)
class PreferenceDocument(ConstraintDocument, total=False):
    """A bid counts as `percent` better, and as `penalty` worse if its bidder wins."""

    kind: Required[Literal["preference"]]
    percent: Annotated[float, Field(strict=True, gt=-100, le=1000, allow_inf_nan=False)]
    penalty: Money


class Preference(Constraint):
    """It makes VCG an affine maximiser, which is truthful if each bidder has one weight."""

    kind = "preference"
    document = PreferenceDocument
    limits = ("percent", "penalty")

    def __str__(self) -> str:
        fields, effects = self.fields, []
        if "percent" in fields:
            percent = fields["percent"]
            effects.append(f"{abs(percent):.15g}% {'better' if percent >= 0 else 'worse'}")
        if "penalty" in fields:
            goods = self.goods()
            when = f"for {goods} that it wins" if self.is_per("item") else "if it wins"
            when += f" any of {goods}" * bool(goods and not self.is_per("item"))
            effects.append(f"{money(fields['penalty'])} worse {when.replace(' together', '')}")
        names = fields.get("bidders", ())
        who = f"{'each of ' * (len(names) > 1)}{both(names)}" if names else f"each {self.noun}"
        return f"The bid of {who} counts as {both(effects)}"

    @property
    def advantage(self) -> Fraction:
        return exact(self.fields.get("percent", 0)) / 100

    def faults(self) -> Iterator[Problem]:
        yield from super().faults()
        if self.advantage and "items" in self.fields:
            yield Problem("items", _WHOLE_BIDS)

    def add_rows(self, market: Market, model: Model) -> None:
        """The percent is not a row: it weighs the bidder's lines from the start."""
        if penalty := exact(self.fields.get("penalty", 0)):
            model.charge(model.winners(self.parts(market), 1, floor=False, cap=0), penalty)

    def penalties(self, market: Market, award: Mapping[str, Won]) -> Fraction:
        return Fraction(sum(each.amount for each in self.measures(market, award)))

    def measures(self, market: Market, award: Mapping[str, Won]) -> Iterator[Measure]:
        """Each amount is the penalties that the award incurs. There is no limit on them."""
        penalty = exact(self.fields.get("penalty", 0))
        for bidder, item, bidders, items in self.named_parts(market):
            count = sum(bool(award[name].units.keys() & items) for name in award.keys() & bidders)
            yield Measure(bidder, item, penalty * count, None, None)


_WHOLE_BIDS = (
    "a percent applies to all of a bidder's bids, and cannot be narrowed to some items: the "
    "bidder would gain by moving its prices from the other items to those. A penalty can be"
)
