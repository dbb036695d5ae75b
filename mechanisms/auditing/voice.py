"""How one bidder's claims are written in a bid language, and what they mean as the truth."""

import math
from collections import defaultdict
from functools import cached_property

from auction import Additive, Auction, Bid, Divisible, Or, OrOfXor
from auction.base.limits import MAX_VALUE
from auction.model.bids import bid_arrays
from auction.model.languages.forms import Compact
from mechanisms.auditing.claims import (
    XOR,
    Bundle,
    Claim,
    Form,
    Recast,
    Valuation,
    bids_of,
    claim_of,
    top_value,
)

_SPARE_BUNDLES = 250
_LISTED_BUNDLES = 5000


class Voice:
    """One bidder's true claim, and the `form` in which its claims are read unless recast."""

    def __init__(self, market: Auction, bidder: str, names: Auction | None = None) -> None:
        """`names` is the market whose item positions claims use, if that is another one."""
        self.market, self.bidder, self.names = market, bidder, names or market
        self.buying = market.rules.side == "buy"
        if own := market._compact.get(bidder):
            groups = own._placed(market._scope)
            self.truth: Claim = tuple(bid for group in groups for bid in group)
            self.form = _form_of(own, tuple(tuple(b for b, _ in group) for group in groups))
        else:
            known = bidder in market._bidder_index
            self.truth, self.form = claim_of(market, market.bids(bidder) if known else ()), XOR

    def form_of(self, claim: Claim) -> Form:
        return claim.form if isinstance(claim, Recast) else self.form

    def recast(self, claim: Claim, form: Form) -> Claim:
        """The same bids in this form."""
        return tuple(claim) if form == self.form else Recast(claim, form)

    def language(self, claim: Claim) -> Compact | None:
        """The claim in its language, or None if that is XOR."""
        form = self.form_of(claim)
        if form.kind == "xor" or not claim:
            return None
        bids = bids_of(self.names, claim)
        if form.kind == "divisible":
            return Divisible(bids, form.exclusive)
        if form.kind == "or_of_xor":
            return OrOfXor([bids[n] for n in group] for group in _grouped(claim, form))
        if form.kind == "additive":
            values = {i: b.value for b in bids if [*b.bundle.values()] == [1] for i in b.bundle}
            if len(values) == len(bids):
                return Additive(values, form.limit)
        return Or(bids)

    def written(self, claim: Claim) -> Compact | tuple[Bid, ...]:
        """The claim as `Auction.with_bids` takes it."""
        return self.language(claim) or bids_of(self.names, claim)

    def in_xor(self, claim: Claim) -> Claim | None:
        """The XOR bids that a claim comes to, unless they are very many."""
        if (language := self.language(claim)) is None:
            return tuple(claim)
        if language._most_bundles(self.names._scope) > _LISTED_BUNDLES:
            return None
        return tuple(language._expand(self.names._scope))

    def bids(self, claim: Claim) -> tuple[Bid, ...]:
        """The claim's XOR bids or, where those are very many, its bids as written."""
        return bids_of(self.names, self.in_xor(claim) or claim)

    def can_make(self, claim: Claim) -> bool:
        """Whether the values are in range, and a small market stays small if it is expanded."""
        if self.form_of(claim).kind == "xor":
            return top_value(claim) <= MAX_VALUE
        if math.fsum([value for _, value in claim]) > MAX_VALUE:
            return False
        return not self.market._expands_cheaply or self._bundles(claim) <= self._room

    def valuation(self, claim: Claim) -> Valuation:
        """The claim taken as the truth."""
        return self._true_valuation if claim is self.truth else self._valuation(claim)

    @cached_property
    def _true_valuation(self) -> Valuation:
        return self._valuation(self.truth)

    def _valuation(self, claim: Claim) -> Valuation:
        if self.form_of(claim).kind == "xor" and not self.buying:
            return Valuation(claim)
        return _Asked(claim, self.alone(claim))

    def alone(self, claim: Claim) -> Auction:
        """A market in which this claim is the only one."""
        return self._empty.with_bids(self.bidder, self.written(claim))

    @cached_property
    def _empty(self) -> Auction:
        none = bid_arrays([], {})._asdict()
        return self.names._replace(bidders=(), _listed=None, _languages={}, **none)

    @cached_property
    def _room(self) -> int:
        return 2 * self._bundles(self.truth) + _SPARE_BUNDLES

    def _bundles(self, claim: Claim) -> int:
        language = self.language(claim)
        return language._most_bundles(self.names._scope) if language else len(claim)


class _Asked(Valuation):
    """The values of a market's only bidder. A supplier's are its costs, below zero."""

    def __init__(self, claim: Claim, market: Auction) -> None:
        super().__init__(claim)
        self._market = market

    def _worth(self, bundle: Bundle) -> float:
        market = self._market
        value = market.value(market.bidders[0], {market.items[i]: units for i, units in bundle})
        return -value if market.rules.side == "buy" else value


def _form_of(language: Compact, groups: tuple[tuple[Bundle, ...], ...]) -> Form:
    if isinstance(language, Additive):
        return Form("additive", limit=language.limit)
    if isinstance(language, Divisible):
        return Form("divisible", exclusive=language.exclusive)
    return Form("or") if isinstance(language, Or) else Form("or_of_xor", groups=groups)


def _grouped(claim: Claim, form: Form) -> list[list[int]]:
    """A true bundle keeps its group. Another joins one that it overlaps, or else stands alone."""
    places: dict[Bundle, list[int]] = defaultdict(list)
    near: dict[int, int] = {}
    for number, group in enumerate(form.groups):
        for bundle in group:
            places[bundle].append(number)
            near |= {item: number for item, _ in bundle}
    groups: dict[int, list[int]] = defaultdict(list)
    for position, (bundle, _) in enumerate(claim):
        other = next((near[item] for item, _ in bundle if item in near), -1 - position)
        groups[places[bundle].pop(0) if places[bundle] else other].append(position)
    return list(groups.values())
