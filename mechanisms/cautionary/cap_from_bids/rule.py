"""Lavi-Swamy with its cap read off the bids."""

from auction import Auction, Outcome
from auction.workers.work import Work
from mechanisms.cautionary import caution
from mechanisms.lavi_swamy.rule import lavi_swamy


def cap_from_bids(market: Auction, seed: int, work: Work | None = None) -> Outcome:
    """Not truthful: the bidder with the largest bundle can drop it, and raise its own odds.

    It ignores the announced cap, and scales the LP by the largest bundle that was bid on.
    """
    outcome = lavi_swamy(market.with_rules(max_bundle_size=None), seed, work)
    return outcome.with_fields(
        mechanism="lavi-swamy-cap-from-bids",
        guarantee=caution("the bids choose the scaling factor"),
        rules=market.rules,
        warnings=tuple(text for text in outcome.warnings if "(max_bundle_size)" not in text),
    )
