"""Run independent tasks: in this process, on local cores, on an executor or on Dask."""

import sys
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from typing import Any, TypeVar

from auction.workers.work import Work, inside_worker

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")

_SECONDS_PER_WORKER = 1.5
"""The work that repays starting one more process, which must import numpy and the solvers."""

_TRIAL_SECONDS = 0.5
"""Work done here before its pace is trusted."""


def run_tasks(
    function: Callable[[Shared, Task], Result],
    shared: Shared,
    tasks: Sequence[Task],
    work: Work,
    stage: str,
    *,
    seconds: float | None = None,
) -> list[Result]:
    """`function(shared, task)` for each task, in the order of `tasks`. See `completed_tasks`.

    >>> run_tasks(pow, 2, [1, 2, 3], Work(), "Doubling")
    [2, 4, 8]
    """
    results = dict(completed_tasks(function, shared, tasks, work, stage, seconds=seconds))
    return [results[position] for position in range(len(tasks))]


def completed_tasks(
    function: Callable[[Shared, Task], Result],
    shared: Shared,
    tasks: Sequence[Task],
    work: Work,
    stage: str,
    *,
    seconds: float | None = None,
    lost: Callable[[Task, str], Result] | None = None,
) -> Generator[tuple[int, Result], None, None]:
    """Yield each task's position and `function(shared, task)`, in the order they finish.

    A result must not depend on which tasks ran before it. Each worker gets one copy of `shared`.
    Without an executor, local processes start once they would pay, going by `seconds`, the
    caller's estimate for all the tasks on one core, and by the pace of the first tasks; an
    estimate of 0 starts none. What cannot be pickled, or fails on a worker, runs in this process,
    where errors are raised as usual.

    `lost(task, cause)` stands in for the result of a task that kills its worker. Giving it asks
    for worker processes however short the tasks are, unless `work.workers` is 1.
    """
    pending = dict.fromkeys(range(len(tasks)))

    def report() -> None:
        work.step(stage, len(tasks) - len(pending), len(tasks))

    def results() -> Generator[tuple[int, Result], None, None]:
        pace, workers = _RemainingTime(seconds, len(tasks)), 0
        for position in range(len(tasks)):
            if workers := _workers_worth_having(work, pace, lost is not None):
                break
            yield position, pace.timed(function, shared, tasks[position])
        if workers:
            yield from _run_on_workers(
                function, shared, tasks, pending, work, workers, report, lost
            )

    report()
    with closing(results()) as finished:
        for position, result in finished:
            del pending[position]
            yield position, result
            report()


class _RemainingTime:
    """The tasks that remain, and the seconds that they would take here."""

    def __init__(self, estimate: float | None, count: int) -> None:
        self.tasks_left, self._count = count, count
        self._estimate, self._spent = estimate, 0.0

    def timed(self, function: Callable[..., Result], *arguments: Any) -> Result:
        began = time.perf_counter()
        result = function(*arguments)
        if self.tasks_left < self._count or self._count <= 10:  # the first of many pays for imports
            self._spent += time.perf_counter() - began
        self.tasks_left -= 1
        return result

    @property
    def seconds_left(self) -> float:
        if self._spent < _TRIAL_SECONDS or self._estimate == 0:
            return (self._estimate or 0) * self.tasks_left / self._count
        return self._spent * self.tasks_left / (self._count - self.tasks_left)


def _workers_worth_having(work: Work, pace: _RemainingTime, isolated: bool) -> int:
    """How many workers the remaining tasks call for, or 0 to carry on here."""
    if inside_worker.get():
        return 0
    if work.executor is not None:
        return pace.tasks_left
    wanted = pace.tasks_left
    if not isolated:
        wanted = int(min(wanted, pace.seconds_left / _SECONDS_PER_WORKER))
    if work.workers == 1 or (wanted < 2 and not isolated):
        return 0
    pools = sys.modules.get("multiprocessing")
    if work.workers is None and pools and pools.parent_process():
        return 0  # the caller's own pool has the cores already
    from auction.workers.machine import cores

    workers = min(wanted, work.workers or cores())
    return workers if workers > 1 or isolated else 0


def _run_on_workers(
    function: Callable[[Shared, Task], Result],
    shared: Shared,
    tasks: Sequence[Task],
    pending: dict[int, None],
    work: Work,
    workers: int,
    report: Callable[[], None],
    lost: Callable[[Task, str], Result] | None,
) -> Iterator[tuple[int, Result]]:
    """Run the pending tasks on workers, and here if that fails. The caller strikes them off."""
    from auction.workers.dispatch import dispatched
    from auction.workers.job import CannotRunOnWorker, Job
    from auction.workers.pool_choice import pool_for

    try:
        with closing(pool_for(Job.of(function, shared), work, workers)) as pool:
            yield from dispatched(pool, tasks, list(pending), work, report, lost)
        return
    except CannotRunOnWorker as error:
        cause = str(error)
    if work.executor is not None:
        warnings.warn(f"working here, since the executor could not: {cause}", RuntimeWarning, 1)
    for position in list(pending):
        yield position, function(shared, tasks[position])
