"""The spread and the packing steps, against a look at each stretch of the timeline."""

from itertools import pairwise

import pytest

import mechanisms
import scenarios


@pytest.fixture(params=[n for n in scenarios.names() if scenarios.load(n).rules.side == "sell"])
def run(request):
    market = scenarios.load(request.param)
    outcome = mechanisms.run(market, "lavi-swamy", 0)
    ends = {tick for entry in outcome.lottery.entries for span in entry.intervals for tick in span}
    return market, outcome, sorted(ends | {0, outcome.lottery.length})


def test_the_spread_lists_each_stretch_with_its_totals(run):
    _, outcome, cuts = run
    lottery, draws = outcome.lottery, mechanisms.spread(outcome)
    winners = [lottery.at(tick) for tick in cuts[:-1]]
    assert draws.odds == pytest.approx([(b - a) / lottery.length for a, b in pairwise(cuts)])
    assert draws.welfare == pytest.approx([sum(won.value for won in each) for each in winners])
    assert draws.revenue == pytest.approx([sum(won.payment for won in each) for each in winners])


def test_a_tick_is_blocked_exactly_where_the_entry_would_not_fit(run):
    market, outcome, cuts = run
    supplies, placed = market.to_dict()["items"], []
    for entry, blocked in mechanisms.packing_steps(market, outcome):
        for tick in cuts[:-1]:
            there = [other for other in outcome.lottery.at(tick) if other in placed]
            fits = all(other.bidder != entry.bidder for other in there) and all(
                units + sum(other.bundle.get(item, 0) for other in there) <= supplies[item]
                for item, units in entry.bundle.items()
            )
            assert fits != any(start <= tick < end for start, end in blocked)
        placed.append(entry)
    assert sorted(placed, key=outcome.lottery.entries.index) == list(outcome.lottery.entries)
