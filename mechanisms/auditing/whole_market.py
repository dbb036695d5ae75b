"""Audit a mechanism on a market."""

import math
import numbers
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from auction import Auction, InputError
from auction.base.frozen import FrozenDict
from auction.base.text import counted, listed, printable, quoted
from auction.workers.parallel import run_tasks
from auction.workers.work import Progress, Work
from mechanisms.auditing.coalitions import Coalition, JointFindings, audit_coalition
from mechanisms.auditing.deadline import SharedDeadline
from mechanisms.auditing.evidence import JointLie, Overcharge, RuleLie, bidder_noun
from mechanisms.auditing.one_bidder import Findings, audit_bidder
from mechanisms.auditing.plan import (
    SMALL_MARKET,
    joint_budget,
    named_bidders,
    planned,
    rings,
    with_honest_runs,
)
from mechanisms.auditing.report import AuditReport
from mechanisms.auditing.setting import OutOfTime, Setting
from mechanisms.auditing.shortcut import speed_up
from mechanisms.auditing.unannounced import NAMES
from mechanisms.auditing.utilities import as_seen_by
from mechanisms.common.mechanism import Function, Mechanism
from mechanisms.registry import checked_market, checked_seed, get


def audit(
    market: Auction,
    mechanism: str | Function | Mechanism,
    *,
    seed: int = 0,
    budget: int | None = None,
    bidders: str | Iterable[str] | None = None,
    shills: bool = False,
    collusion: bool = False,
    progress: Progress | None = None,
    time_limit: float | None = None,
    executor: Any = None,
    workers: int | None = None,
    **options: Any,
) -> AuditReport:
    """Search for a bidder who gains by lying, with the bids in `market` as the true values.

    Each bidder in turn tries other bids while the rest stay honest, and each lie is run as `run`
    would run it. Finding no gain is evidence about this market, and no proof.

    Parameters
    ----------
    market : Auction
        The auction. Its bids are taken as the true values, or in a tender the true costs.
    mechanism : str, callable or Mechanism
        A registered name, a `Mechanism`, or a function `(market, seed) -> Outcome`.
    seed : int
        The seed of the search and of the runs.
    budget : int, optional
        The number of lies that each bidder tries. By default it is 400, and a large market gets
        fewer lies, for fewer bidders. A lie that pays gets up to twice as many runs again, to
        raise its gain and to simplify it.
    bidders : str or iterable of str, optional
        The name or names to audit. By default all are.
    shills : bool
        Whether each bidder also tries bidding under two names.
    collusion : bool
        Whether rings of bidders also try lying together. Pairs are always tried, and larger rings
        are in a market of up to 12 bidders.
    progress : callable, optional
        A function `(stage, done, total)` that is called during the search.
    time_limit : float, optional
        The seconds after which the report holds what was found so far.
    executor : Executor or distributed.Client, optional
        A `concurrent.futures` executor or a Dask client on which to search.
    workers : int, optional
        The most local cores to use, where there is no executor.
    **options
        The mechanism's own options, such as `rule=3` for greedy.

    Returns
    -------
    AuditReport
        An `AuditReport`, whose `summary` says everything that was found.

    Raises
    ------
    InputError
        An argument is wrong, or the mechanism refuses the honest bids or returns an impossible
        outcome for them.
    TimeLimitError
        The time limit passed before the honest bids had been run.

    Examples
    --------
    >>> market = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    >>> audit(market, "pay-as-bid", budget=100).best.description
    'bids 7 instead of 10 for vase'
    >>> audit(market, "vcg", budget=100).manipulable
    False
    """
    clock = Work(progress, time_limit, executor, workers)
    if budget is not None and not (isinstance(budget, numbers.Integral) and budget >= 1):
        raise InputError(f"must be a whole number, 1 or more, but is {budget!r}", "budget")
    chosen = named_bidders(checked_market(market), bidders)
    deadline = SharedDeadline(time.monotonic() + (time_limit or math.inf))
    mechanism = get(mechanism)
    market = as_seen_by(market, mechanism)
    setting = Setting(market, mechanism, options, deadline, (checked_seed(seed),))
    clock.step("Running the honest bids")
    try:
        setting, seconds = with_honest_runs(setting)
    except OutOfTime:
        raise clock.out_of_time() from None
    setting, names = planned(setting, budget, chosen)

    # A user's function stays in this process, with its state, unless workers are asked for.
    portable = setting.mechanism.built_in or workers is not None
    seconds *= portable
    work, expected = Work(progress, None, executor, workers), seconds * setting.budget * len(names)
    found = run_tasks(
        audit_bidder, setting, names, work, "Trying lies", seconds=expected / speed_up(setting)
    )
    alone = [Coalition((name,), joint_budget(setting)) for name in names] if shills else []
    together = rings(setting, names) if collusion else []
    jointly = []
    if coalitions := alone + together:
        seconds *= sum(coalition.budget for coalition in coalitions)
        stage = "Trying joint lies"
        jointly = run_tasks(audit_coalition, setting, coalitions, work, stage, seconds=seconds)
    by_shills, by_rings = jointly[: len(alone)], jointly[len(alone) :]
    tried_rings = (ring for ring, each in zip(together, by_rings, strict=True) if each.tried)
    invalid = [*(each.invalid for each in found), *(each.invalid for each in jointly)]

    overcharges = {each.bidder: each for each in _overcharges(setting, found)}
    return AuditReport(
        mechanism=setting.mechanism.name,
        rules=market.rules,
        seeds=setting.seeds,
        bidders=FrozenDict({name: each.report for name, each in zip(names, found, strict=True)}),
        tried=FrozenDict(sum((each.tried for each in found), Counter()).most_common()),
        overcharges=tuple(overcharges.values()),
        counterexamples=tuple(each.counterexample for each in found if each.counterexample),
        shills=_joint_lies(setting, by_shills) if shills else None,
        collusions=_without_idle_members(_joint_lies(setting, by_rings)) if collusion else None,
        notes=tuple(_notes(setting, found, jointly, chosen is None, collusion)),
        complete=_complete(found, jointly),
        rule_lies=_rule_lies(found),
        invalid_outcomes=tuple(each for each in invalid if each),
        ring_sizes=tuple(sorted({len(ring.members) for ring in tried_rings})),
        failed_runs=sum(each.failures.total() for each in found),
    )


def _complete(found: list[Findings], jointly: list[JointFindings]) -> bool:
    return all(each.complete for each in found) and all(each.complete for each in jointly)


def _rule_lies(found: list[Findings]) -> tuple[RuleLie, ...]:
    lies = [lie for each in found for lie in each.rule_lies]
    by_rule = ([lie for lie in lies if lie.rule == rule] for rule in NAMES)
    return tuple(max(moving, key=lambda lie: lie.gain) for moving in by_rule if moving)


def _joint_lies(setting: Setting, found: list[JointFindings]) -> tuple[JointLie, ...]:
    """The largest gain comes first. Of equal gains, an honest winner's comes before a loser's."""
    winners, lies = set(setting.honest[0].lottery.bidders), (each.lie for each in found if each.lie)
    return tuple(sorted(lies, key=lambda lie: (-lie.gain, winners.isdisjoint(lie.bids))))


def _without_idle_members(lies: tuple[JointLie, ...]) -> tuple[JointLie, ...]:
    """Leave out each ring that gains no more than a smaller ring within it."""

    def matched(lie: JointLie) -> bool:
        within = (other.gain for other in lies if other.bids.keys() < lie.bids.keys())
        return lie.gain <= max(within, default=0.0) * (1 + 1e-6)

    return tuple(lie for lie in lies if len(lie.bids) == 2 or not matched(lie))


def _overcharges(setting: Setting, found: list[Findings]) -> Iterator[Overcharge]:
    """Those seen on lies, and then those on the honest bids, which take their place."""
    yield from (each.overcharge for each in found if each.overcharge)
    for seed, outcome in zip(setting.seeds, setting.honest, strict=True):
        for entry in outcome.lottery.entries:
            if setting.overcharged(entry, entry.value):
                yield Overcharge.of(entry, seed, honest=True)


def _notes(
    setting: Setting,
    found: list[Findings],
    jointly: list[JointFindings],
    sampled: bool,
    collusion: bool,
) -> Iterator[str]:
    market, who = setting.market, bidder_noun(setting.market.rules)
    if unlisted := setting.unlisted:
        names = listed(map(quoted, unlisted))
        yield f"Not audited, as the bids listed are a sample of a whole value function: {names}."
    if sampled and len(found) < len(market.bidders) - len(unlisted):
        yield (
            f"This market is large, so only {len(found):,} of its {len(market.bidders):,} {who}s "
            f"were audited. Give a budget to audit all, or choose the {who}s."
        )
    if len(setting.seeds) > 1:
        seeds = ", ".join(map(str, setting.seeds))
        yield f"The outcome depends on the seed, so lies were tried under each of seeds {seeds}."
    if jointly:
        lies = counted(sum(each.tried for each in jointly), "lie")
        yield f"Under several names, {lies} were tried."
    if collusion and len(market.bidders) - len(unlisted) > SMALL_MARKET:
        yield (
            f"Rings of three and more are tried only among {SMALL_MARKET} {who}s or fewer. Here "
            f"each audited {who} was paired with the few that have most items in common with it."
        )
    if failures := sum((each.failures for each in found), Counter()):
        yield (
            f"The mechanism failed on {counted(failures.total(), 'run')}, which are not counted. "
            f"Most often: {printable(failures.most_common(1)[0][0][:300])}"
        )
    if refusals := sum((each.refusals for each in found), Counter()):
        yield (
            f"The auction refused to run on {counted(refusals.total(), 'lie')}. No one is paid "
            "then, so those gain nothing, but a supplier can stop the tender that way. "
            f"Most often: {printable(refusals.most_common(1)[0][0][:300])}"
        )
    if not _complete(found, jointly):
        yield "The time limit passed before the search was done."
