"""The first-price combinatorial auction."""

from auction import Auction, Guarantee, Outcome
from auction.model.eligible import eligible_bids
from auction.workers.work import Work
from mechanisms.common.awards import best_award
from mechanisms.common.exact_allocation import (
    best_allocation,
    exact_reasons,
    pointing_to_fast_mechanisms,
)
from mechanisms.common.offers import is_plain
from mechanisms.common.settle import settle

_NOTES = {
    "sell": "A winner gains nothing unless it bids below its value.",
    "buy": "A supplier gains nothing unless it asks for more than its cost.",
}


def pay_as_bid(market: Auction, seed: int, work: Work | None = None) -> Outcome:
    """The best allocation for the bids, with each winner paying its bid. Not truthful.

    >>> market = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    >>> pay_as_bid(market, 0).revenue
    10.0

    The cost is one integer program.
    """
    work, guarantee = work or Work(), Guarantee("no", 1, (_NOTES[market.rules.side],))
    with pointing_to_fast_mechanisms("pay-as-bid", market):
        if not is_plain(market):
            award = best_award(market, work)
            asked = [won.weight for won in award.winners]
            return award.settled("pay-as-bid", seed, asked, guarantee, {})
        eligible = eligible_bids(market)
        winners = best_allocation(eligible, work)
    reasons = exact_reasons(eligible, winners)
    prices = eligible.values[winners]
    return settle("pay-as-bid", eligible, seed, winners, prices, guarantee, reasons=reasons)
