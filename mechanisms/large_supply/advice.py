"""Where `large-supply` suits."""

from auction.base.text import counted, percent
from mechanisms.common.facts import Facts
from mechanisms.common.recommendation import Recommendation
from mechanisms.large_supply.supplies import proven_ratio

_LEAST_SHARE = 0.5
"""Below this it holds back most of some item, and mechanisms with no proof usually do better."""
_MOST_BIDDERS = 50_000
"""Above this, its LP and its prices may take hours."""
_SLOW = 2_000_000
"""Bidders × items from which the prices can take over a minute."""


def advice(facts: Facts) -> Recommendation | None:
    """Its proven share, where a cap is known and the supplies are large beside it."""
    cap, supply = facts.max_bundle_size, facts.least_supply or facts.supply
    if cap is None or supply < cap or facts.bidders > _MOST_BIDDERS:
        return None
    if (share := 1 / proven_ratio(supply, cap)) < _LEAST_SHARE:
        return None
    why = [
        f"Each item has at least {counted(supply, 'unit')}, and a bundle at most {cap:,}. So "
        f"large-supply is proven to keep {percent(share)} of the best welfare on average, whatever "
        "the bids are. No other truthful mechanism that can be expected to finish proves more.",
        "It takes one linear program and no exact search, and it bars no bidder from winning.",
    ]
    if cap > 1:
        why.append(
            f"It is a lottery, and holds back {counted(cap - 1, 'unit')} of each item so that "
            "every draw fits. Some of those stay unsold."
        )
    if facts.bidders * facts.items >= _SLOW:
        why.append(
            "It solves the program again for each winner's price. At this size that can take from "
            "minutes to hours, and more cores shorten it."
        )
    return Recommendation(share, why, proven=True)
