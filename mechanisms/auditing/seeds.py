"""Gains where the randomness lies in the seed, and not in the outcome's lottery."""

import math
import statistics
from collections.abc import Iterable, Sequence
from functools import cached_property

from auction import Outcome
from auction.base.limits import MAX_VALUE
from mechanisms.auditing.claims import Claim, Share, top_value
from mechanisms.auditing.report import MeanGain
from mechanisms.auditing.trials import Trials

_SCREENING, _LONGER_SCREENING = range(1000, 1016), range(1000, 1064)
_FRESH = (range(2000, 2064), range(3000, 3400))
_STANDARD_ERRORS = 3.5
"""About 99.9%, two-sided, at 64 seeds. Every bidder gets a test, so 95% would cry wolf."""
_RARE = 7 / len(_FRESH[-1])
"""An event this likely is missed by all of the fresh seeds once in a thousand times."""


def same_lottery(first: Outcome, second: Outcome) -> bool:
    """Whether two outcomes give every bid the same odds and payment, whatever they drew."""

    def terms(outcome: Outcome) -> list[tuple[object, ...]]:
        entries = outcome.lottery.entries
        return sorted((e.bidder, sorted(e.bundle.items()), e.payment, e.odds) for e in entries)

    return terms(first) == terms(second)


class SeedGains:
    """One bidder's gains under seeds that the search has not seen."""

    def __init__(self, runs: Sequence[Trials]) -> None:
        self.trials, self._runs = runs[0], runs
        self._shares: dict[tuple[Claim, int], Share | None] = {}

    def varies(self, claim: Claim, gain: float) -> bool:
        """Whether a gain found under one seed is different under others."""
        noise = self.trials.noise
        return any(abs(other - gain) > noise for other in self._gains(claim, _SCREENING[:8]))

    def any_gain(self, claims: Iterable[Claim]) -> tuple[Claim, float, int] | None:
        """The claim, gain and seed of the largest gain under one of a few seeds, if any."""
        found = [
            (gain, seed, claim)
            for claim in claims
            for seed in _SCREENING
            for gain in self._gains(claim, [seed])
            if gain > self.trials.noise
        ]
        if not found:
            return None
        gain, seed, claim = max(found)
        return claim, gain, self.trials.setting.seeds[0] + seed

    def best_on_average(self, claims: Sequence[Claim]) -> Claim:
        """The claim whose gain over a few seeds is the most surely positive."""
        means = {claim: _mean(self._gains(claim, _SCREENING)) for claim in claims}
        # A gain that is rare needs more seeds to show, so those not seen to lose get them.
        for claim in [claim for claim in claims if means[claim].mean >= 0][:6]:
            means[claim] = _mean(self._gains(claim, _LONGER_SCREENING))
        return max(claims, key=lambda c: (means[c].mean + means[c].low) / 2 - self._unseen(c))

    def mean(self, claim: Claim) -> MeanGain:
        """The mean gain on fresh seeds, and on more of them if the first leave it in doubt."""
        for seeds in _FRESH:
            found = _mean(self._gains(claim, seeds))
            if found.mean <= self.trials.noise:
                break
        return found._replace(low=found.low - self._unseen(claim))

    def _unseen(self, claim: Claim) -> float:
        """What an overbid could lose on average through seeds too rare to have come up."""
        return _RARE * max(top_value(claim) - self.trials.truth.top, 0) * self._charges_overbids

    @cached_property
    def _charges_overbids(self) -> bool:
        """Whether a bid above all others was ever charged more than any of them."""
        top = self.trials.setting.top
        tried = (trial for run in self._runs for trial in run.results.values() if trial)
        return any(t.share.paid > 1.1 * top * sum(o for _, o in t.share.won) > 0 for t in tried)

    def _gains(self, claim: Claim, seeds: Iterable[int]) -> list[float]:
        gains = (self._gain(claim, self.trials.setting.seeds[0] + seed) for seed in seeds)
        # A supplier that cannot deliver loses without bound, which a mean cannot hold.
        return [max(gain, -MAX_VALUE) for gain in gains if gain is not None]

    def _gain(self, claim: Claim, seed: int) -> float | None:
        """The gain under one seed, without any part that comes from moving a rule."""
        trials, truth = self.trials, self.trials.truth
        lying, honest = self._share(claim, seed), self._share(truth.claim, seed)
        if lying is None or honest is None:
            return None
        gain = truth.utility(lying) - truth.utility(honest)
        if trials.setting.ex_post and gain <= trials.noise:
            return gain
        held = trials.blame.held_gain(truth.claim, claim, seed, honest, lying)
        return gain if held is None else min(gain, held) if trials.setting.ex_post else held

    def _share(self, claim: Claim, seed: int) -> Share | None:
        if (claim, seed) not in self._shares:
            self._shares[claim, seed] = self.trials.plain_share(claim, seed)
        return self._shares[claim, seed]


def _mean(gains: list[float]) -> MeanGain:
    if len(gains) < 2:
        return MeanGain(0.0, 0.0, 0.0, len(gains))
    mean = statistics.fmean(gains)
    margin = _STANDARD_ERRORS * statistics.stdev(gains) / math.sqrt(len(gains))
    return MeanGain(mean, mean - margin, mean + margin, len(gains))
