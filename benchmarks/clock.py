"""The efficiency of `clock` in GSVM and LSVM, beside the published figures.

    python -m benchmarks.clock [--seeds N] [--model gsvm|lsvm]

The setting is that of Soumalias, Weissteiner, Heiss and Seuken, "Machine Learning-Powered
Combinatorial Clock Auction" (AAAI 2024). Of at most 100 rounds the first is at zero prices. The
second is at a multiple of each item's mean value, and over-demanded items then rise by 5%. A bid
at zero prices adds nothing to the winning bids, so this runs the other 99.

Efficiency is welfare over the optimum, both under the bidders' whole value functions. The status
is 1 if a mean is more than 3 points from the published one.
"""

import argparse
import math
import sys
import time
from statistics import fmean, stdev

import numpy as np

import mechanisms
import scenarios
from auction.base.arrays import sums_by
from auction.workers.work import Work
from mechanisms.studies.whole_optimum import whole_optimum

MULTIPLES = {"gsvm": 1.6, "lsvm": 0.2}
PUBLISHED = {"gsvm": {0: 90.4, 100: 100.0}, "lsvm": {0: 82.6, 100: 99.8}}
"""Mean efficiency in percent, by the number of supplementary bids."""
ALLOWED = 3.0


def main() -> None:
    """Print a line for each model, without and with supplementary bids."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--seeds", type=int, default=100, help="markets of each model")
    parser.add_argument("--model", choices=MULTIPLES, help="only this one")
    arguments = parser.parse_args()
    if arguments.seeds < 2:
        parser.error("--seeds must be at least 2")
    print(
        f"{'model':6}{'supplementary':>14}{'efficiency':>12}{'95%':>7}{'published':>11}{'CPU s':>8}"
    )
    gaps = []
    for model in [arguments.model] if arguments.model else MULTIPLES:
        start = start_prices(model)
        runs = [efficiencies(model, seed, start) for seed in range(arguments.seeds)]
        for bids, published in PUBLISHED[model].items():
            shares, seconds = zip(*(run[bids] for run in runs), strict=True)
            mean, margin = fmean(shares), 1.96 * stdev(shares) / math.sqrt(len(shares))
            gaps.append(abs(mean - published))
            figures = f"{mean:11.1f}%{f'±{margin:.1f}':>7}{published:10.1f}%{fmean(seconds):8.2f}"
            print(f"{model:6}{bids:14}{figures}", flush=True)
    sys.exit(max(gaps) > ALLOWED)


def start_prices(model: str, markets: int = 1000) -> dict[str, float]:
    """The multiple of each item's value by itself, averaged over all bidders of other markets."""
    means = []
    for seed in range(10**6, 10**6 + markets):
        market = scenarios.generate(model, seed, max_bundle_size=1)
        totals = sums_by(market.bundle_items, market.values, len(market.items))
        means.append(totals / len(market.bidders))
    return dict(zip(market.items, MULTIPLES[model] * np.mean(means, axis=0), strict=True))


def efficiencies(model: str, seed: int, start: dict[str, float]) -> dict[int, tuple[float, float]]:
    """One market's efficiency in percent and CPU seconds, by the number of supplementary bids."""
    market = scenarios.generate(model, seed)
    best, found = whole_optimum(market, Work()), {}
    terms = {"start_price": start, "increment": 0.05, "max_rounds": 99, "pricing": "pay-as-bid"}
    for bids in PUBLISHED[model]:
        began = time.process_time()
        outcome = mechanisms.run(market, "clock", 0, workers=1, supplementary=bids, **terms)
        found[bids] = 100 * outcome.welfare / best, time.process_time() - began
    return found


if __name__ == "__main__":
    main()
