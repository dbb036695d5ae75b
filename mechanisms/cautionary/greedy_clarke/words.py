"""The reasons of `greedy-clarke` in words."""

from collections.abc import Iterator

from auction.base.text import money
from mechanisms.explaining.bidder_facts import BidderFacts
from mechanisms.greedy.words import ranked


def clarke(case: BidderFacts) -> Iterator[str]:
    """The bid's rank, and how greedy's result for the others changes without it."""
    yield from ranked(case)
    if case.won is None:
        return
    loss = case.rows("bidders")[0]["others_lose"]
    change = f"{money(abs(loss))} {'less' if loss < 0 else 'more'}" if loss else "the same"
    yield f"Run again without it, greedy gives the others {change}, so it owes {money(loss)}."
    yield from case.reserve_added()
    if case.won.payment > case.won.value:
        yield "That is above its bid: VCG's formula is safe only on the best allocation."
