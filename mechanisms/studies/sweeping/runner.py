"""`mechanisms.sweep`."""

import os
from collections.abc import Iterable
from contextlib import closing
from functools import partial
from typing import Any

from auction.workers.parallel import completed_tasks
from auction.workers.watchdog import OVERRAN
from auction.workers.work import Progress, Work
from mechanisms.registry import DEFAULT_SWEEP
from mechanisms.studies.sweeping.grid import Axes, Mechanisms, checked_grid
from mechanisms.studies.sweeping.journal import Journal
from mechanisms.studies.sweeping.measure import CellRunner, Measures
from mechanisms.studies.sweeping.results import Sweep, tidy_table
from mechanisms.studies.sweeping.sources import Markets


def sweep(
    markets: Markets,
    mechanisms: Mechanisms = DEFAULT_SWEEP,
    seeds: int | Iterable[int] = 5,
    *,
    grid: Axes | None = None,
    output: str | os.PathLike[str] | None = None,
    retry_failed: bool = False,
    progress: Progress | None = None,
    time_limit: float | None = None,
    executor: Any = None,
    workers: int | None = None,
) -> Sweep:
    """Run each mechanism on each market with each seed. A failed cell is recorded, not raised.

    A market is an `Auction`, a file's path, or a function `(seed, **parameters) -> Auction` such
    as one of `scenarios.models()`. Markets and mechanisms are each a list, or a mapping from the
    names to show. `seeds` lists seeds, or counts them from 0; one seed drives market and mechanism.

    `grid` maps parameters to their values, and every combination is run; a list of such mappings
    runs each in turn. A market gets the parameters that it takes, which for an `Auction` or a
    file is `max_bundle_size` alone.

    With `output`, a .csv or .parquet path, each cell is saved as it finishes, and the same call
    later runs only the cells that are missing, and the failed ones if `retry_failed`.
    `time_limit` is for each cell. Cells run on `executor`, or else in up to `workers` processes;
    `workers=1` keeps them in this one.

    >>> from auction import Auction
    >>> vase = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    >>> table = sweep({"vase": vase}, ["greedy", "pay-as-bid"], seeds=1, workers=1).table
    >>> table[["market", "mechanism", "truthful", "welfare_share", "revenue"]]
      market   mechanism           truthful  welfare_share  revenue
    0   vase      greedy  dominant-strategy            1.0      7.0
    1   vase  pay-as-bid                 no            1.0     10.0
    """
    each_cell = Work(time_limit=time_limit)  # refuses a bad limit now, and not in every cell
    work = Work(progress, None, executor, workers)
    plan = checked_grid(markets, mechanisms, seeds, grid)
    with Journal(plan, output, retry_failed, time_limit) as journal:
        missing = [cell for cell in plan.cells if cell.key not in journal.rows]
        bench = CellRunner(plan.sources, plan.mechanisms, time_limit)
        lost = partial(_lost, each_cell)
        finished = completed_tasks(CellRunner.measure, bench, missing, work, "Sweeping", lost=lost)
        with closing(finished):
            for position, measures in finished:
                journal.add(missing[position], measures)
        table = tidy_table(plan, journal.rows)
        journal.finish(table)
    return Sweep(table, plan.axes, resumed=len(plan.cells) - len(missing))


def _lost(each_cell: Work, cell: object, cause: str) -> Measures:
    if cause == OVERRAN:
        return Measures("timeout", error=str(each_cell.out_of_time()))
    return Measures("failed", error=f"the cell could not finish: {cause}")
