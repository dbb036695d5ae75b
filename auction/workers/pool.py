"""What every pool of workers offers, and the pool on an executor that the caller owns."""

from abc import ABC, abstractmethod
from concurrent.futures import BrokenExecutor, Future
from typing import Any

from auction.base.errors import SolverError
from auction.workers.job import Job, Reply, TaskBatch, release, run_batch


class Pool(ABC):
    """Workers that have been given one job."""

    @property
    @abstractmethod
    def slots(self) -> int:
        """How many batches to keep under way."""

    @abstractmethod
    def submit(self, batch: TaskBatch, resend: bool) -> "Future[Reply | None]":
        """Start a batch. `resend` says that it came back from a worker that lacked the job."""

    def reply(self, future: "Future[Reply | None]") -> Reply | None:
        """A finished batch's reply. Raises `WorkerLost` if its worker died and others remain."""
        return future.result()

    def tend(self) -> None:  # noqa: B027
        """Do any upkeep, without blocking. It is called several times a second."""

    @abstractmethod
    def close(self) -> None:
        """Free what the job holds."""


class ExecutorPool(Pool):
    """Any `concurrent.futures` executor.

    It cannot address a worker, so the job travels with the first batch for each worker, and with
    any batch that a worker hands back for want of it.
    """

    def __init__(self, job: Job, executor: Any, workers: int) -> None:
        self._job, self._executor = job, executor
        self._workers = self._unsent = workers

    @property
    def slots(self) -> int:
        return self._workers

    def submit(self, batch: TaskBatch, resend: bool) -> "Future[Reply | None]":
        payload = self._job.payload if resend or self._unsent > 0 else None
        self._unsent -= 1
        try:
            return self._executor.submit(run_batch, self._job.key, batch, payload)
        except RuntimeError as error:
            raise SolverError(f"the executor takes no more work: {error}") from None

    def reply(self, future: "Future[Reply | None]") -> Reply | None:
        try:
            return future.result()
        except BrokenExecutor as error:
            raise SolverError(f"the executor broke down: {error}") from None

    def close(self) -> None:
        release(self._job.key)  # a pool of threads holds it in this process
