"""Words for the mechanisms that draw from a lottery and charge VCG prices on its odds."""

from collections.abc import Iterator

from auction import Entry
from auction.base.text import money, percent
from mechanisms.explaining.bidder_facts import BidderFacts


def price_words(
    case: BidderFacts, won: Entry, value: float, loss_words: str, where: str
) -> Iterator[str]:
    """A winner pays the same part of its bid as the others' loss is of its `value`."""
    loss, reserve = case.rows("bidders")[0]["others_lose"], case.reserve(won.bundle)
    if case.is_nothing(loss, 1e-12 * value):
        yield f"The others would do no better {where} without it, so it owes them nothing."
    else:
        yield loss_words
        yield (
            f"That is {percent(loss / value)} of the {money(value)} that it gets {where}, so it "
            f"pays {percent(loss / value)} of {money(won.value - reserve)}, which is "
            f"{money(won.payment - reserve)}."
        )
    yield from case.reserve_added()


def other_draws(case: BidderFacts) -> Iterator[str]:
    if case.won is None:
        yield "It is in the lottery, but the draw fell elsewhere."
    yield from case.chances()
