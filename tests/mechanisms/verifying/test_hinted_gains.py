"""Whatever a hint says, a gain lies within its stated error of the exact one."""

import numpy as np
import pytest

import scenarios
from auction.base.decimals import Amounts
from auction.lp.warm import hints
from auction.model.eligible import eligible_bids
from auction.workers.work import Work
from mechanisms.verifying import hinted_gains as module
from mechanisms.verifying.linear_programs import AllocationLP
from mechanisms.verifying.lp_without_bidder import exact_gain


def program_of(seed, huge=()):
    market = scenarios.generate("local", seed, items=15, bidders=25)
    values = (market.values * market.sizes**0.4).round(2)
    values[: 7 * len(huge) : 7] = huge
    bids = eligible_bids(market.with_lines(values=values))
    return AllocationLP(bids.item_graph, Amounts.of(values), bids.owners, Work(), 0.0)


def share_proven(program):
    owners, proven = np.unique(program.owners[program.optimum.x > 0]), 0
    for owner, gain, error in module.hinted_gains(program, program.warm, owners):
        assert abs(gain - exact_gain(program, owner).amount) <= error + 1e-15 * abs(gain)
        proven += error < 1e-8
    return proven / len(owners)


@pytest.mark.parametrize("tableau", [True, False])
@pytest.mark.parametrize("huge", [(), (1e23,), (9e9, 9e9 + 0.01), (1e100, 1e100, 1e50)])
def test_honest_hints_prove_most_gains(monkeypatch, tableau, huge):
    monkeypatch.setattr(hints, "suits_tableau", lambda *_: tableau)
    monkeypatch.setattr(module, "_BATCH", 200)
    assert share_proven(program_of(len(huge), huge)) > 0.6


LIES = {
    "nothing changes": lambda at, x, margins, start: (at[:0], x[:0], margins[:0]),
    "no price changes": lambda at, x, margins, start: (at, x, start.margins.floats()[at]),
    "no share changes": lambda at, x, margins, start: (at, start.amounts.floats()[at], margins),
    "too much is sold": lambda at, x, margins, start: (at, 1.01 * x + 0.001, margins),
    "too little is sold": lambda at, x, margins, start: (at, 0.999 * x, margins),
    "prices are low": lambda at, x, margins, start: (at, x, 0.999 * margins),
    "prices are negative": lambda at, x, margins, start: (at, x, -margins),
    "no numbers": lambda at, x, margins, start: (at, np.nan * x, np.nan * margins),
}


@pytest.mark.parametrize("lie", LIES)
def test_a_wrong_hint_proves_no_wrong_gain(monkeypatch, lie):
    def lying(lp, *rest):
        return (LIES[lie](*hint, lp.refined) for hint in hints.hints_without(lp, *rest))

    monkeypatch.setattr(module, "hints_without", lying)
    assert share_proven(program_of(5)) < 0.5
