"""The first-price combinatorial auction."""

from auction import Auction, Outcome
from auction.base.validation import within
from auction.winner_determination.awards import best_award
from auction.workers.work import Work
from mechanisms.common.exact_allocation import advising_on_time_out, as_bid, tie_effort


def pay_as_bid(
    market: Auction,
    seed: int,
    work: Work | None = None,
    *,
    gap: float | None = None,
    ties: str = "quickly",
) -> Outcome:
    """The best allocation for the bids, with each winner paying its bid. Not truthful.

    >>> market = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    >>> pay_as_bid(market, 0).revenue
    10.0

    The cost is one integer program. With a `gap` such as 0.01, its search stops once no award can
    be better by more than that share, and `reasons["gap"]` is the share that was proven. `ties` is
    as for `vcg`.
    """
    share = float(within(gap, "gap", 0.0, 0, 1))
    with advising_on_time_out("pay-as-bid", market, seed):
        award = best_award(market, work or Work(), ties=tie_effort(ties), gap=share)
    return as_bid(award, seed, None if gap is None else share)
