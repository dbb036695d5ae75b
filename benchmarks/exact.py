"""Exact `vcg` against a fresh HiGHS MIP for each winner, and `core` against `vcg`.

    python -m benchmarks.exact [--files FOLDER] [--only NAME ...] [--sample N] [--limit SECONDS]

FOLDER holds CATS files named like `paths-256-2000.txt`; without it, such markets are generated.
The baseline is timed on the whole market and on N winners (0 for all), whose prices must agree
with ours, and scaled to the rest. If one MIP outlasts the limit, the baseline is only the time
spent until then, and is marked ">". Times are CPU seconds on one core, after a warm-up.
"""

import argparse
import time
from pathlib import Path
from statistics import geometric_mean

import highspy
import numpy as np

import mechanisms
import scenarios
from auction import Auction, Outcome, TimeLimitError
from benchmarks import baselines
from benchmarks.measuring import cats_market

SPARSE = ("paths", "matching", "L4")
NAMES = (*SPARSE, "local", "regions", "L6", "core")


def main() -> None:
    """Print a row for each market."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--files", type=Path)
    parser.add_argument("--only", nargs="+", choices=NAMES, default=NAMES)
    parser.add_argument("--sample", type=int, default=5)
    parser.add_argument("--limit", type=float, default=900)
    given, ratios = parser.parse_args(), {}
    _timed(_local(500, 0), "core", given.limit)
    print(f"{'market':10}{'winners':>8}{'vcg':>9}{'HiGHS':>10}{'ratio':>9}")
    for name in (name for name in given.only if name != "core"):
        market = _local(5000, 1) if name == "local" else cats_market(given.files, name, 256, 2000)
        try:
            outcome, ours = _timed(market, "vcg", given.limit)
        except TimeLimitError:
            print(f"{name:10}out of time after {given.limit:g} s", flush=True)
            continue
        theirs, ended = _fresh_mips(market, outcome, given.sample, given.limit)
        ratios[name], mark = theirs / ours, "" if ended else ">"
        row = f"{name:10}{len(outcome.winners):8}{ours:9.2f}{f'{mark}{theirs:.1f}':>10}"
        print(f"{row}{f'{mark}{ratios[name]:.1f}':>9}", flush=True)
    if ratios.keys() >= set(SPARSE):
        mean = geometric_mean(ratios[name] for name in SPARSE)
        print(f"{', '.join(SPARSE)}: geometric mean {mean:.1f}")
    if "core" in given.only:
        _core(given.limit)


def _local(bids: int, seed: int) -> Auction:
    return scenarios.generate("local", seed, items=bids // 10, bidders=bids // 5)


def _timed(market: Auction, name: str, limit: float) -> tuple[Outcome, float]:
    began = time.process_time()
    outcome = mechanisms.run(market, name, 0, workers=1, time_limit=limit)
    return outcome, time.process_time() - began


def _fresh_mips(market: Auction, outcome: Outcome, sample: int, limit: float) -> tuple[float, bool]:
    """The baseline's seconds, and whether each MIP ended."""
    winners, began = list(outcome.winners.values()), time.process_time()
    timed = winners[:: -(-len(winners) // sample)] if sample else winners
    for won in [None, *timed]:
        highs, due = baselines.model(market, integer=True), outcome.welfare
        if won is not None:
            row = len(market.items) + market.bidders.index(won.bidder)
            highs.changeRowBounds(row, -np.inf, 0)
            due += won.payment - won.value
        highs.setOptionValue("time_limit", limit)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
            return time.process_time() - began, False
        assert abs(highs.getObjectiveValue() - due) < 1e-9 * due + 1e-6, (won, due)
    return (time.process_time() - began) * (len(winners) + 1) / (len(timed) + 1), True


def _core(limit: float) -> None:
    print(f"\n{'500 local bids':16}{'vcg':>8}{'core':>8}{'ratio':>8}")
    ratios = []
    for seed in range(1, 9):
        market = _local(500, seed)
        runs = [[_timed(market, name, limit)[1] for name in ("vcg", "core")] for _ in range(3)]
        vcg, core = np.min(runs, axis=0)
        ratios.append(core / vcg)
        print(f"{f'seed {seed}':16}{vcg:8.3f}{core:8.3f}{core / vcg:8.1f}", flush=True)
    print(f"{'geometric mean':32}{geometric_mean(ratios):8.1f}")


if __name__ == "__main__":
    main()
