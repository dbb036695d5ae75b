"""`mechanisms.sweep`."""

import os
from collections.abc import Iterable, Mapping
from contextlib import closing
from functools import partial
from numbers import Real
from typing import Any

from auction import InputError
from auction.base.text import quoted
from auction.workers.parallel import completed_tasks
from auction.workers.watchdog import OVERRAN
from auction.workers.work import Progress, Work
from mechanisms.registry import DEFAULT_SWEEP
from mechanisms.studies.sweeping.grid import Axes, Mechanisms, checked_grid
from mechanisms.studies.sweeping.journal import Journal
from mechanisms.studies.sweeping.measure import CellRunner, Measures
from mechanisms.studies.sweeping.results import Sweep
from mechanisms.studies.sweeping.sources import Markets
from mechanisms.studies.sweeping.table import tidy_table


def sweep(
    markets: Markets,
    mechanisms: Mechanisms = DEFAULT_SWEEP,
    seeds: int | Iterable[int] = 5,
    *,
    grid: Axes | None = None,
    options: Mapping[str, Any] | None = None,
    output: str | os.PathLike[str] | None = None,
    retry_failed: bool = False,
    progress: Progress | None = None,
    time_limit: float | None = None,
    optimum_limit: float | None = None,
    executor: Any = None,
    workers: int | None = None,
) -> Sweep:
    """Run each mechanism on each market with each seed. A failed cell is recorded, not raised.

    Parameters
    ----------
    markets : market, list or mapping
        A market is an `Auction`, a file's path, or a function `(seed, **parameters) -> Auction`
        such as one of `scenarios.models()`. A mapping gives the names to show.
    mechanisms : mechanism, list or mapping
        Each is a name, a function or a `Mechanism`. A mapping gives the names to show.
    seeds : int or iterable of int
        The seeds, or how many to count from 0. One seed drives both market and mechanism.
    grid : mapping or list of mappings, optional
        The values of each parameter. Every combination is run, and a list runs each mapping in
        turn. A market gets the parameters that it takes, which for an `Auction` or a file is
        `max_bundle_size` alone.
    options : mapping, optional
        The values of each of the mechanisms' options, such as `{"increment": [0.05, 0.1]}`. A
        mechanism is run with every combination of those that it takes.
    output : str or path, optional
        A .csv or .parquet file in which each cell is saved as it finishes. The same call later runs
        only the cells that are missing.
    retry_failed : bool
        Whether that later call runs the failed cells again too.
    progress : callable, optional
        Called as `progress(stage, done, total)` during long work.
    time_limit : float, optional
        The seconds for each cell.
    optimum_limit : float, optional
        The seconds in which to find each market's optimum, or 0 to leave it unknown. By default
        it is `time_limit`, or else 60. It is at most 8 for a sale that has an LP bound, unless one
        of the mechanisms is exact.
    executor : Executor or distributed.Client, optional
        Where to run the cells.
    workers : int, optional
        The most processes to use, where there is no executor. With 1, cells run in this one.

    Returns
    -------
    Sweep
        Its `table` has a row for each cell.

    Examples
    --------
    >>> from auction import Auction
    >>> vase = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    >>> table = sweep({"vase": vase}, ["greedy", "pay-as-bid"], seeds=1, workers=1).table
    >>> table[["market", "mechanism", "truthful", "efficiency", "revenue"]]
      market   mechanism           truthful  efficiency  revenue
    0   vase      greedy  dominant-strategy         1.0      7.0
    1   vase  pay-as-bid                 no         1.0     10.0
    """
    each_cell = Work(time_limit=time_limit)  # refuses a bad limit now, and not in every cell
    work = Work(progress, None, executor, workers)
    if not (optimum_limit is None or (isinstance(optimum_limit, Real) and optimum_limit >= 0)):
        cause = f"must be a number of seconds, 0 or more, but is {quoted(optimum_limit)}"
        raise InputError(cause, "optimum_limit")
    plan = checked_grid(markets, mechanisms, seeds, grid, options)
    with Journal(plan, output, retry_failed, time_limit) as journal:
        missing = [cell for cell in plan.cells if cell.key not in journal.rows]
        bench = CellRunner(plan.sources, plan.mechanisms, time_limit, optimum_limit)
        lost = partial(_lost, each_cell)
        finished = completed_tasks(CellRunner.measure, bench, missing, work, "Sweeping", lost=lost)
        with closing(finished):
            for position, measures in finished:
                journal.add(missing[position], measures)
        table = tidy_table(plan, journal.rows)
        journal.finish(table)
    return Sweep(table, plan.axes, options=plan.options, resumed=len(plan.cells) - len(missing))


def _lost(each_cell: Work, cell: object, cause: str) -> Measures:
    if cause == OVERRAN:
        return Measures("timeout", error=str(each_cell.out_of_time()))
    return Measures("failed", error=f"the cell could not finish: {cause}")
