"""Our own dual simplex, in both forms, against LPs that scipy solves afresh."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import scenarios
from auction.lp import resolve
from auction.lp.relaxation import solve_lp
from auction.lp.warm import by_highs, by_kernel, dense, sifting
from auction.lp.warm.certificate import certified_gain
from auction.lp.warm.start import start_of
from auction.lp.warm.vectors import vector
from auction.model.eligible import eligible_bids
from auction.workers.work import Work
from tests.in_fractions import best_odds, chained_market, live_bids
from tests.markets import markets, random_market

forms = pytest.mark.parametrize("tableau", [True, False], ids=["dense", "sparse"])


class Case:
    def __init__(self, market):
        eligible = eligible_bids(market)
        self.graph, self.owners = eligible.graph, eligible.owners
        self.lp = solve_lp(self.graph)
        self.bidders = np.unique(self.owners[self.lp.x > 0])
        self.spans = self.owners.searchsorted(np.column_stack([self.bidders, self.bidders + 1]))

    def afresh(self, bidder):
        """The solution without a bidder, and the others' gain."""
        weights, others = self.graph.weights, self.owners != bidder
        bounds = np.column_stack([np.zeros(len(weights)), others])
        scaled = -1000 * weights / (weights.max() or 1)
        solved = linprog(scaled, self.graph.matrix(), self.graph.capacities, bounds=bounds)
        return solved, weights @ solved.x - weights[others] @ self.lp.x[others]

    def by_kernel(self, tableau, work=None):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(by_kernel, "suits_tableau", lambda *_: tableau)
            return by_kernel.kernel_gains(self.lp, self.spans, work or Work(workers=1))

    def assert_right(self, gains, every=1):
        due = [self.afresh(bidder)[1] for bidder in self.bidders[::every]]
        assert gains[::every] == pytest.approx(due, abs=1e-9 * self.lp.value)
        assert not np.isnan(gains).any()


@forms
@settings(max_examples=40)
@given(market=markets(items=st.integers(2, 12), bidders=st.integers(8, 25)))
def test_random_tied_and_scaled_markets(tableau, market):
    case = Case(market)
    if case.lp.value > 0 and len(case.lp.rows):
        case.assert_right(case.by_kernel(tableau), every=3)


@forms
@pytest.mark.parametrize("model", ["L3", "regions", "local"])
@pytest.mark.parametrize("tied", [False, True])
def test_larger_and_wholly_degenerate_markets(tableau, model, tied):
    market = scenarios.generate(model, 1, items=100, bids=600)
    case = Case(market.with_lines(values=market.sizes.astype(float)) if tied else market)
    gains = case.by_kernel(tableau)
    assert np.isnan(gains).mean() <= (0.5 if tied else 0)
    gains[np.isnan(gains)] = resolve.gains_without(
        case.lp, case.owners, case.bidders[np.isnan(gains)], Work()
    )
    case.assert_right(gains, every=15)


@forms
def test_workers_change_no_digit(tableau):
    case = Case(scenarios.generate("local", 2, items=150, bidders=300))
    with ThreadPoolExecutor(2) as pool:
        runs = [case.by_kernel(tableau, w) for w in (None, Work(workers=3), Work(executor=pool))]
    assert runs[0].tolist() == runs[1].tolist() == runs[2].tolist()


def test_what_the_kernel_cannot_prove_goes_to_highs(monkeypatch):
    case = Case(scenarios.generate("L3", 1, items=40, bids=300))
    monkeypatch.setattr(dense, "_MOST_PIVOTS", 8)
    monkeypatch.setattr(resolve, "_WORTH_COMPILING", 0)
    assert 0 < np.isnan(case.by_kernel(True)).mean() < 1
    case.assert_right(resolve.gains_without(case.lp, case.owners, case.bidders, Work()), every=3)


@pytest.mark.parametrize("refined", [False, True])
def test_a_tiny_share_is_priced_in_floats_to_its_last_digits(monkeypatch, refined):
    case = Case(scenarios.generate("regions", 1, items=120, bids=700))
    lp = replace(case.lp, refined=case.lp.vertex) if refined else case.lp
    worth = [(lp.graph.weights * lp.x)[first:last].sum() for first, last in case.spans]
    spans = case.spans[np.argsort(worth)[:3]]
    due = [float(by_highs.exact_gain(lp.core, lp.vertex, slice(*span), Work())) for span in spans]
    assert 0 < min(due) < 1e-5 * lp.value
    monkeypatch.delattr(by_highs, "exact_gain")
    gains = by_highs.highs_gains(lp, spans, Work(workers=1))
    assert gains == pytest.approx(due, rel=1e-13, abs=0)


@pytest.mark.parametrize("seed", [14, 15, 80, 153, 194, 802, 1172, 3381])
def test_chains_of_shrinking_shares_match_a_simplex_in_fractions(seed):
    market = chained_market(seed)
    case, bids, due = Case(market), live_bids(market), []
    shares = best_odds(market, bids, lambda _: 1)[1]
    for name in (market.bidders[bidder] for bidder in case.bidders):
        without = best_odds(market, [bid for bid in bids if bid[0] != name], lambda _: 1)[0]
        due.append(float(without - sum(bid[2] * x for bid, x in shares if bid[0] != name)))
    gains = by_highs.highs_gains(case.lp, case.spans, Work(workers=1))
    assert gains == pytest.approx(due, rel=1e-12, abs=0)
    compiled = case.by_kernel(True)
    proven = ~np.isnan(compiled)
    assert compiled[proven] == pytest.approx(np.array(due)[proven], rel=2e-10, abs=0)


def test_the_certificate_accepts_an_optimum_and_nothing_else():
    case = Case(random_market(4, items=6, bidders=20))
    start, (first, last) = start_of(case.lp)[0], case.spans[0]
    solved, gain = case.afresh(case.bidders[0])
    prices = -solved.ineqlin.marginals[case.lp.rows] * case.graph.weights.max() / 1000

    def certified(x, prices):
        margins, width = np.append(np.zeros(len(x)), -prices), len(start.x)
        scratch = vector(len(start.basic)), vector(width)
        return certified_gain(start, first, last, x, margins, np.arange(width), *scratch)

    assert gain > 0
    assert certified(solved.x, prices) == pytest.approx(gain)
    assert np.isnan(certified(solved.x * 0.999, prices))
    assert np.isnan(certified(solved.x + 0.001, prices))
    assert np.isnan(certified(solved.x, prices * 1.001))
    assert np.isnan(certified(case.lp.x, case.lp.prices[case.lp.rows]))


@pytest.mark.parametrize("widths", [(1,), (1, 10)], ids=["one narrow pass", "then a wide one"])
@pytest.mark.parametrize("ties", [False, True])
def test_sifting_gives_the_right_gain_or_none(monkeypatch, widths, ties):
    monkeypatch.setattr(sifting, "_WIDTHS", widths)
    monkeypatch.setattr(sifting, "_BATCH", 4)
    market = random_market(1, items=12, bidders=150, supply=25, multi_unit=True, ties=ties)
    case = Case(market)
    bidders = case.bidders[::4]
    gains = sifting.sifted_gains(case.lp, 12, case.owners, bidders, Work(workers=1))
    proven = ~np.isnan(gains)
    assert proven.any() and (len(widths) > 1 or ties or not proven.all())
    assert gains[proven] == pytest.approx([case.afresh(b)[1] for b in bidders[proven]], abs=1e-8)
