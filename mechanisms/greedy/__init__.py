"""Krysta's greedy with critical payments."""

from mechanisms.common.features import ONLY_PLAIN_SALES
from mechanisms.common.mechanism import Mechanism
from mechanisms.common.option import Option

RANKINGS = {
    1: "value ÷ √(share of the supply asked for)",
    2: "value ÷ √(units asked for)",
    3: "value ÷ number of items",
}
RULE = Option(
    "rule",
    "Ranking rule",
    "How bids are ranked.",
    "whole",
    {rule: f"{rule}: {words}" for rule, words in RANKINGS.items()},
    unset="the best bound for the rules",
)

MECHANISM = Mechanism(
    name="greedy",
    function="mechanisms.greedy.rule:greedy",
    summary="Ranks bids and takes what fits. Truthful when each bidder makes one bid.",
    check="mechanisms.greedy.check:check_greedy",
    needs_draw=False,
    expands=True,
    explain="mechanisms.greedy.words:critical",
    promise="mechanisms.greedy.check:promise",
    refusals=ONLY_PLAIN_SALES,
    fields=(RULE,),
    truthful="dominant-strategy",
    conditions=("single_minded", "announced_items"),
    ratio="a bound that follows from the supplies and the bundle cap",
    how_it_sells=(
        "Bids are ranked by price for their size, and accepted in that order while they fit.",
        "A winner pays the least that would have kept its bid ahead of the other bidders'.",
    ),
    advice="mechanisms.greedy.advice:advice",
)
