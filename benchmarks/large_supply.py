"""`large-supply` on course markets: its welfare, its time beside one LP's, and its memory.

    python -m benchmarks.large_supply [STUDENTS ...] [--sample N]

Each market runs once, in a fresh process, after a warm-up on another. Times are CPU seconds on
one core. Lavi-Swamy runs too, on up to 5,000 students. With `--sample`, only N winners are priced,
and the time of their re-solves is scaled up to all the winners. The rest of the run is whole.
"""

import argparse
import time
from collections.abc import Callable
from typing import Any
from unittest import mock

import numpy as np

import auction
import mechanisms
from auction.lp.relaxation import solve_lp
from auction.lp.resolve import gains_without
from benchmarks.measuring import apart, peak_megabytes

CAP, SCHEDULES, STUDENTS_FOR_A_COURSE, MOST_FOR_LAVI_SWAMY = 4, 5, 20, 5_000


def course_market(students: int, seed: int = 1) -> auction.Auction:
    """Courses of 15 to 60 seats, some far more popular. A student bids on five sets of 2 to 4."""
    random, count = np.random.default_rng(seed), max(2 * CAP, students // STUDENTS_FOR_A_COURSE)
    seats = {f"course{n}": int(random.integers(15, 61)) for n in range(count)}
    names, appeal = np.array([*seats]), random.lognormal(0, 0.7, count)
    bids = {}
    for student in range(students):
        liked = random.choice(names, 2 * CAP, replace=False, p=appeal / appeal.sum())
        worth = random.uniform(10, 100, len(liked))
        sizes = random.integers(2, CAP + 1, SCHEDULES)
        sets = (random.choice(len(liked), size, replace=False) for size in sizes)
        bids[f"student{student}"] = [
            (liked[each].tolist(), round(worth[each].sum() * random.uniform(1, 1.2), 2))
            for each in sets
        ]
    return auction.Auction(seats, bids, {"max_bundle_size": CAP, "multi_unit_bids": False})


def _timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    began = time.process_time()
    return function(*arguments, **options), time.process_time() - began


def _sampled_run(market: auction.Auction, sample: int) -> tuple[auction.Outcome, float]:
    """An outcome whose odds are right and whose prices are not, and the time of a whole run."""
    skipped = []

    def some_gains(lp: Any, owners: Any, winners: Any, *rest: Any) -> np.ndarray:
        chosen = np.sort(np.random.default_rng(1).permutation(winners)[:sample])
        spent = _timed(gains_without, lp, owners, chosen, *rest)[1]
        skipped.append(spent * (len(winners) / len(chosen) - 1))
        return np.zeros(len(winners))

    with mock.patch("mechanisms.large_supply.rule.gains_without", some_gains):
        outcome, spent = _timed(mechanisms.run, market, "large-supply", workers=1)
    return outcome, spent + sum(skipped)


def _row(students: int, sample: int | None) -> str:
    for size in (500, 2000):  # one for each compiled form of the re-solves
        mechanisms.run(course_market(size, 2), "large-supply", workers=1)
    market = course_market(students)
    if sample:
        outcome, ours = _sampled_run(market, sample)
    else:
        outcome, ours = _timed(mechanisms.run, market, "large-supply", workers=1)
    memory, market = peak_megabytes(), course_market(students)
    lp, one_lp = _timed(solve_lp, auction.hypergraph(market))
    other = "-"
    if students <= MOST_FOR_LAVI_SWAMY:
        other = f"{_timed(mechanisms.run, market, 'lavi-swamy', workers=1)[1]:.2f}"
    shares = f"{outcome.expected_welfare / lp.value:8.3f}{1 / outcome.guarantee.ratio:8.3f}"
    shares += f"{mechanisms.run(market, 'serial-dictatorship', 1).welfare / lp.value:8.3f}"
    times = f"{'~' * bool(sample) + f'{ours:.2f}':>9}{one_lp:8.2f}{other:>12}"
    return f"{students:8,}{len(market.items):8,}{shares}{times}{memory:9,.0f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("students", nargs="*", type=int, default=[1_000, 5_000, 20_000])
    parser.add_argument("--sample", type=int)
    given = parser.parse_args()
    print("Students Courses    Kept  Proven  Serial  Seconds  One LP  Lavi-Swamy  Peak MB")
    for size in given.students:
        print(apart(_row, size, given.sample), flush=True)
