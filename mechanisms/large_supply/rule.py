"""VCG on an LP that holds back a few units of each item, with its shares as the odds."""

from dataclasses import replace

import numpy as np

from auction import Auction, Guarantee, InputError, Outcome
from auction.base.arrays import Floats, Ints
from auction.demand.bidders import valuations
from auction.demand.configuration import ConfigurationLP
from auction.lp.relaxation import solve_lp
from auction.lp.resolve import gains_without
from auction.model.eligible import Eligible, eligible_bids
from auction.model.timeline import Timeline
from auction.workers.work import Work
from mechanisms.common.fractional_vcg import Bill, lp_tables, support_values, without_zero_bids
from mechanisms.common.lp_by_demand import settle_by_demand, shares_of
from mechanisms.common.scaling import IF_ANNOUNCED, cap_in_force
from mechanisms.common.settle import settle, unannounced_items
from mechanisms.large_supply.lottery import lottery
from mechanisms.large_supply.supplies import least_supply, proven_ratio, too_few_units

_NAME = "large-supply"


def large_supply(market: Auction, seed: int, work: Work | None = None) -> Outcome:
    """Truthful in expectation, with at least (b − t + 1)/b of the LP bound as expected welfare.

    t is the announced cap on a bundle's units, and b is the least supply, which must be t or more.
    No winner pays above its bid in any draw.

    >>> bids = {"ann": [({"seat": 2}, 10)], "bo": [({"seat": 2}, 8)], "cy": [("seat", 3)]}
    >>> market = Auction({"seat": 4}, bids, {"max_bundle_size": 2})
    >>> [(e.bidder, e.odds, e.payment) for e in large_supply(market, 0).lottery.entries]
    [('ann', 1.0, 7.0), ('bo', 0.5, 6.0)]

    The cost is one LP, and a short re-solve for each bidder in its support. Nguyen, Peivandi and
    Vohra, "Assignment problems with complementarities", 2016.
    """
    work = work or Work()
    cap, warnings = cap_in_force(market, work)
    if why := too_few_units(market, cap):
        raise InputError(f"{_NAME} cannot run this market: {why}")
    warnings, held_back = (*unannounced_items(market), *warnings), cap - 1
    ratio = proven_ratio(least_supply(market, cap), cap)
    guarantee = Guarantee("in-expectation", ratio, IF_ANNOUNCED if warnings else ())
    terms = {"held_back": held_back, "factor": 1}
    work.step("Solving the LP")
    if not market.expands_cheaply:
        asked = ConfigurationLP(market, valuations(market), work, held_back)
        eligible, shares = shares_of(market, asked)
        drawn = _lottery(eligible, shares, held_back, work)
        reasons = {"lp_welfare": float(asked.value), **terms}
        return settle_by_demand(
            _NAME, market, seed, asked, eligible, drawn, guarantee, reasons, warnings, work
        )

    # 1. The fractional optimum on fewer units, and what the others lose through each bidder in it.
    eligible = eligible_bids(market)
    smaller = replace(
        eligible.graph, capacities=eligible.graph.capacities - _spare(eligible, held_back)
    )
    lp = solve_lp(smaller, work, eligible.exact)
    shares = without_zero_bids(eligible, lp.x)
    bidders, values = support_values(eligible, shares)
    losses = gains_without(lp, eligible.owners, bidders, work, len(market.items))

    # 2. A lottery within the true supplies, in which each bid wins with odds of exactly its share.
    timeline, order = _lottery(eligible, shares, held_back, work)
    edges = np.sort(order)

    # 3. Fractional VCG payments, charged in proportion to the bid that wins.
    bill = Bill(bidders, values, np.clip(losses, 0, values))

    welfare = float((eligible.values * shares).sum())
    tables = lp_tables(eligible, shares, lp.prices, welfare, bill, (timeline, order))
    return settle(
        _NAME,
        eligible,
        seed,
        edges,
        bill.prices(eligible, edges),
        guarantee,
        timeline=timeline.take(edges),
        reasons={"lp_welfare": welfare, **terms, **tables},
        warnings=warnings,
    )


def _spare(eligible: Eligible, held_back: int) -> Ints:
    """What is held back of each vertex: some units of each item, and nothing of a bidder."""
    return held_back * (np.arange(eligible.graph.vertex_count) < len(eligible.market.items))


def _lottery(
    eligible: Eligible, shares: Floats, held_back: int, work: Work
) -> tuple[Timeline, Ints]:
    work.step("Building the lottery")
    return lottery(eligible.graph, _spare(eligible, held_back), shares, work)
