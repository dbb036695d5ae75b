"""How one bidder's bid lists are written in a bid language, and what they mean as the truth."""

import math
from collections import defaultdict
from functools import cached_property

from auction import Additive, Auction, Bid, Divisible, Or, OrOfXor, Schedule
from auction.base.limits import MAX_VALUE
from auction.model.bids import bid_arrays
from auction.model.languages.documents import schedules_of
from auction.model.languages.expansion import bundles_of, most_bundles
from auction.model.languages.forms import Form
from auction.model.schedules import BidderSchedule, Schedules
from mechanisms.auditing.bid_lists import (
    XOR,
    BidList,
    Bundle,
    LanguageForm,
    Translated,
    TrueValues,
    bid_list_of,
    bids_of,
    contains,
    top_value,
)
from mechanisms.auditing.differences import written
from mechanisms.auditing.schedule_lines import ScheduleWriter

_SPARE_BUNDLES = 250
_LISTED_BUNDLES = 5000


class Agent:
    """One bidder, with its true bids and the `form` of the language that it bids in."""

    def __init__(self, market: Auction, bidder: str, names: Auction | None = None) -> None:
        """`names` is the market whose item positions bid lists use, if that is another one."""
        self.market, self.bidder, self.names = market, bidder, names or market
        self.buying = market.rules.side == "buy"
        own = market.written(bidder) if bidder in market.bidder_index else ()
        if isinstance(own, Schedule):
            self.truth: BidList = bid_list_of(market, written(own))
            self.form = LanguageForm("schedule", writer=ScheduleWriter(self.names, own))
        elif isinstance(own, Form):
            groups = self._groups(own)
            self.truth = tuple(bid for group in groups for bid in group)
            self.form = _form_of(own, tuple(tuple(b for b, _ in group) for group in groups))
        else:
            self.truth, self.form = bid_list_of(market, own), XOR

    def _groups(self, language: Form) -> list[BidList]:
        """The bids as written. An additive value of 0 is no bid, but a cost of 0 is an offer."""
        if isinstance(language, OrOfXor):
            return [bid_list_of(self.market, group) for group in language.groups]
        bids = sorted(bid_list_of(self.market, written(language)))
        return [(bid,) for bid in bids if bid[1] or self.buying]

    def form_of(self, bid_list: BidList) -> LanguageForm:
        return bid_list.form if isinstance(bid_list, Translated) else self.form

    def translated(self, bid_list: BidList, form: LanguageForm) -> BidList:
        """The same bids in this form."""
        return tuple(bid_list) if form == self.form else Translated(bid_list, form)

    def language(self, bid_list: BidList) -> Form | None:
        """The bid list in its language, or None if that is XOR."""
        form = self.form_of(bid_list)
        if form.kind == "xor" or not bid_list:
            return None
        if form.writer:
            return form.writer(bid_list)
        bids = bids_of(self.names, bid_list)
        if form.kind == "divisible":
            return Divisible(bids, form.exclusive)
        if form.kind == "or_of_xor":
            return OrOfXor([bids[n] for n in group] for group in _grouped(bid_list, form))
        if form.kind == "additive":
            values = {i: b.value for b in bids if [*b.bundle.values()] == [1] for i in b.bundle}
            if len(values) == len(bids):
                return Additive(values, form.limit)
        return Or(bids)

    def written(self, bid_list: BidList) -> Form | tuple[Bid, ...]:
        """The bid list as `Auction.with_bids` takes it."""
        return self.language(bid_list) or bids_of(self.names, bid_list)

    def in_xor(self, bid_list: BidList) -> BidList | None:
        """The XOR bids that a bid list comes to, unless they are very many."""
        if (language := self.language(bid_list)) is None:
            return tuple(bid_list)
        schedule, scope = self._schedule(language), self.names.scope
        if most_bundles(schedule, scope) > _LISTED_BUNDLES:
            return None
        return tuple(bundles_of(self.bidder, schedule, scope))

    def _schedule(self, language: Form) -> BidderSchedule:
        written = schedules_of([(self.bidder, language.to_dict())], self.names.item_index)
        return written.for_side(self.names.rules.side).of(0)

    def bids(self, bid_list: BidList) -> tuple[Bid, ...]:
        """The bid list's XOR bids or, where those are very many, its bids as written."""
        return bids_of(self.names, self.in_xor(bid_list) or bid_list)

    def can_make(self, bid_list: BidList) -> bool:
        """Whether the values are in range, and a small market stays small if it is expanded."""
        if self.form_of(bid_list).kind == "xor":
            return top_value(bid_list) <= MAX_VALUE
        if math.fsum([value for _, value in bid_list]) > MAX_VALUE:
            return False
        return not self.market.expands_cheaply or self._bundles(bid_list) <= self._room

    def valuation(self, bid_list: BidList) -> TrueValues:
        """The bid list taken as the truth."""
        return self._true_valuation if bid_list is self.truth else self._valuation(bid_list)

    @cached_property
    def _true_valuation(self) -> TrueValues:
        return self._valuation(self.truth)

    def _valuation(self, bid_list: BidList) -> TrueValues:
        language = self.language(bid_list)
        if language is None:
            return _XorCosts(bid_list) if self.buying else TrueValues(bid_list)
        if self.buying and isinstance(language, Additive):
            return _AdditiveCosts(bid_list, language.limit)
        return MarketValues(bid_list, self.alone(bid_list), self.bidder)

    def alone(self, bid_list: BidList) -> Auction:
        """A market in which this bid list is the only one."""
        return self._empty.with_bids(self.bidder, self.written(bid_list))

    @cached_property
    def _empty(self) -> Auction:
        if self.buying:  # the rules limit what is delivered, and not what a supplier can make
            needs = dict(zip(self.names.items, self.names.supplies.tolist(), strict=True))
            return Auction(needs, {}, {"side": "buy"})
        return self.names.with_schedules(Schedules(bid_arrays([], {})), bidders=())

    @cached_property
    def _room(self) -> int:
        return 2 * self._bundles(self.truth) + _SPARE_BUNDLES

    def _bundles(self, bid_list: BidList) -> int:
        if (language := self.language(bid_list)) is None:
            return len(bid_list)
        return most_bundles(self._schedule(language), self.names.scope)


class _XorCosts(TrueValues):
    """A supplier's costs, below zero: a bundle costs as much as the cheapest offer to cover it."""

    def _worth(self, bundle: Bundle) -> float:
        costs = [cost for offer, cost in self.bid_list if contains(offer, bundle)]
        return -min(costs, default=math.inf) if bundle else 0.0


class _AdditiveCosts(TrueValues):
    """A supplier's costs, below zero, for one unit each of up to `limit` items."""

    def __init__(self, bid_list: BidList, limit: int | None) -> None:
        super().__init__(bid_list)
        self._costs, self._limit = dict(bid_list), limit or math.inf

    def _worth(self, bundle: Bundle) -> float:
        if len(bundle) > self._limit:
            return -math.inf
        return -math.fsum([self._costs.get((pair,), math.inf) for pair in bundle])


class MarketValues(TrueValues):
    """A bidder's values as its market gives them. A supplier's are its costs, below zero."""

    def __init__(self, bid_list: BidList, market: Auction, bidder: str) -> None:
        super().__init__(bid_list)
        self._market, self._bidder = market, bidder

    def _worth(self, bundle: Bundle) -> float:
        market = self._market
        value = market.value(self._bidder, {market.items[i]: units for i, units in bundle})
        return -value if market.rules.side == "buy" else value


def _form_of(language: Form, groups: tuple[tuple[Bundle, ...], ...]) -> LanguageForm:
    if isinstance(language, Additive):
        return LanguageForm("additive", limit=language.limit)
    if isinstance(language, Divisible):
        return LanguageForm("divisible", exclusive=language.exclusive)
    return (
        LanguageForm("or") if isinstance(language, Or) else LanguageForm("or_of_xor", groups=groups)
    )


def _grouped(bid_list: BidList, form: LanguageForm) -> list[list[int]]:
    """A true bundle keeps its group. Another joins one that it overlaps, or else stands alone."""
    places: dict[Bundle, list[int]] = defaultdict(list)
    near: dict[int, int] = {}
    for number, group in enumerate(form.groups):
        for bundle in group:
            places[bundle].append(number)
            near |= {item: number for item, _ in bundle}
    groups: dict[int, list[int]] = defaultdict(list)
    for position, (bundle, _) in enumerate(bid_list):
        other = next((near[item] for item, _ in bundle if item in near), -1 - position)
        groups[places[bundle].pop(0) if places[bundle] else other].append(position)
    return list(groups.values())
