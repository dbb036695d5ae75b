"""Gains where the randomness lies in the seed, and not in the outcome's lottery."""

import math
import statistics
from collections.abc import Iterable, Sequence
from functools import cached_property

from auction import Outcome
from auction.base.limits import MAX_VALUE
from mechanisms.auditing.bid_lists import BidList, Share, top_value
from mechanisms.auditing.evidence import MeanGain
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
        self._shares: dict[tuple[BidList, int], Share | None] = {}

    def varies(self, bid_list: BidList, gain: float) -> bool:
        """Whether a gain found under one seed is different under others."""
        tolerance = self.trials.tolerance
        return any(abs(other - gain) > tolerance for other in self._gains(bid_list, _SCREENING[:8]))

    def any_gain(self, bid_lists: Iterable[BidList]) -> tuple[BidList, float, int] | None:
        """The bid list, gain and seed of the largest gain under one of a few seeds, if any."""
        found = [
            (gain, seed, bid_list)
            for bid_list in bid_lists
            for seed in _SCREENING
            for gain in self._gains(bid_list, [seed])
            if gain > self.trials.tolerance
        ]
        if not found:
            return None
        gain, seed, bid_list = max(found)
        return bid_list, gain, self.trials.setting.seeds[0] + seed

    def best_on_average(self, bid_lists: Sequence[BidList]) -> BidList:
        """The bid list whose gain over a few seeds is the most surely positive."""
        means = {bid_list: _mean(self._gains(bid_list, _SCREENING)) for bid_list in bid_lists}
        # A gain that is rare needs more seeds to show, so those not seen to lose get them.
        for bid_list in [bid_list for bid_list in bid_lists if means[bid_list].mean >= 0][:6]:
            means[bid_list] = _mean(self._gains(bid_list, _LONGER_SCREENING))
        return max(bid_lists, key=lambda c: (means[c].mean + means[c].low) / 2 - self._unseen(c))

    def mean(self, bid_list: BidList) -> MeanGain:
        """The mean gain on fresh seeds, and on more of them if the first leave it in doubt."""
        for seeds in _FRESH:
            found = _mean(self._gains(bid_list, seeds))
            if found.mean <= self.trials.tolerance:
                break
        return found._replace(low=found.low - self._unseen(bid_list))

    def _unseen(self, bid_list: BidList) -> float:
        """What a bold lie could lose on average through seeds too rare to have come up."""
        excess = top_value(bid_list) - self.trials.truth.top
        if self.trials.setting.buying:
            return _RARE * max(-excess, 0) * self._pays_below_cost
        return _RARE * max(excess, 0) * self._charges_overbids

    @cached_property
    def _pays_below_cost(self) -> bool:
        """Whether a supplier that asked too little was ever paid less than its true cost."""
        tried = (trial for run in self._runs for trial in run.results.values() if trial)
        return any(-math.inf < self.trials.truth.utility(trial.share) < 0 for trial in tried)

    @cached_property
    def _charges_overbids(self) -> bool:
        """Whether a bid above all others was ever charged more than any of them."""
        top = self.trials.setting.top
        tried = (trial for run in self._runs for trial in run.results.values() if trial)
        return any(t.share.paid > 1.1 * top * sum(o for _, o in t.share.won) > 0 for t in tried)

    def _gains(self, bid_list: BidList, seeds: Iterable[int]) -> list[float]:
        gains = (self._gain(bid_list, self.trials.setting.seeds[0] + seed) for seed in seeds)
        # A supplier that cannot deliver loses without bound, which a mean cannot hold.
        return [max(gain, -MAX_VALUE) for gain in gains if gain is not None]

    def _gain(self, bid_list: BidList, seed: int) -> float | None:
        """The gain under one seed, without any part that comes from moving a rule."""
        trials, truth = self.trials, self.trials.truth
        lying, honest = self._share(bid_list, seed), self._share(truth.bid_list, seed)
        if lying is None or honest is None:
            return None
        gain = truth.utility(lying) - truth.utility(honest)
        if trials.setting.ex_post and gain <= trials.tolerance:
            return gain
        held = trials.attribution.held_gain(truth.bid_list, bid_list, seed, honest, lying)
        return gain if held is None else min(gain, held) if trials.setting.ex_post else held

    def _share(self, bid_list: BidList, seed: int) -> Share | None:
        if (bid_list, seed) not in self._shares:
            self._shares[bid_list, seed] = self.trials.plain_share(bid_list, seed)
        return self._shares[bid_list, seed]


def _mean(gains: list[float]) -> MeanGain:
    if len(gains) < 2:
        return MeanGain(0.0, 0.0, 0.0, len(gains))
    mean = statistics.fmean(gains)
    margin = _STANDARD_ERRORS * statistics.stdev(gains) / math.sqrt(len(gains))
    return MeanGain(mean, mean - margin, mean + margin, len(gains))
