"""How many of its bids a bidder may win, between a market's languages and the editor's rows."""

from collections.abc import Sequence
from typing import Any

from auction import Auction, Bid
from auction.model.languages.forms import Additive, Divisible, Or, OrOfXor

ONE, ANY, GROUPS = "One of its bids", "Any of its bids", "One bid from each group"
ONE_IN_PART, ANY_IN_PART = "One of its bids, also in part", "Any of its bids, also in part"
ITEMS = "Single items, up to a limit"
KINDS = (ONE, ANY, GROUPS, ONE_IN_PART, ANY_IN_PART, ITEMS)
EACH = "Set bidder by bidder"

Grouped = tuple[Bid, str | None]
"""A bid, and the name of its group. One with no group stands alone."""


def kind_of(market: Auction, bidder: str) -> tuple[str, int | None]:
    """One of `KINDS`, and the limit that goes with `ITEMS`."""
    match market.written(bidder):
        case Additive(limit=limit):
            return ITEMS, limit
        case Divisible(exclusive=exclusive):
            return ONE_IN_PART if exclusive else ANY_IN_PART, None
        case Or():
            return ANY, None
        case OrOfXor():
            return GROUPS, None
    return ONE, None


def written(market: Auction, bidder: str) -> list[Grouped]:
    """A bidder's bids as it wrote them, with no combination spelt out."""
    form = market.written(bidder)
    if isinstance(form, Additive):
        return [(Bid({item: 1}, value), None) for item, value in form.values.items()]
    if not isinstance(form, OrOfXor):
        return [(bid, None) for bid in market.lines(bidder)]
    named = type(form) is OrOfXor
    groups = enumerate(form.groups, 1)
    return [(bid, str(number) if named else None) for number, group in groups for bid in group]


def language(kind: str, limit: int | None, grouped: Sequence[Grouped]) -> Any:
    """What `Auction` takes for one bidder."""
    bids = [bid for bid, _ in grouped]
    if kind == ONE or not bids:
        return bids
    if kind == ITEMS:
        return Additive({item: value for bundle, value in bids for item in bundle}, limit)
    if kind == GROUPS:
        groups: dict[str | int, list[Bid]] = {}
        for place, (bid, group) in enumerate(grouped):
            groups.setdefault(group or place, []).append(bid)
        return OrOfXor(groups.values())
    return Or(bids) if kind == ANY else Divisible(bids, kind == ONE_IN_PART)
