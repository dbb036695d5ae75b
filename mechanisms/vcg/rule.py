"""Exact VCG."""

import numpy as np

from auction import Auction, Guarantee, Outcome
from auction.winner_determination.awards import TieEffort, best_award
from auction.workers.work import Work
from mechanisms.common.exact_allocation import (
    advising_on_time_out,
    outcome_of,
    tie_effort,
    vcg_prices,
)
from mechanisms.common.whole_values import on_whole_functions


def vcg(market: Auction, seed: int, work: Work | None = None, *, ties: str = "quickly") -> Outcome:
    """Truthful in dominant strategies, with the best possible welfare. NP-hard.

    Each winner pays what the others lose through it. A supplier is paid its cost, plus what
    the purchase would cost more without it.

    >>> market = Auction(["a", "b"], {"ann": [(["a", "b"], 10)], "bo": [("a", 8)],
    ...                               "cy": [("b", 8)]})
    >>> {name: won.payment for name, won in vcg(market, 0).winners.items()}
    {'bo': 2.0, 'cy': 2.0}

    The cost is one integer program, and one more for each winner. An allocation that is only
    nearly optimal would not be truthful, so past the time limit there are no prices at all.
    Earlier bids win `ties` "always", or by default only where that can be settled "quickly".
    Where a list of bids is only a sample, the whole value function behind it counts.
    """
    effort, work = tie_effort(ties), work or Work()
    with advising_on_time_out("vcg", market, seed):
        return on_whole_functions(market, work, lambda bids: _vcg(bids, seed, work, effort), effort)


def _vcg(market: Auction, seed: int, work: Work, ties: TieEffort) -> Outcome:
    award = best_award(market, work, marginals=True, ties=ties)
    prices = vcg_prices(award)
    if award.offers.buying:
        column = {"saves": np.array([each.loss for each in award.marginals], dtype=float)}
    else:
        column = {"others_lose": np.array(prices, dtype=float)}
    instead = [[market.bidders[owner] for owner in each.replaced_by] for each in award.marginals]
    guarantee = Guarantee("dominant-strategy", 1)
    return outcome_of("vcg", award, seed, prices, guarantee, {**column, "replaced_by": instead})
