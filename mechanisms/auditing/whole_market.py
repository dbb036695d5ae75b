"""Audit a mechanism on a market."""

import math
import numbers
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from auction import Auction, InputError
from auction.base.frozen import FrozenDict
from auction.base.text import counted, listed, printable, quoted
from auction.workers.parallel import run_tasks
from auction.workers.work import Progress, Work
from mechanisms.auditing.coalitions import Coalition, JointFindings, audit_coalition
from mechanisms.auditing.deadline import SharedDeadline
from mechanisms.auditing.one_bidder import Findings, audit_bidder
from mechanisms.auditing.plan import colluding_pairs, named_bidders, planned, with_honest_runs
from mechanisms.auditing.report import AuditReport, JointLie, Overcharge, RuleLie, bidder_noun
from mechanisms.auditing.setting import OutOfTime, Setting
from mechanisms.auditing.shortcut import speed_up
from mechanisms.auditing.unannounced import NAMES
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

    `mechanism` is a name or any callable `(market, seed) -> Outcome`. `budget` is the lies to try
    for each of `bidders`; by default it is 400, and a large market gets fewer, for fewer bidders.
    `shills` and `collusion` add searches under two names. Past `time_limit` seconds the report
    holds what was found so far. The other parameters are those of `run`, and each lie is run
    as `run` would run it. One that gains only by moving an unannounced rule goes in `rule_lies`.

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
    setting = Setting(market, get(mechanism), options, deadline, (checked_seed(seed),))
    clock.step("Running the honest bids")
    try:
        setting, seconds = with_honest_runs(setting)
    except OutOfTime:
        raise clock.out_of_time() from None
    setting, names = planned(setting, budget, chosen)

    # A user's function stays in this process, with its state, unless workers are asked for.
    portable = isinstance(setting.mechanism.function, str) or workers is not None
    seconds *= setting.budget * len(names) * portable
    work = Work(progress, None, executor, workers)
    found = run_tasks(
        audit_bidder, setting, names, work, "Trying lies", seconds=seconds / speed_up(setting)
    )
    alone = [Coalition(name, None) for name in names] if shills else []
    pairs = colluding_pairs(market, names) if collusion else []
    pairs = [pair for pair in pairs if not any(name in setting.unlisted for name in pair)]
    joint = replace(setting, budget=max(setting.budget // 4, 1))
    jointly = []
    if coalitions := alone + pairs:
        jointly = run_tasks(
            audit_coalition, joint, coalitions, work, "Trying joint lies", seconds=seconds
        )

    overcharges = {each.bidder: each for each in _overcharges(setting, found)}
    return AuditReport(
        mechanism=setting.mechanism.name,
        rules=market.rules,
        seeds=setting.seeds,
        bidders=FrozenDict({name: each.report for name, each in zip(names, found, strict=True)}),
        tried=FrozenDict(sum((each.tried for each in found), Counter()).most_common()),
        overcharges=tuple(overcharges.values()),
        counterexamples=tuple(each.counterexample for each in found if each.counterexample),
        shills=_joint_lies(jointly[: len(alone)]) if shills else None,
        collusions=_joint_lies(jointly[len(alone) :]) if collusion else None,
        notes=tuple(_notes(setting, found, jointly, chosen is None)),
        complete=_complete(found, jointly),
        rule_lies=_rule_lies(found),
    )


def _complete(found: list[Findings], jointly: list[JointFindings]) -> bool:
    return all(each.complete for each in found) and all(each.complete for each in jointly)


def _rule_lies(found: list[Findings]) -> tuple[RuleLie, ...]:
    lies = [lie for each in found for lie in each.rule_lies]
    by_rule = ([lie for lie in lies if lie.rule == rule] for rule in NAMES)
    return tuple(max(moving, key=lambda lie: lie.gain) for moving in by_rule if moving)


def _joint_lies(found: list[JointFindings]) -> tuple[JointLie, ...]:
    return tuple(sorted((each.lie for each in found if each.lie), key=lambda lie: -lie.gain))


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
        yield f"Under two names, {counted(sum(each.tried for each in jointly), 'lie')} were tried."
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
