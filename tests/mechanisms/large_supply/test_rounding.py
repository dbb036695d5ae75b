"""The rounding oracle, alone and on markets where packing leaves a bid without room."""

import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

import mechanisms
from auction import Auction, SolverError
from auction.base.decimals import Amounts, wholes
from auction.model.eligible import eligible_bids
from auction.workers.work import Work
from mechanisms.large_supply import lottery, most_room, rounding
from tests.markets import assert_feasible


def tight_market(seed, items, bidders, cap=2, bids=12):
    """Supplies at the cap, and many close bids for a full bundle, so that most shares are split."""
    rng, names = random.Random(seed), [f"i{n}" for n in range(items)]

    def bid():
        units = rng.choices(rng.sample(names, 2), k=cap)
        return {name: units.count(name) for name in units}, rng.randint(900, 1100)

    offers = {f"b{n}": [bid() for _ in range(bids)] for n in range(bidders)}
    return Auction(dict.fromkeys(names, cap), offers, {"max_bundle_size": cap})


@pytest.fixture
def mixtures(monkeypatch):
    """The mixtures that a run asked the oracle for."""
    made = []

    def recorded(*arguments):
        made.append(rounding.mixture(*arguments))
        return made[-1]

    monkeypatch.setattr(lottery, "mixture", recorded)
    return made


def assert_exact(market):
    outcome = mechanisms.run(market, "large-supply", 1, workers=1)
    assert_feasible(market, outcome)
    rows = list(outcome.reasons["bids"])
    shares = [row["lp_share"] for row in rows if row["lp_share"]]
    assert [entry.odds for entry in outcome.lottery.entries] == pytest.approx(shares, abs=1e-11)
    assert mechanisms.verify(market, outcome).ok


@pytest.mark.parametrize("cap", [2, 3, 4])
def test_a_rounded_allocation_fits_and_outweighs_the_smaller_lp(cap):
    for seed in range(4):
        graph = eligible_bids(tight_market(seed, 6, 5, cap, bids=4)).graph
        spare = (cap - 1) * (np.arange(graph.vertex_count) < 6)
        weights = np.random.default_rng(seed).integers(0, 50, graph.edge_count)
        exact = Amounts(wholes(weights.tolist()), Fraction(1))
        taken, takes = list(rounding.rounded(graph, spare, exact, Work())), graph.matrix().toarray()
        assert (takes[:, taken].sum(axis=1) <= graph.capacities).all()
        assert (
            weights[taken].sum() >= -linprog(-weights, takes, graph.capacities - spare).fun - 1e-7
        )


@pytest.mark.parametrize("head_start", [True, False])
@pytest.mark.parametrize("cap", [2, 3])
def test_the_oracle_alone_gives_the_exact_odds(cap, head_start, mixtures, monkeypatch):
    def gives_up(*_):
        raise SolverError("no progress")

    monkeypatch.setattr(most_room, "_ATTEMPTS", 0)
    if not head_start:
        monkeypatch.setattr(rounding, "dominating_lottery", gives_up)
    assert_exact(tight_market(1, 8, 5, cap))
    assert max(len(each.allocations) for each in mixtures) > 1


def test_the_oracle_takes_what_does_not_pack(mixtures):
    assert_exact(tight_market(312, items=20, bidders=10))
    assert mixtures
