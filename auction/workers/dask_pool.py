"""The workers of one job, on a Dask cluster."""

import asyncio
import os
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager, suppress
from typing import Any

from distributed import KilledWorker

from auction.base.errors import SolverError
from auction.workers.job import (
    CannotRunOnWorker,
    Job,
    Reply,
    TaskBatch,
    WorkerLost,
    error_text,
    hold,
    release,
    run_batch,
)
from auction.workers.pool import Pool
from auction.workers.work import Work

_WORKER_CHECK_SECONDS = 2.0
_ANSWER_SECONDS = 0.5
"""The wait for a worker to answer a trivial call."""

_HANDOVER_SECONDS = 10.0
_BATCHES_PER_THREAD = 2
"""One runs while the next travels."""


class DaskPool(Pool):
    """The job is handed to each worker directly, and to a latecomer with its first batch.

    Scattered data would be lost with the workers that hold it, and would draw all tasks to them.
    Dask's own calls wait for every worker, so they run in the background, where a frozen worker or
    scheduler cannot hold up the time limit. A worker gets no tasks until it has answered one.
    """

    def __init__(self, job: Job, client: Any, work: Work) -> None:
        self._job, self._client, self._work = job, client, work
        self._threads: dict[str, int] = {}
        self._greetings: dict[str, Future[Any]] = {}
        self._confined: dict[Future[Any], list[str]] = {}
        self._recalled: set[Future[Any]] = set()
        self._census = self._ask(client.nthreads)
        try:
            self._hand_over()
        except BaseException:
            self.close()
            raise
        self._next_census = time.monotonic() + _WORKER_CHECK_SECONDS

    def _hand_over(self) -> None:
        while self._unanswered([self._census], _ANSWER_SECONDS):
            pass
        with self._connected():
            self._threads = self._census.result()
        for address in self._threads:
            self._greetings[address] = self._ask_workers([address], os.getpid)
        self._unanswered(self._greetings.values(), _ANSWER_SECONDS)
        if not (awake := self._awake()):
            return
        handover = self._ask_workers(awake, hold, self._job.key, self._job.payload)
        if not self._unanswered([handover], _HANDOVER_SECONDS):
            with self._connected():
                answers = handover.result()
            for address, answer in answers.items():
                if isinstance(answer, ImportError):
                    raise CannotRunOnWorker(
                        f"the worker at {address} lacks this package: {error_text(answer)}"
                    )

    @property
    def slots(self) -> int:
        return _BATCHES_PER_THREAD * sum(self._threads[each] for each in self._awake())

    def tend(self) -> None:
        """Count the workers now and then, and recall batches whose workers have all gone."""
        if self._census.done():
            with self._connected():
                self._threads = self._census.result()
            if time.monotonic() >= self._next_census:
                self._census = self._ask(self._client.nthreads)
                self._next_census = time.monotonic() + _WORKER_CHECK_SECONDS
        for future, allowed in list(self._confined.items()):
            if self._threads.keys().isdisjoint(allowed) and future.cancel():
                self._recalled.add(future)

    def submit(self, batch: TaskBatch, resend: bool) -> "Future[Reply | None]":
        payload = self._job.payload if resend else None
        awake = self._awake()
        allowed = awake if 0 < len(awake) < len(self._threads) else None
        with self._connected():
            executor = self._client.get_executor(pure=False, workers=allowed)
            future = executor.submit(run_batch, self._job.key, batch, payload)
        if allowed:
            self._confined[future] = allowed
        return future

    def reply(self, future: "Future[Reply | None]") -> Reply | None:
        self._confined.pop(future, None)
        if future in self._recalled:
            return None
        try:
            with self._connected():
                return future.result()
        except KilledWorker:
            raise WorkerLost("every Dask worker that took it died", final=True) from None

    def close(self) -> None:
        calls = [self._census, *self._greetings.values()]
        if awake := self._awake():
            with suppress(SolverError):
                calls.append(self._ask_workers(awake, release, self._job.key))
                wait(calls[-1:], _ANSWER_SECONDS)
        for call in calls:
            call.cancel()

    def _awake(self) -> list[str]:
        silent = {address for address, call in self._greetings.items() if not call.done()}
        return [address for address in self._threads if address not in silent]

    def _ask_workers(self, addresses: list[str], *call: Any) -> "Future[Any]":
        return self._ask(self._client.run, *call, workers=addresses, on_error="return")

    def _ask(self, method: Callable[..., Any], *arguments: Any, **options: Any) -> "Future[Any]":
        """Start a call of the client's, and do not wait for it."""

        async def call() -> Any:
            return await method(*arguments, asynchronous=True, **options)

        if self._client.status in ("closing", "closed"):
            raise _disconnected()
        with self._connected():
            return asyncio.run_coroutine_threadsafe(call(), self._client.loop.asyncio_loop)

    def _unanswered(self, calls: Iterable["Future[Any]"], seconds: float) -> bool:
        """Wait for calls, within the time limit, and say whether any is still open."""
        return bool(wait(calls, min(seconds, self._work.seconds_left())).not_done)

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise _disconnected() from None


def _disconnected() -> SolverError:
    return SolverError("the connection to the Dask scheduler is lost")
