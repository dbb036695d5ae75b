"""Check `clock`: replay the recorded rounds, and then check the sealed-bid auction they make."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Context, Decimal
from fractions import Fraction
from typing import Annotated, Any

import numpy as np
from pydantic import Field, Strict
from typing_extensions import TypedDict

from auction import Auction, Bid, InputError, Outcome
from auction.base.text import bundle_text, counted, quoted
from auction.base.validation import Name, Units, validated
from auction.demand.valuation import price_of, reserve_prices
from auction.model.bundles import Bundle
from auction.model.languages.functions import tables_among
from auction.model.outcome_schema import Amount
from auction.model.reasons import thawed
from auction.workers.work import Work
from mechanisms.clock.check_demand import RoundPrices, bidders_of
from mechanisms.clock.check_tables import TableBidder
from mechanisms.clock.sealed import RoundDemand, SealedBid, ValuedBundle, all_bids, sealed_market
from mechanisms.clock.terms import ClockOptions
from mechanisms.clock.whole_values import listed_part
from mechanisms.common.stand_ins import by_name
from mechanisms.core.check import check_core
from mechanisms.pay_as_bid.check import check_pay_as_bid
from mechanisms.vcg.check import check_vcg
from mechanisms.verifying.record import amount, apart, named

_CHECKS = {"core": check_core, "vcg": check_vcg, "pay-as-bid": check_pay_as_bid}
_DECIMALS = Context(prec=800)
"""Enough for any price to round to the right float, where fractions would grow with each round."""


class _DemandRow(TypedDict):
    round: Units
    bidder: Name
    bundle: dict[Name, Units]


class _SealedBidRow(TypedDict):
    bidder: Name
    bundle: dict[Name, Units]
    amount: Amount
    round: Units | None
    won: Annotated[bool, Strict()]


class _Reasons(TypedDict):
    items: list[Name]
    clock_prices: Annotated[list[list[Amount]], Field(min_length=1)]
    excess_demand: list[list[Amount]]
    demands: list[_DemandRow]
    bids: list[_SealedBidRow]
    winning_bids_total: Amount


def check_clock(market: Auction, outcome: Outcome, work: Work | None = None) -> Iterator[str]:
    """Yield the first fault in the rounds or the bids, or else each wrong winner or payment.

    The options are taken from the outcome, so confirm that the seller announced them.
    """
    work = work or Work()
    try:
        if set(outcome.options) != set(ClockOptions._fields):
            raise InputError(f"must be {', '.join(ClockOptions._fields)}", "options")
        terms = ClockOptions(**outcome.options).checked(market)
        reasons = validated(_Reasons, thawed(outcome.reasons), ["reasons"])
    except InputError as error:
        yield from map(": ".join, error.problems)
        return
    replay = _ClockReplay(market, terms, reasons, work)
    try:
        bids = replay.bids()
    except _WrongRound as fault:
        yield str(fault)
        return
    yield from _wrong_award(market, outcome, terms, bids, reasons, work)


class _WrongRound(Exception):
    """What follows a wrong round cannot be judged."""


class _ClockReplay:
    def __init__(self, market: Auction, terms: ClockOptions, reasons: _Reasons, work: Work) -> None:
        self.market, self.terms, self.reasons, self.work = market, terms, reasons, work
        self.record, listed = bidders_of(listed_part(market), work)
        tables = tables_among(market.value_functions)
        self.bidders = [
            TableBidder(tables[name], market.scope) if name in tables else bidder
            for name, bidder in zip(market.bidders, listed, strict=True)
        ]
        self.prices: list[Any] = []
        self.demands: list[RoundDemand] = []

    def bids(self) -> list[SealedBid]:
        """All the bids, once each round and each supplementary bid has been found right."""
        last = self._rounds()
        bids = all_bids(self.prices, self.demands, list(self._supplementary(last)))
        due = {(bid.owner, bid.bundle): (float(bid.amount), bid.round) for bid in bids}
        for row in self.reasons["bids"]:
            owner, bundle = self._placed(row)
            if due.pop((owner, bundle), None) != (row["amount"], row["round"]):
                bid = f"{amount(row['amount'])} for {self._shown(bundle)}"
                raise _WrongRound(f"{quoted(row['bidder'])} made no such bid as the one of {bid}")
        for owner, bundle in due:
            name = quoted(self.market.bidders[owner])
            raise _WrongRound(f"the bid of {name} for {self._shown(bundle)} is left out")
        return bids

    def _rounds(self) -> RoundPrices:
        market, terms, reasons = self.market, self.terms, self.reasons
        stated, excesses = reasons["clock_prices"], reasons["excess_demand"]
        if sorted(reasons["items"]) != sorted(market.items):
            raise _WrongRound("the items of the rounds are not those of the auction")
        if len(stated) != len(excesses) or {*map(len, stated + excesses)} != {len(market.items)}:
            raise _WrongRound("each round must have a price and an excess demand for each item")
        columns = {item: column for column, item in enumerate(reasons["items"])}
        order = [columns[item] for item in market.items]
        changes: dict[int, dict[int, Bundle]] = defaultdict(dict)
        for row in reasons["demands"]:
            owner, bundle = self._placed(row)
            if row["round"] > len(stated) or owner in changes[row["round"]]:
                raise _WrongRound(f"a demand of {quoted(row['bidder'])} has no round of its own")
            changes[row["round"]][owner] = bundle

        due = terms.opening(market)
        steps = [Decimal(repr(step)) for step in terms.first_steps(market).tolist()]
        levels = [Decimal(repr(price)) for price in due.tolist()]
        growth = _DECIMALS.add(1, Decimal(repr(terms.increment)))
        held: dict[int, Bundle] = dict.fromkeys(range(len(market.bidders)), ())
        over: set[int] = set()
        for number, (row_prices, row_excess) in enumerate(zip(stated, excesses, strict=True), 1):
            self.work.step("Checking the rounds", number - 1, len(stated))
            if number > 1 and not over:
                raise _WrongRound(
                    f"the clock goes on after round {number - 1}, in which demand fits"
                )
            self._compare(number, "price", np.array(row_prices)[order], due)
            self.prices.append(due.copy())
            prices = RoundPrices(self.prices[-1], self.record)
            held |= changes[number]
            units: Counter[int] = Counter()
            for owner, bundle in held.items():
                # A bundle that was the best stays so until its own price rises.
                if number == 1 or owner in changes[number] or not over.isdisjoint(dict(bundle)):
                    value = self._checked_demand(number, owner, bundle, prices)
                    if owner in changes[number]:
                        self.demands.append(RoundDemand(number, owner, bundle, value))
                units.update(dict(bundle))
            held = {owner: bundle for owner, bundle in held.items() if bundle}
            excess = np.array([units[item] for item in range(len(order))]) - market.supplies
            self._compare(number, "excess demand", np.array(row_excess)[order], excess)
            for item in (over := set(np.flatnonzero(excess > 0).tolist())):
                levels[item] = _DECIMALS.multiply(levels[item], growth) or steps[item]
                due[item] = float(levels[item])
        if len(stated) > terms.max_rounds:
            raise _WrongRound(f"the clock passes its limit of {counted(terms.max_rounds, 'round')}")
        if over and len(stated) < terms.max_rounds:
            name = quoted(market.items[min(over)])
            raise _WrongRound(f"the clock stops in round {len(stated)}, with {name} over-demanded")
        return prices

    def _compare(self, number: int, what: str, stated: Any, due: Any) -> None:
        for item in np.flatnonzero(stated != due).tolist():
            said, right = apart(float(stated[item]), float(due[item]))
            name = quoted(self.market.items[item])
            raise _WrongRound(
                f"round {number}: the {what} of {name} is {right}, but is stated as {said}"
            )

    def _checked_demand(
        self, number: int, owner: int, bundle: Bundle, prices: RoundPrices
    ) -> Fraction:
        who = f"round {number}: {quoted(self.market.bidders[owner])} names"
        value = self._value(owner, bundle, who) if bundle else Fraction(0)
        if (left := value - prices.cost(bundle)) < 0:
            raise _WrongRound(f"{who} {self._shown(bundle)}, which costs more than it is worth")
        if better := self.bidders[owner].better(prices, [bundle] if bundle else [], left):
            raise _WrongRound(
                f"{who} {self._shown(bundle)}, but would choose {self._shown(better)}"
            )
        return value

    def _supplementary(self, prices: RoundPrices) -> Iterator[ValuedBundle]:
        made: dict[int, list[Bundle]] = defaultdict(list)
        for owner, bundle in (self._placed(r) for r in self.reasons["bids"] if not r["round"]):
            made[owner].append(bundle)
        count = self.terms.supplementary
        for owner, name in enumerate(self.market.bidders):
            self.work.step("Checking the supplementary bids", owner, len(self.bidders))
            who = f"{quoted(name)} makes a supplementary bid for"
            values = {bundle: self._value(owner, bundle, who) for bundle in made[owner]}
            if len(values) > count:
                raise _WrongRound(
                    f"{quoted(name)} makes more than {counted(count, 'supplementary bid')}"
                )
            left = [value - prices.cost(bundle) for bundle, value in values.items()]
            least = min(left, default=None) if len(left) == count else None
            if count and (better := self.bidders[owner].better(prices, values, least)):
                bid = f"supplementary bid for {self._shown(better)}"
                raise _WrongRound(f"{quoted(name)} makes no {bid}, which is among its best")
            yield from (ValuedBundle(owner, bundle, value) for bundle, value in values.items())

    def _value(self, owner: int, bundle: Bundle, who: str) -> Fraction:
        if not bundle or (value := self.bidders[owner].value(bundle)) is None:
            raise _WrongRound(
                f"{who} {self._shown(bundle)}, which is none of its bundles that can win"
            )
        return value

    def _placed(self, row: _DemandRow | _SealedBidRow) -> tuple[int, Bundle]:
        market = self.market
        if row["bidder"] not in market.bidder_index:
            raise _WrongRound(f"the rounds name {quoted(row['bidder'])}, who is no bidder")
        for item in row["bundle"].keys() - market.item_index.keys():
            raise _WrongRound(f"the rounds name {quoted(item)}, which is no item")
        return market.bidder_index[row["bidder"]], market.scope.bundle(row["bundle"])

    def _shown(self, bundle: Bundle) -> str:
        return quoted(bundle_text(by_name(self.market, bundle), 6), 90) if bundle else "nothing"


def _wrong_award(
    market: Auction,
    outcome: Outcome,
    terms: ClockOptions,
    bids: list[SealedBid],
    reasons: _Reasons,
    work: Work,
) -> Iterator[str]:
    """The winners and payments are those that the pricing rule gives on the bids made."""
    made = {(market.bidders[bid.owner], bid.bundle): bid for bid in bids}
    won, paying, faults = {}, {}, []
    left = Counter(dict(enumerate(market.supplies.tolist())))
    for entry in outcome.lottery.entries:
        bid = made.get((entry.bidder, market.scope.bundle(entry.bundle)))
        if bid is None or entry.value != float(bid.value) or entry.odds != 1:
            faults.append(f"{named(entry)} is not the sure win of a bid that was made")
            continue
        won[entry.bidder] = bid
        left.subtract(dict(bid.bundle))
        if entry.payment > float(bid.amount):
            paid, offered = apart(entry.payment, float(bid.amount))
            faults.append(f"{named(entry)} pays {paid}, which is above its bid of {offered}")
        if bid.amount:
            paying[entry.bidder] = Bid(entry.bundle, float(bid.amount)), entry.payment
    if faults:
        yield from faults
        return
    sealed = Outcome.from_winners(terms.pricing, paying).with_fields(
        reasons={"comparisons": "exact", "numbering": "as written"},
        options={"nearest": terms.nearest},
    )
    yield from _CHECKS[terms.pricing](sealed_market(market, bids), sealed, work)
    reserves = reserve_prices(market)
    for (name, bundle), bid in made.items() if len(won) != market.rules.max_winners else ():
        fits = name not in won and all(left[i] >= n for i, n in bundle)
        if fits and bid.amount == price_of(bundle, reserves):
            yield f"{quoted(name)} wins nothing, though a bundle that it bid for is left"
    marked = {(r["bidder"], market.scope.bundle(r["bundle"])) for r in reasons["bids"] if r["won"]}
    if marked != {(name, bid.bundle) for name, bid in won.items()}:
        yield "the bids that are marked as won are not those of the winners"
    total = float(sum(bid.amount for bid in won.values()))
    if reasons["winning_bids_total"] != total:
        said, right = apart(reasons["winning_bids_total"], total)
        yield f"the winning bids total {right}, but are stated as {said}"
