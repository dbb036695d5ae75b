"""Exact VCG."""

import numpy as np

from auction import Auction, Guarantee, Outcome
from auction.model.eligible import eligible_bids
from auction.workers.work import Work
from mechanisms.common.awards import vcg_award
from mechanisms.common.exact_allocation import (
    exact_reasons,
    pointing_to_fast_mechanisms,
    vcg_prices,
)
from mechanisms.common.offers import is_plain
from mechanisms.common.settle import settle


def vcg(market: Auction, seed: int, work: Work | None = None) -> Outcome:
    """Truthful in dominant strategies, with the best possible welfare. NP-hard.

    Each winner pays what the others lose through it. A supplier is paid its cost, plus what
    the purchase would cost more without it.

    >>> market = Auction(["a", "b"], {"ann": [(["a", "b"], 10)], "bo": [("a", 8)],
    ...                               "cy": [("b", 8)]})
    >>> {name: won.payment for name, won in vcg(market, 0).winners.items()}
    {'bo': 2.0, 'cy': 2.0}

    The cost is one integer program, and one more for each winner. An allocation that is only
    nearly optimal would not be truthful, so past the time limit there is no answer at all.
    """
    work = work or Work()
    guarantee = Guarantee("dominant-strategy", 1)
    with pointing_to_fast_mechanisms("vcg", market):
        if not is_plain(market):
            return _on_offers(market, seed, guarantee, work)
        eligible = eligible_bids(market)
        winners, due, instead = vcg_prices(eligible, work)
    prices = np.array(due, dtype=float)
    reasons = exact_reasons(eligible, winners, others_lose=prices, replaced_by=instead)
    return settle("vcg", eligible, seed, winners, prices, guarantee, reasons=reasons)


def _on_offers(market: Auction, seed: int, guarantee: Guarantee, work: Work) -> Outcome:
    award, prices, instead = vcg_award(market, work)
    if award.offers.buying:
        saved = [won.weight - price for won, price in zip(award.winners, prices, strict=True)]
        columns = {"saves": np.array(saved, dtype=float)}
    else:
        columns = {"others_lose": np.array(prices, dtype=float)}
    return award.settled("vcg", seed, prices, guarantee, {**columns, "replaced_by": instead})
