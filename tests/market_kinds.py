"""A small market of each kind beyond a plain sale, with true values worked out from their terms."""

import math

from auction import Additive, Auction, Divisible, Or, OrOfXor
from mechanisms import Mechanism

LOTS = [f"lot {n}" for n in range(13)]
WORTH = {
    "ann": {lot: 10 + 7 * n % 13 for n, lot in enumerate(LOTS)},
    "bo": {lot: 9.5 + 5 * n % 11 for n, lot in enumerate(LOTS)},
}
MANY_LOTS = Auction(
    LOTS,
    {
        "ann": Additive(WORTH["ann"]),
        "bo": Or(list(WORTH["bo"].items())),
        "cy": OrOfXor([[(LOTS[:2], 31), (LOTS[2:4], 33)], [(LOTS[4:6], 29.25)]]),
    },
)
TENDER = Auction(
    ["a", "b", "c"],
    {
        "ann": [(["a", "b"], 10)],
        "bo": Or([("b", 7), ("c", 5)]),
        "cy": [(["a", "b", "c"], 24)],
        "di": Or([("a", 11), ("c", 13)]),
    },
    {"side": "buy", "reserve_prices": {"a": 20, "b": 20, "c": 20}},
)
PARTIAL_FILLS = Auction(
    {"coal": 10_000},
    {
        "ann": Divisible([({"coal": 7000}, 35_000)]),
        "bo": Divisible([({"coal": 6000}, 24_000)]),
        "cy": Divisible([({"coal": 8000}, 16_000)]),
    },
)
FEW_WINNERS = Auction(
    ["a", "b", "c"],
    {
        "ann": [(["a", "b"], 12), ("a", 8)],
        "bo": [("c", 7)],
        "cy": [("b", 5.5)],
        "di": [(["a", "b", "c"], 15)],
    },
    {"max_winners": 2},
)
KINDS = {
    "many lots": MANY_LOTS,
    "tender": TENDER,
    "partial fills": PARTIAL_FILLS,
    "few winners": FEW_WINNERS,
}


def true_utility(market, outcome, bidder="ann"):
    """The utility of ann in one of the markets above."""
    if (won := outcome.winners.get(bidder)) is None:
        return 0
    held = won.bundle
    if market is TENDER:
        return won.payment - (10 if held.keys() <= {"a", "b"} else math.inf)
    if market is MANY_LOTS:
        return sum(WORTH["ann"][lot] for lot in held) - won.payment
    if market is PARTIAL_FILLS:
        return 5 * min(held["coal"], 7000) - won.payment
    return (12 if "b" in held else 8) * ("a" in held) - won.payment


def for_any_kind(function):
    """A user's function, tagged to take tenders and limits on winners too."""
    return Mechanism(
        function.__name__, function, sides=["sell", "buy"], constraints=["max_winners"]
    )
