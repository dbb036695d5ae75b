"""The search for equilibria against the known answers, and arrays against real runs.

    python -m benchmarks.equilibrium [--correlations 0 0.5 0.9] [--bidders 2 5 10] [--seed 0]

The closed forms of llg are Ausubel and Baranov's. The search never sees them.
"""

import argparse
import time
from typing import Any

import numpy as np

import mechanisms
from auction.base.arrays import Floats
from auction.workers.work import Work
from mechanisms.studies.equilibrium.arrays import rule_for
from mechanisms.studies.equilibrium.games import LocalLocalGlobal
from mechanisms.studies.equilibrium.runs import Runs


def local_bid(nearest: str, correlation: float, value: Floats) -> Floats:
    """A local's bid in equilibrium. At a correlation of 1 it is the limit."""
    g = min(correlation, 1 - 1e-6)
    if nearest == "vcg":
        return np.maximum(0, 2 / (2 + g) * (value - (3 - np.sqrt(9 - (1 - g) ** 2)) / (1 - g)))
    if nearest == "zero":
        return np.maximum(0, 1 + np.log(np.maximum(g + (1 - g) * value, 1e-300)) / (1 - g))
    return np.log(2 / (2 - (1 - g) * value)) / (1 - g)


def report(model: str, mechanism: str, seed: int, **settings: Any) -> None:
    """One line: the worst error of a bid where the answer is known, and what the search gives."""
    began = time.process_time()
    found = mechanisms.equilibrium(model, mechanism, seed, workers=1, **settings)
    seconds, error = time.process_time() - began, "-"
    values, bids = np.array(next(iter(found.strategies.values()))).T
    if mechanism == "core":
        known = local_bid(settings["nearest"], settings["correlation"], values)
        error = f"{np.abs(bids - known).max():.4f}"
    elif model == "single-item":
        error = f"{np.abs(bids - values * (1 - 1 / settings['bidders'])).max():.4f}"
    figures = f"{found.epsilon:9.1e}{found.revenue:9.4f}{found.efficiency:12.2%}{seconds:7.1f}"
    print(f"{found.title:50}{error:>7}{figures}{'' if found.settled else '  not settled'}")


def speed_up() -> float:
    """The CPU time of a profile of llg under core by a real run, over that in arrays."""
    market, core, costs = LocalLocalGlobal(0).market, mechanisms.get("core"), []
    for rule, count in ((rule_for(market, core, {}, Work()), 10**6), (Runs(market, core, {}), 200)):
        levels = np.random.default_rng(0).random((3, count)) * [[1], [1], [2]]
        began = time.process_time()
        rule.play(levels, np.zeros(count, int), Work())
        costs.append((time.process_time() - began) / count)
    return costs[1] / costs[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--correlations", type=float, nargs="*", default=[0, 0.5, 0.9])
    parser.add_argument("--bidders", type=int, nargs="*", default=[2, 5, 10])
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    print(f"{'':50}{'error':>7}{'epsilon':>9}{'revenue':>9}{'efficiency':>12}{'CPU s':>7}")
    for correlation in given.correlations:
        for nearest in ("vcg", "zero", "bids"):
            report("llg", "core", given.seed, correlation=correlation, nearest=nearest)
        report("llg", "pay-as-bid", given.seed, correlation=correlation)
    for bidders in given.bidders:
        report("single-item", "pay-as-bid", given.seed, bidders=bidders)
    print(f"Arrays are {speed_up():,.0f} times as fast as real runs.")


if __name__ == "__main__":
    main()
