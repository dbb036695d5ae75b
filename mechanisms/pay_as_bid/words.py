"""The reasons of `pay-as-bid` in words."""

from collections.abc import Iterator

from mechanisms.explaining.best_allocation import allocated
from mechanisms.explaining.bidder_facts import BidderFacts


def pay_as_bid(case: BidderFacts) -> Iterator[str]:
    """A winner pays its bid."""
    yield from allocated(case)
    if case.won and case.buying:
        yield "It is paid what it asked, so it gains nothing unless it asks for more than its cost."
    elif case.won:
        yield "It pays its whole bid, so it gains nothing unless it bids below its value."
