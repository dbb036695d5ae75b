"""The CPU time of verifying Lavi-Swamy, in runs of it, on local markets.

    python -m benchmarks.verifying [--bids N] [--repeats N]

Each value is multiplied by its bundle's size to some power. Above 0, larger bundles are worth more
for each item, and taking a bidder away moves prices far from it.
"""

import argparse
import time

import numpy as np

import mechanisms
import scenarios

POWERS = (0, 0.1, 0.2, 0.3, 0.5, 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--bids", type=int, default=10_000)
    parser.add_argument("--repeats", type=int, default=2)
    given = parser.parse_args()
    _measure(5000, 0.3)  # loads the compiled code
    print("power  run, s  verify, s  in runs")
    for power in POWERS:
        run, verify = np.min([_measure(given.bids, power) for _ in range(given.repeats)], axis=0)
        print(f"{power:5} {run:7.2f} {verify:10.2f} {verify / run:8.1f}", flush=True)


def _measure(bids: int, power: float) -> tuple[float, float]:
    market = scenarios.generate("local", 1, items=bids // 10, bidders=bids // 5)
    market = market.with_lines(values=(market.values * market.sizes**power).round(2))
    start = time.process_time()
    outcome = mechanisms.run(market, "lavi-swamy", seed=1)
    middle = time.process_time()
    if not (report := mechanisms.verify(market, outcome)):
        raise SystemExit(str(report))
    return middle - start, time.process_time() - middle


if __name__ == "__main__":
    main()
