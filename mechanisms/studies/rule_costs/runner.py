"""Find the best award without each constraint."""

from dataclasses import replace

from auction import Auction
from auction.base.validation import within
from auction.workers.work import Progress, Work
from mechanisms.common.fewer_rules import unconstrained, without_each
from mechanisms.common.mechanism import EXACT_SECONDS
from mechanisms.registry import checked_market
from mechanisms.studies.rule_costs.case import Case
from mechanisms.studies.rule_costs.report import WhatIf


def what_if(
    market: Auction,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
    workers: int | None = None,
) -> WhatIf:
    """What each constraint costs: the best award with it and without it.

    `max_winners` counts as a constraint, while reserve prices and a bundle cap always stay.
    Choosing rules after seeing the live bids voids truthfulness.

    Parameters
    ----------
    market : Auction
        The items, rules and bids.
    gap : float, optional
        Stop each search once no award can be better by more than this share, such as 0.01.
    time_limit : float, optional
        The seconds for each case, by default as many as an exact mechanism gets. A case that
        runs out of them keeps the best award found, with its gap.
    progress : callable, optional
        Called as `progress(stage, done, total)` during long work.
    workers : int, optional
        The most local cores to use. By default all are used.

    Returns
    -------
    WhatIf
        Its `cases` are the market as it stands, then without each constraint, then with none.

    Examples
    --------
    >>> offers = {"ann": [({"ream": 10}, 50)], "bo": [({"ream": 5}, 35)]}
    >>> rules = {"side": "buy", "constraints": [{"kind": "winners", "min": 2}]}
    >>> report = what_if(Auction({"ream": 10}, offers, rules))
    >>> report.cases[1].name, report.cases[1].winners, report.costs[1]
    ('Without: At least 2 suppliers win', ['ann'], 35.0)
    """
    share = within(gap, "gap", 0.0, 0, 1)
    markets = [
        ("As it stands", checked_market(market)),
        *((f"Without: {each.name}", rest) for each, rest in without_each(market)),
        ("With no constraints", unconstrained(market)),
    ]
    cases: list[Case] = []

    def report(stage: str, done: int, total: int) -> None:
        if progress:
            progress(markets[len(cases)][0], len(cases), len(markets))

    for place, (name, each) in enumerate(markets):
        if place and each.rules == markets[place - 1][1].rules:
            cases.append(replace(cases[-1], name=name))
        else:
            seconds = EXACT_SECONDS if time_limit is None else time_limit
            cases.append(Case.of(name, each, Work(report, seconds, workers=workers), share))
    return WhatIf(tuple(cases), market.rules)
