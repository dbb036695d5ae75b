"""Try one bidder's bid lists under one seed, each once, and keep the results."""

import math
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from auction import InputError, Outcome
from auction.base.text import quoted
from mechanisms.auditing.bid_lists import BidList, Share, entries_of
from mechanisms.auditing.evidence import InvalidOutcome, Overcharge
from mechanisms.auditing.rule_attribution import RuleAttribution
from mechanisms.auditing.setting import OutOfTime, Setting
from mechanisms.auditing.unannounced import ITEMS

Probe = Callable[[BidList], Share | None]
"""A faster way to a bid list's share, which may decline by returning None."""


class Trial(NamedTuple):
    """A bid list, what it got, and its true utility above honesty's."""

    bid_list: BidList
    share: Share
    gain: float
    kind: str
    moves: tuple[str, ...] = ()
    """The unannounced rules to which it owes its gain, if any."""


class Trials:
    """The bid lists tried so far.

    Of those that gain beyond the tolerance, `best_moving` has the best that owes its gain to each
    unannounced rule, and `best` is the best of the rest.
    """

    def __init__(
        self, setting: Setting, bidder: str, position: int, probe: Probe | None = None
    ) -> None:
        self.setting, self.bidder, self.probe = setting, bidder, probe
        self.seed = setting.seeds[position]
        self.agent = setting.agent(bidder)
        self.truth = self.agent.valuation(self.agent.truth)
        share = setting.share(setting.honest[position], {bidder})
        self.honest = Trial(self.truth.bid_list, share, 0.0, "honest")
        self.honest_utility = self.truth.utility(share)
        if not math.isfinite(self.honest_utility):
            cause = f"on the honest offers, it awards {quoted(bidder)} more than it can deliver"
            raise InputError(cause, setting.mechanism.name)
        self.results: dict[BidList, Trial | None] = {self.honest.bid_list: self.honest}
        self.counts: Counter[str] = Counter()
        self.failures: Counter[str] = Counter()
        self.refusals: Counter[str] = Counter()
        self.best: Trial | None = None
        self.best_moving: dict[str, Trial] = {}
        self.attribution = RuleAttribution(setting, bidder)
        self.tolerance: float = setting.tolerance(self.truth.top)
        if setting.buying:  # pay, unlike a price, can be far above the bidder's own values
            self.tolerance += 1e-14 * abs(share.paid)
        self.overcharge: Overcharge | None = None
        self.invalid: InvalidOutcome | None = None

    @property
    def spent(self) -> int:
        return len(self.results) - 1

    def attempt(self, bid_list: BidList, kind: str, whole: bool = False) -> Trial | None:
        """The bid list's trial, or None if the mechanism fails on it. `whole` skips the probe."""
        if bid_list in self.results:
            return self.results[bid_list]
        if not self.agent.can_make(bid_list):
            return None
        self.setting.seconds_left()
        trial = (None if whole else self._probed(bid_list, kind)) or self._run(bid_list, kind)
        self.results[bid_list] = trial
        if trial is None:
            return None
        self.counts[kind] += 1
        for rule in trial.moves:
            if self._is_record(trial, rule):
                self.best_moving[rule] = trial
        if not trial.moves and trial.gain > (self.best.gain if self.best else self.tolerance):
            self.best = trial
        return trial

    def _probed(self, bid_list: BidList, kind: str) -> Trial | None:
        """The probe's trial. One that could be reported for moving a rule needs a whole run."""
        if not (share := self.probe and self.probe(bid_list)):
            return None
        trial = Trial(bid_list, share, self.truth.utility(share) - self.honest_utility, kind)
        if trial.gain > self.tolerance and (
            moves := self.attribution.moved(self.truth.bid_list, bid_list)
        ):
            if any(self._is_record(trial, rule) for rule in moves if rule != ITEMS):
                return None
            return trial._replace(moves=tuple(rule for rule in moves if rule != ITEMS))
        return trial

    def _run(self, bid_list: BidList, kind: str) -> Trial | None:
        if (share := self.plain_share(bid_list)) is None:
            return None
        trial = Trial(bid_list, share, self.truth.utility(share) - self.honest_utility, kind)
        if trial.gain <= self.tolerance:
            return trial
        moves = self.attribution.rules(
            self.truth.bid_list, bid_list, self.seed, self.honest.share, share
        )
        return trial._replace(moves=moves)

    def _is_record(self, trial: Trial, rule: str) -> bool:
        return (
            rule not in self.best_moving
            or trial.gain > self.best_moving[rule].gain + self.tolerance
        )

    def plain_share(self, bid_list: BidList, seed: int | None = None) -> Share | None:
        """The share from a whole run of the mechanism itself."""
        seed = self.seed if seed is None else seed
        try:
            outcome = self.setting.run({self.bidder: bid_list}, seed)
        except OutOfTime:
            raise
        except Exception as error:  # a user's mechanism may refuse, say, a second bid
            if invalid := self.setting.invalid_outcome({self.bidder: bid_list}, seed, error):
                self.invalid = self.invalid or invalid
            elif self.setting.buying and isinstance(error, InputError):
                self.refusals[str(error)] += 1
            else:
                self.failures[f"{type(error).__name__}: {error}"] += 1
            return None
        if self.overcharge is None:
            self._note_overcharge(outcome, seed)
        return self.setting.share(outcome, {self.bidder})

    def _note_overcharge(self, outcome: Outcome, seed: int) -> None:
        for entry in entries_of(outcome, {self.bidder}):
            if self.setting.overcharged(entry, max(entry.value, self.setting.usual)):
                self.overcharge = Overcharge.of(entry, seed, honest=False)
