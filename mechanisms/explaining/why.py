"""An outcome's reasons in plain words: why this price, and why not."""

from collections.abc import Callable, Iterable

from auction import Auction, Outcome
from auction.base.text import number
from mechanisms.explaining import best_allocation as exact
from mechanisms.greedy import words as greedy
from mechanisms.explaining import lotteries
from mechanisms.posted_price import words as posted_price
from mechanisms.explaining.bidder_facts import Case, bundle_words, unexplained

__all__ = ["why"]

_WORDING: dict[str, Callable[[Case], Iterable[str]]] = {
    "lavi-swamy": lotteries.lavi_swamy,
    "lavi-swamy-cap-from-bids": lotteries.lavi_swamy,
    "best-range": lotteries.best_range,
    "greedy": greedy.critical,
    "greedy-best-of-three": greedy.critical,
    "greedy-clarke": greedy.clarke,
    "posted-price": posted_price.posted_price,
    "vcg": exact.vcg,
    "core": exact.core,
    "pay-as-bid": exact.pay_as_bid,
}


def why(market: Auction, outcome: Outcome, bidder: str) -> list[str]:
    """What a bidder gets, and then the reasons, as plain text. `outcome` must be of `market`.

    A mechanism that has no wording here gets the facts that hold for any outcome.

    >>> import mechanisms
    >>> market = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    >>> why(market, mechanisms.run(market, "vcg"), "ann")[0]
    'ann wins vase with a bid of 10, and pays 7.'
    """
    case = Case(market, outcome, bidder)
    if not case.bids:
        return [f"{bidder} wins nothing.", "It made no bid."]
    result = f"{bidder} wins nothing{' in this draw' if case.entries else ''}."
    if won := case.won:
        result = (
            f"{bidder} wins {bundle_words(won.bundle)} with a bid of {number(won.value)}, "
            f"and pays {number(won.payment)}."
        )
    wording = _WORDING.get(outcome.mechanism) if "bids" in outcome.reasons else None
    reasons = (wording or unexplained)(case) if won or case.open_bids else ()
    return [result, *reasons, *case.set_aside()]
