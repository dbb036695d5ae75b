"""What listed bids mean: unit or bundle prices, one bid or several, whole or in part."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from auction.base import limits
from auction.base.decimals import exact
from auction.base.errors import InputError
from auction.base.text import number, quoted
from auction.formats.common.draft import Draft
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, assumption, refusal
from auction.formats.common.ranges import as_schedules
from auction.formats.common.repeats import repeats_that_stand, without_repeats
from auction.formats.common.usual_answers import ONE, PER_BUNDLE, PER_UNIT, SEVERAL
from auction.model.languages.documents import document_of
from auction.model.languages.forms import Divisible, Or, Xor
from auction.model.market import Auction


def as_meant(market: Auction, draft: Draft, options: ReadOptions) -> Auction:
    """A market of listed bids under the options, warning where another reading is likely."""
    if draft.limits:
        return as_schedules(market, draft, options)
    draft.per_unit = options.get("price_per") == "unit"
    named = {name: form.to_dict() for name, form in draft.languages.items() if type(form) is Xor}
    others = [name for name in draft.languages if name not in named]
    for name in ("price_per", "partial_fills"):
        if others and options.get(name) in ("unit", True):
            cause = f"applies to plain lists of bids, but {quoted(others[0])} uses a bid language"
            raise InputError(cause, f"--{name.replace('_', '-')}")
    if named:
        market = market.with_bidders(named)
    if draft.per_unit and not draft.multiplied:
        market = _multiplied(market)
    several = (options.get("language") or draft.language) == "or"
    written = market
    if draft.merges_repeats and not several:
        market = without_repeats(market, "keep" not in options)
    elif draft.merges_repeats and "keep" not in options and not draft.has_quantities:
        market = market.with_fields(warnings=(*market.warnings, *repeats_that_stand(market)))
    if draft.preview and not draft.states_languages:
        # Two prices for one quantity may be two steps of a demand, and not a repeat.
        assumptions = _other_readings(written if draft.has_quantities else market, draft, options)
        market = market.with_fields(warnings=(*market.warnings, *assumptions))
    counts = zip(market.bidders, np.diff(market.bid_starts).tolist(), strict=True)
    languages: dict[str, Any] = {}

    def bids(name: str) -> Any:
        """With their ids, which a `Bid` does not hold."""
        if name not in named:
            return market.bids(name)
        return document_of(market.as_written, market.position(name), market.items)

    if options.get("partial_fills"):
        languages = {name: Divisible(bids(name), not several) for name, n in counts if n}
    elif several:
        languages = {name: Or(bids(name)) for name, n in counts if n > 1}
    languages |= {name: draft.languages[name] for name in others}
    return market.with_bidders(languages) if languages else market


def _multiplied(market: Auction) -> Auction:
    """Each price times its bundle's units, in decimals: 3 at 1.1 is 3.3."""
    if market.rules.side == "buy" and (market.bundle_units == 1).all():
        needed = market.supplies[market.bundle_items]
        if (needed > 1).any():
            warning = "The offers state no quantities, so each is for all the units needed."
            market = market.with_lines(bundle_units=needed)
            market = market.with_fields(warnings=(*market.warnings, warning))
    values, sizes = market.values.copy(), market.sizes
    for bid in np.flatnonzero(sizes != 1).tolist():
        values[bid] = float(exact(values[bid]) * int(sizes[bid]))
        if values[bid] > limits.MAX_VALUE:
            who = quoted(market.bidders[market.owners[bid]])
            raise InputError(f"a bid of {who} comes to more than {number(limits.MAX_VALUE)}")
    return market.with_lines(values=values)


def _other_readings(market: Auction, draft: Draft, options: ReadOptions) -> Iterator[str]:
    who, bid = ("supplier", "offer") if market.rules.side == "buy" else ("bidder", "bid")
    counted = bool((market.bundle_units > 1).any())
    if counted and "price_per" not in options and draft.has_quantities and not draft.has_totals:
        words = "Each value was read as the price of the whole quantity"
        yield assumption("price_per", words, PER_BUNDLE._replace(assumed=True), PER_UNIT)
    if not counted and "price_per" not in options and not draft.speaks_of_packages:
        yield from _one_unit_each(market, draft)
    if counted and options.get("price_per") == "unit" and "partial_fills" not in options:
        yield assumption(
            "partial_fills",
            f"Each {bid} wins its whole quantity or nothing",
            Answer("it is all or nothing", {"partial_fills": False}, assumed=True),
            Answer("part of a quantity may be won", {"partial_fills": True}),
        )
    if "language" in options or np.diff(market.bid_starts).max(initial=0) < 2:
        return
    if draft.language == "or":
        words = f"In a {draft.file_format.split()[0]} sheet a {who} may win several {bid}s (OR)"
        yield assumption("language", words, SEVERAL._replace(assumed=True), ONE)
    elif _are_separate_lots(market, draft):
        words = f"Each {who} can win one lot only, though some have {bid}s on several"
        yield assumption("language", words, ONE._replace(assumed=True), SEVERAL)


def _one_unit_each(market: Auction, draft: Draft) -> Iterator[str]:
    """Several units are needed, and no offer says how many it is for."""
    if market.rules.side == "sell" or draft.has_totals or not (market.supplies > 1).any():
        return
    every = Answer("each price is for one unit, of all that are needed", PER_UNIT.options)
    one = Answer("each offer is of one unit only", PER_BUNDLE.options)
    offered = np.bincount(market.bundle_items, minlength=len(market.items))
    if draft.headed_per_unit and (offered < market.supplies).any():
        words = "The prices are headed as per unit, and no offer says how many units it is for"
        raise refusal("price_per", words, every, one)
    words = "Each offer was read as one unit, though more are needed"
    yield assumption("price_per", words, one._replace(assumed=True), every)


def _are_separate_lots(market: Auction, draft: Draft) -> bool:
    """Whether bids look like lots that add up. Alternatives tend to overlap, as packages do."""
    lengths = np.diff(market.bundle_starts)
    if (lengths <= 1).all():
        return len(market.items) > 1 or draft.has_quantities
    if draft.speaks_of_packages and market.rules.side == "sell":
        return False
    if market.rules.side == "buy" or (lengths == 1).mean() > 0.8:
        return True
    pairs = np.repeat(market.owners, lengths) * len(market.items) + market.bundle_items
    return len(np.unique(pairs)) == len(pairs)
