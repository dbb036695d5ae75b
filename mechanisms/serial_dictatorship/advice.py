"""Where `serial-dictatorship` suits."""

from mechanisms.common.facts import Facts
from mechanisms.common.recommendation import Recommendation


def advice(facts: Facts) -> Recommendation | None:
    """Only where there is no money. It never weighs one bidder against another."""
    why = (
        "The other truthful mechanisms rest on payments. Without them, a bidder would gain by "
        "multiplying its bids.",
        "Under serial-dictatorship, bidders take turns in a random order, and each gets its best "
        "bundle that is still free. No bidder can gain by lying, and no one pays.",
        "No share of the best welfare is proven, and a bidder with a late turn may get nothing. "
        "A cap on a bundle's size keeps the first from taking too much.",
    )
    return None if facts.money else Recommendation(0, why)
