"""Words for the mechanisms that find the best allocation."""

from collections.abc import Iterator

from auction.base.text import money
from mechanisms.explaining.bidder_facts import BidderFacts, first_few
from mechanisms.explaining.purchases import purchased


def allocated(case: BidderFacts) -> Iterator[str]:
    """The best allocation, and the bidder's place in it or outside it."""
    if case.buying:
        yield from purchased(case)
        return
    worth, best = money(case.reasons["optimum"]), f"best allocation{case.within_limit}"
    if any(case.market.rules.reserve_prices.values()):
        worth += " above the reserve prices"
    if case.won:
        these = "What it wins" if case.bidder in case.market._compact else "This bid"
        yield f"{these} is part of the {best}, which is worth {worth}."
    else:
        yield f"The {best} is worth {worth}, and none that includes it is worth more."
        yield from first_few(case.open_bids, case.crowded_out)
