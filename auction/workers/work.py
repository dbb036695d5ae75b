"""How a long computation runs: its progress reports, time limit and workers."""

import math
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from contextvars import ContextVar
from typing import Any

from auction.base.errors import InputError, TimeLimitError
from auction.base.text import percent
from auction.base.time_limit import current_work

Progress = Callable[[str, int, int], None]
"""Called with the name of a stage, the steps done, and the steps in all (0 if unknown)."""

COMPILING = "Compiling for large markets, which takes a few seconds once after installing"
"""The stage that is reported when no machine code is on disk yet."""

_SECONDS_BETWEEN_GAPS = 1.0

inside_worker = ContextVar("inside_worker", default=False)
"""Whether this code runs as one of many tasks, and so must start no workers of its own."""

batch_deadline = ContextVar("batch_deadline", default=math.inf)
"""When the caller of the tasks in hand runs out of time, on this process's monotonic clock."""


class Deadline(float):
    """A reading of the monotonic clock. It is pickled as the time left, since clocks disagree."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _deadline_after, (self - time.monotonic(),)


def _deadline_after(seconds: float) -> Deadline:
    return Deadline(time.monotonic() + seconds)


class _UnderWay:
    """No generator, whose clean-up would run in another thread if its own is stopped abruptly."""

    def __init__(self, work: "Work") -> None:
        self._work = work

    def __enter__(self) -> None:
        self._token = current_work.set(self._work)

    def __exit__(self, *error: object) -> None:
        current_work.reset(self._token)


class Work:
    """Settings that never change a result, only whether and how soon it arrives.

    `executor` is a `concurrent.futures.Executor` or a Dask client. Without one, work that is
    large enough is spread over `workers` local cores (all of them by default).
    """

    def __init__(
        self,
        progress: Progress | None = None,
        time_limit: float | None = None,
        executor: Any = None,
        workers: int | None = None,
    ) -> None:
        if time_limit is not None and not time_limit > 0:
            raise InputError("must be a positive number of seconds", "time limit")
        if workers is not None and workers < 1:
            raise InputError("must be at least 1", "workers")
        if executor is not None and not hasattr(executor, "submit"):
            cause = "must be a concurrent.futures executor or a distributed.Client"
            raise InputError(cause, "executor")
        self.progress, self.time_limit = progress, time_limit
        self.executor, self.workers = executor, workers
        self._deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
        self._latest, self._reported = ("Searching", 0, 0), time.monotonic()

    def seconds_left(self) -> float:
        """The time that remains. Raises `TimeLimitError` when there is none."""
        left = self._deadline - time.monotonic()
        if left <= 0:
            raise self.out_of_time()
        return left

    def under_way(self) -> AbstractContextManager[None]:
        """Make this the work whose time limit and progress all the code inside heeds."""
        return _UnderWay(self)

    @classmethod
    def current(cls) -> "Work":
        """The work that is under way, or else one with no limit."""
        return current_work.get() or cls()

    def wall_deadline(self) -> Deadline:
        """When the time ends, in a form for `until` that may be sent to any machine."""
        return _deadline_after(self.seconds_left())

    @classmethod
    def until(cls, deadline: float) -> "Work":
        """The work of one task that must end by its caller's `wall_deadline`."""
        left = min(deadline, batch_deadline.get()) - time.monotonic()
        return cls(time_limit=max(left, 1e-9) if math.isfinite(left) else None)

    def out_of_time(self) -> TimeLimitError:
        """The error for work that did not finish."""
        return TimeLimitError(f"no proven answer within the time limit of {self.time_limit:g} s")

    def step(self, stage: str, done: int = 0, total: int = 0) -> None:
        """Report progress, and stop here if the time is up."""
        self.seconds_left()
        if self.progress:
            self._latest, self._reported = (stage, done, total), time.monotonic()
            self.progress(stage, done, total)

    def report_gap(self, found: float, ceiling: float) -> None:
        """Once a stage has proved long, report how far its search may be from the optimum."""
        if not self.progress or time.monotonic() - self._reported < _SECONDS_BETWEEN_GAPS:
            return
        if found and math.isfinite(ceiling - found):
            (stage, done, total), self._reported = self._latest, time.monotonic()
            gap = max(ceiling - found, 0) / abs(found)
            self.progress(f"{stage}, with a gap of {percent(gap)}", done, total)
