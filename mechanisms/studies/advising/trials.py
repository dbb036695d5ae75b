"""Runs of one mechanism on resampled markets, for as long as there is time."""

import math
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np

from auction import Auction, AuctionError, Outcome, TimeLimitError
from auction.workers.parallel import completed_tasks
from auction.workers.work import Work
from mechanisms.registry import get, run
from mechanisms.studies.advising.resampling import Resampler, market_of

_SECONDS_FOR_WORKERS = 5.0
"""In less time, processes would spend most of it starting."""


class TrialDesign(NamedTuple):
    """Markets of the `counted` bidders, whose results are summed, and perhaps of their `rivals`.

    Each is run once under each of the `reserves`. Where there are rivals, the sums are scaled up
    to the whole market.
    """

    past: Auction
    mechanism: str
    seed: tuple[int, int]
    counted: Resampler
    reserves: Sequence[Mapping[str, float]]
    rivals: Resampler | None = None


class TrialResult(NamedTuple):
    """One run. When buying, welfare and revenue are what costs and payments save.

    That is against the past market's reserve prices, which are the true prices elsewhere.
    """

    welfare: float
    revenue: float
    seconds: float
    truthful: str


class TrialRuns(NamedTuple):
    """By market, a result for each of the reserves. An `error` other than time leaves none."""

    results: dict[int, list[TrialResult]]
    error: str | None = None


def trials(design: TrialDesign, count: int, work: Work, share: float, stage: str) -> TrialRuns:
    """Up to `count` markets, within a `share` of the time left. One seed gives the same markets."""
    results: dict[int, list[TrialResult]] = {}
    try:
        seconds = share * work.seconds_left()
        workers = work.workers if seconds >= _SECONDS_FOR_WORKERS else 1
        part = Work(work.progress, seconds, work.executor, workers)
        tasks = [(number, part.wall_deadline()) for number in range(count)]
        with closing(completed_tasks(_trial, design, tasks, part, stage)) as finished:
            for number, result in finished:
                results[number] = result
    except TimeLimitError:
        pass
    except AuctionError as error:
        return TrialRuns({}, str(error))
    return TrialRuns(dict(sorted(results.items())))


def _trial(design: TrialDesign, task: tuple[int, float]) -> list[TrialResult]:
    number, deadline = task
    work, random = Work.until(deadline), np.random.default_rng([*design.seed, number])
    drawn = [draw.bidders(random) for draw in (design.counted, design.rivals) if draw]
    bidders = np.concatenate(drawn)
    order = random.permutation(len(bidders))  # ties go to the earlier bid
    market, seed = market_of(design.past, bidders[order]), int(random.integers(2**53))
    counted = set(map(str, np.flatnonzero(order < design.counted.size).tolist()))
    scale, mechanism = len(bidders) / len(counted), get(design.mechanism)
    mechanism.options  # noqa: B018 (this imports the mechanism, which is no part of its time)
    results = []
    for reserves in design.reserves:
        priced, began = market.with_rules(reserve_prices=dict(reserves)), time.perf_counter()
        outcome = run(priced, mechanism, seed, time_limit=work.seconds_left(), workers=1)
        seconds = time.perf_counter() - began
        welfare, revenue = (_saved if outcome.buying else _earned)(market, outcome, counted)
        results.append(
            TrialResult(scale * welfare, scale * revenue, seconds, outcome.guarantee.truthful)
        )
    return results


def _earned(market: Auction, outcome: Outcome, counted: set[str]) -> tuple[float, float]:
    entries = [entry for entry in outcome.lottery.entries if entry.bidder in counted]
    return (
        math.fsum(entry.odds * entry.value for entry in entries),
        math.fsum(entry.odds * entry.payment for entry in entries),
    )


def _saved(market: Auction, outcome: Outcome, counted: set[str]) -> tuple[float, float]:
    """Where winning offers overlap, they share the credit for the units needed."""
    offered: Counter[str] = Counter()
    for won in outcome.winners.values():
        offered.update(won.bundle)
    needs, prices = (
        dict(zip(market.items, market.supplies, strict=True)),
        market.rules.reserve_prices,
    )
    worth = math.fsum(
        units * prices[item] * min(1, needs[item] / offered[item])
        for name, won in outcome.winners.items()
        if name in counted
        for item, units in won.bundle.items()
    )
    cost, paid = _earned(market, outcome, counted)
    return worth - cost, worth - paid
