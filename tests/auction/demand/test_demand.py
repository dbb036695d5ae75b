import random
from fractions import Fraction

import numpy as np
import pytest

from auction import Auction, Divisible, Or, OrOfXor
from auction.base.decimals import Amounts
from auction.demand import search
from auction.demand.bidders import valuations
from tests.in_fractions import decimal
from tests.in_parts import VALUES, market_in_parts, unions


@pytest.mark.parametrize("moves", [100_000, 0], ids=["states", "branching"])
@pytest.mark.parametrize("values", VALUES)
def test_demand_is_the_best_bundle_with_ties_to_fewer_units_then_earlier_parts(
    values, moves, monkeypatch
):
    monkeypatch.setattr(search, "_MOST_MOVES", moves)
    for seed in range(40):
        market, rng = market_in_parts(seed, values), random.Random(seed)
        prices = {item: rng.choice([0, 0, 1, 1, 2, 0.1]) for item in market.items}
        stock = {item: rng.choice([0, 1, 2, 9, 9]) for item in market.items}
        for name, bidder in zip(market.bidders, valuations(market), strict=True):
            offers = [
                (bundle, value, value - sum(decimal(prices[i]) * n for i, n in bundle.items()))
                for bundle, value in unions(market, name)
                if value and all(n <= stock[i] for i, n in bundle.items())
            ]
            offers = [offer for offer in offers if offer[2] >= 0]
            due = max(offers, key=lambda o: (o[2], -sum(o[0].values())), default=None)
            found = bidder.demand(
                Amounts.of(np.array([*prices.values()], float)), [*stock.values()]
            )
            assert found == (due and (market.scope.bundle(due[0]), *due[1:])), (seed, name)


def test_a_billion_units_are_shared_between_overlapping_fills():
    bids = Divisible([({"a": 10**9, "b": 10**9}, 3e9), ({"a": 10**9}, 2e9), ({"b": 9}, 18)])
    market = Auction({"a": 10**9, "b": 10**9}, {"ann": bids}, {"max_bundle_size": 10**9 - 1})
    choice = valuations(market)[0].demand(Amounts.of(np.array([0.5, 0.25])))
    assert choice.bundle == ((0, 10**9 - 10), (1, 9))
    assert choice.gain == Fraction(3, 2) * (10**9 - 10) + Fraction(7, 4) * 9


def test_an_assignment_of_slots_matches_scipy():
    from scipy.optimize import linear_sum_assignment

    worths = np.random.default_rng(1).integers(1, 50, (12, 20))
    items = [f"i{n}" for n in range(20)]
    bids = OrOfXor([list(zip(items, row.tolist(), strict=True)) for row in worths])
    choice = valuations(Auction(items, {"ann": bids}))[0].demand(Amounts.of(np.zeros(20)))
    assert choice.value == worths[linear_sum_assignment(worths, maximize=True)].sum()


def test_many_tied_pairs_under_an_odd_cap():
    items = [f"i{n}" for n in range(121)]
    bids = Or([*((items[n : n + 2], 4) for n in range(0, 120, 2)), (items[-1], 1)])
    market = Auction(items, {"ann": bids}, {"max_bundle_size": 31})
    choice = valuations(market)[0].demand(Amounts.of(np.zeros(121)))
    assert [item for item, _ in choice.bundle] == [*range(30), 120]
