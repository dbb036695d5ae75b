"""What `batch-vcg` and `posted-price` keep and earn, and how their time grows.

    python -m benchmarks.batch_vcg [FOLDER] [--pattern GLOB] [--seeds N] [--table NAME]

`single` has the folder's CATS files, or without one a generated market of 256 items and 2,000 bids
from each of eight models. `many` has 2,000 bidders and 40 items of 25 units. Welfare and revenue
are shares of the LP bound, which can lie well above the best allocation. A run that ends with no
outcome counts as 0. `growth` has local markets. Times are CPU seconds on one core.
"""

import argparse
import time
from collections.abc import Iterable
from pathlib import Path

import numpy as np

import auction
import mechanisms
import scenarios
from auction import Auction, TimeLimitError
from auction.lp.relaxation import solve_lp
from auction.model.eligible import hypergraph

MECHANISMS = ("batch-vcg", "posted-price")
MODELS = ("arbitrary", "regions", "paths", "matching", "scheduling", "L3", "L4", "L6")
MANY_UNITS = ("local", "L3", "L4")
TABLES = ("single", "many", "growth")


def main() -> None:
    """Print the chosen tables."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", nargs="?", type=Path, help="a folder of CATS files")
    parser.add_argument("--pattern", default="*-256-2000.txt", help="the files to read from it")
    parser.add_argument("--seeds", type=int, default=3, help="runs on each market")
    parser.add_argument("--table", choices=TABLES, action="append", help="by default, all")
    arguments = parser.parse_args()
    if arguments.seeds < 1:
        parser.error("--seeds must be at least 1")
    if arguments.folder is None:
        markets = ((model, scenarios.generate(model, bids=2000)) for model in MODELS)
    elif files := sorted(arguments.folder.glob(arguments.pattern)):
        markets = ((path.stem, auction.read(path)) for path in files)
    else:
        parser.error(f"{arguments.folder} holds no file named {arguments.pattern}")
    tables = arguments.table or TABLES
    if "single" in tables:
        _shares(markets, arguments.seeds)
    if "many" in tables:
        size = {"bidders": 2000, "items": 40, "supply": 25}
        many = ((f"{model}, 25 units", scenarios.generate(model, **size)) for model in MANY_UNITS)
        _shares(many, arguments.seeds)
    if "growth" in tables:
        _growth()


def _shares(markets: Iterable[tuple[str, Auction]], seeds: int) -> None:
    print(f"\n{'':22}" + "".join(f"{name:>36}" for name in MECHANISMS))
    print(f"{'market':22}" + f"{'welfare':>9}{'worst':>9}{'revenue':>9}{'most s':>9}" * 2)
    rows = []
    for name, market in markets:
        unit = np.array([*[solve_lp(hypergraph(market)).value] * 2, 1])
        runs = [[_run(market, each, seed) for seed in range(seeds)] for each in MECHANISMS]
        rows.append(np.array(runs) / unit)
        _print_row(name, rows[-1])
    _print_row("all", np.concatenate(rows, axis=1))


def _print_row(name: str, runs: Iterable[np.ndarray]) -> None:
    cells = (
        f"{welfare.mean():9.1%}{welfare.min():9.1%}{revenue.mean():9.1%}{seconds.max():9.1f}"
        for welfare, revenue, seconds in map(np.transpose, runs)
    )
    print(f"{name:22}", *cells, sep="", flush=True)


def _growth() -> None:
    print(f"\n{'local bids':>10}{'mechanism':>14}{'welfare':>9}{'seconds':>9}{'per bid':>9}")
    first: dict[str, float] = {}
    for bids in (10_000, 30_000, 100_000):
        market = scenarios.generate("local", bidders=bids // 5, items=bids // 10)
        bound = solve_lp(hypergraph(market)).value
        for name in MECHANISMS:
            welfare, _, seconds = _run(market, name, 0)
            ratio = seconds / bids / first.setdefault(name, seconds / bids)
            print(
                f"{bids:10,}{name:>14}{welfare / bound:9.1%}{seconds:9.1f}{ratio:8.2f}×", flush=True
            )


def _run(market: Auction, mechanism: str, seed: int) -> tuple[float, float, float]:
    """The welfare, the revenue and the seconds."""
    start = time.process_time()
    try:
        outcome = mechanisms.run(market, mechanism, seed, workers=1)
    except TimeLimitError:
        return 0.0, 0.0, time.process_time() - start
    return outcome.welfare, outcome.revenue, time.process_time() - start


if __name__ == "__main__":
    main()
