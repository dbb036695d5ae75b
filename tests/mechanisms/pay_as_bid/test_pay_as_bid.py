import pytest
from hypothesis import given

from mechanisms import run
from tests.markets import assert_feasible, best_surplus, markets, reserve, tolerance


@given(markets())
def test_the_best_allocation_pays_its_bids(market):
    outcome = run(market, "pay-as-bid")
    assert_feasible(market, outcome)
    won = outcome.winners.values()
    assert [e.payment for e in won] == pytest.approx([e.value for e in won], rel=1e-15, abs=0)
    total = sum(entry.value - reserve(market, entry.bundle) for entry in won)
    assert total == pytest.approx(best_surplus(market), abs=tolerance(market))
    assert outcome.guarantee.truthful == "no"
