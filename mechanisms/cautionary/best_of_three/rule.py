"""The best of the three greedy results."""

from auction import Auction, Outcome
from auction.base.decimals import Amounts
from auction.packing.greedy_pass import RULES
from mechanisms.cautionary import caution
from mechanisms.greedy.rule import greedy


def best_of_three(market: Auction, seed: int) -> Outcome:
    """Not truthful: each rule is, but a bidder can steer which one is used.

    It runs greedy under all three rules and keeps the result of highest welfare, with that
    rule's critical payments. A tie goes to the lower rule.
    """
    runs = (greedy(market, seed, rule=rule) for rule in RULES)
    best = max(runs, key=lambda run: Amounts.of(run.lottery.values).total())
    guarantee = caution("the bids choose the ranking rule")
    return best.with_fields(mechanism="greedy-best-of-three", guarantee=guarantee, options={})
