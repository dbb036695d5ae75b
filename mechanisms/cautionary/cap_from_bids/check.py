"""Check Lavi-Swamy with its cap read off the bids."""

from collections.abc import Iterator

from auction import Auction, Outcome
from auction.workers.work import Work
from mechanisms.lavi_swamy.check import check_lavi_swamy


def check_cap_from_bids(
    market: Auction, outcome: Outcome, work: Work | None = None
) -> Iterator[str]:
    """Lavi-Swamy's check, with the announced cap ignored."""
    return check_lavi_swamy(market.with_rules(max_bundle_size=None), outcome, work)
