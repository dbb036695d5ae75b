"""The clock's options, as the command line and the pages offer them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from auction import Rules
from auction.base.limits import MAX_VALUE
from mechanisms.common.option import Option
from mechanisms.core import NEAREST_TO

PRICINGS = ("core", "vcg", "pay-as-bid")
MOST_ROUNDS = 10_000
LARGEST_INCREMENT = 1000


def _other_pricing(rules: Rules, chosen: Mapping[str, Any]) -> str | None:
    return None if chosen.get("pricing", "core") == "core" else ""


FIELDS = (
    Option(
        "start_price",
        "Start price",
        "Where the clock starts. No item starts below its reserve.",
        "prices",
        least=0,
        most=MAX_VALUE,
        step=1,
        unset="the reserve, or 0",
    ),
    Option(
        "first_step",
        "First step",
        "The price that follows a price of 0: by default a power of ten well below most bids.",
        least=0,
        most=MAX_VALUE,
        step=1,
        unset="from the bids",
    ),
    Option(
        "increment",
        "Increment",
        "How much a price rises in a round: 0.1 is 10%.",
        least=0,
        most=LARGEST_INCREMENT,
        step=0.05,
        unset="0.1",
    ),
    Option(
        "supplementary",
        "Supplementary bids",
        "Each bidder's sealed bids after the last round.",
        "whole",
        least=0,
        most=10_000,
        unset="10",
    ),
    Option(
        "max_rounds",
        "Most rounds",
        "The clock stops after this many rounds at the latest.",
        "whole",
        least=1,
        most=MOST_ROUNDS,
        step=10,
        unset="1000",
    ),
    Option(
        "pricing",
        "Pricing",
        "What the winners pay.",
        "word",
        {name: name for name in PRICINGS},
        unset="core",
    ),
    replace(NEAREST_TO, obstacle=_other_pricing),
)
