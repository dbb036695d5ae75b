"""What a market can ask of a mechanism. A mechanism lists these by name, and is refused the rest.

A new rule needs one row here, and each kind of constraint has one already. Whether a market has a
feature must follow from what is announced, and never from the bids.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

from auction import Auction
from auction.model.constraints.kinds import KINDS


class Feature(NamedTuple):
    """The `tag` of a mechanism that lists it, the `ability` in words, and a test of a market."""

    tag: Literal["sides", "rules", "constraints"]
    ability: str
    is_in: Callable[[Auction], object]


def _constraint(kind: str) -> Feature:
    return Feature(
        "constraints",
        f"keep to a {kind} constraint",
        lambda market: any(each.kind == kind for each in market.rules.constraints),
    )


FEATURES = {
    "sell": Feature("sides", "sell", lambda market: market.rules.side == "sell"),
    "buy": Feature("sides", "buy", lambda market: market.rules.side == "buy"),
    "max_bundle_size": Feature(
        "rules", "keep to a bundle cap", lambda market: market.rules.max_bundle_size
    ),
    "reserve_prices": Feature(
        "rules",
        "take reserve prices",
        lambda market: any(
            price or market.rules.side == "buy" for price in market.rules.reserve_prices.values()
        ),
    ),
    "several_units": Feature(
        "rules", "take several units of an item", lambda market: (market.supplies > 1).any()
    ),
    "max_winners": Feature(
        "constraints", "keep to a limit on winners", lambda market: market.rules.max_winners
    ),
    **{kind: _constraint(kind) for kind in KINDS},
}

BOTH_SIDES = ("sell", "buy")
ALL_CONSTRAINTS = ("max_winners", *KINDS)
USUAL_RULES = ("max_bundle_size", "reserve_prices", "several_units")

ONLY_PLAIN_SALES = {
    "buy": "it may leave a need unmet, and a supplier could gain by offering only part of its "
    "bundle",
    **dict.fromkeys(("max_winners", *KINDS), "its guarantee would not hold"),
}
"""Why the mechanisms that search for no optimum refuse what they do."""
