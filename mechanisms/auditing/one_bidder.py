"""Audit one bidder: search under each seed, then shrink and confirm what was found."""

import math
import random
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from auction import Table
from mechanisms.auditing.bid_lists import BidList, bundle_of, merged
from mechanisms.auditing.counterexamples import counterexample
from mechanisms.auditing.evidence import BidderAudit, InvalidOutcome, Lie, Overcharge, RuleLie
from mechanisms.auditing.lies.edits import Mutator
from mechanisms.auditing.lies.families import extremes
from mechanisms.auditing.lies.line_search import LineSearch, round_factors
from mechanisms.auditing.lies.refining import refine
from mechanisms.auditing.lies.search import search
from mechanisms.auditing.lies.shrinking import shrunk
from mechanisms.auditing.seeds import SeedGains
from mechanisms.auditing.setting import OutOfTime, Setting
from mechanisms.auditing.shortcut import probe_agrees, probe_for
from mechanisms.auditing.trials import Probe, Trial, Trials

_EXTRA_RUNS = 120
"""Runs, beyond the budget, that may go into raising a lie's gain, and again into simplifying it."""


class Findings(NamedTuple):
    """One bidder's report, and its part of the whole audit's."""

    report: BidderAudit
    tried: Counter[str]
    failures: Counter[str]
    refusals: Counter[str]
    overcharge: Overcharge | None
    counterexample: Lie | None
    rule_lies: tuple[RuleLie, ...]
    complete: bool
    invalid: InvalidOutcome | None


def audit_bidder(setting: Setting, bidder: str) -> Findings:
    """All that the audit finds on one bidder. Past the deadline, what it had found by then."""
    job = _Job(setting, bidder)
    with suppress(OutOfTime), setting.under_way():
        probe = probe_for(setting, bidder)
        job.search(probe)
        if probe and not probe_agrees(job.runs[0]):
            job = _Job(setting, bidder)
            job.search(None)
        job.conclude()
    return job.findings()


class _Job:
    def __init__(self, setting: Setting, bidder: str) -> None:
        self.setting, self.bidder = setting, bidder
        self.runs = [Trials(setting, bidder, position) for position in range(len(setting.seeds))]
        self.lines = [
            LineSearch(run, run.truth.bid_list, None, "scale all bids") for run in self.runs
        ]
        self.lie: Lie | None = None
        self.seed_lie: Lie | None = None
        self.counterexample: Lie | None = None
        self.complete = False
        self._extra_runs = min(_EXTRA_RUNS, setting.budget)

    def search(self, probe: Probe | None) -> None:
        for run, line in zip(self.runs, self.lines, strict=True):
            run.probe = probe
            try:
                search(run, self._mutator(run), -(-self.setting.budget // len(self.runs)), line)
            finally:
                # A lie counts even if time runs out, provided that it needs no more evidence.
                if run.best and not probe and (len(self.runs) == 1 or self.setting.ex_post):
                    self.lie = self._lie(run, run.best)

    def conclude(self) -> None:
        for run, rule in self._moving():
            run.probe, budget = None, self._extra_runs // 3
            run.best_moving[rule] = shrunk(run, run.best_moving[rule], budget, rule)
        others, seeded = SeedGains(self.runs), len(self.runs) > 1
        winning = [(run, run.best) for run in self.runs if run.best]
        if winning:
            run, best = max(winning, key=lambda pair: pair[1].gain)
            best = self._finished(run, best)
            if seeded or others.varies(best.bid_list, best.gain):
                self._confirm_over_seeds(others, best.bid_list, best.gain, run.seed)
            else:
                self.lie = self._lie(run, best)
        elif seeded and (found := others.any_gain(self._extremes())):
            self._confirm_over_seeds(others, *found)
        elif not seeded or self.setting.ex_post:
            self._find_counterexample()
        self.complete = True

    def _finished(self, run: Trials, lie: Trial) -> Trial:
        """The lie with its gain raised, and then simplified, but never below a round factor's."""
        if len(self.runs) == 1 or self.setting.ex_post:  # otherwise it would fit one seed only
            refine(run, self._mutator(run), self._extra_runs)
        points = self.lines[self.runs.index(run)].points
        by_hand = filter(None, map(points.get, round_factors(self.setting.budget)))
        least = max((trial.gain for trial in by_hand if not trial.moves), default=0.0)
        return shrunk(run, run.best or lie, self._extra_runs, least=least)

    def _confirm_over_seeds(
        self, others: SeedGains, bid_list: BidList, gain: float, seed: int
    ) -> None:
        """Decide whether a gain under one seed shows that the mechanism can be manipulated."""
        truth = self.runs[0].truth
        lie = self._new(truth.bid_list, bid_list, gain, seed)
        self.lie = lie if self.setting.ex_post else None
        self.seed_lie = replace(lie, over_seeds=others.mean(bid_list))
        if self.setting.ex_post:
            self.lie = self.seed_lie
            return
        bid_lists = [
            bid_list,
            *(run.best.bid_list for run in self.runs if run.best),
            *self._extremes(),
        ]
        bid_list = others.best_on_average(list(dict.fromkeys(bid_lists)))
        mean = others.mean(bid_list)
        if mean.low > self.runs[0].tolerance:
            self.lie = replace(
                self._new(truth.bid_list, bid_list, mean.mean, None), over_seeds=mean
            )

    def _extremes(self) -> list[BidList]:
        """Each is run under many seeds, so a small budget gets fewer."""
        return extremes(self._mutator(self.runs[0]))[: self.setting.budget // 40]

    def _mutator(self, run: Trials) -> Mutator:
        rng = random.Random(f"{run.seed}:{self.bidder}")
        won = () if self.setting.plain else merged(*(b for b, _ in run.honest.share.won[:1]))
        honest = self.setting.honest[self.runs.index(run)]
        rivals = (entry.bundle for name, entry in honest.winners.items() if name != self.bidder)
        taken = merged(*(bundle_of(self.setting.market, bundle) for bundle in rivals))
        return Mutator(self.setting.market, run.truth.bid_list, rng, won, taken)

    def _find_counterexample(self) -> None:
        for run in self.runs:
            if found := counterexample(run):
                supposed, bid_list, gain = found
                honest = run.results[supposed], run.results[bid_list]
                if self.setting.ex_post or not _seed_matters(run, *filter(None, honest)):
                    self.counterexample = self._new(supposed, bid_list, gain, run.seed)
                    return

    def _lie(self, run: Trials, trial: Trial) -> Lie:
        return self._new(run.truth.bid_list, trial.bid_list, trial.gain, run.seed)

    def _new(self, truth: BidList, bid_list: BidList, gain: float, seed: int | None) -> Lie:
        agent = self.setting.agent(self.bidder)
        return Lie(
            self.bidder,
            agent.bids(bid_list),
            agent.bids(truth),
            gain=gain,
            seed=seed,
            rules=self.setting.market.rules,
            language=agent.language(bid_list),
            true_language=agent.language(truth),
        )

    def _moving(self) -> list[tuple[Trials, str]]:
        """Each rule that a lie gained by moving, with the run in which it gained most."""
        found = [(t.gain, rule, run) for run in self.runs for rule, t in run.best_moving.items()]
        best = {rule: run for _, rule, run in sorted(found, key=lambda each: each[0])}
        return [(run, rule) for rule, run in best.items()]

    def _rule_lie(self, run: Trials, rule: str) -> RuleLie:
        trial = run.best_moving[rule]
        return RuleLie(
            **vars(self._lie(run, trial)),
            rule=rule,
            before=self.setting.unannounced[rule],
            after=run.attribution.implied_rules(trial.bid_list)[rule],
            honest_utility=run.honest_utility,
        )

    def findings(self) -> Findings:
        run, points = self.runs[0], sorted(self.lines[0].points.items())
        points = [point for point in points if math.isfinite(point[1].gain)]
        curve = Table(
            factor=[float(factor) for factor, _ in points],
            bid=[factor * run.truth.top for factor, _ in points],
            utility=[run.honest_utility + trial.gain for _, trial in points],
        )
        gains = {each.seed: each.best.gain if each.best else 0.0 for each in self.runs}
        return Findings(
            BidderAudit(run.honest_utility, self.lie, curve, gains, self.seed_lie),
            sum((each.counts for each in self.runs), Counter()),
            sum((each.failures for each in self.runs), Counter()),
            sum((each.refusals for each in self.runs), Counter()),
            next((each.overcharge for each in self.runs if each.overcharge), None),
            self.counterexample,
            tuple(self._rule_lie(*each) for each in self._moving()),
            self.complete,
            next((each.invalid for each in self.runs if each.invalid), None),
        )


def _seed_matters(run: Trials, *trials: Trial) -> bool:
    seeds = range(run.seed + 1, run.seed + 9)
    return any(run.plain_share(t.bid_list, seed) != t.share for t in trials for seed in seeds)
