"""Expected revenue, welfare and efficiency over a sample of values."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from auction import Auction
from auction.base.arrays import Floats, Ints
from auction.workers.parallel import run_tasks
from auction.workers.work import Work
from mechanisms.registry import DEFAULT_FIRST_PRICE, get
from mechanisms.studies.equilibrium.arrays import Rule, rule_for

Draws = Sequence[tuple[float, Floats, Floats]]
"""Cases, each with its probability, and the levels of the values and of the bids in its sample."""


def figures(
    market: Auction, rule: Rule, draws: Draws, rng: np.random.Generator, work: Work
) -> dict[str, Any]:
    """Revenue, welfare and efficiency, with these bids and with honest ones on the same values."""
    buying, seed = market.rules.side == "buy", int(rng.integers(2**32))
    free = market if buying else market.with_rules(reserve_prices={})
    honest = [(odds, values, values) for odds, values, _ in draws]
    best = totals(rule_for(free, get(DEFAULT_FIRST_PRICE), {}, work), honest, seed, work)[1]
    found = {}
    for prefix, sample in (("", draws), ("honest_", honest)):
        revenue, welfare = totals(rule, sample, seed, work)
        share, whole = (best, welfare) if buying else (welfare, best)
        found[f"{prefix}revenue"], found[f"{prefix}welfare"] = revenue, welfare
        found[f"{prefix}efficiency"] = round(share / whole, 9) if whole else 1.0
    return found


def totals(rule: Rule, draws: Draws, seed: int, work: Work) -> tuple[float, float]:
    """Expected payments and true values. When buying, each includes what is bought elsewhere."""
    rng, tasks = np.random.default_rng(seed), []
    for odds, values, bids in draws:
        seeds: Ints = rng.integers(2**32, size=len(values[0]))
        for part in np.array_split(np.arange(len(seeds)), 8):
            tasks.append((odds / len(seeds), values[:, part], bids[:, part], seeds[part]))
    shared = rule, work.wall_deadline()
    paid, worth = np.sum(run_tasks(_sums, shared, tasks, work, "Adding up the results"), axis=0)
    return float(paid), float(worth)


def _sums(shared: tuple[Rule, float], task: tuple[float, Floats, Floats, Ints]) -> Floats:
    (rule, deadline), (weight, values, bids, seeds) = shared, task
    won, paid, elsewhere = rule.play(bids, seeds, Work.until(deadline))
    return weight * (np.array([paid.sum(), (values * won).sum()]) + elsewhere.sum())
