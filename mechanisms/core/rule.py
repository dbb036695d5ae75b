"""Core-selecting prices: the least revenue, and then the nearest to VCG, zero or the bids."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial

import numpy as np

from auction import Auction, Guarantee, InputError, Outcome, Table
from auction.base.text import quoted
from auction.model.eligible import eligible_bids
from auction.winner_determination.set_packing.search import Memory
from auction.workers.work import Work
from mechanisms.common.awards import vcg_award
from mechanisms.common.exact_allocation import (
    exact_reasons,
    pointing_to_fast_mechanisms,
    vcg_prices,
)
from mechanisms.common.offers import is_plain
from mechanisms.common.settle import bid_names, settle
from mechanisms.core.blocking import BlockingBids, BlockingOffers, Coalition, are_substitutes
from mechanisms.core.nearest import CHOICES, is_rule, target_raises
from mechanisms.core.projection import least_raises
from mechanisms.core.scout import Scout

_NOTES = {
    "sell": "No group of bidders can offer the seller more.",
    "buy": "No group of suppliers can meet the need for less.",
}


def core(market: Auction, seed: int, work: Work | None = None, *, nearest: str = "vcg") -> Outcome:
    """The best allocation, at prices that no group of bidders could beat. Not truthful.

    Of all such prices it takes those of least revenue, and of those the payments `nearest` to
    "vcg", to "zero" (the proxy rule) or to the "bids". When buying, it takes the highest total
    pay that no group of suppliers could undercut.

    >>> market = Auction(["a", "b"], {"ann": [(["a", "b"], 10)], "bo": [("a", 8)],
    ...                               "cy": [("b", 6)]})
    >>> {name: won.payment for name, won in core(market, 0).winners.items()}
    {'bo': 6.0, 'cy': 4.0}
    >>> {name: won.payment for name, won in core(market, 0, nearest="zero").winners.items()}
    {'bo': 5.0, 'cy': 5.0}

    The cost is VCG's, plus an integer program for each round of blocking coalitions. The rule is
    Day and Cramton's, and the constraint generation is Day and Raghavan's.
    """
    if not is_rule(nearest):
        raise InputError(f"must be {CHOICES}, but is {quoted(nearest)}", "nearest")
    work = work or Work()
    guarantee = Guarantee("no", 1, (_NOTES[market.rules.side],))
    with pointing_to_fast_mechanisms("core", market):
        priced = _on_bids if is_plain(market) else _on_offers
        outcome = priced(market, seed, guarantee, work, nearest)
    return outcome if nearest == "vcg" else outcome.with_fields(options={"nearest": nearest})


def _on_bids(market: Auction, seed: int, guarantee: Guarantee, work: Work, nearest: str) -> Outcome:
    eligible, memory = eligible_bids(market), Memory()
    winners, floor, _ = vcg_prices(eligible, work, memory)
    values = [eligible.exact[edge] for edge in winners]
    bids = list(map(market._amounts().__getitem__, eligible.bids[winners]))
    aim = partial(target_raises, nearest, bids=bids)
    blocking = BlockingBids(eligible, winners, work, memory)
    scout = Scout(blocking, floor, [*memory.without.values()]) if blocking.can_guess else None
    due, coalitions = core_prices(values, floor, blocking, work, aim, scout)
    prices = np.array(due, dtype=float)
    reasons = exact_reasons(
        eligible, winners, vcg_price=np.array(floor, dtype=float), core_price=prices
    )
    names = bid_names(eligible, winners)["bidder"].tolist()
    reasons["blocking_coalitions"] = _coalitions(coalitions, names, due, 1)
    return settle("core", eligible, seed, winners, prices, guarantee, reasons=reasons)


def _on_offers(
    market: Auction, seed: int, guarantee: Guarantee, work: Work, nearest: str
) -> Outcome:
    award, floor, _ = vcg_award(market, work)
    due, coalitions = floor, list[Coalition]()
    if not are_substitutes(award):
        values = [won.weight for won in award.winners]
        bids = [won.value for won in award.winners]
        aim = partial(target_raises, nearest, bids=bids, buying=award.offers.buying)
        due, coalitions = core_prices(values, floor, BlockingOffers(award, work), work, aim)
    sign = -1 if award.offers.buying else 1
    columns = {
        name: np.array([sign * price for price in prices], dtype=float)
        for name, prices in (("vcg_price", floor), ("core_price", due))
    }
    table = _coalitions(coalitions, [market.bidders[won.owner] for won in award.winners], due, sign)
    return award.settled("core", seed, due, guarantee, columns, blocking_coalitions=table)


def _coalitions(
    found: list[Coalition], winners: list[str], due: list[Fraction], sign: int
) -> Table:
    """When buying, `must_pay` is the most that the suppliers in `blocks` can be paid together."""
    return Table(
        coalition=[each.bidders for each in found],
        blocks=[[winners[row] for row in each.left_out] for each in found],
        must_pay=[float(sign * each.demand) for each in found],
        binding=[sum(due[row] for row in each.left_out) == each.demand for each in found],
    )


def core_prices(
    values: list[Fraction],
    floor: list[Fraction],
    blocking: Callable[[list[Fraction]], Iterable[Coalition]],
    work: Work,
    aim: Callable[[list[Fraction]], list[Fraction]] | None = None,
    scout: Scout | None = None,
) -> tuple[list[Fraction], list[Coalition]]:
    """Raise the VCG prices in `floor` until no coalition blocks them, and list those that did.

    Each round's prices are the best under only some of the core's constraints, so the first
    that no coalition blocks are the best in the core. `aim` turns each winner's room above VCG
    into the raises to come nearest to, which are otherwise 0. A `scout` saves rounds.
    """
    room = [value - price for value, price in zip(values, floor, strict=True)]
    target = aim(room) if aim else [Fraction(0)] * len(room)
    shortfalls: dict[tuple[int, ...], Fraction] = {}
    strongest: dict[tuple[int, ...], Coalition] = {}

    def any_new(coalitions: Iterable[Coalition]) -> bool:
        new = False
        for found in coalitions:
            group = found.left_out
            short = found.demand - sum(floor[row] for row in group)
            short = min(short, Fraction(sum(room[row] for row in group)))
            if short > shortfalls.get(group, 0):
                strongest[group], shortfalls[group], new = found, short, True
        return new

    while True:
        work.step("Looking for blocking coalitions", len(strongest))
        if scout:
            any_new(scout(shortfalls, target))
        raises = least_raises(shortfalls, room, work, target)
        prices = [price + more for price, more in zip(floor, raises, strict=True)]
        if not any_new(blocking(prices)):
            return prices, list(strongest.values())
