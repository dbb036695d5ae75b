"""A lottery's LP for languages that are not expanded: each bidder is asked for its bundles."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from auction import Auction, Guarantee, Outcome, Table
from auction.base.arrays import Floats, Ints, names_at, sums_by
from auction.demand.configuration import ConfigurationLP, Share
from auction.demand.valuation import price_of, reserve_prices
from auction.model.eligible import Eligible, eligible_bids
from auction.model.fingerprint import fingerprint
from auction.model.timeline import Timeline
from auction.workers.work import Work
from mechanisms.common.fractional_vcg import Bill, bill_tables
from mechanisms.common.settle import bid_names, settle
from mechanisms.common.stand_ins import by_name, eligible_unions, stand_in, unexpanded_notes


def shares_of(market: Auction, lp: ConfigurationLP) -> tuple[Eligible, Floats]:
    """The bundles that the LP chose, as the only bids, and their shares."""
    eligible = eligible_unions(market, [share[:3] for share in lp.shares])
    return eligible, np.array([share.share for share in lp.shares], dtype=float)


def settle_by_demand(
    name: str,
    market: Auction,
    seed: int,
    lp: ConfigurationLP,
    eligible: Eligible,
    lottery: tuple[Timeline, Ints],
    guarantee: Guarantee,
    reasons: Mapping[str, Any],
    warnings: Iterable[str],
    work: Work,
) -> Outcome:
    """The outcome of a lottery over the bids from `shares_of`, at the LP's VCG prices."""
    (timeline, order), bill = lottery, _bill(lp, eligible)
    edges, (marks, set_aside) = np.sort(order), unexpanded_notes(market)
    outcome = settle(
        name,
        eligible,
        seed,
        edges,
        bill.prices(eligible, edges),
        guarantee,
        timeline=timeline.take(edges),
        warnings=(*set_aside, *warnings),
    )
    tables = _bid_reasons(market, lp, timeline.odds, work)
    tables |= bill_tables(eligible, float(lp.value), bill, order)
    return outcome.with_fields(
        reasons={**reasons, **tables, **outcome.reasons, **marks}, fingerprint=fingerprint(market)
    )


def _bill(lp: ConfigurationLP, eligible: Eligible) -> Bill:
    """The bill, where the bids of `eligible` are the LP's shares."""
    worths: dict[int, Fraction] = {}
    for edge, share in enumerate(lp.shares):
        worths[share.owner] = worths.get(share.owner, 0) + eligible.exact[edge] * share.share
    bidders, values = np.array([*worths], dtype=np.int64), np.array([*worths.values()], dtype=float)
    return Bill(bidders, values, np.clip(lp.gains_without(bidders), 0, values))


def _bid_reasons(market: Auction, lp: ConfigurationLP, odds: Floats, work: Work) -> dict[str, Any]:
    """The reasons about XOR bids, and about the bundles of the other bidders."""
    listed = eligible_bids(stand_in(market, ()))
    reserves = reserve_prices(market)
    above = np.array([lp.prices[i] - reserves[i] for i in range(len(reserves))], dtype=float)
    asked = set(market.schedules.beyond_xor)
    rows = [
        (share, chance)
        for share, chance in zip(lp.shares, odds.tolist(), strict=True)
        if share.owner in asked
    ]
    losers = asked - {share.owner for share in lp.shares}
    for owner in sorted(losers):
        if nearest := lp.bidders[owner].nearest(lp.prices, work):
            rows.append((Share(owner, *nearest, Fraction(0)), 0.0))
    shares = [share for share, _ in rows]
    edges = _edges(listed, lp.shares)
    known, count = edges >= 0, len(listed.bids)
    amounts = np.array([share.share for share in lp.shares], dtype=float)
    return {
        "bids": Table(
            **bid_names(listed),
            lp_share=sums_by(edges[known], amounts[known], count),
            odds=sums_by(edges[known], odds[known], count),
            bundle_price=listed.item_graph.costs(above),
        ),
        "bundles": Table(
            bidder=names_at(market.bidders, np.array([s.owner for s in shares], dtype=np.int64)),
            bundle=[by_name(market, share.bundle) for share in shares],
            value=[float(share.value) for share in shares],
            lp_share=[float(share.share) for share in shares],
            odds=[chance for _, chance in rows],
            bundle_price=[
                float(price_of(s.bundle, lp.prices) - price_of(s.bundle, reserves)) for s in shares
            ],
        ),
    }


def _edges(listed: Eligible, shares: Sequence[Share]) -> np.ndarray:
    """Which XOR bid each share is of, or -1."""
    graph, values = listed.item_graph, listed.market.values[listed.bids].tolist()
    bundles = map(frozenset, map(zip, graph.edge_lists(), graph.unit_lists()))
    keys = list(zip(listed.owners.tolist(), bundles, values, strict=True))
    edges = {key: edge for edge, key in reversed([*enumerate(keys)])}
    found = (edges.get((s.owner, frozenset(s.bundle), float(s.value)), -1) for s in shares)
    return np.fromiter(found, dtype=np.int64)
