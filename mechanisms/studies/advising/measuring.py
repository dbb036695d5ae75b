"""Welfare, revenue and time of the truthful mechanisms, and the choice that they support."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from auction import Auction
from auction.base.text import counted, percent
from auction.workers.work import Work
from mechanisms.common.facts import Facts
from mechanisms.common.mechanism import EXACT_SECONDS, Mechanism
from mechanisms.registry import get
from mechanisms.studies.advising.choice import (
    AdvisedMechanism,
    chosen,
    recommendation,
    suits_bidders,
    truthful_for,
)
from mechanisms.studies.advising.resampling import Estimate, Resampler, mean_of
from mechanisms.studies.advising.trials import TrialDesign, TrialRuns, trials

OUT_OF_TIME = "out of time"

_EXACT_CLAIM, _SLOW_CLAIM = 3, 8
"""The claims on the time of mechanisms that have a time limit, where each of the others has 1."""
_QUICK = EXACT_SECONDS / 20
"""An exact search's time varies widely, so one within reach must have been well within it."""
_ENOUGH, _ENOUGH_EXACT = 3, 10
"""The fewest markets that may overturn the choice from the facts, and do so for an exact one."""
_WORTH_A_PROOF = 0.1
"""The share by which a mechanism with no proven ratio must beat one that has a good one."""


@dataclass(frozen=True)
class Measured:
    """One mechanism's means over `markets` resampled markets, or with none its `error`.

    When buying, `welfare` is the total cost and `revenue` the total paid, each with what is bought
    elsewhere.
    """

    mechanism: str
    markets: int
    truthful: str | None = None
    welfare: Estimate | None = None
    revenue: Estimate | None = None
    seconds: Estimate | None = None
    error: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The row as JSON data."""
        return {k: v._asdict() if isinstance(v, Estimate) else v for k, v in vars(self).items()}


def measure(
    past: Auction, facts: Facts, draw: Resampler, samples: int, seed: int, work: Work
) -> tuple[tuple[Measured, ...], AdvisedMechanism]:
    """A row for each mechanism, all on the same markets, and the mechanism to announce."""
    names, runs = [each.name for each in _candidates(past, facts)], {}
    for place, name in enumerate(names):
        claims = [_claim(get(each)) for each in names[place:]]
        design = TrialDesign(past, name, (seed, 0), draw, [past.rules.reserve_prices])
        runs[name] = trials(design, samples, work, claims[0] / sum(claims), f"Measuring {name}")
    rows = tuple(_row(past, name, runs[name], draw) for name in reversed(names))
    return rows, _choice(chosen(facts, past), facts, runs, draw, samples)


def _candidates(past: Auction, facts: Facts) -> list[Mechanism]:
    """The quick ones come first, and leave their time to the others."""
    one_bid = past.schedules.all_xor and np.diff(past.bid_starts).max() <= 1
    wanted = [
        each
        for each in truthful_for(past)
        if (one_bid or suits_bidders(each, facts))
        and (past.expands_cheaply or not each.expands)
        and (facts.money or not each.uses_money)
        and (each.advice is None or recommendation(each, facts))
    ]
    return sorted(wanted, key=_claim)


def _claim(mechanism: Mechanism) -> int:
    return _EXACT_CLAIM if mechanism.exact else _SLOW_CLAIM if mechanism.time_limit else 1


def _row(past: Auction, name: str, runs: TrialRuns, draw: Resampler) -> Measured:
    if not runs.results:
        return Measured(name, 0, error=runs.error or OUT_OF_TIME)
    welfare, revenue, seconds, truthful = zip(*(r[0] for r in runs.results.values()), strict=True)
    figures = np.array([welfare, revenue])
    if past.rules.side == "buy":
        needs = zip(past.items, past.supplies.tolist(), strict=True)
        figures = math.fsum(past.rules.reserve_prices[i] * n for i, n in needs) - figures
    worth, paid = (draw.estimate(each, least=0.0) for each in figures)
    return Measured(name, len(seconds), truthful[0], worth, paid, mean_of(seconds, 0.0))


def _choice(
    first: AdvisedMechanism, facts: Facts, runs: dict[str, TrialRuns], draw: Resampler, samples: int
) -> AdvisedMechanism:
    """The choice from the facts stands, unless the measurements show a better one."""
    usual = runs.get(first.mechanism, TrialRuns({}))
    rivals = [
        each
        for each in map(get, runs)
        if each.truthful == "dominant-strategy"
        and suits_bidders(each, facts)
        and _stayed_truthful(runs[each.name])
    ]
    for each in rivals:
        seconds = _seconds(runs[each.name])
        if each.exact and len(seconds) >= min(samples, _ENOUGH_EXACT) and max(seconds) <= _QUICK:
            best = "cheapest award" if facts.side == "buy" else "best allocation"
            why = (
                f"{each.name} finds the {best}. {_why_truthful(each, facts)}",
                f"It is in reach: the slowest of {counted(len(seconds), 'resampled market')} took "
                f"{max(seconds):.2g} s.",
            )
            return AdvisedMechanism(each.name, why)
    gains = {
        each.name: gain
        for each in rivals
        if not each.exact and (gain := _gain(runs[each.name], usual, draw))
    }
    if gains:
        name = max(gains, key=gains.__getitem__)
        if first.proven and gains[name] < _WORTH_A_PROOF:
            unproven = (
                f"On the resampled markets, {name} kept {percent(gains[name])} more welfare, but "
                "it has no such proof."
            )
            return AdvisedMechanism(first.mechanism, (*first.why, unproven))
        more = (
            f"On the resampled markets, {name} kept {percent(gains[name])} more welfare than "
            f"{first.mechanism}, which is the usual choice at this size."
        )
        return AdvisedMechanism(name, (more, _why_truthful(get(name), facts)))
    if len(usual.results) < _ENOUGH:
        last = (
            f"{first.mechanism} finished too few resampled markets to be judged, so this choice "
            "rests on the market's size alone. Raise the time limit to measure it."
        )
    elif get(first.mechanism).exact and (slowest := max(_seconds(usual))) > _QUICK:
        last = f"Here one resampled market took {slowest:.0f} s, so give it a long time limit."
    else:
        last = "No mechanism that is truthful here and within reach was shown to keep more welfare."
    return AdvisedMechanism(first.mechanism, (*first.why, last))


def _seconds(runs: TrialRuns) -> list[float]:
    return [each[0].seconds for each in runs.results.values()]


def _stayed_truthful(runs: TrialRuns) -> bool:
    return all(each[0].truthful != "no" for each in runs.results.values())


def _why_truthful(mechanism: Mechanism, facts: Facts) -> str:
    if not mechanism.built_in:
        return "Its own tags say that it is truthful, which only an audit can test."
    if "single_minded" in mechanism.conditions:
        return "It is truthful only because no bidder has a second choice."
    if facts.side == "buy":
        return "No supplier can gain by misstating its costs."
    return "No bidder can gain by lying under it."


def _gain(runs: TrialRuns, other: TrialRuns, draw: Resampler) -> float | None:
    """The share by which welfare is above the other's on the same markets, if it is shown to be."""
    shared = sorted(runs.results.keys() & other.results.keys())
    if len(shared) < _ENOUGH:
        return None
    ours, theirs = (np.array([r.results[n][0].welfare for n in shared]) for r in (runs, other))
    gain = draw.estimate(ours - theirs)
    return gain.mean / theirs.mean() if (gain.low or 0) > 0 and theirs.any() else None
