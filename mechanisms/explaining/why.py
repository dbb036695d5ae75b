"""An outcome's reasons in plain words: why this price, and why not."""

from auction import Auction, Outcome
from auction.base.text import bundle_words, number
from mechanisms.common.mechanism import loaded
from mechanisms.explaining.bidder_facts import BidderFacts, unexplained
from mechanisms.registry import known


def why(market: Auction, outcome: Outcome, bidder: str) -> list[str]:
    """What a bidder gets, and then the reasons, as plain text. `outcome` must be of `market`.

    A mechanism that has no wording here gets the facts that hold for any outcome.

    >>> import mechanisms
    >>> market = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    >>> why(market, mechanisms.run(market, "vcg"), "ann")[0]
    'ann wins vase with a bid of 10, and pays 7.'
    """
    case = BidderFacts(market, outcome, bidder)
    if not case.bids:
        return [f"{bidder} wins nothing.", f"It made no {'offer' if case.buying else 'bid'}."]
    result = f"{bidder} wins nothing{' in this draw' if case.entries else ''}."
    if (won := case.won) and case.buying:
        result = (
            f"{bidder} supplies {bundle_words(won.bundle)} at a cost of {number(won.value)}, "
            f"and is paid {number(won.payment)}."
        )
    elif won:
        result = (
            f"{bidder} wins {bundle_words(won.bundle)} with a bid of {number(won.value)}, "
            f"and pays {number(won.payment)}."
        )
    mechanism = known(outcome.mechanism) if "bids" in outcome.reasons else None
    wording = mechanism and loaded(mechanism._words)
    reasons = (wording or unexplained)(case) if won or case.open_bids else ()
    return [result, *reasons, *case.set_aside()]
