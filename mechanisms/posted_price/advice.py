"""What `posted-price` offers a seller, and how many bidders it bars."""

from auction import Auction
from auction.base.arrays import Ints
from mechanisms.common.facts import Facts
from mechanisms.common.recommendation import Recommendation
from mechanisms.posted_price.pricing.schedule import round_starts

_USUAL_SHARE = 0.76
"""Its mean share of the LP bound in docs/sweeps.md."""


def advice(facts: Facts) -> Recommendation:
    """It is advised only where no exact search is."""
    why = (
        f"With {facts.bidders:,} bidders, exact searches take too long even in batches.",
        "posted-price serves one bidder at a time, and is truthful whatever bidders want.",
        "It earns little without reserve prices.",
    )
    return Recommendation(_USUAL_SHARE, why)


def barred(bidders: int, supplies: Ints, *, history: Auction | None = None) -> tuple[int, int]:
    """The bidders before the first round, twice. Each past bidder replaces one."""
    starts = round_starts(bidders, supplies, len(history.bidders) if history else 0)
    count = starts[0] if starts else bidders
    return count, count
