"""Bidders with too many bundles to list: what they buy, and what the learner is shown of them.

Whether a bidder is listed or asked, and what is shown of it, depend on its own bids, its name and
the announced rules alone.
"""

import random
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from auction import Auction
from auction.base.arrays import Floats, offsets
from auction.base.decimals import Amounts
from auction.demand.valuation import Valuation, price_of, reserve_prices, valuations
from auction.model.bundles import Bundle
from auction.model.hypergraph import Hypergraph
from auction.model.languages.expansion import FEW_BUNDLES, bundles_of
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
    if market.expands_cheaply:
        return LearnerInput(market, {}, market._compact)
    scope, everyone, reserves = market.scope, valuations(market), reserve_prices(market)
    forms = {market.bidder_index[name]: form for name, form in market._compact.items()}
    asked = {n: everyone[n] for n, form in forms.items() if form._most_bundles(scope) > FEW_BUNDLES}

    def bids(owner: int) -> Iterable[tuple[Bundle, float]]:
        work.seconds_left()
        if owner in asked:
            return _sample(market, owner, asked[owner], reserves, work)
        return bundles_of(market.bidders[owner], market.schedules.of(owner), scope)

    return LearnerInput(
        stand_in(market, ((owner, bids(owner)) for owner in forms)), asked, market._compact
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
    """What the bidder would buy at the reserves, from ever less of its parts and their steps."""
    chance = random.Random(f"sample:{market.bidders[owner]}").random
    parts, found = [part for part in bidder.parts if part.worth], {}
    for turn in range(_SAMPLES):
        count = max(1, len(parts) // (turn + 1) ** 2)
        places = sorted(sorted(range(len(parts)), key=lambda _: chance())[:count])
        kept = (
            parts[p]._replace(steps=-(parts[p].steps * (turn - _SAMPLES) // _SAMPLES))
            for p in places
        )
        if choice := replace(bidder, parts=tuple(kept)).demand(reserves, work=work):
            found[choice.bundle] = as_value(market, owner, choice.value)
    return found.items()
