"""Core-selecting prices: the least revenue, and then the nearest to VCG, zero or the bids."""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from auction import Auction, Guarantee, InputError, Outcome, Table
from auction.base.text import quoted
from auction.winner_determination.awards import Award, best_award
from auction.winner_determination.rivals import Rival, Rivals
from auction.workers.work import Work
from mechanisms.common.exact_allocation import (
    advising_on_time_out,
    outcome_of,
    tie_effort,
    vcg_prices,
)
from mechanisms.core.nearest import CHOICES, is_rule, target_raises
from mechanisms.core.projection import least_raises
from mechanisms.core.rough_rounds import RoughRounds

_NOTES = {
    "sell": "No group of bidders can offer the seller more.",
    "buy": "No group of suppliers can meet the need for less.",
}


def core(
    market: Auction,
    seed: int,
    work: Work | None = None,
    *,
    nearest: str = "vcg",
    ties: str = "quickly",
) -> Outcome:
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
    Day and Cramton's, and the constraint generation is Day and Raghavan's. `ties` is as for `vcg`.
    """
    if not is_rule(nearest):
        raise InputError(f"must be {CHOICES}, but is {quoted(nearest)}", "nearest")
    work = work or Work()
    with advising_on_time_out("core", market, seed) as priced:
        award = best_award(market, work, marginals=True, ties=tie_effort(ties))
        priced.append(award)
        floor = vcg_prices(award)
        due, rivals = (
            (floor, []) if _are_substitutes(award) else _raised(award, floor, nearest, work)
        )
    sign = -1 if award.offers.buying else 1
    columns = {
        name: np.array([sign * price for price in prices], dtype=float)
        for name, prices in (("vcg_price", floor), ("core_price", due))
    }
    reasons = {"blocking_coalitions": _coalitions(award, rivals, due)}
    guarantee = Guarantee("no", 1, (_NOTES[market.rules.side],))
    options = {} if nearest == "vcg" else {"nearest": nearest}
    return outcome_of("core", award, seed, due, guarantee, columns, reasons, options)


def _raised(
    award: Award, floor: list[Fraction], nearest: str, work: Work
) -> tuple[list[Fraction], list[Rival]]:
    """Raise the VCG prices in `floor` until no coalition blocks them, and list those that did.

    Each round's prices are the best under only some of the core's constraints, so the first
    that no coalition blocks are the best in the core.
    """
    room = [award.net(won) - price for won, price in zip(award.winners, floor, strict=True)]
    bids = [won.value for won in award.winners]
    target = target_raises(nearest, room, bids, award.offers.buying)
    rivals = Rivals(award, work)
    rough = RoughRounds(rivals, room, work) if rivals.can_guess else None
    shortfalls: dict[tuple[int, ...], Fraction] = {}
    strongest: dict[tuple[int, ...], Rival] = {}

    def any_new(found: Iterable[Rival], raises: list[Fraction] | None = None) -> bool:
        new = False
        for rival in found:
            group = rival.left_out
            short = sum(room[row] for row in group) - max(rival.loss, Fraction(0))
            paid = sum(raises[row] for row in group) if raises else 0
            if short > max(shortfalls.get(group, 0), paid):
                strongest[group], shortfalls[group], new = rival, short, True
        return new

    while True:
        work.step("Looking for blocking coalitions", len(strongest))
        if rough:
            any_new(rough(shortfalls, target))
        raises = least_raises(shortfalls, room, work, target)
        surplus = [most - more for most, more in zip(room, raises, strict=True)]
        if not any_new(rivals.best(surplus), raises):
            prices = [price + more for price, more in zip(floor, raises, strict=True)]
            return prices, list(strongest.values())


def _are_substitutes(award: Award) -> bool:
    """Whether the market is a flow of single units, so that VCG's prices are in the core.

    Ausubel and Milgrom, "Ascending Auctions with Package Bidding", show it for any substitutes.
    """
    offers, market = award.offers, award.market
    lumpy = market.schedules.columns.keys() & {"least", "fixed", "bidder_fixed", "discounts"}
    if lumpy or market.rules.all_constraints:
        return False
    alone = np.bincount(offers.groups)[offers.groups] == 1
    return bool(((offers.eligible.sizes == 1) & (alone | (offers.upper == 1))).all())


def _coalitions(award: Award, rivals: list[Rival], due: list[Fraction]) -> Table:
    """When buying, `must_pay` is the most that the suppliers in `blocks` can be paid together."""
    names, winners, sign = award.market.bidders, award.winners, -1 if award.offers.buying else 1
    demands = [sum(award.net(winners[row]) for row in each.left_out) - each.loss for each in rivals]
    paid = [sum(due[row] for row in each.left_out) for each in rivals]
    return Table(
        coalition=[[names[owner] for owner in each.bidders] for each in rivals],
        blocks=[[names[winners[row].owner] for row in each.left_out] for each in rivals],
        must_pay=[float(sign * demand) for demand in demands],
        binding=[total == demand for total, demand in zip(paid, demands, strict=True)],
    )
