"""What any mechanism's outcome must record, so that `Outcome.by_item` needs no bids."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import compress
from typing import Any

import numpy as np

from auction import Auction, Entry, Outcome, Table
from auction.base.frozen import FrozenDict
from auction.base.text import quoted
from auction.model.bids import bid_at
from auction.model.bundles import size_of
from auction.model.by_item import Record, lines_by_entry
from auction.model.reasons import thawed
from auction.model.schedules import BidderSchedule, Language
from auction.workers.work import Work
from mechanisms.common.separate_lots import own_prices


def itemised(market: Auction, outcome: Outcome, work: Work) -> Outcome:
    """The outcome with the supplies, the lines that have ids, and the prices of separate lots."""
    reasons: dict[str, Any] = {"supplies": _supplies(market)} | dict(outcome.reasons)
    if "ids" in market.schedules.columns and "lines" not in reasons:
        reasons |= {"lines": lines} if (lines := _lines(market, outcome, work)) else {}
    reasons |= {"labels": labels} if (labels := _labels(market)) else {}
    outcome = outcome.with_fields(reasons=FrozenDict(reasons))
    if prices := own_prices(market, outcome):
        return outcome.with_fields(reasons=FrozenDict(reasons | {"own_prices": prices}))
    return outcome


def _labels(market: Auction) -> FrozenDict[str, Any]:
    """What a sheet called the auction, its money and its lots."""
    title = market.title if market.file_format not in ("", "JSON") else ""
    said = {"title": title, "currency": market.currency, "items": market.item_titles}
    return FrozenDict({name: label for name, label in said.items() if label})


def wrong_by_item(market: Auction, outcome: Outcome) -> Iterator[str]:
    """A line for each record behind `by_item` that does not follow from the bids and the award."""
    reasons = outcome.reasons
    if "supplies" in reasons and reasons["supplies"] != _supplies(market):
        yield "the supplies in the reasons are not those of the auction"
    if "own_prices" in reasons and thawed(reasons["own_prices"]) != [*own_prices(market, outcome)]:
        yield "the prices of single items in the reasons do not follow from the bids"
    if market.schedules.all_xor and market.rules.side == "sell":  # others are checked line by line
        recorded = lines_by_entry(outcome)
        for number, entry in enumerate(outcome.lottery.entries if recorded else ()):
            if not all(_is_bid(market, entry, line) for line in recorded.get(number, ())):
                yield f"the reasons give {quoted(entry.bidder)} a line that is not the bid that won"


def _is_bid(market: Auction, entry: Entry, line: Record) -> bool:
    schedules, owner = market.schedules, market.bidder_index[entry.bidder]
    first, last = schedules.lines.bid_starts[owner : owner + 2].tolist()
    if type(place := line.get("bid")) is not int or not 0 <= place < last - first:
        return False
    made = bid_at(schedules.lines, first + place, market.items)
    same = made == (line["units"], line["amount"]) == (entry.bundle, entry.value)
    return same and schedules.ids[first + place] == line["id"]


def _supplies(market: Auction) -> FrozenDict[str, int]:
    return FrozenDict(zip(market.items, market.supplies.tolist(), strict=True))


def _lines(market: Auction, outcome: Outcome, work: Work) -> Table:
    """The exact mechanisms' table. A bidder can have several entries, so each row names its own."""
    rows = [
        {"bidder": entry.bidder, **line, "entry": number}
        for number, entry in enumerate(outcome.lottery.entries)
        for line in _one_bid(market, entry) or _union(market, entry, work)
    ]
    return Table(**{name: [row[name] for row in rows] for name in (rows[0] if rows else ())})


def _one_bid(market: Auction, entry: Entry) -> list[Record]:
    """The first bid in a plain list that has an entry's bundle and value."""
    schedules, owner = market.schedules, market.bidder_index[entry.bidder]
    first, last = schedules.lines.bid_starts[owner : owner + 2].tolist()
    alike = schedules.lines.values[first:last] == entry.value
    for place in () if schedules.languages[owner] else np.flatnonzero(alike).tolist():
        if bid_at(schedules.lines, first + place, market.items).bundle == entry.bundle:
            return [_line(place, schedules.ids[first + place], 1, entry.value, entry.bundle)]
    return []


def _union(market: Auction, entry: Entry, work: Work) -> list[Record]:
    """The best lines for an entry's bundle, unless they have another value or leave some over."""
    owner = market.bidder_index[entry.bidder]
    own, held = market.schedules.of(owner), dict(market.scope.bundle(entry.bundle))
    if not (steps := _all_within(own, held)):
        from auction.winner_determination.one_bidder import best_within

        stock = [held.get(item, 0) for item in range(len(market.items))]
        steps = best_within(market, owner, None, stock, work)
    taken = [(place, line, steps[place]) for place, line in enumerate(own.lines) if steps[place]]
    share = own.share_left(sum(size_of(line.step) * count for _, line, count in taken))
    rows, left = [], Counter(entry.bundle)
    for place, line, count in taken:
        units = Counter({market.items[item]: n * count for item, n in line.step}) & left
        left -= units
        rows.append(_line(place, line.id, count, float(line.worth(count) * share), units))
    rounding = (len(taken) - 1) * 2 * math.ulp(entry.value)
    return rows if not left and abs(float(own.worth(steps)) - entry.value) <= rounding else []


def _all_within(own: BidderSchedule, held: dict[int, int]) -> list[int]:
    """One step of each whole bid within a bundle, if together they make it, with no search."""
    if own.language not in (Language.OR, Language.OR_OF_XOR):
        return []
    inside = [[all(n <= held.get(i, 0) for i, n in bid.bundle) for bid in g] for g in own.groups]
    steps = [int(each) for group in inside for each in group]
    units: Counter[int] = Counter()
    for line in compress(own.lines, steps):
        units.update(dict(line.bundle))
    return steps if units == held and all(sum(group) <= 1 for group in inside) else []


def _line(place: int, name: Any, steps: int, amount: float, units: Any) -> Record:
    return {"bid": place, "id": name, "steps": steps, "amount": amount, "units": units}
