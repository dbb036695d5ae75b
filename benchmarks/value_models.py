"""SRVM's and MRVM's mean values beside the published ones, and the speed of a demand query.

    python -m benchmarks.value_models [--seeds N]

The published means are those in the research code of Soumalias, Weissteiner, Heiss and Seuken,
"Machine Learning-Powered Combinatorial Clock Auction" (AAAI 2024). They are sample means too, so
the last column is the gap in standard errors of the difference.

The demand queries are all ten bidders', in every tenth round of a clock on three MRVM markets. Each
is also put to HiGHS as a fresh integer program, which must find the same profit. The status is 1 if
a gap is above 3, or the queries are less than 20 times as fast.
"""

import argparse
import math
import sys
import time
from collections.abc import Iterator
from typing import Any

import highspy
import numpy as np
from scipy.sparse import coo_array

import mechanisms
import scenarios
from auction import Auction

EVERYTHING = {
    "srvm": [44.9, 45.2, 503, 1937, 2011, 3159, 3216],
    "mrvm": [n * 1e6 for n in (98, 97, 88, 377, 369, 371, 335, 5445, 5448, 5314)],
}
"""Each bidder's mean value of all lots, over 100 markets."""
ONE_LOT = [142.94, 50.23, 13.05]
"""The mean value of one lot of each SRVM band, over all bidders of 1,000 markets."""
LARGEST_GAP, LEAST_RATIO = 3, 20


def main() -> None:
    """Print a line for each mean, and one for the demand queries."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--seeds", type=int, default=1000, help="markets of each model")
    if (seeds := parser.parse_args().seeds) < 2:
        parser.error("--seeds must be at least 2")
    print(f"{'mean value':32}{'ours':>18}{'published':>18}{'gap':>6}")
    gaps = []
    for name, values, published, markets in means(seeds):
        error = values.std(ddof=1) * math.sqrt(1 / seeds + 1 / markets)
        gaps.append((values.mean() - published) / error)
        print(f"{name:32}{values.mean():18,.2f}{published:18,.2f}{gaps[-1]:6.1f}", flush=True)
    count, ours, theirs = demand_seconds()
    print(
        f"{count} MRVM demand queries: {1000 * ours / count:.3f} ms of CPU each, and "
        f"{1000 * theirs / count:.1f} ms by HiGHS, which is {theirs / ours:.0f} times as long"
    )
    sys.exit(bool(max(map(abs, gaps)) > LARGEST_GAP or theirs / ours < LEAST_RATIO))


def means(seeds: int) -> Iterator[tuple[str, Any, float, int]]:
    """Each quantity's name, its value in each market, the published mean and that one's markets."""
    for model, published in EVERYTHING.items():
        markets = [scenarios.generate(model, seed, bids_per_bidder=1) for seed in range(seeds)]
        names, items = markets[0].bidders, markets[0].to_dict()["items"]
        for name, mean in zip(names, published, strict=True):
            yield f"{model} {name}", np.array([m.value(name, items) for m in markets]), mean, 100
        for item, mean in zip(items, ONE_LOT, strict=True) if model == "srvm" else ():
            values = [[m.value(name, [item]) for name in names] for m in markets]
            yield f"{model} one lot of {item}", np.mean(values, axis=1), mean, 1000


def demand_seconds() -> tuple[int, float, float]:
    """The number of queries, and the CPU seconds of `Auction.demand` and of HiGHS."""
    count, ours, theirs = 0, 0.0, 0.0
    for seed in range(3):
        market = scenarios.generate("mrvm", seed)
        clock = mechanisms.run(market, "clock", supplementary=0, pricing="pay-as-bid", workers=1)
        rounds = [
            dict(zip(market.items, each, strict=True)) for each in clock.reasons["clock_prices"]
        ]
        for name, function in market.to_dict()["value_functions"].items():
            began = time.process_time()
            bundles = [market.demand(name, prices) for prices in rounds[::10]]
            between = time.process_time()
            profits = [profit_by_highs(function, prices) for prices in rounds[::10]]
            ours, theirs = ours + between - began, theirs + time.process_time() - between
            for bundle, prices, profit in zip(bundles, rounds[::10], profits, strict=True):
                check(market, name, bundle, prices, profit)
            count += len(bundles)
    return count, ours, theirs


def check(market: Auction, name: str, bundle: Any, prices: dict[str, float], best: float) -> None:
    """Stop unless the bundle leaves as much as HiGHS's."""
    profit = market.value(name, bundle) - sum(prices[item] * n for item, n in bundle.items())
    if not math.isclose(profit, best, rel_tol=1e-6, abs_tol=1e-3):
        sys.exit(f"{market.title}: {name}'s demand leaves {profit}, but HiGHS finds {best}")


def profit_by_highs(function: dict[str, Any], prices: dict[str, float]) -> float:
    """The best profit of a saved value function.

    There is a copy of the regions for each number of gaps, with a binary that selects it. Within
    a copy, each region has a binary for each count of its lots.
    """
    tables, factors = function["tables"], function["factors"]
    gains: list[float] = [0.0] * len(factors)
    cells = [(0, gaps, 1.0) for gaps in range(len(factors))]
    bounds = [(1.0, 1.0)]
    for gaps, factor in enumerate(factors):
        empty = []
        for table in tables:
            shape = [most + 1 for most in table["items"].values()]
            costs = [prices[item] for item in table["items"]] @ np.indices(shape).reshape(
                len(shape), -1
            )
            empty.append(first := len(gains))
            gains += (factor * np.array(table["values"]) - costs).tolist()
            cells += [(len(bounds), column, 1.0) for column in range(first, len(gains))]
            cells.append((len(bounds), gaps, -1.0))
            bounds.append((0, 0))
        if gaps < len(factors) - 1:
            cells += [*((len(bounds), column, 1.0) for column in empty), (len(bounds), gaps, -gaps)]
            bounds.append((-math.inf, 0))
    rows, columns, entries = zip(*cells, strict=True)
    matrix = coo_array((entries, (rows, columns))).tocsr()
    highs, count = highspy.Highs(), len(gains)
    for option, value in (("output_flag", False), ("mip_rel_gap", 0.0)):
        highs.setOptionValue(option, value)
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, np.arange(count), -np.array(gains))
    highs.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))
    lower, upper = np.array(bounds).T.copy()
    highs.addRows(len(bounds), lower, upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    highs.run()
    if (status := highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
        sys.exit(f"HiGHS ended with {status}")
    return -highs.getObjectiveValue()


if __name__ == "__main__":
    main()
