"""The one chart that best shows an outcome."""

from typing import Any

from auction.charts.lottery import timeline
from auction.charts.palette import colours
from auction.charts.payments import payments
from auction.charts.rounds import rounds
from auction.charts.style import Layers, Stack


def outcome_chart(outcome: Any, by_lot: bool, buying: bool) -> Layers | Stack:
    """The rounds or the lottery where there are any, and else the winners' bids and payments."""
    if outcome.reasons.get("clock_prices") and outcome.reasons.get("items"):
        return rounds(outcome)
    # With the losers counted too, each bidder has the colour that it has in the auction's chart.
    bids = getattr(outcome.reasons.get("bids"), "columns", {})
    colour = colours([*bids.get("bidder", ()), *outcome.lottery.bidders])
    if by_lot:
        return timeline(outcome, colour)
    return payments(list(outcome.winners.values()), colour, buying)
