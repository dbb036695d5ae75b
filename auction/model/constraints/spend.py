"""`spend`: a cap on the sum of some winning bids. A budget is this, for one bidder."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Literal, Required

from pydantic import with_config

from auction.base.decimals import exact
from auction.base.text import money
from auction.base.validation import CLOSED, Money
from auction.model.constraints.constraint import (
    Constraint,
    ConstraintDocument,
    Market,
    Measure,
    Model,
    Share,
    Won,
    as_percent,
    both,
)


@with_config(CLOSED)
class SpendDocument(ConstraintDocument, total=False):
    """Limits the sum of the winning bids. A share is of all the winning bids."""

    kind: Required[Literal["spend"]]
    max: Money
    max_share: Share


class Spend(Constraint):
    """A line counts in full if it holds any of the items that the constraint covers.

    A bidder's own fixed charge belongs to no item, so it counts only where all are covered.
    """

    kind = "spend"
    document = SpendDocument
    limits = ("max", "max_share")
    untruthful = (
        "A limit on spend reads the prices, so a bidder can change which awards are allowed by "
        "changing its own."
    )

    def __str__(self) -> str:
        fields, goods = self.fields, self.goods()
        limits = [money(fields["max"])] if "max" in fields else []
        if "max_share" in fields:
            limits.append(f"{as_percent(fields['max_share'])} of all winning bids")
        who = self.subject()[0]
        who = who[0].lower() + who[1:] if who.startswith(("Each ", "All ")) else who
        on = f" on {goods}" * bool(goods)
        return f"The winning bids of {who}{on} come to at most {both(limits)}"

    @property
    def rewards_spending(self) -> bool:
        """To keep one supplier's share down, the buyer may have to spend more with the others."""
        return self.buying and self.fields.get("max_share", 1) < 1

    def add_rows(self, market: Market, model: Model) -> None:
        parts, fields = self.parts(market), self.fields
        if "max" in fields:
            model.cap_spend(parts, exact(fields["max"]), Fraction(0))
        if fields.get("max_share", 1) < 1:
            model.cap_spend(parts, Fraction(0), exact(fields["max_share"]))

    def measures(self, market: Market, award: Mapping[str, Won]) -> Iterator[Measure]:
        fields, total = self.fields, sum(won.bid for won in award.values())
        caps = [exact(fields["max"])] if "max" in fields else []
        caps += [exact(fields["max_share"]) * total] if "max_share" in fields else []
        for bidder, item, bidders, items in self.named_parts(market):
            wins = [award[name] for name in award.keys() & bidders]
            if len(items) == len(market.items):
                spent = sum(won.bid for won in wins)
            else:
                lines = (line for won in wins for line in won.lines)
                spent = sum(amount for held, amount in lines if any(i in items for i in held))
            yield Measure(bidder, item, spent, None, min(caps))
