import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from auction import Auction
from mechanisms import run
from tests.markets import (
    assert_feasible,
    best_surplus,
    expected_utility,
    markets,
    reserve,
    tolerance,
)


def range_values(market, without=None):
    """Every range's best expected welfare above reserve, each by its own LP."""
    offers = [
        (name, bid.bundle, bid.value - reserve(market, bid.bundle))
        for name in market.bidders
        for bid in market.bids(name)
        if name != without
    ]
    top = max([0, *(value for *_, value in offers)])
    if top == 0:
        return {"single": 0.0}
    takes = [[bundle.get(item, 0) for _, bundle, _ in offers] for item in market.items]
    owns = [[name == owner for owner, *_ in offers] for name in market.bidders]
    limits = [*market.supplies, *[1] * len(owns)]

    def best(odds):
        weights = np.array([odds(bundle) * value / top for _, bundle, value in offers])
        return -linprog(-weights, takes + owns, limits).fun * top

    def capped(cap):
        return best(lambda b: (sum(b.values()) == len(b) <= cap) / cap)

    caps = {f"cap {cap}": capped(cap) for cap in range(1, len(market.items) + 1)}
    return {"single": top, "sized": best(lambda b: 1 / (sum(b.values()) + 1))} | caps


def surplus(market, outcome):
    return sum(e.odds * (e.value - reserve(market, e.bundle)) for e in outcome.lottery.entries)


@settings(max_examples=40)
@given(markets(bidders=st.integers(1, 9)))
def test_welfare_and_prices_are_vcg_over_all_ranges(market):
    outcome, ranges = run(market, "best-range", 1), range_values(market)
    best, close = max(ranges.values()), 100 * tolerance(market)
    assert surplus(market, outcome) == pytest.approx(best, abs=close)
    assert ranges.get(outcome.reasons["range"], 0) == pytest.approx(best, abs=close)
    for name in dict.fromkeys(outcome.lottery.bidders):
        due = best - max(range_values(market, name).values())
        assert expected_utility(market, outcome, name) == pytest.approx(due, abs=close)


@given(markets(items=st.integers(3, 8), bidders=st.integers(3, 7)))
def test_it_packs_keeps_its_ratio_and_is_never_below_lavi_swamy(market):
    outcome = run(market, "best-range", 1)
    assert_feasible(market, outcome)
    assert all(0 <= entry.payment <= entry.value for entry in outcome.lottery.entries)
    reached = surplus(market, outcome) + tolerance(market)
    assert reached >= surplus(market, run(market, "lavi-swamy", 1))
    assert reached * outcome.guarantee.ratio >= best_surplus(market)


def test_the_sized_range_wins_where_bundles_differ_in_size():
    supplies = dict.fromkeys("abcdefgh", 12)
    bids = {f"p{n}": [({"a": 2}, 10)] for n in range(6)}
    bids |= {f"q{n}": [(list("bcdefgh"), 12)] for n in range(12)}
    market = Auction(supplies, bids)
    outcome = run(market, "best-range", 1)
    assert outcome.reasons["range"] == "sized"
    assert outcome.expected_welfare == pytest.approx(60 / 3 + 144 / 8)
    assert not outcome.warnings
    assert_feasible(market, outcome)
