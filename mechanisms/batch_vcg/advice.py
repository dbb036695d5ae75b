"""Where `batch-vcg` suits, and how many bidders it bars."""

from auction.base.arrays import Ints
from mechanisms.batch_vcg.plan import ONE_BATCH, informer_range
from mechanisms.common.facts import Facts
from mechanisms.common.recommendation import Recommendation

_USUAL_SHARE = 0.91
"""Its mean share of the LP bound in docs/sweeps.md."""
_MOST_BIDDERS = 100_000
"""Above this, exact searches take too long even in batches."""


def advice(facts: Facts) -> Recommendation | None:
    """None where all the bidders are one batch, which is `vcg`."""
    if facts.side == "buy" or facts.max_winners or facts.bidders <= ONE_BATCH:
        return None
    if facts.bidders > _MOST_BIDDERS:
        return Recommendation(0, ["At this size, exact searches take too long even in batches."])
    greedy = (
        "greedy is faster, but is truthful only if you are sure that no bidder has a second choice."
        if facts.single_minded
        else "greedy is not truthful here, since a bidder may want more than one bundle."
    )
    why = (
        f"With about {facts.bidders:,} bidders, vcg may never finish.",
        "batch-vcg runs it within random batches, at prices learnt from earlier bidders. No bidder "
        "can gain by lying, and it usually keeps most of the welfare, though no share is proven.",
        greedy,
    )
    return Recommendation(_USUAL_SHARE, why)


def barred(bidders: int, supplies: Ints, *, batches: int | None = None) -> tuple[int, int]:
    """The least and the most bidders that only inform, in a sale with no limit on winners."""
    if bidders <= 1 or batches == 1 or (batches is None and bidders <= ONE_BATCH):
        return 0, 0
    return informer_range(bidders, batches)
