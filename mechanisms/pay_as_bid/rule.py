"""The first-price combinatorial auction."""

from auction import Auction, Guarantee, Outcome
from auction.model.eligible import eligible_bids
from auction.workers.work import Work
from mechanisms.common.exact_allocation import (
    best_allocation,
    exact_reasons,
    pointing_to_fast_mechanisms,
)
from mechanisms.common.settle import settle


def pay_as_bid(market: Auction, seed: int, work: Work | None = None) -> Outcome:
    """The best allocation for the bids, with each winner paying its bid. Not truthful.

    >>> market = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    >>> pay_as_bid(market, 0).revenue
    10.0

    The cost is one integer program.
    """
    eligible = eligible_bids(market)
    with pointing_to_fast_mechanisms("pay-as-bid"):
        winners = best_allocation(eligible, work or Work())
    guarantee = Guarantee("no", 1, ("A winner gains nothing unless it bids below its value.",))
    reasons = exact_reasons(eligible, winners)
    prices = eligible.values[winners]
    return settle("pay-as-bid", eligible, seed, winners, prices, guarantee, reasons=reasons)
