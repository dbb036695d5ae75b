"""The built-in mechanisms, as the fields of `Mechanism`. Each loads on first use."""

from typing import Any

_EXACT_SECONDS = 60.0

BUILT_IN: tuple[dict[str, Any], ...] = (
    {
        "name": "lavi-swamy",
        "function": "mechanisms.lavi_swamy.rule:lavi_swamy",
        "summary": "A lottery from the LP, truthful in expectation. Keeps 1/cap of the LP bound.",
        "check": "mechanisms.verifying.lottery_prices:check_lavi_swamy",
        "_shortcut": "mechanisms.lavi_swamy.audit_shortcut:probe",
    },
    {
        "name": "greedy",
        "function": "mechanisms.greedy.rule:greedy",
        "summary": "Ranks bids and takes what fits. Truthful when each bidder makes one bid.",
        "check": "mechanisms.greedy.check:check_greedy",
    },
    {
        "name": "best-range",
        "function": "mechanisms.best_range.rule:best_range",
        "summary": "The best of several lotteries, truthful in expectation. Needs no bundle cap.",
        "check": "mechanisms.verifying.lottery_prices:check_best_range",
    },
    {
        "name": "posted-price",
        "function": "mechanisms.posted_price.rule:posted_price",
        "summary": "Bidders shop in random order at learnt prices. Truthful for every seed.",
        "check": "mechanisms.posted_price.check:check_posted_price",
    },
    {
        "name": "vcg",
        "function": "mechanisms.vcg.rule:vcg",
        "summary": "The best allocation at truthful prices. NP-hard, so for small markets.",
        "check": "mechanisms.verifying.best_allocation:check_vcg",
        "time_limit": _EXACT_SECONDS,
    },
    {
        "name": "core",
        "function": "mechanisms.core.rule:core",
        "summary": "The best allocation at prices that no coalition can beat. Not truthful.",
        "check": "mechanisms.verifying.best_allocation:check_core",
        "time_limit": _EXACT_SECONDS,
    },
    {
        "name": "pay-as-bid",
        "function": "mechanisms.pay_as_bid.rule:pay_as_bid",
        "summary": "The best allocation, and winners pay their bids. Not truthful.",
        "check": "mechanisms.verifying.best_allocation:check_pay_as_bid",
        "time_limit": _EXACT_SECONDS,
    },
    {
        "name": "greedy-clarke",
        "function": "mechanisms.cautionary.greedy_clarke.rule:greedy_clarke",
        "summary": "Cautionary: greedy with VCG's payments, which can exceed the bid.",
        "check": "mechanisms.greedy.check:check_greedy_clarke",
        "cautionary": True,
    },
    {
        "name": "greedy-best-of-three",
        "function": "mechanisms.cautionary.best_of_three.rule:best_of_three",
        "summary": "Cautionary: the best of greedy's three rules, which a bidder can steer.",
        "check": "mechanisms.greedy.check:check_best_of_three",
        "cautionary": True,
    },
    {
        "name": "lavi-swamy-cap-from-bids",
        "function": "mechanisms.cautionary.cap_from_bids.rule:cap_from_bids",
        "summary": "Cautionary: Lavi-Swamy with its cap read off the bids, so bids move the odds.",
        "check": "mechanisms.verifying.lottery_prices:check_cap_from_bids",
        "cautionary": True,
    },
)
