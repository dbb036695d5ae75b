"""How many of its bids a bidder may win, between a market's languages and the editor's rows."""

from collections.abc import Mapping
from typing import Any

from auction import Auction, Bid
from auction.model.languages.forms import Additive, Divisible, Or, OrOfXor, Schedule
from auction.model.schedules import Language

ONE, ANY, GROUPS = "One of its bids", "Any of its bids", "One bid from each group"
ONE_IN_PART, ANY_IN_PART = "One of its bids, also in part", "Any of its bids, also in part"
ITEMS, SCHEDULE = "Single items, up to a limit", "Tiers, one from each group"
KINDS = (ONE, ANY, GROUPS, ONE_IN_PART, ANY_IN_PART, ITEMS, SCHEDULE)
WITH_TERMS = (ITEMS, SCHEDULE)
"""The kinds that need the table of bidders."""
EACH = "Set bidder by bidder"

_KIND_OF = {
    Language.XOR: ONE,
    Language.OR: ANY,
    Language.OR_OF_XOR: GROUPS,
    Language.ADDITIVE: ITEMS,
    Language.DIVISIBLE: ANY_IN_PART,
    Language.EXCLUSIVE_DIVISIBLE: ONE_IN_PART,
    Language.SCHEDULE: SCHEDULE,
}

Written = tuple[Bid, dict[str, Any]]
"""A bid, and any `group`, `id`, `from`, `to` and `fixed`. One with no group stands alone."""


def kind_of(market: Auction, bidder: str) -> tuple[str, dict[str, Any]]:
    """One of `KINDS`, and any `limit`, `fixed` and `discounts` that go with it."""
    schedule = market.as_written.of(market.position(bidder))
    terms = {"limit": schedule.capacity, "fixed": schedule.fixed, "discounts": schedule.discounts}
    return _KIND_OF[schedule.language], {name: term for name, term in terms.items() if term}


def written(market: Auction, bidder: str) -> list[Written]:
    """A bidder's bids as it wrote them, with no combination spelt out."""
    form = market.written(bidder)
    if isinstance(form, Additive):
        return [(Bid({item: 1}, value), {}) for item, value in form.values.items()]
    schedule, found = market.schedules.of(market.position(bidder)), []
    named = schedule.language in (Language.OR_OF_XOR, Language.SCHEDULE)
    if isinstance(form, OrOfXor):
        bids = [bid for group in form.groups for bid in group]
    else:
        bids = [Bid(market.scope.named(line.bundle), line.value) for line in schedule.lines]
    for number, group in enumerate(schedule.groups, 1):
        for line in group:
            cells: dict[str, Any] = {"group": str(number) if named else None, "id": line.id}
            if schedule.language == Language.SCHEDULE:
                cells |= {"from": line.least, "to": line.most, "fixed": line.fixed or None}
            found.append({name: cell for name, cell in cells.items() if cell is not None})
    return list(zip(bids, found, strict=True))


def groups_of(bids: Mapping[int, Written]) -> list[dict[int, dict[str, Any]]]:
    """The JSON data of the bids in each group, by row."""
    groups: dict[str | int, dict[int, dict[str, Any]]] = {}
    for row, (bid, cells) in bids.items():
        groups.setdefault(cells.get("group") or row, {})[row] = _document(bid, cells)
    return list(groups.values())


def language(kind: str, terms: Mapping[str, Any], bids: Mapping[int, Written]) -> Any:
    """What `Auction` takes for one bidder."""
    lines = [_document(*each) for each in bids.values()]
    groups = [list(group.values()) for group in groups_of(bids)]
    if kind == SCHEDULE:
        return Schedule(
            groups, terms.get("limit"), terms.get("fixed", 0), terms.get("discounts", ())
        )
    if kind == ONE or not lines:
        return lines
    if kind == ITEMS:
        values = {item: bid.value for bid, _ in bids.values() for item in bid.bundle}
        return Additive(values, terms.get("limit"))
    if kind == GROUPS:
        return OrOfXor(groups)
    return Or(lines) if kind == ANY else Divisible(lines, kind == ONE_IN_PART)


def _document(bid: Bid, cells: Mapping[str, Any]) -> dict[str, Any]:
    more = {name: cell for name, cell in cells.items() if name != "group"}
    return {"bundle": dict(bid.bundle), "value": bid.value, **more}
