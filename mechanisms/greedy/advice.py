"""What `greedy` offers a seller."""

from mechanisms.common.facts import Facts
from mechanisms.common.recommendation import Recommendation

_USUAL_SHARE = 0.86
"""Its mean share of the LP bound in docs/sweeps.md."""


def advice(facts: Facts) -> Recommendation:
    """It is advised only where no exact search is, and where bidders are single-minded."""
    why = (
        f"With {facts.bidders:,} bidders, exact searches take too long even in batches.",
        "greedy costs little more than a sort.",
        "It is truthful only because no bidder has a second choice.",
    )
    return Recommendation(_USUAL_SHARE, why)
