"""Where `vcg` is within reach."""

from mechanisms.batch_vcg.plan import ONE_BATCH
from mechanisms.common.facts import Facts
from mechanisms.common.recommendation import Recommendation

_FEW_UNITS = 12
"""So few units have few allocations and few winners to price, however many bid."""
_BEST = "vcg finds the best allocation, and no bidder can gain by lying."
_CHEAPEST = "vcg finds the cheapest award, and no supplier can gain by misstating its costs."
_LOW_REVENUE = (
    "Where few compete for an item, its price can be 0. Reserve prices guard against that."
)
_SLOW = (
    "At this size it may not finish, and then gives no outcome. Try it first on past or "
    "made-up bids, and allow it a long --time-limit."
)


def advice(facts: Facts) -> Recommendation:
    """All of the welfare where the search is quick, and otherwise a last resort."""
    easy = _why_easy(facts)
    if facts.side == "buy":
        why = [_CHEAPEST, "Most faster mechanisms cannot buy, since they may leave a need unmet."]
    elif facts.max_winners:
        why = [_BEST, "The faster mechanisms cannot keep to a limit on winners."]
    else:
        why = [_BEST, easy, _LOW_REVENUE] if easy else [_BEST]
    slow = facts.bidders > ONE_BATCH and (facts.max_winners or not easy)
    return Recommendation(0, [*why, _SLOW]) if slow else Recommendation(1, why)


def _why_easy(facts: Facts) -> str | None:
    """Why an exact search is within reach, if it is."""
    if facts.lots:
        return "No bid ties two lots together, so it solves each alone, however many there are."
    if facts.items * facts.supply <= _FEW_UNITS or (facts.items == 1 and facts.unit_prices):
        return "With so few items the exact search is quick, however many bid."
    if facts.bidders <= ONE_BATCH:
        return (
            f"Up to about {ONE_BATCH} bidders, the exact search is usually quick. If many more "
            "may come, announce batch-vcg, which is the same up to that number, and beyond it "
            "bars its first few bidders from winning."
        )
    return None
