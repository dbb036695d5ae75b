"""Words for the mechanisms that find the best allocation."""

from collections.abc import Iterator

from auction.base.text import number
from mechanisms.explaining.bidder_facts import BidderFacts, first_few


def allocated(case: BidderFacts) -> Iterator[str]:
    worth = number(case.reasons["optimum"])
    if any(case.market.rules.reserve_prices.values()):
        worth += " above the reserve prices"
    if case.won:
        yield f"This bid is part of the best allocation, which is worth {worth}."
    else:
        yield f"The best allocation is worth {worth}, and none that includes it is worth more."
        yield from first_few(case.open_bids, case.crowded_out)
