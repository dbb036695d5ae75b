"""Krysta's greedy with critical payments."""

from typing import Any

import numpy as np

from auction import Auction, Guarantee, InputError, Outcome, Table
from auction.base.arrays import names_at
from auction.base.text import counted
from auction.model.eligible import Eligible, eligible_bids
from auction.packing.greedy_pass import RULES, pass_in_order, rule_factors
from mechanisms.common.settle import bid_names, settle, unannounced_items
from mechanisms.greedy.ranking import ranking


def greedy(market: Auction, seed: int, *, rule: int | None = None) -> Outcome:
    """Truthful in dominant strategies when each bidder makes one bid, for any supplies.

    Bids are ranked by value over a norm of the bundle, and taken while they fit. A winner pays
    the least that it could have bid and still won. Ties go to the earlier bid, and a bid of 0
    never wins.

    >>> market = Auction(["a", "b"], {"ann": [("a", 10)], "bo": [(["a", "b"], 12)]})
    >>> greedy(market, 0, rule=3).winners["ann"].payment
    6.0

    All prices come from the one pass, so the cost is little more than a sort. Krysta, "Greedy
    Approximation via Duality for Packing, Combinatorial Auctions and Routing", Theorem 4.
    """
    warnings = unannounced_items(market) if rule is None and _items_matter(market) else []
    rule = chosen_rule(market, rule)
    eligible = eligible_bids(market)
    order, norm, ranks = ranking(eligible, rule)
    accepted, rivals, short_of = pass_in_order(eligible.item_graph, order, eligible.owners)

    winners = np.flatnonzero(accepted)
    rival, contested = rivals[winners], rivals[winners] >= 0
    # The rival's value × the ratio of norms is its rank × our norm, and exact for like bundles.
    critical = np.where(contested, eligible.values[rival] * (norm[winners] / norm[rival]), 0.0)
    prices = np.minimum(critical, eligible.values[winners])

    names = bid_names(eligible)
    reasons: dict[str, Any] = {
        "rule": rule,
        "bids": Table(**names, rank=ranks, won=accepted, short_of=names_at(market.items, short_of)),
        "bidders": Table(
            bidder=names["bidder"][winners],
            norm=norm[winners],
            critical_value=prices,
            rival=np.where(contested, names["bidder"][rival], None),  # type: ignore[call-overload]
            rival_bid=np.where(contested, names["bid"][rival], None),  # type: ignore[call-overload]
            rival_rank=np.where(contested, ranks[rival], np.nan),
        ),
    }
    return settle(
        "greedy",
        eligible,
        seed,
        winners,
        prices,
        _guarantee(eligible, rule),
        reasons=reasons,
        options={"rule": rule},
        warnings=warnings,
    )


def chosen_rule(market: Auction, rule: int | None = None) -> int:
    """The rule asked for, or else the one with the best bound. Never looks at the bids."""
    if rule is None:
        factors = _factors(market)
        return min(RULES, key=factors.__getitem__)
    if isinstance(rule, bool) or rule not in RULES:
        raise InputError(f"must be 1, 2 or 3, but is {rule!r}", "rule")
    return int(rule)


def _items_matter(market: Auction) -> bool:
    """With no cap and equal supplies, the default is rule 1 however many items there are."""
    return market.rules.max_bundle_size is not None or bool(np.diff(market.supplies).any())


def _factors(market: Auction) -> dict[int, float]:
    items = len(market.items)
    return rule_factors(market.supplies, min(market.rules.max_bundle_size or items, items))


def _guarantee(eligible: Eligible, rule: int) -> Guarantee:
    market = eligible.market
    if several := int((np.diff(market.bid_starts) > 1).sum()):
        note = (
            "Greedy is truthful only when every bidder makes one bid, "
            f"and {counted(several, 'bidder')} made more."
        )
        return Guarantee("no", None, (note,))
    # The paper divides the largest quantity by the smallest. That is too strong where the smallest
    # is above 1: one bid for 3 of 4 units shuts out two bids for 2.
    largest = int(eligible.item_graph.units.max(initial=1))
    return Guarantee("dominant-strategy", 1 + largest * _factors(market)[rule])
