"""The three usual ways to choose among the core prices of least revenue."""

from collections.abc import Sequence
from fractions import Fraction

from auction import Outcome

NEAREST = {"vcg": "VCG", "zero": "zero", "bids": "the bids"}
CHOICES = "vcg, zero or bids"


def is_rule(nearest: object) -> bool:
    """Whether this is a value of the option `nearest`."""
    return isinstance(nearest, str) and nearest in NEAREST


def rule_of(outcome: Outcome) -> str:
    """The rule that an outcome records. The default is not written down."""
    return str(outcome.options.get("nearest", "vcg"))


def target_raises(
    nearest: str, room: Sequence[Fraction], bids: Sequence[Fraction], buying: bool = False
) -> list[Fraction]:
    """The raises above VCG at which each payment would be the one that the rule aims at.

    `room` is what VCG leaves each winner of its whole bid in `bids`, so "zero" means a payment
    of zero with the reserve counted in. When buying, a raise is a cut in pay.
    """
    if nearest == "zero":
        return [left + (bid if buying else -bid) for left, bid in zip(room, bids, strict=True)]
    return list(room) if nearest == "bids" else [Fraction(0)] * len(room)
