"""Bidders with too many bundles to list: what they buy, and what the learner is shown of them.

Whether a bidder is listed or asked, and what is shown of it, depend on its own bids, its name and
the announced rules alone.
"""

import random
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from auction import Auction
from auction.base.arrays import Floats, offsets
from auction.base.decimals import Amounts
from auction.demand.bidders import valuations
from auction.demand.schedule import ScheduleValuation
from auction.demand.valuation import Choice, Valuation, price_of, reserve_prices
from auction.model.bundles import Bundle
from auction.model.hypergraph import Hypergraph
from auction.model.languages.expansion import FEW_BUNDLES, bundles_of, most_bundles
from auction.workers.work import Work
from mechanisms.common.stand_ins import as_value, stand_in

_SAMPLES = 16
"""The bundles that the learner is shown of an asked bidder. Stored outcomes depend on it."""


class Purchase(NamedTuple):
    """What an asked bidder takes, and the price with its reserve."""

    bundle: Bundle
    value: float
    price: float


class LearnerInput(NamedTuple):
    """A market of XOR bids for the learner, and by position the bidders that it only samples."""

    market: Auction
    asked: dict[int, Valuation]
    unlisted: Collection[str]
    """The bidders whose bundles get no rows in the outcome's reasons."""


def shown(market: Auction, work: Work) -> LearnerInput:
    """Expand each bidder that has few bundles, and sample the others."""
    if not isinstance(market, Auction):
        return LearnerInput(market, {}, ())
    schedules = market.schedules
    unlisted = {market.bidders[owner] for owner in schedules.beyond_xor}
    if market.expands_cheaply:
        return LearnerInput(market, {}, unlisted)
    scope, everyone, reserves = market.scope, valuations(market), reserve_prices(market)
    counts = {owner: most_bundles(schedules.of(owner), scope) for owner in schedules.beyond_xor}
    asked = {owner: everyone[owner] for owner, count in counts.items() if count > FEW_BUNDLES}

    def bids(owner: int) -> Iterable[tuple[Bundle, float]]:
        work.seconds_left()
        if owner in asked:
            return _sample(market, owner, asked[owner], reserves, work)
        return bundles_of(market.bidders[owner], market.schedules.of(owner), scope)

    return LearnerInput(
        stand_in(market, ((owner, bids(owner)) for owner in counts)), asked, unlisted
    )


def purchase(
    market: Auction, owner: int, bidder: Valuation, learnt: Floats, left: Sequence[int], work: Work
) -> Purchase | None:
    """The bidder's demand at the round's list, at the price that a listed bid would be offered."""
    reserves = np.array([market.rules.reserve_prices.get(item, 0.0) for item in market.items])
    if (choice := bidder.demand(Amounts.of(learnt + reserves), left, work)) is None:
        return None
    items, units = np.array(choice.bundle, dtype=np.int64).T
    edge = Hypergraph(market.supplies, offsets([len(items)]), items, units, np.zeros(1))
    price = edge.costs(learnt).item() + float(price_of(choice.bundle, Amounts.of(reserves)))
    value = as_value(market, owner, choice.value)
    return Purchase(choice.bundle, value, price) if value >= price else None


def _sample(
    market: Auction, owner: int, bidder: Valuation, reserves: Amounts, work: Work
) -> Iterable[tuple[Bundle, float]]:
    """What the bidder would buy at the reserves, from ever less of what it bids for."""
    chance = random.Random(f"sample:{market.bidders[owner]}").random
    ask = _from_less_stock if isinstance(bidder, ScheduleValuation) else _from_fewer_parts
    choices = filter(None, ask(bidder, reserves, chance, work))
    return {choice.bundle: as_value(market, owner, choice.value) for choice in choices}.items()


def _from_fewer_parts(
    bidder: Valuation, reserves: Amounts, chance: Callable[[], float], work: Work
) -> Iterator[Choice | None]:
    parts = [part for part in bidder.parts if part.worth]
    for kept in _shrinking([part.steps for part in parts], chance):
        fewer = tuple(parts[place]._replace(steps=steps) for place, steps in kept.items())
        yield replace(bidder, parts=fewer).demand(reserves, work=work)


def _from_less_stock(
    bidder: Valuation, reserves: Amounts, chance: Callable[[], float], work: Work
) -> Iterator[Choice | None]:
    wanted = [(item, min(units, bidder.most[item])) for item, units in bidder.largest_bundle]
    for kept in _shrinking([units for _, units in wanted], chance):
        stock = [0] * len(bidder.most)
        for place, units in kept.items():
            stock[wanted[place][0]] = units
        yield bidder.demand(reserves, stock, work)


def _shrinking(amounts: Sequence[int], chance: Callable[[], float]) -> Iterator[dict[int, int]]:
    """By their places, ever fewer of the amounts, and ever less of each."""
    for turn in range(_SAMPLES):
        count = max(1, len(amounts) // (turn + 1) ** 2)
        places = sorted(sorted(range(len(amounts)), key=lambda _: chance())[:count])
        yield {place: -(amounts[place] * (turn - _SAMPLES) // _SAMPLES) for place in places}
