"""The rules that bids stand in for where the seller announced none, and how a lie moves them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count, islice
from typing import Any

import numpy as np

from auction import Auction, Bid
from auction.demand.bidders import valuations
from auction.model.eligible import eligible_bids
from auction.model.languages.forms import Form
from auction.workers.work import Work
from mechanisms.auditing.bid_lists import as_written
from mechanisms.auditing.differences import written
from mechanisms.common.scaling import Scaling, scaling_by_demand, scaling_for

CAP, MULTI_UNIT, ITEMS = "max_bundle_size", "multi_unit_bids", "items"
NAMES = {CAP: "bundle cap", MULTI_UNIT: "rule on multi-unit bids", ITEMS: "list of items"}

RuleValues = dict[str, Any]
"""A value for some of the three rules."""

_SPARE_ITEMS = 256


def implied_rules(market: Auction) -> RuleValues:
    """Each rule that is not announced, as the bids set it. A buyer's need is no such rule."""
    found: RuleValues = {}
    if market.rules.side == "buy":
        return found
    if missing := [rule for rule in (CAP, MULTI_UNIT) if getattr(market.rules, rule) is None]:
        scaling = _scaling(market)
        found = {rule: scaling.cap if rule == CAP else scaling.multi_unit for rule in missing}
    return found | ({ITEMS: market.items} if market.items_from_bids else {})


def _scaling(market: Auction) -> Scaling:
    if market.expands_cheaply:
        return scaling_for(eligible_bids(market))
    return scaling_by_demand(market, valuations(market), Work.current())


def admitting(rule: str, first: Any, second: Any) -> Any:
    """The strictest value of a rule that admits the bids behind both of these values."""
    return tuple(dict.fromkeys(first + second)) if rule == ITEMS else max(first, second)


def with_announced(market: Auction, rules: RuleValues) -> Auction:
    """The same bids, with these rules announced. No value function is asked anew."""
    if ITEMS in rules:
        market = _relisted(market, rules[ITEMS]).with_fields(items_from_bids=False)
    if others := {rule: value for rule, value in rules.items() if rule != ITEMS}:
        market = market.with_fields(rules=replace(market.rules, **others))
    return market


def with_lies(market: Auction, bids: Mapping[str, Sequence[Bid] | Form]) -> Auction:
    """The market as it would be read if these bidders made these bids.

    Where no items were listed, one that a bid is the first to name joins the list, and one that
    no bid names any more leaves it.
    """
    after = market
    if _open_list(market):
        named = (item for made in bids.values() for bid in written(made) for item in bid.bundle)
        if new := dict.fromkeys(item for item in named if item not in market.item_index):
            after = _relisted(market, (*market.items, *new))
    for bidder, made in bids.items():
        after = after.with_bids(bidder, made)
    if _open_list(market):
        unnamed = np.zeros(len(after.items), dtype=bool)
        unnamed[as_written(market).bundle_items] = True
        unnamed[after.as_written.lines.bundle_items] = False
        gone = {after.items[n] for n in np.flatnonzero(unnamed)} - {*market.rules.reserve_prices}
        if gone:
            after = _relisted(after, tuple(item for item in after.items if item not in gone))
    return after


def _open_list(market: Auction) -> bool:
    return market.items_from_bids and market.rules.side == "sell"


def with_spare_items(market: Auction) -> Auction:
    """The market with names, after its own items, for those that a bidder could make up."""
    if not _open_list(market):
        return market
    names = (name for n in count(1) if (name := f"new item {n}") not in market.item_index)
    return _relisted(market, (*market.items, *islice(names, _SPARE_ITEMS)))


def sole_rule_setters(market: Auction) -> list[str]:
    """The bidders whose bids alone keep an unannounced cap or multi-unit rule where it is."""
    if market.rules.side == "buy" or not market.expands_cheaply:
        return []
    eligible, rules = eligible_bids(market), market.rules
    sizes, names = eligible.sizes, []
    for rule, setting in (
        (rules.max_bundle_size, sizes == sizes.max(initial=0)),
        (rules.multi_unit_bids, sizes > np.diff(eligible.item_graph.starts)),
    ):
        if rule is None and len(owners := np.unique(eligible.owners[setting])) == 1:
            names.append(market.bidders[owners[0]])
    return names


def _relisted(market: Auction, items: tuple[str, ...]) -> Auction:
    """The same bids over other items. A sheet with no list gives every item the same supply."""
    if items == market.items:
        return market
    places = {item: place for place, item in enumerate(items)}
    supplies = dict(zip(market.items, market.supplies.tolist(), strict=True))
    usual = min(supplies.values(), default=1)
    bids = market.as_written.lines
    moved = np.array([places.get(item, -1) for item in market.items], bids.bundle_items.dtype)
    return market.with_schedules(
        market.as_written.with_lines(bundle_items=moved[bids.bundle_items]),
        items=items,
        supplies=np.array([supplies.get(item, usual) for item in items], dtype=np.int64),
    )
