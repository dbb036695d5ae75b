"""Markets in which the listed bids are only a sample of each bidder's value function."""

from auction import Bid, Outcome
from mechanisms import audit, run, utility
from scenarios import generate

SAMPLED = generate("lsvm", 3, bids_per_bidder=3, rows=2, columns=3)


def test_a_mechanism_that_sees_the_lists_is_judged_by_them():
    report = audit(SAMPLED, "vcg", budget=20, bidders=SAMPLED.bidders[:2])
    assert report.findings == ()
    honest = run(SAMPLED.with_value_functions({}), "vcg").winners
    for name, each in report.bidders.items():
        won = honest.get(name)
        assert each.honest_utility == (won.value - won.payment if won else 0)


def test_a_mechanism_that_asks_for_values_gets_the_same_ones_for_truth_and_lie():
    seen = []

    def everything_at_the_second_price(market, seed):
        seen.append("value_functions" in market.to_dict())
        values = {name: market.value(name, market.items) for name in market.bidders}
        *_, second, first = sorted(values, key=values.get)
        bid = Bid(dict.fromkeys(market.items, 1), values[first])
        return Outcome.from_winners("mine", {first: (bid, values[second])})

    market = SAMPLED.with_rules(max_bundle_size=6)
    assert "value_functions" in market.to_dict()
    assert audit(market, everything_at_the_second_price, budget=20).findings == ()
    assert not any(seen)


def test_utility_under_the_clock_counts_a_bundle_that_is_not_listed():
    outcome = run(SAMPLED, "clock")
    unlisted = [
        won
        for name, won in outcome.winners.items()
        if all(bid.bundle != won.bundle for bid in SAMPLED.bids(name))
    ]
    assert unlisted
    for won in unlisted:
        assert utility(SAMPLED, outcome, won.bidder) == won.value - won.payment
