"""Every speed target as a ratio measured in this run, and each mechanism's growth.

    python -m benchmarks.speed [--files FOLDER] [--only NAME ...]

FOLDER holds CATS files named like `regions-256-2000.txt`; without it, such markets are generated.
Each piece of work runs in a fresh process, and is timed from a loaded auction to a finished
outcome. A real auction runs once, so each timed run is the first on its copy of the market, and a
warm-up on another does the compiling. The memory is that process's peak, before any baseline.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np

import auction
import mechanisms
import scenarios
from auction.workers.machine import cores
from benchmarks import baselines, growth
from benchmarks.measuring import apart, cats_market, first_run, peak_megabytes, seconds

DENSE = ("arbitrary", "regions", "L3", "L6")
LARGE = (*DENSE, "paths", "matching", "scheduling", "L4")
SMALL = (*DENSE, "paths", "scheduling", "L4", "L7")
SAMPLE = 12


class Row(NamedTuple):
    """A ratio on all cores and on one, against its target."""

    work: str
    target: str
    ratios: np.ndarray
    megabytes: float | None = None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--files", type=Path)
    parser.add_argument("--only", nargs="+", choices=[*PARTS, "growth"], default=[*PARTS, "growth"])
    given = parser.parse_args()
    print(f"{'Work':66}{'Target':>8}{f'{cores()} cores':>9}{'1 core':>8}{'Peak MB':>9}")
    for name in filter(PARTS.__contains__, given.only):
        for row in PARTS[name](given.files):
            memory = "" if row.megabytes is None else f"{row.megabytes:,.0f}"
            many, one = np.broadcast_to(row.ratios, 2)
            print(f"{row.work:66}{row.target:>8}{many:9.1f}{one:8.1f}{memory:>9}", flush=True)
    if "growth" in given.only:
        print()
        growth.show()


def _both(function: Callable[..., object], repeats: int = 3) -> np.ndarray:
    """The seconds on all cores and on one, after a warm-up."""
    function()
    return np.array([seconds(partial(function, workers=n), repeats) for n in (None, 1)])


def _first_runs(load: Callable[[], auction.Auction], name: str) -> np.ndarray:
    """The same for a mechanism, with the market loaded afresh for each run."""
    first_run(load(), name)
    return np.array([min(first_run(load(), name, workers=n) for _ in range(3)) for n in (None, 1)])


def dense(folder: Path | None) -> Iterator[Row]:
    ours, memory, lp, warm, plain = zip(*(apart(_dense, folder, m) for m in DENSE), strict=True)
    for model, own, one, loop in zip(DENSE, ours, lp, warm, strict=True):
        yield Row(
            f"  {model}: {own[0]:.2f} s; in LPs (the warm loop: {loop / one:.0f})", "", own / one
        )
    mean = np.array([geometric_mean(column) for column in np.transpose(ours)])
    yield Row(
        "lavi-swamy, 256-2000: times faster than the warm loop",
        ">= 4",
        geometric_mean(warm) / mean,
        max(memory),
    )
    yield Row("  in LPs", "aim 3", mean / geometric_mean(lp))
    yield Row(
        f"  times faster than cvxpy afresh ({SAMPLE} winners sampled)",
        ">= 10",
        geometric_mean(plain) / mean,
    )


def _dense(folder: Path | None, model: str) -> tuple:
    load = partial(cats_market, folder, model, 256, 2000)
    ours, memory, market = _first_runs(load, "lavi-swamy"), peak_megabytes(), load()
    lp = min(baselines.one_lp(market) for _ in range(3))
    return ours, memory, lp, baselines.warm_loop(market), baselines.cvxpy_loop(market, SAMPLE)


def local(folder: Path | None) -> Iterator[Row]:
    ours, after, memory, lp, warm = apart(_local, 10_000)
    yield Row(
        f"lavi-swamy, 10,000 local bidders: in LPs (warm loop, sampled: {warm / lp:.0f})",
        "<= 10",
        ours / lp,
        memory,
    )
    ours, later, memory, lp, _ = apart(_local, 100_000)
    yield Row(f"  100,000 bidders: {ours[0]:.0f} s; in LPs", "", ours / lp, memory)
    yield Row("  growth of the work after the first LP", "< 13", later / after)


def _local(bidders: int) -> tuple:
    load = partial(scenarios.generate, "local", 1, items=bidders // 2, bidders=bidders)
    mechanisms.run(scenarios.generate("local", 2, items=2000, bidders=4000), "lavi-swamy")
    repeats = 3 if bidders < 50_000 else 1
    runs = [[_staged(load(), workers) for _ in range(repeats)] for workers in (None, 1)]
    (whole, after), memory, market = np.min(runs, axis=1).T, peak_megabytes(), load()
    lp = min(baselines.one_lp(market) for _ in range(repeats))
    return whole, after, memory, lp, baselines.warm_loop(market, 40) if repeats > 1 else None


def _staged(market: auction.Auction, workers: int | None) -> tuple[float, float]:
    """The seconds of a whole run, and of all that follows the first LP."""
    stages: dict[str, float] = {}
    began = time.perf_counter()

    def note(stage: str, done: int, total: int) -> None:
        stages.setdefault(stage, time.perf_counter())

    mechanisms.run(market, "lavi-swamy", 1, progress=note, workers=workers)
    ended = time.perf_counter()
    return ended - began, ended - [*stages.values()][1]


def greedy(folder: Path | None) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "million.json")
        apart(_write_million, path)
        runs = [[apart(_greedy, path, workers) for _ in range(3)] for workers in (None, 1)]
    ratio, memory = np.median(runs, axis=1).T
    work = "greedy, 1,000,000 bids: in stable argsorts (memory with reading)"
    yield Row(work, "<= 6", ratio, memory.max())


def _write_million(path: Path) -> None:
    auction.write(scenarios.generate("L3", 1, items=200_000, bids=1_000_000), path)


def _greedy(path: Path, workers: int | None) -> tuple:
    first_run(scenarios.generate("L3", 2, items=30_000, bids=150_000), "greedy")
    ours = first_run(auction.read(path), "greedy", workers=workers)
    floats = np.random.default_rng(1).random(10**6)
    return ours / seconds(lambda: floats.argsort(kind="stable")), peak_megabytes()


def exact(folder: Path | None) -> Iterator[Row]:
    ours, memory, plain = apart(_exact, folder)
    ratios = plain[:, None] / ours
    yield Row(
        "vcg, 30-150: times faster than fresh MIPs, geometric mean",
        ">= 3",
        np.exp(np.log(ratios).mean(0)),
        memory,
    )
    yield Row(
        f"  the least of the {len(SMALL)}: {SMALL[ratios[:, 0].argmin()]}",
        "",
        ratios[ratios[:, 0].argmin()],
    )


def _exact(folder: Path | None) -> tuple:
    loads = [partial(cats_market, folder, model, 30, 150) for model in SMALL]
    ours, memory = np.array([_first_runs(load, "vcg") for load in loads]), peak_megabytes()
    return ours, memory, np.array([baselines.mip_loop(load()) for load in loads])


def ranges(folder: Path | None) -> Iterator[Row]:
    yield Row("best-range, eight 256-2000: time over lavi-swamy's", "<= 5", *apart(_ranges, folder))


def _ranges(folder: Path | None) -> tuple:
    loads = [partial(cats_market, folder, model, 256, 2000) for model in LARGE]
    best, plain = (
        sum(_first_runs(load, name) for load in loads) for name in ("best-range", "lavi-swamy")
    )
    return best / plain, peak_megabytes()


def audit(folder: Path | None) -> Iterator[Row]:
    yield Row(
        "audit of lavi-swamy, 30 bidders: times faster than whole runs", ">= 20", *apart(_audit)
    )


def _audit() -> tuple:
    """The baseline is the time inside `mechanisms.run` alone, over the same search."""
    market = scenarios.generate("local", 1, items=20, bidders=30, bids_per_bidder=3)
    ours, memory = _both(partial(mechanisms.audit, market, "lavi-swamy"), 2), peak_megabytes()
    inside = []

    def whole_run(market: auction.Auction, seed: int) -> auction.Outcome:
        began = time.perf_counter()
        outcome = mechanisms.run(market, "lavi-swamy", seed)
        inside.append(time.perf_counter() - began)
        return outcome

    mechanisms.audit(market, whole_run)
    return sum(inside) / ours, memory


def start(folder: Path | None) -> Iterator[Row]:
    program = shutil.which("auction", path=Path(sys.executable).parent) or "auction"
    commands = (
        [program, "run", "spectrum"],
        [sys.executable, "-c", "import numpy, highspy, pydantic"],
    )
    calls = [
        partial(subprocess.run, command, capture_output=True, check=True) for command in commands
    ]
    ours, floor = np.min([[seconds(call, 1) for call in calls] for _ in range(15)], axis=0)
    yield Row("auction run spectrum, whole process: over the bare imports", "<= 2.5", ours / floor)


PARTS = {part.__name__: part for part in (dense, local, greedy, exact, ranges, audit, start)}

if __name__ == "__main__":
    main()
