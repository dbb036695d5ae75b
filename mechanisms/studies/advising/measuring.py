"""Welfare, revenue and time of the truthful mechanisms, and the choice that they support."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from auction import Auction
from auction.base.text import counted, percent
from auction.workers.work import Work
from mechanisms.batch_vcg.plan import ONE_BATCH
from mechanisms.common.mechanism import EXACT_SECONDS
from mechanisms.studies.advising.choice import BEST, CHEAPEST, Choice, chosen
from mechanisms.studies.advising.facts import Facts
from mechanisms.studies.advising.resampling import Draw, Estimate, mean_of
from mechanisms.studies.advising.trials import Design, Trials, trials

OUT_OF_TIME = "out of time"

_WEIGHTS = {"vcg": 3, "batch-vcg": 8}
"""The slow mechanisms' claims on the time, where each of the others has 1."""
_QUICK = EXACT_SECONDS / 20
"""An exact search's time varies widely, so one within reach must have been well within it."""
_ENOUGH, _ENOUGH_EXACT = 3, 10
"""The fewest markets that may overturn the choice from the facts, and that may do so for vcg."""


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
    past: Auction, facts: Facts, draw: Draw, samples: int, seed: int, work: Work
) -> tuple[tuple[Measured, ...], Choice]:
    """A row for each mechanism, all on the same markets, and the mechanism to announce."""
    names, runs = _candidates(past, facts, draw), {}
    for place, name in enumerate(names):
        claims = [_WEIGHTS.get(each, 1) for each in names[place:]]
        design = Design(past, name, (seed, 0), draw, [past.rules.reserve_prices])
        runs[name] = trials(design, samples, work, claims[0] / sum(claims), f"Measuring {name}")
    rows = tuple(_row(past, name, runs[name], draw) for name in reversed(names))
    return rows, _choice(facts, runs, draw, samples)


def _candidates(past: Auction, facts: Facts, draw: Draw) -> list[str]:
    """The quick ones come first, and leave their time to the others."""
    if facts.exact_only:
        return ["vcg"]
    one_bid = not past._compact and np.diff(past.bid_starts).max() <= 1
    batches = draw.size > ONE_BATCH or chosen(facts).mechanism == "batch-vcg"
    wanted = {
        "lavi-swamy": True,
        "best-range": past._expands_cheaply,
        "greedy": one_bid,
        "posted-price": True,
        "vcg": True,
        "batch-vcg": batches,
    }
    return [name for name, is_wanted in wanted.items() if is_wanted]


def _row(past: Auction, name: str, runs: Trials, draw: Draw) -> Measured:
    if not runs.results:
        return Measured(name, 0, error=runs.error or OUT_OF_TIME)
    welfare, revenue, seconds, truthful = zip(*(r[0] for r in runs.results.values()), strict=True)
    figures = np.array([welfare, revenue])
    if past.rules.side == "buy":
        needs = zip(past.items, past.supplies.tolist(), strict=True)
        figures = math.fsum(past.rules.reserve_prices[i] * n for i, n in needs) - figures
    worth, paid = (draw.estimate(each, least=0.0) for each in figures)
    return Measured(name, len(seconds), truthful[0], worth, paid, mean_of(seconds, 0.0))


def _choice(facts: Facts, runs: dict[str, Trials], draw: Draw, samples: int) -> Choice:
    """The choice from the facts stands, unless the measurements show a better one."""
    first, exact = chosen(facts), [each[0].seconds for each in runs["vcg"].results.values()]
    if len(exact) >= min(samples, _ENOUGH_EXACT) and max(exact) <= _QUICK:
        return Choice(
            "vcg",
            (
                CHEAPEST if facts.side == "buy" else BEST,
                f"It is in reach: the slowest of {counted(len(exact), 'resampled market')} took "
                f"{max(exact):.2g} s.",
            ),
        )
    rivals = ["batch-vcg", "posted-price", *["greedy"] * facts.single_minded]
    gains = {
        name: gain
        for name in rivals
        if name in runs and (gain := _gain(runs[name], runs[first.mechanism], draw))
    }
    if gains:
        name = max(gains, key=gains.__getitem__)
        why = [
            f"On the resampled markets, {name} kept {percent(gains[name])} more welfare than "
            f"{first.mechanism}, which is the usual choice at this size.",
            "It is truthful only because no bidder has a second choice."
            if name == "greedy"
            else "No bidder can gain by lying under it.",
        ]
        return Choice(name, tuple(why))
    if len(runs[first.mechanism].results) < _ENOUGH:
        last = (
            f"{first.mechanism} finished too few resampled markets to be judged, so this choice "
            "rests on the market's size alone. Raise the time limit to measure it."
        )
    elif first.mechanism == "vcg" and max(exact) > _QUICK:
        last = f"Here one resampled market took {max(exact):.0f} s, so give it a long time limit."
    else:
        last = "No mechanism that is truthful here and within reach was shown to keep more welfare."
    return Choice(first.mechanism, (*first.why, last))


def _gain(runs: Trials, other: Trials, draw: Draw) -> float | None:
    """The share by which welfare is above the other's on the same markets, if it is shown to be."""
    shared = sorted(runs.results.keys() & other.results.keys())
    if len(shared) < _ENOUGH:
        return None
    ours, theirs = (np.array([r.results[n][0].welfare for n in shared]) for r in (runs, other))
    gain = draw.estimate(ours - theirs)
    return gain.mean / theirs.mean() if (gain.low or 0) > 0 and theirs.any() else None
