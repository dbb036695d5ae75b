"""What came of a sale, with names and bids: for the host alone."""

from typing import Any

from mechanisms import live
from mechanisms.explaining.why import why
from ui.hall.bid_words import in_words

_BIDDERS_ON_A_PAGE = 50


def of_sale(hall: live.Hall, sale: str, page: int) -> dict[str, Any]:
    """The totals, the award by item, and one page of bidders with their reasons, winners first."""
    market, outcome = hall.bids(sale), hall.outcome(sale)
    names = ("Winning offers", "Payments") if market.rules.side == "buy" else ("Welfare", "Revenue")
    totals = dict(zip(names, (outcome.welfare, outcome.revenue), strict=True))
    if outcome.randomized and market.rules.side == "sell":
        totals["Expected welfare"] = outcome.expected_welfare
        totals["Expected revenue"] = outcome.expected_revenue
    # Greedy is truthful for bidders who had no second bid, and not for those who merely made none.
    announced = hall.notice(sale).announcement["truthful"] == outcome.guarantee.truthful
    order = sorted(market.bidders, key=lambda name: name not in outcome.winners)
    first, written = max(page, 0) * _BIDDERS_ON_A_PAGE, dict(market.documents())
    return {
        "sale": sale,
        "totals": totals,
        "buying": market.rules.side == "buy",
        "guarantee": str(outcome.guarantee) if announced else "",
        "warnings": list(map(str, outcome.warnings)),
        "by_item": [dict(row) for row in outcome.by_item()],
        "bidders": [
            (name in outcome.winners, list(why(market, outcome, name)), in_words(written[name]))
            for name in order[first : first + _BIDDERS_ON_A_PAGE]
        ],
        "next_page": page + 1 if first + _BIDDERS_ON_A_PAGE < len(order) else None,
    }
