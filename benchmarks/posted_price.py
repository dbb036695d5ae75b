"""The share of the LP bound that `posted-price` keeps.

    python -m benchmarks.posted_price [FOLDER] [--pattern GLOB] [--seeds N]

With a folder it reads the CATS files there. Without one it generates a market of 256 items and
2,000 bids from each of eight models. Markets of 2,000 bidders and 40 items of 25 units follow.
The last column is the CPU time of one run over that of one LP solve.
"""

import argparse
import time
from collections.abc import Iterable
from pathlib import Path
from statistics import fmean

import numpy as np

import auction
import mechanisms
import scenarios
from auction import Auction
from auction.model.eligible import hypergraph
from auction.solving.lp import solve_lp

MODELS = ("arbitrary", "regions", "paths", "matching", "scheduling", "L3", "L4", "L6")
MANY_UNITS = ("local", "L3", "L4")


def main() -> None:
    """Print a table for markets of single units, and one for markets of many."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", nargs="?", type=Path, help="a folder of CATS files")
    parser.add_argument("--pattern", default="*-256-2000.txt", help="the files to read from it")
    parser.add_argument("--seeds", type=int, default=10, help="runs on each market")
    arguments = parser.parse_args()
    if arguments.seeds < 1:
        parser.error("--seeds must be at least 1")
    if arguments.folder is None:
        markets = {model: scenarios.generate(model, bids=2000) for model in MODELS}
    elif files := sorted(arguments.folder.glob(arguments.pattern)):
        markets = {path.stem: auction.read(path) for path in files}
    else:
        parser.error(f"{arguments.folder} holds no file named {arguments.pattern}")
    _table(markets.items(), arguments.seeds)
    size = {"bidders": 2000, "items": 40, "supply": 25}
    many = ((f"{model}, 25 units", scenarios.generate(model, **size)) for model in MANY_UNITS)
    _table(many, arguments.seeds)


def _table(markets: Iterable[tuple[str, Auction]], seeds: int) -> None:
    print(f"\n{'market':24}{'mean':>8}{'worst':>8}{'best':>8}{'seconds':>9}{'LP solves':>11}")
    means = []
    for name, market in markets:
        start = time.process_time()
        bound = solve_lp(hypergraph(market)).value
        solved = time.process_time()
        runs = (mechanisms.run(market, "posted-price", seed) for seed in range(seeds))
        shares = np.array([outcome.welfare for outcome in runs]) / bound
        seconds = (time.process_time() - solved) / seeds
        means.append(shares.mean())
        print(
            f"{name:24}{shares.mean():8.1%}{shares.min():8.1%}{shares.max():8.1%}"
            f"{seconds:9.2f}{seconds / (solved - start):11.1f}",
            flush=True,
        )
    print(f"{'all':24}{fmean(means):8.1%}")


if __name__ == "__main__":
    main()
