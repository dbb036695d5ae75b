"""What a bidder bids and what it gets, in a light form that can be hashed and compared."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import pairwise
from typing import Literal, NamedTuple

from auction import Auction, Bid, Entry, Outcome
from auction.base.frozen import FrozenDict
from auction.model.bids import BidArrays
from auction.model.languages.forms import Form

Bundle = tuple[tuple[int, int], ...]
"""Pairs of an item's position and its units, in item order."""
BidList = tuple[tuple[Bundle, float], ...]
"""One bidder's bids, true or not. They are in its own language, unless `Translated`."""


class LanguageForm(NamedTuple):
    """A bid language, less its bids. `groups` has the true bundles of an OR-of-XOR bidder."""

    kind: Literal["xor", "or", "or_of_xor", "additive", "divisible", "schedule"]
    limit: int | None = None
    exclusive: bool = False
    groups: tuple[tuple[Bundle, ...], ...] = ()
    writer: Callable[[BidList], Form] | None = None
    """Gives a bid list the ranges, fixed charges and other terms of a true schedule."""


XOR = LanguageForm("xor")


class Translated(BidList):
    """A bid list in another language than the bidder's own."""

    form: LanguageForm

    def __new__(cls, bids: BidList, form: LanguageForm) -> "Translated":
        bid_list = super().__new__(cls, bids)
        bid_list.form = form
        return bid_list

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Translated) and self.form == other.form and super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((*self, self.form.kind))


def like(model: BidList, bids: BidList) -> BidList:
    """The bids, in the language of another bid list."""
    return Translated(bids, model.form) if isinstance(model, Translated) else bids


class Share(NamedTuple):
    """A bidder's part of an outcome: each bundle with its odds, and the expected payment.

    What a supplier is paid counts as a payment below zero.
    """

    won: tuple[tuple[Bundle, float], ...] = ()
    paid: float = 0.0
    promised: bool = True
    """Whether the outcome claimed to be truthful."""

    @property
    def allocation(self) -> tuple[tuple[Bundle, float], ...]:
        """`won`, without rounding noise in the odds."""
        return tuple([(bundle, round(odds, 8)) for bundle, odds in self.won if odds > 1e-9])


class TrueValues:
    """XOR bids taken as the truth: a bundle is worth the highest bid on any part of it."""

    def __init__(self, bid_list: BidList) -> None:
        self.bid_list = bid_list
        self.top = top_value(bid_list)
        self._known: dict[Bundle, float] = {}

    def value(self, bundle: Bundle) -> float:
        if bundle not in self._known:
            self._known[bundle] = self._worth(bundle)
        return self._known[bundle]

    def _worth(self, bundle: Bundle) -> float:
        return max([value for part, value in self.bid_list if contains(bundle, part)], default=0.0)

    def can_deliver(self, bundle: Bundle) -> bool:
        """Whether the bundle has a finite value, as it has unless it is beyond a supplier."""
        return math.isfinite(self.value(bundle))

    def utility(self, share: Share) -> float:
        return sum([odds * self.value(bundle) for bundle, odds in share.won]) - share.paid


def top_value(bid_list: BidList) -> float:
    return max([value for _, value in bid_list], default=0.0)


def size_of(bundle: Bundle) -> int:
    return sum([units for _, units in bundle])


def contains(bundle: Bundle, part: Bundle) -> bool:
    """Whether `part` is a non-empty part of `bundle`."""
    held = dict(bundle)
    return bool(part) and all(held.get(item, 0) >= units for item, units in part)


def merged(*bundles: Bundle) -> Bundle:
    """The units of all the bundles together. An item whose units cancel is left out."""
    held: dict[int, int] = {}
    for bundle in bundles:
        for item, units in bundle:
            held[item] = held.get(item, 0) + units
    return tuple(sorted([pair for pair in held.items() if pair[1] > 0]))


def bundle_of(market: Auction, named: Mapping[str, int]) -> Bundle:
    index = market.item_index
    return tuple(sorted([(index[item], n) for item, n in named.items() if item in index]))


def bid_list_of(market: Auction, bids: Iterable[Bid]) -> BidList:
    return tuple((bundle_of(market, bid.bundle), bid.value) for bid in bids)


def bids_of(market: Auction, bid_list: BidList) -> tuple[Bid, ...]:
    return tuple(
        Bid(FrozenDict({market.items[item]: units for item, units in bundle}), value)
        for bundle, value in bid_list
    )


def sign_of(market: Auction) -> int:
    """1 where the winners pay, and -1 where they are paid."""
    return -1 if market.rules.side == "buy" else 1


def as_written(market: Auction) -> BidArrays:
    """All the bids, with no language expanded."""
    return market.schedules.lines


def entries_of(outcome: Outcome, names: Collection[str]) -> list[Entry]:
    lottery = outcome.lottery
    return [lottery.entry(row) for row, name in enumerate(lottery.bidders) if name in names]


def share_of(market: Auction, outcome: Outcome, names: Collection[str]) -> Share:
    """What one bidder gets under all its names. Bundles won on the same tick add up."""
    entries = entries_of(outcome, names)
    bundles = [bundle_of(market, entry.bundle) for entry in entries]
    ticks: dict[Bundle, int] = {}
    cuts = sorted({tick for entry in entries for span in entry.intervals for tick in span})
    for start, end in pairwise(cuts):
        held = [
            bundle
            for bundle, entry in zip(bundles, entries, strict=True)
            if any(low <= start < high for low, high in entry.intervals)
        ]
        if held:
            bundle = merged(*held)
            ticks[bundle] = ticks.get(bundle, 0) + end - start
    return Share(
        tuple(sorted((bundle, count / outcome.lottery.length) for bundle, count in ticks.items())),
        sign_of(market) * math.fsum(entry.odds * entry.payment for entry in entries),
        outcome.guarantee.truthful != "no",
    )
