"""Turn a draft into an auction, under the supplies and rules that the caller adds."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from auction.base import limits
from auction.base.errors import InputError
from auction.base.frozen import FrozenDict
from auction.base.text import listed, quoted, suggestion
from auction.formats.common.account import Account, described, read_back, showing
from auction.formats.common.draft import Draft, SellerTerms
from auction.formats.common.meaning import as_meant
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, assumption, refusal
from auction.model.market import Auction
from auction.model.rules import Rules

_SUGGESTIONS = 10
_RULES = ("max_bundle_size", "multi_unit_bids", "side", "max_winners")


def assemble(draft: Draft, extra: SellerTerms, options: ReadOptions) -> Auction:
    """The auction. Options outrank the `extra` items file, which outranks the file of bids."""
    try:
        market = as_meant(_listed(draft, extra, options), draft, options)
    except InputError as error:
        raise showing(error, draft.preview) from None
    market = _constrained(market, draft.terms, extra)
    if draft.budgets:
        budgets = draft.budgets.imposed_on(market).rules.constraints
        market = market.with_rules(constraints=[*market.rules.constraints, *budgets])
    currency = options.get("currency") or draft.currency
    titles = draft.titles | draft.terms.item_titles | extra.item_titles
    market = market.with_fields(currency=currency, item_titles=FrozenDict(titles))
    words = described(market, draft.how, draft.per_unit)
    words += (
        f" {read_back(market)}" if draft.preview and len(market.as_written.lines.values) else ""
    )
    return market.with_fields(_account=Account(words, draft.preview, draft.reading, draft.plan))


def _constrained(market: Auction, own: SellerTerms, extra: SellerTerms) -> Auction:
    """The market under the constraints given beside its file, or else under the file's own."""
    mine, given = (terms.rules.get("constraints") for terms in (own, extra))
    if stated := mine if given is None else given:
        market = stated.imposed_on(market)
    kept = [each.to_dict() for each in market.rules.constraints]
    if given is None or not (lost := sum(each not in kept for each in mine or ())):
        return market
    warning = f"The constraints given replace the file's own, so {lost:,} of those no longer hold."
    return market.with_fields(warnings=(*market.warnings, warning))


def _listed(draft: Draft, extra: SellerTerms, options: ReadOptions) -> Auction:
    limits.check_limit(len(draft.values), limits.MAX_BIDS, "bids")
    limits.check_limit(len(draft.items), limits.MAX_ITEMS, "items")
    supplies = _supplies(draft, extra, options)
    limits.check_limit(len(supplies), limits.MAX_ITEMS, "items")
    positions = {name: position for position, name in enumerate(supplies)}
    renumbered = np.array([positions[name] for name in draft.items], dtype=np.int64)
    market = Auction.from_arrays(
        items=list(supplies),
        supplies=list(supplies.values()),
        bidders=list(draft.bidders),
        owners=draft.owners,
        values=draft.values,
        bundle_starts=draft.starts,
        bundle_items=renumbered[np.asarray(draft.flat)],
        bundle_units=draft.units(),
        rules=_rules(draft.terms, extra, options, supplies),
        title=draft.terms.title or extra.title,
        description=draft.terms.description or extra.description,
        warnings=dict.fromkeys([*draft.warnings, *extra.warnings]),
    )
    market = market.with_value_functions(draft.functions)
    stated = draft.terms.supplies is not None or extra.supplies is not None
    from_bids = not stated and not draft.file_format.startswith(("wide", "matrix", "CATS", "REL"))
    sides = (each.get("side") for each in (draft.terms.rules, extra.rules, options))
    assumed = draft.file_format != "JSON" and not any(sides)
    market = market.with_fields(
        file_format=draft.file_format, items_from_bids=from_bids, side_assumed=assumed
    )
    if (
        stated
        or draft.supplies
        or not draft.preview
        or options.get("supply")
        or options.get("supplies")
    ):
        return market
    return _with_assumed_supply(market, draft)


def _with_assumed_supply(market: Auction, draft: Draft) -> Auction:
    """One unit of each item is a poor guess where a sheet's bids are for more."""
    buying = market.rules.side == "buy"
    names = list(draft.items)
    draft.largest |= {names[item]: units for item, units in draft.reach.items()}
    if not (buying or draft.has_quantities or draft.limits):
        return market
    if (market.bundle_units <= 1).all() and max(draft.largest.values(), default=1) <= 1:
        return market
    most = np.array([draft.largest.get(item, 1) for item in market.items], dtype=np.int64)
    np.maximum.at(most, market.bundle_items, market.bundle_units)
    largest = {item: n for item, n in zip(market.items, most.tolist(), strict=True) if n > 1}
    words = f"The sheet does not say how many units are {'needed' if buying else 'for sale'}"
    meaning = "offer is the need" if buying else "quantity is all there is"
    as_bid = Answer(f"the largest {meaning} (or put the right numbers)", {"supplies": largest})
    if len(largest) > _SUGGESTIONS:
        alike = "every item has that many (if they differ, list them with --items)"
        as_bid = Answer(alike, {"supply": int(most.max())}, in_full=as_bid)
    if draft.quantity_is_supply:
        heading = draft.quantity_is_supply
        column = {"columns": {"quantity": heading, "supply": heading}}
        as_bid = Answer(f"it is the number under {quoted(heading)}", column)
    one = Answer("there is one of each item", {"supply": 1}, assumed=not buying)
    if buying:
        raise refusal("supply", words, as_bid, one._replace(words="one of each item is needed"))
    warning = assumption("supply", f"{words}, so each item has one", one, as_bid)
    return market.with_fields(warnings=(*market.warnings, warning))


def _supplies(draft: Draft, extra: SellerTerms, options: ReadOptions) -> dict[str, int]:
    stated = draft.terms.supplies if draft.terms.supplies is not None else extra.supplies
    if stated is not None:
        _report_unknown(draft, stated)
    draft.problems.refuse()
    supplies = dict.fromkeys(_in_order(draft.items), 1) if stated is None else dict(stated)
    supplies |= draft.supplies if stated is None else {}
    named = options.get("supplies") or {}
    if supply := options.get("supply"):
        supplies = dict.fromkeys(supplies, supply)
    elif stated is None and draft.needs_supplies and (missing := supplies.keys() - named.keys()):
        raise InputError(
            f"the file gives no supply for {listed(map(quoted, sorted(missing)))}; "
            "give --supply ITEM=UNITS for each, or --items FILE"
        )
    if extra.supplies is not None and stated is not extra.supplies and not supply:
        supplies |= _known(extra.supplies, supplies, "--items")
    return supplies | _known(named, supplies, "--supply")


def _in_order(names: Iterable[str]) -> Iterable[str]:
    """Numbered items by number, and any others as they first appear."""
    if all(name.isdecimal() for name in names):
        return sorted(names, key=lambda name: (len(name), name))
    return names


def _report_unknown(draft: Draft, stated: Mapping[str, int]) -> None:
    unknown = [name for name in draft.items if name not in stated]
    first = draft.first_bids() if unknown else {}
    for count, name in enumerate(unknown):
        hint = suggestion(name, stated) if count < _SUGGESTIONS else ""
        if name in first:
            draft.problems.add(
                draft.bundle_place(first[name]), f"unknown item {quoted(name)}{hint}"
            )
        else:
            draft.problems.add("header", f"unknown item {quoted(name)}{hint}")


def _known(given: Mapping[str, Any], items: Mapping[str, int], place: str) -> dict[str, Any]:
    for name in given:
        if name not in items:
            raise InputError(f"unknown item {quoted(name)}{suggestion(name, items)}", place)
    return dict(given)


def _rules(
    own: SellerTerms, extra: SellerTerms, options: ReadOptions, items: Mapping[str, int]
) -> Rules:
    rules = own.rules | extra.rules
    rules.pop("constraints", None)
    rules |= {k: v for k, v in options.items() if k in _RULES}
    reserves = own.rules.get("reserve_prices", {})
    reserves = reserves | _known(extra.rules.get("reserve_prices", {}), items, "--items")
    if (price := options.get("reserve_price")) is not None:
        reserves = dict.fromkeys(items, price) if price else {}
    reserves |= _known(options.get("reserve_prices") or {}, items, "--reserve")
    announced = "reserve_prices" in rules or price is not None or "reserve_prices" in options
    return Rules.from_dict(rules | {"reserve_prices": reserves if announced else None})
