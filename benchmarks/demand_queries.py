"""The CPU time of running and verifying markets that are too large to expand.

Run `python -m benchmarks.demand_queries [MARKET ...]`.
"""

import random
import sys
import time
from collections.abc import Callable

import mechanisms
from auction import Additive, Auction, Or


def students() -> Auction:
    """450 students who each want 5 of 30 courses with 40 seats."""
    draw = random.Random(0)
    appeal = {f"course {n}": draw.uniform(0.3, 1) for n in range(30)}
    bidders = {
        f"student {n}": Additive({c: draw.randint(1, int(100 * a)) for c, a in appeal.items()}, 5)
        for n in range(450)
    }
    rules = {"max_bundle_size": 5, "multi_unit_bids": False}
    return Auction(dict.fromkeys(appeal, 40), bidders, rules)


def lots(count: int, cap: int | None, bidders: int = 300, packages: int = 0) -> Auction:
    """OR bids on every lot, and on some packages of two or three that overlap them."""
    draw, names = random.Random(0), [f"lot {n}" for n in range(count)]

    def bids() -> Or:
        bundles = [[name] for name in names]
        bundles += [draw.sample(names, draw.randint(2, 3)) for _ in range(packages)]
        return Or([(each, draw.randint(100, 10_000 * len(each)) / 100) for each in bundles])

    return Auction(names, {f"bidder {n}": bids() for n in range(bidders)}, {"max_bundle_size": cap})


MARKETS: dict[str, Callable[[], Auction]] = {
    "students": students,
    "21-lots": lambda: lots(21, None),
    "21-lots-cap-3": lambda: lots(21, 3),
    "120-lots": lambda: lots(120, None),
    "120-lots-cap-5": lambda: lots(120, 5),
    "packages": lambda: lots(120, None, 60, 10),
    "packages-cap-5": lambda: lots(120, 5, 60, 10),
}


def main(names: list[str]) -> None:
    """Print a row for each market and mechanism."""
    print(f"{'market':16}{'mechanism':14}{'run, s':>8}{'verify, s':>11}{'of the LP bound':>17}")
    for name in names or MARKETS:
        bound = None
        for mechanism in ("lavi-swamy", "posted-price"):
            market, start = MARKETS[name](), time.process_time()
            outcome = mechanisms.run(market, mechanism, seed=0, workers=1)
            middle = time.process_time()
            if not (report := mechanisms.verify(market, outcome)):
                raise SystemExit(str(report))
            bound = bound or outcome.reasons["lp_bound"]
            seconds = f"{middle - start:8.1f}{time.process_time() - middle:11.1f}"
            print(
                f"{name:16}{mechanism:14}{seconds}{outcome.expected_welfare / bound:17.1%}",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:])
