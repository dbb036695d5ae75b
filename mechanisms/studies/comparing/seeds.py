"""A mechanism whose outcome depends on its seed, as a mean over seeds with an interval."""

import math
import statistics
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from auction import Auction, Outcome, TimeLimitError
from mechanisms.common.mechanism import Mechanism
from mechanisms.studies.costs import costs_of
from mechanisms.studies.shares import share

_PROBES = 8
"""A mechanism that gives one result on this many seeds is taken not to depend on them."""


class SeedResult(NamedTuple):
    """One outcome's figures by name, and what each winner keeps, averaged over its lottery."""

    figures: Mapping[str, float | None]
    kept: Mapping[str, float]


class Mean(NamedTuple):
    """A mean over seeds, with Student's 95% interval for it, and the extremes of single seeds."""

    mean: float
    low: float
    high: float
    least: float
    most: float


class OverSeeds(NamedTuple):
    """The mean of each figure that every one of `seeds` runs has, and of what winners keep."""

    seeds: int
    figures: Mapping[str, Mean]
    kept: Mapping[str, float]

    def to_dict(self) -> dict[str, Any]:
        """The figures as JSON data."""
        return {"seeds": self.seeds} | {name: each._asdict() for name, each in self.figures.items()}


def default_seeds(market: Auction) -> int:
    """It goes by size alone, so that a seed repeats a comparison."""
    return 30 if market.bid_count <= 2_000 else 10 if market.bid_count <= 20_000 else 4


def may_vary(mechanism: Mechanism) -> bool:
    """Whether another seed can give other expected figures."""
    return mechanism.needs_draw and not mechanism.fixes_lottery


def result_of(market: Auction, outcome: Outcome, best: float | None) -> SeedResult:
    """The figures of a sale, or of a tender."""
    lottery, buying = outcome.lottery, market.rules.side == "buy"
    figures = {
        "expected_welfare": outcome.expected_welfare,
        "expected_revenue": outcome.expected_revenue,
        "share": share(market, outcome, best),
        **(costs_of(market, outcome)._asdict() if buying else {}),
    }
    gains = (lottery.values - lottery.payments) * lottery.timeline.odds * (-1 if buying else 1)
    kept: dict[str, float] = {}
    for bidder, gain in zip(lottery.bidders, gains.tolist(), strict=True):
        kept[bidder] = kept.get(bidder, 0.0) + gain
    return SeedResult(figures, kept)


def over_seeds(
    first: SeedResult, under: Callable[[int], SeedResult], seeds: Sequence[int]
) -> OverSeeds | None:
    """The means over `first` and as many `seeds` as time allows. None if all agree."""
    results = [first]
    for seed in seeds:
        try:
            results.append(under(seed))
        except TimeLimitError:
            break
        if results == [first] * _PROBES:
            break
    if all(each == first for each in results):
        return None
    columns: dict[str, Any] = {n: [each.figures[n] for each in results] for n in first.figures}
    kept: dict[str, float] = {}
    for bidder, gain in (pair for each in results for pair in each.kept.items()):
        kept[bidder] = kept.get(bidder, 0.0) + gain / len(results)
    means = {name: _mean(column) for name, column in columns.items() if None not in column}
    return OverSeeds(len(results), means, kept)


def _mean(sample: list[float]) -> Mean:
    from scipy.special import stdtrit

    mean, count = statistics.fmean(sample), len(sample)
    margin = float(stdtrit(count - 1, 0.975)) * statistics.stdev(sample) / math.sqrt(count)
    return Mean(mean, mean - margin, mean + margin, min(sample), max(sample))
