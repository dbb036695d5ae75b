"""From a market and a mechanism to an equilibrium among shading factors."""

import math
import time
from collections.abc import Iterable
from typing import Any

import numpy as np

from auction import Auction, InputError, TimeLimitError
from auction.base.arrays import Floats
from auction.base.frozen import FrozenDict
from auction.base.text import counted, percent
from auction.base.validation import within
from auction.workers.machine import cores
from auction.workers.work import Work
from mechanisms.common.mechanism import Mechanism
from mechanisms.studies.equilibrium.arrays import Rule, rule_for
from mechanisms.studies.equilibrium.figures import figures, totals
from mechanisms.studies.equilibrium.result import Equilibrium
from mechanisms.studies.equilibrium.runs import Runs
from mechanisms.studies.equilibrium.shading import (
    FRESH,
    ShadingSearch,
    cube_points,
    default_samples,
)

SECONDS = 600.0
DRAWS = 256
"""The fewest profiles of values behind revenue and welfare."""

_SETTLED = 1e-2
"""A market has settled if each bidder's gain is within this share of its own highest value."""
_RUNS_PER_SAMPLE = 18 * FRESH
"""What measuring one bidder's gain takes by real runs, so the least that a search does."""


class OutOfReach(TimeLimitError):
    """Work that was not begun, since it could not end within the time limit."""


def of_market(
    market: Auction,
    mechanism: Mechanism,
    options: dict[str, Any],
    seed: int,
    work: Work,
    spread: float | None = None,
    samples: int | None = None,
    draws: int | None = None,
) -> Equilibrium:
    """The equilibrium among shading factors, with figures from `draws` profiles of values."""
    spread = checked_spread(spread)
    if not market.bidders:
        raise InputError("the market has no bidders, so there are no strategies to find")
    warnings = Runs(market, mechanism, options).outcome(market, 0, work).warnings
    if market.value_functions and mechanism.by_proxy:
        warnings += ("The search uses the listed bids alone, and not the whole value functions.",)
    rule = rule_for(market, mechanism, options, work)
    samples = checked_samples(samples) or default_samples(rule)
    _check_reach(rule, _RUNS_PER_SAMPLE * samples * len(market.bidders), work)
    search = ShadingSearch(market, rule, spread, samples, np.random.default_rng([seed, 1]), work)
    factors = search.factors()
    gains = search.gains(factors)
    rng = np.random.default_rng(seed)
    types = _types(market, spread, draws or max(16 * samples, DRAWS), rng)
    bids = market.xor_bids if market.expands_cheaply else market.schedules.lines
    tops = [float(own.max(initial=0)) for own in np.split(bids.values, bids.bid_starts[1:-1])]
    shares = np.linspace(1 - spread, 1 + spread, 5).tolist()
    points = [
        tuple((share * top, share * top * factor) for share in shares)
        for top, factor in zip(tops, factors.tolist(), strict=True)
    ]
    worth = "costs" if market.rules.side == "buy" else "values"
    sizes = f"{counted(len(market.items), 'item')} and {counted(len(market.bidders), 'bidder')}"

    def by_bidder(each: Iterable[Any]) -> FrozenDict[str, Any]:
        return FrozenDict(zip(market.bidders, each, strict=True))

    return Equilibrium(
        market.title or sizes,
        mechanism.name,
        FrozenDict(options),
        seed,
        market.rules.side,
        settled=bool((gains <= _SETTLED * np.array(tops)).all()),
        epsilon=float(gains.max()),
        **figures(market, rule, [(1.0, types, types * factors[:, None])], rng, work),
        strategies=by_bidder(points),
        factors=by_bidder(factors.tolist()),
        gains=by_bidder(gains.tolist()),
        rounds=search.rounds,
        notes=(
            f"Each bidder's {worth} rise or fall together, evenly within {percent(spread)} of "
            "those given, and it bids one factor times them. Any equilibrium is among such "
            "strategies only: a bidder may gain more by shading its bids unevenly.",
            f"Epsilon is the most gained on average by another factor, on {FRESH * samples:,} "
            "fresh samples and a finer grid.",
        ),
        warnings=warnings,
    )


def honest_totals(
    market: Auction, mechanism: Mechanism, seed: int, work: Work, spread: float
) -> tuple[float, float]:
    """The honest revenue and welfare that `of_market` gives on `DRAWS` profiles, with no search."""
    rule, rng = rule_for(market, mechanism, {}, work), np.random.default_rng(seed)
    _check_reach(rule, DRAWS, work)
    types = _types(market, spread, DRAWS, rng)
    return totals(rule, [(1.0, types, types)], int(rng.integers(2**32)), work)


def checked_spread(spread: float | None) -> float:
    """How far values are drawn from those given, as a share of them."""
    return float(within(spread, "spread", 0.3, 0.01, 0.99))


def checked_samples(samples: int | None) -> int | None:
    """The profiles of values in a round, or None to go by the market's size."""
    return None if samples is None else int(within(samples, "samples", 2, 2, 2**16))


def _types(market: Auction, spread: float, count: int, rng: np.random.Generator) -> Floats:
    return 1 + spread * (2 * cube_points(len(market.bidders), count, rng) - 1)


def _check_reach(rule: Rule, runs: int, work: Work) -> None:
    """Give up at once where even the quickest of a few runs shows that time would run out."""
    if not isinstance(rule, Runs) or work.time_limit is None or work.executor is not None:
        return
    needed = math.inf
    for seed in range(3):
        began = time.process_time()
        rule.outcome(rule.market, seed, work)
        needed = min(needed, (time.process_time() - began) * runs / (work.workers or cores()))
        if needed <= work.time_limit:
            return
    raise OutOfReach(
        f"this takes at least {runs:,} runs of {rule.mechanism.name}, or about {needed:,.0f} s, "
        f"and the time limit is {work.time_limit:g} s. Raise it, or take a smaller market."
    )
