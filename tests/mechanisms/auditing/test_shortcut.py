import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mechanisms import audit, run
from mechanisms.auditing.bid_lists import TrueValues, bid_list_of, bids_of, top_value
from mechanisms.auditing.lies.edits import Mutator
from mechanisms.common import fractional_vcg
from mechanisms.lavi_swamy.audit_shortcut import probe
from tests.markets import expected_utility, markets, random_market


@settings(max_examples=15)
@given(markets(bidders=12, items=5), st.booleans())
def test_the_probe_agrees_with_whole_runs(market, announced):
    if not announced:
        market = market.with_rules(max_bundle_size=None, multi_unit_bids=None)
    bid_list, quick = bid_list_of(market, market.bids("b3")), probe(market, "b3")
    mutator = Mutator(market, bid_list, random.Random(1))
    for _ in range(12 if quick else 0):
        bid_list = mutator.edited(bid_list)
        told = market.with_bids("b3", bids_of(market, bid_list))
        due = expected_utility(told, run(told, "lavi-swamy"), "b3")
        close = 1e-9 * max(top_value(bid_list), market.values.max())
        assert TrueValues(bid_list).utility(quick(bid_list)) == pytest.approx(due, abs=close)


def test_a_fault_in_the_real_mechanism_is_not_hidden_by_the_probe(monkeypatch):
    market = random_market(1, items=8, bidders=14)
    winner = run(market, "lavi-swamy").lottery.bidders[0]
    assert not audit(market, "lavi-swamy", bidders=winner, budget=100).manipulable
    right = fractional_vcg.Bill.prices

    def wrong(bill, eligible, edges):
        return 0.99 * right(bill, eligible, edges) + 0.01 * eligible.values[edges]

    monkeypatch.setattr(fractional_vcg.Bill, "prices", wrong)
    assert audit(market, "lavi-swamy", bidders=winner, budget=100).manipulable
