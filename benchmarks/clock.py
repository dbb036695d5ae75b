"""The efficiency of `clock` in the four spectrum models, beside the published figures.

    python -m benchmarks.clock [--seeds N] [--model gsvm|lsvm|srvm|mrvm]

The setting is that of Soumalias, Weissteiner, Heiss and Seuken, "Machine Learning-Powered
Combinatorial Clock Auction" (AAAI 2024). Of at most 100 rounds the first is at zero prices. The
second is at a multiple of each item's mean value, and over-demanded items then rise by 5%. A bid
at zero prices adds nothing to the winning bids, so this runs the other 99. `clock` leaves the bids
of its rounds at the clock's prices. Where they are "raised", the winners are found again with every
bid at its true value.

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
from auction import Auction, Bid, Outcome
from auction.workers.work import Work
from mechanisms.studies.whole_optimum import whole_optimum

MULTIPLES = {"gsvm": 1.6, "lsvm": 0.2, "srvm": 0.2, "mrvm": 0.2}
Variant = tuple[int, bool]
"""The number of supplementary bids, and whether the clock's bids are raised to true values."""
PUBLISHED: dict[str, dict[Variant, float | None]] = {
    "gsvm": {(0, False): 90.4, (100, False): 100.0},
    "lsvm": {(0, False): 82.6, (100, False): 99.8},
    "srvm": {(0, False): 99.63, (100, False): None, (0, True): 99.81, (100, True): 100.0},
    "mrvm": {(0, False): 92.44, (100, False): None, (0, True): 92.62, (100, True): 93.18},
}
"""Mean efficiency in percent."""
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
    print("model  supplementary  raised  efficiency    95%  published   CPU s")
    gaps = []
    for model in [arguments.model] if arguments.model else MULTIPLES:
        start = start_prices(model)
        runs = [efficiencies(model, seed, start) for seed in range(arguments.seeds)]
        for (bids, is_raised), published in PUBLISHED[model].items():
            shares, seconds = zip(*(run[bids, is_raised] for run in runs), strict=True)
            mean, margin = fmean(shares), 1.96 * stdev(shares) / math.sqrt(len(shares))
            gaps += [abs(mean - published)] if published else []
            theirs = f"{published:.2f}%" if published else ""
            figures = f"{mean:11.2f}%{f'±{margin:.2f}':>7}{theirs:>11}{fmean(seconds):8.2f}"
            print(f"{model:6}{bids:14}{'yes' if is_raised else 'no':>8}{figures}", flush=True)
    sys.exit(max(gaps) > ALLOWED)


def start_prices(model: str, markets: int = 1000) -> dict[str, float]:
    """The multiple of each item's value by itself, averaged over all bidders of other markets."""
    means = []
    few = {"bids_per_bidder": 1} if model in ("srvm", "mrvm") else {}
    for seed in range(10**6, 10**6 + markets):
        market = scenarios.generate(model, seed, max_bundle_size=1, **few)
        values = [[market.value(name, [item]) for item in market.items] for name in market.bidders]
        means.append(np.mean(values, axis=0))
    return dict(zip(market.items, MULTIPLES[model] * np.mean(means, axis=0), strict=True))


def efficiencies(
    model: str, seed: int, start: dict[str, float]
) -> dict[Variant, tuple[float, float]]:
    """One market's efficiency in percent and CPU seconds, for each variant."""
    market = scenarios.generate(model, seed)
    best, found = whole_optimum(market, Work()), {}
    terms = {"start_price": start, "increment": 0.05, "max_rounds": 99, "pricing": "pay-as-bid"}
    for bids in (0, 100):
        began = time.process_time()
        outcome = mechanisms.run(market, "clock", 0, workers=1, supplementary=bids, **terms)
        found[bids, False] = 100 * outcome.welfare / best, time.process_time() - began
        if (bids, True) in PUBLISHED[model]:
            welfare = mechanisms.run(raised(market, outcome), "pay-as-bid", workers=1).welfare
            found[bids, True] = 100 * welfare / best, time.process_time() - began
    return found


def raised(market: Auction, outcome: Outcome) -> Auction:
    """The sealed auction in which each bidder bids its value for every bundle that it named."""
    bids: dict[str, list[Bid]] = {name: [] for name in market.bidders}
    for row in outcome.reasons["bids"]:
        bids[row["bidder"]].append(Bid(row["bundle"], market.value(row["bidder"], row["bundle"])))
    return market.with_bidders(bids)


if __name__ == "__main__":
    main()
