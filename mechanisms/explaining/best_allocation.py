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
    worth = money(case.reasons["optimum"])
    best = f"best allocation{case.within_limit}" if case.proven else "best allocation found"
    if any(case.market.rules.reserve_prices.values()):
        worth += " above the reserve prices"
    if case.won:
        listed = not case.market.schedules.languages[case.market.position(case.bidder)]
        these = "This bid" if listed else "What it wins"
        yield f"{these} is part of the {best}, which is worth {worth}."
        return
    if case.tie_lost:
        yield f"The {best} is worth {worth}."
        yield case.tie_lost
    else:
        none = ", and none that includes it is worth more" * (case.proven and not case.adjusted)
        yield f"The {best} is worth {worth}{none}."
    yield from first_few(case.open_bids, case.crowded_out)
