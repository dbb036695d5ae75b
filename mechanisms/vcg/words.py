"""The reasons of `vcg` in words."""

from collections.abc import Iterator

from auction.base.text import listed, number
from mechanisms.explaining.best_allocation import allocated
from mechanisms.explaining.bidder_facts import BidderFacts


def vcg(case: BidderFacts) -> Iterator[str]:
    """What the others lose through a winner."""
    yield from allocated(case)
    if case.won is None:
        return
    (bill,) = case.rows("bidders")
    if bill["others_lose"] > 0:
        others = case.reasons["optimum"] - (case.won.value - case.reserve(case.won.bundle))
        yield (
            f"With it the others get {number(others)}. Without it they would get "
            f"{number(others + bill['others_lose'])}, through other bids of "
            f"{listed(bill['replaced_by'])}."
        )
        yield f"It owes what they lose: {number(bill['others_lose'])}."
    else:
        yield "The others would get no more without it, so it owes them nothing."
    yield from case.reserve_added()
