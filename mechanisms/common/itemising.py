"""What any mechanism's outcome must record, so that `Outcome.by_item` needs no bids."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from auction import Auction, Entry, Outcome, Table
from auction.base.frozen import FrozenDict
from auction.model.bids import bid_at
from auction.model.reasons import thawed
from auction.workers.work import Work
from mechanisms.common.separate_lots import own_prices


def itemised(market: Auction, outcome: Outcome, work: Work) -> Outcome:
    """The outcome with the supplies, the lines that have ids, and the prices of separate lots."""
    reasons: dict[str, Any] = {"supplies": _supplies(market)} | dict(outcome.reasons)
    if "ids" in market.schedules.columns and "lines" not in reasons:
        reasons["lines"] = _lines(market, outcome, work)
    outcome = outcome.with_fields(reasons=FrozenDict(reasons))
    if prices := own_prices(market, outcome):
        return outcome.with_fields(reasons=FrozenDict(reasons | {"own_prices": prices}))
    return outcome


def wrong_by_item(market: Auction, outcome: Outcome) -> Iterator[str]:
    """A line for each record behind `by_item` that does not follow from the bids and the award."""
    reasons = outcome.reasons
    if "supplies" in reasons and reasons["supplies"] != _supplies(market):
        yield "the supplies in the reasons are not those of the auction"
    if "own_prices" in reasons and thawed(reasons["own_prices"]) != [*own_prices(market, outcome)]:
        yield "the prices of single items in the reasons do not follow from the bids"


def _supplies(market: Auction) -> FrozenDict[str, int]:
    return FrozenDict(zip(market.items, market.supplies.tolist(), strict=True))


def _lines(market: Auction, outcome: Outcome, work: Work) -> Table:
    """The table that the exact mechanisms make. In a lottery, each row also names its `entry`."""
    rows = [
        {"bidder": entry.bidder, **line} | ({"entry": number} if outcome.lottery.length > 1 else {})
        for number, entry in enumerate(outcome.lottery.entries)
        for line in _behind(market, entry, work)
    ]
    return Table(**{name: [row[name] for row in rows] for name in (rows[0] if rows else ())})


def _behind(market: Auction, entry: Entry, work: Work) -> Iterator[dict[str, Any]]:
    """The lines that make an entry. There are none where no choice of lines has its value."""
    schedules, owner = market.schedules, market.bidder_index[entry.bidder]
    first, last = schedules.lines.bid_starts[owner : owner + 2].tolist()
    if not schedules.languages[owner]:
        for place in np.flatnonzero(schedules.lines.values[first:last] == entry.value).tolist():
            if bid_at(schedules.lines, first + place, market.items).bundle == entry.bundle:
                name = schedules.ids[first + place]
                yield _line(place, name, 1, entry.value, entry.bundle)
                return
    from auction.winner_determination.one_bidder import best_within

    stock = np.zeros(len(market.items), np.int64)
    stock[[market.item_index[item] for item in entry.bundle]] = list(entry.bundle.values())
    own, steps = schedules.of(owner), best_within(market, owner, None, stock, work)
    if not math.isclose(own.worth(steps), entry.value, rel_tol=1e-9):
        return
    taken = [
        (place, line, n) for place, (line, n) in enumerate(zip(own.lines, steps, strict=True)) if n
    ]
    share = own.share_left(sum(units * n for _, line, n in taken for _, units in line.step))
    left = dict(entry.bundle)
    for place, line, count in taken:
        offered = {market.items[item]: units * count for item, units in line.step}
        units = {item: min(n, left[item]) for item, n in offered.items() if left.get(item)}
        left |= {item: left[item] - n for item, n in units.items()}
        yield _line(place, line.id, count, float(line.worth(count) * share), units)


def _line(place: int, name: Any, steps: int, amount: float, units: Any) -> dict[str, Any]:
    return {"bid": place, "id": name, "steps": steps, "amount": amount, "units": units}
