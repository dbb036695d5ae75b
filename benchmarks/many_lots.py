"""`vcg` on bidders who want many lots, against a fresh HiGHS solve for each winner.

    python -m benchmarks.many_lots [--sample N]

The baseline is the plain integer program of the whole market, solved once and then again without
each winner. It is timed on N winners (0 for all), whose prices must agree with ours, and scaled
to the rest. Times are CPU seconds. The memory is the peak of a process that only runs `vcg`.
"""

import argparse
import time
from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import mechanisms
from auction import Additive, Auction, Or, Outcome
from benchmarks.measuring import apart, peak_megabytes


def silent_auction() -> tuple[Auction, np.ndarray, int]:
    """300 bidders with OR bids on each of 120 lots: the market, its values and a bidder's limit."""
    values = np.random.default_rng(1).integers(100, 100_000, (300, 120)) / 100
    lots = [f"lot {n}" for n in range(120)]
    bids = {f"bidder {n}": Or(zip(lots, row, strict=True)) for n, row in enumerate(values.tolist())}
    return Auction(lots, bids), values, 120


def course_market() -> tuple[Auction, np.ndarray, int]:
    """450 students who want 5 of 30 courses with 40 seats, some far more popular than others."""
    rng = np.random.default_rng(1)
    values = np.round(rng.uniform(20, 100, 30) * rng.uniform(0.2, 1.8, (450, 30)), 2)
    courses = [f"course {n}" for n in range(30)]
    bids = {
        f"student {n}": Additive(dict(zip(courses, row, strict=True)), limit=5)
        for n, row in enumerate(values.tolist())
    }
    return Auction(dict.fromkeys(courses, 40), bids), values, 5


Maker = Callable[[], tuple[Auction, np.ndarray, int]]


def main() -> None:
    """Print a row for each market."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sample", type=int, default=10)
    sample = parser.parse_args().sample
    print(f"{'market':16}{'winners':>8}{'vcg':>8}{'HiGHS':>8}{'ratio':>8}{'MB':>6}{'verify':>8}")
    for maker in (silent_auction, course_market):
        outcome, ours, megabytes = apart(_run, maker)
        theirs, began = _fresh_solves(maker, outcome, sample), time.process_time()
        assert mechanisms.verify(maker()[0], outcome).ok
        print(
            f"{maker.__name__:16}{len(outcome.winners):8}{ours:8.1f}{theirs:8.1f}"
            f"{theirs / ours:8.1f}{megabytes:6.0f}{time.process_time() - began:8.1f}"
        )


def _run(maker: Maker) -> tuple[Outcome, float, float]:
    market, began = maker()[0], time.process_time()
    outcome = mechanisms.run(market, "vcg", 0, workers=1)
    return outcome, time.process_time() - began, peak_megabytes()


def _fresh_solves(maker: Maker, outcome: Outcome, sample: int) -> float:
    market, values, limit = maker()
    bidders, items = values.shape
    by_item = sparse.kron(np.ones((1, bidders)), sparse.eye_array(items), format="csr")
    by_bidder = sparse.kron(sparse.eye_array(bidders), np.ones((1, items)), format="csr")
    rows = [LinearConstraint(by_item, ub=market.supplies)]
    rows += [LinearConstraint(by_bidder, ub=limit)] * (limit < items)

    def welfare(absent: int) -> float:
        upper = Bounds(0, (np.arange(bidders) != absent).repeat(items))
        options = {"mip_rel_gap": 0}
        found = milp(
            -values.ravel(), integrality=1, bounds=upper, constraints=rows, options=options
        )
        return -found.fun

    timed, began = list(outcome.winners.values())[: sample or None], time.process_time()
    best = welfare(-1)
    for won in timed:
        price = welfare(market.bidders.index(won.bidder)) - (best - won.value)
        assert abs(price - won.payment) < 1e-4, (won, price)
    return (time.process_time() - began) * (len(outcome.winners) + 1) / (len(timed) + 1)


if __name__ == "__main__":
    main()
