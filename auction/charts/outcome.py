"""The one chart that best shows an outcome."""

from typing import Any

from auction.charts.lottery import timeline
from auction.charts.palette import colours
from auction.charts.payments import payments
from auction.charts.style import Layers


def outcome_chart(outcome: Any) -> Layers:
    """The lottery where there is one, and otherwise the winners' bids and payments."""
    # With the losers counted too, each bidder has the colour that it has in the auction's chart.
    bids = getattr(outcome.reasons.get("bids"), "columns", {})
    colour = colours([*bids.get("bidder", ()), *outcome.lottery.bidders])
    if outcome._by_lot:
        return timeline(outcome, colour)
    return payments(list(outcome.winners.values()), colour, outcome._buying)
