"""The workers of one job, on a Dask cluster."""

import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import Any

from distributed import KilledWorker

from auction.errors import SolverError
from auction.workers.job import Job, Reply, Unfit, WorkerLost, described, hold, release, run_batch
from auction.workers.pool import Pool

_CENSUS_SECONDS = 2.0
_BATCHES_PER_THREAD = 2
"""One runs while the next travels."""


class DaskPool(Pool):
    """The job is handed to each worker directly, and to a latecomer with its first batch.

    Scattered data would be lost with the workers that hold it, and would draw all tasks to them.
    """

    def __init__(self, job: Job, client: Any) -> None:
        self._job, self._client = job, client
        self._threads, self._next_census = 0, 0.0
        with self._connected():
            self._executor = client.get_executor(pure=False)
            answers = client.run(hold, job.key, job.payload, on_error="return")
        for address, answer in answers.items():
            if isinstance(answer, ImportError):
                raise Unfit(f"the worker at {address} lacks this package: {described(answer)}")

    @property
    def slots(self) -> int:
        if time.monotonic() >= self._next_census:
            with self._connected():
                self._threads = sum(self._client.nthreads().values())
            self._next_census = time.monotonic() + _CENSUS_SECONDS
        return _BATCHES_PER_THREAD * max(self._threads, 1)

    def submit(self, tasks: bytes, resend: bool) -> "Future[Reply | None]":
        payload = self._job.payload if resend else None
        with self._connected():
            return self._executor.submit(run_batch, self._job.key, tasks, payload)

    def reply(self, future: "Future[Reply | None]") -> Reply | None:
        try:
            with self._connected():
                return future.result()
        except KilledWorker:
            raise WorkerLost("every Dask worker that took it died", retried=True) from None

    def close(self) -> None:
        with suppress(SolverError), self._connected():
            self._client.run(release, self._job.key, on_error="ignore")

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise SolverError("the connection to the Dask scheduler is lost") from None
