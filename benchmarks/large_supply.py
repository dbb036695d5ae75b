"""`large-supply` on course markets: its welfare, its time beside one LP's, and its memory.

    python -m benchmarks.large_supply [STUDENTS ...]

Each market runs once, in a fresh process, after a warm-up on another. Times are CPU seconds on
one core. Lavi-Swamy runs too, on up to 5,000 students.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import auction
import mechanisms
from auction.lp.relaxation import solve_lp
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


def _row(students: int) -> str:
    for size in (500, 2000):  # one for each compiled form of the re-solves
        mechanisms.run(course_market(size, 2), "large-supply", workers=1)
    outcome, ours = _timed(mechanisms.run, course_market(students), "large-supply", workers=1)
    memory, market = peak_megabytes(), course_market(students)
    lp, one_lp = _timed(solve_lp, auction.hypergraph(market))
    other = "-"
    if students <= MOST_FOR_LAVI_SWAMY:
        other = f"{_timed(mechanisms.run, market, 'lavi-swamy', workers=1)[1]:.2f}"
    shares = f"{outcome.expected_welfare / lp.value:8.3f}{1 / outcome.guarantee.ratio:8.3f}"
    times = f"{ours:9.2f}{one_lp:8.2f}{other:>12}"
    return f"{students:8,}{len(market.items):8,}{shares}{times}{memory:9,.0f}"


if __name__ == "__main__":
    print("Students Courses    Kept  Proven  Seconds  One LP  Lavi-Swamy  Peak MB")
    for size in map(int, sys.argv[1:] or (1_000, 5_000, 20_000)):
        print(apart(_row, size), flush=True)
