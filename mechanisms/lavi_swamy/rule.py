"""The Lavi-Swamy mechanism, with iterated packing as its decomposition."""

import numpy as np

from auction import Auction, Guarantee, Outcome
from auction.demand.bidders import valuations
from auction.demand.configuration import ConfigurationLP
from auction.lp.relaxation import solve_lp
from auction.lp.resolve import gains_without
from auction.model.eligible import eligible_bids
from auction.workers.work import Work
from mechanisms.common.fractional_vcg import (
    Bill,
    lp_tables,
    scaled_lottery,
    support_values,
    without_zero_bids,
)
from mechanisms.common.lp_by_demand import settle_by_demand, shares_of
from mechanisms.common.scaling import IF_ANNOUNCED, Scaling, scaling_by_demand, scaling_for
from mechanisms.common.settle import settle


def lavi_swamy(
    market: Auction, seed: int, work: Work | None = None, *, solver: str | None = None
) -> Outcome:
    """Truthful in expectation for XOR bidders, with expected welfare exactly the LP bound / ρ.

    ρ is the announced bundle cap, plus one where bids may hold several units of an item. No
    winner pays above its bid in any draw. `solver` names a cvxpy solver to use in place of HiGHS.

    >>> market = Auction(["a", "b"], {"ann": [(["a", "b"], 10)], "bo": [("a", 6)]},
    ...                  {"max_bundle_size": 2})
    >>> [(e.bidder, e.odds, e.payment) for e in lavi_swamy(market, 0).lottery.entries]
    [('ann', 0.5, 6.0)]

    The cost is one LP, and a short re-solve for each bidder in its support. Parekh and Pritchard,
    "Generalized Hypergraph Matching via Iterated Packing and Local Ratio", Corollary 4.
    """
    work = work or Work()
    if solver is None and not market.expands_cheaply:
        return _by_demand(market, seed, work)
    eligible = eligible_bids(market)
    scaling = scaling_for(eligible)
    graph = eligible.graph

    # 1. The fractional optimum, and what the others lose through each bidder in it.
    work.step("Solving the LP")
    if solver is None:
        lp = solve_lp(graph, work, eligible.exact)
        shares, item_prices = without_zero_bids(eligible, lp.x), lp.prices
        bidders, values = support_values(eligible, shares)
        losses = gains_without(lp, eligible.owners, bidders, work, len(market.items))
        shares = np.where(shares > 0, lp.lottery_shares, 0)
    else:
        from mechanisms.lavi_swamy.own_solver import solve_through

        shares, item_prices, losses = solve_through(solver, eligible, work)
        bidders, values = support_values(eligible, shares)

    # 2. A lottery in which each bid wins with odds of exactly its share / ρ.
    timeline, order = scaled_lottery(graph, shares, scaling.factor, scaling.multi_unit)
    edges = np.sort(order)

    # 3. Fractional VCG payments, charged in proportion to the bid that wins.
    bill = Bill(bidders, values, np.clip(losses, 0, values))

    bound = float((eligible.values * shares).sum())
    tables = lp_tables(eligible, shares, item_prices, bound, bill, (timeline, order))
    return settle(
        "lavi-swamy",
        eligible,
        seed,
        edges,
        bill.prices(eligible, edges),
        _guarantee(scaling),
        timeline=timeline.take(edges),
        reasons={"lp_bound": bound, "factor": scaling.factor, **tables},
        options={"solver": solver} if solver else {},
        warnings=scaling.warnings,
    )


def _by_demand(market: Auction, seed: int, work: Work) -> Outcome:
    """The same three steps, on the bundles that demand queries bring into the LP."""
    work.step("Solving the LP")
    bidders = valuations(market)
    scaling = scaling_by_demand(market, bidders, work)
    lp = ConfigurationLP(market, bidders, work)
    eligible, shares = shares_of(market, lp)
    lottery = scaled_lottery(eligible.graph, shares, scaling.factor, scaling.multi_unit)
    reasons = {"lp_bound": float(lp.value), "factor": scaling.factor}
    terms = _guarantee(scaling), reasons, scaling.warnings
    return settle_by_demand("lavi-swamy", market, seed, lp, eligible, lottery, *terms, work)


def _guarantee(scaling: Scaling) -> Guarantee:
    return Guarantee("in-expectation", scaling.factor, IF_ANNOUNCED if scaling.warnings else ())
