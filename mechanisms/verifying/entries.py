"""Check that each entry of an outcome is something that its bidder bid, with no expansion."""

import math
from collections.abc import Iterator
from fractions import Fraction

from auction import Auction, Entry, Outcome
from auction.model.languages.unions import best_union
from mechanisms.verifying.record import Record, amount, named


def strays(market: Auction, outcome: Outcome) -> Iterator[str]:
    """A line for each entry that is no bid, or union of bids, that can win."""
    if not market._compact and market.rules.side == "sell":
        yield from Record(market, outcome).strays
    else:
        values = entry_values(market, outcome)
        yield from (each for each in values if isinstance(each, str))


def entry_values(market: Auction, outcome: Outcome) -> list[Fraction | str]:
    """Each entry's value without rounding, or else why it cannot win."""
    return [_value(market, entry) for entry in outcome.lottery.entries]


def _value(market: Auction, entry: Entry) -> Fraction | str:
    if entry.bidder not in market.bidder_index:
        return f"{named(entry)} names no bidder of this auction"
    stray = f"{named(entry)}, valued at {amount(entry.value)}, is none of that bidder's bids"
    if not entry.bundle.keys() <= market.item_index.keys():
        return stray
    if cause := _barred(market, entry):
        return f"{named(entry)} cannot win, since {cause}"
    bids, bundle = market._written(entry.bidder), market.scope.bundle(entry.bundle)
    if entry.bidder not in market._compact:
        worth = market._worth(market.bidder_index[entry.bidder], bundle, entry.value)
        return worth if (bundle, entry.value) in bids.groups[0] else stray
    buying = market.rules.side == "buy"
    value = best_union(bids, market.scope, dict(bundle), "exactly", buying=buying)
    if value is None:
        return stray
    # A sum in floats is off by at most one last digit for each of its terms.
    terms = min(len(bids.groups), sum(entry.bundle.values()))
    return value if abs(entry.value - float(value)) <= terms * math.ulp(value) else stray


def _barred(market: Auction, entry: Entry) -> str:
    rules, bundle = market.rules, entry.bundle
    if not bundle:
        return "its bundle is empty"
    if rules.multi_unit_bids is False and max(bundle.values()) > 1:
        return "the rules forbid several units of one item"
    if sum(bundle.values()) > (rules.max_bundle_size or math.inf):
        return "it is above the bundle cap"
    if rules.side == "buy":
        return ""
    if any(n > market.supplies[market.item_index[item]] for item, n in bundle.items()):
        return "it exceeds supply"
    reserve = sum(rules.reserve_prices.get(item, 0) * n for item, n in bundle.items())
    # The payment is held to the exact reserve, so rounding hides nothing here.
    return "it is below the reserve price" if entry.value < reserve * (1 - 1e-13) else ""
