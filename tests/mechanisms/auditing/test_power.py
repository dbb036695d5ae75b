import pytest

from mechanisms import audit, run
from tests.markets import expected_utility
from tests.mechanisms.auditing.faults import FAULTS, market_for

FIRST_TO_SHOW = {"1% off for a bundle at the cap": 3, "odds that fall with the value": 1}
"""The position of the first bidder whose lies reach the fault, where that is not 0."""


@pytest.mark.parametrize("name", FAULTS)
def test_the_default_budget_catches_a_planted_fault(name):
    """Some faults pay only when a value lies within 1% of a price. Those show at other values."""
    base, faulty = FAULTS[name]
    market = market_for(base, 1)
    bidders = market.bidders[FIRST_TO_SHOW.get(name, 0) :]
    reports = (audit(market, faulty, bidders=bidder) for bidder in bidders)
    lie = next(lie for report in reports for lie in (*report.lies, *report.counterexamples))
    truth = market.with_bids(lie.bidder, lie.true_bids)
    honest, lying = (run(bids, faulty, lie.seed) for bids in (truth, lie.apply(truth)))
    gain = expected_utility(truth, lying, lie.bidder) - expected_utility(truth, honest, lie.bidder)
    assert gain == pytest.approx(lie.gain)
    assert gain > 0
