"""What a worker does: hold a job's function and shared data, and run batches of its tasks."""

import os
import pickle
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import cloudpickle

from auction.base.errors import SolverError
from auction.workers.work import batch_deadline, inside_worker

_JOBS_HELD = 2
"""A worker is not always told that a job is over, so it keeps only the latest."""

_payloads: dict[str, bytes] = {}
_this_thread = threading.local()


class CannotRunOnWorker(Exception):
    """The work failed on the way to a worker, or there. It may still run in this process."""


class WorkerLost(Exception):
    """A worker died with a batch in hand. `final` says that another try is of no use."""

    def __init__(self, cause: str, final: bool = False) -> None:
        super().__init__(cause)
        self.final = final


@dataclass(frozen=True)
class Job:
    """A function and its shared data, pickled once."""

    key: str
    payload: bytes

    @classmethod
    def of(cls, function: Callable[..., Any], shared: Any) -> "Job":
        return cls(os.urandom(16).hex(), pickled((function, shared)))


class TaskBatch(NamedTuple):
    """Some pickled tasks, and the seconds that their caller had left when it sent them."""

    tasks: bytes
    seconds_left: float


class Reply(NamedTuple):
    """The pickled results of a batch, and the seconds that they took."""

    results: bytes
    seconds: float


def pickled(data: Any) -> bytes:
    """The data as bytes. Lambdas, and functions of a script or notebook, go by value."""
    try:
        return cloudpickle.dumps(data)
    except Exception as error:
        raise CannotRunOnWorker(error_text(error)) from None


def unpickled(data: bytes) -> Any:
    """The data that `pickled` was given."""
    try:
        return pickle.loads(data)
    except Exception as error:
        raise CannotRunOnWorker(error_text(error)) from None


def error_text(error: BaseException) -> str:
    """An error's type and message."""
    return "".join(traceback.format_exception_only(error)).strip()


def hold(key: str, payload: bytes) -> None:
    """Keep a job's payload in this process."""
    _payloads[key] = payload
    for old in list(_payloads)[:-_JOBS_HELD]:
        release(old)


def release(key: str) -> None:
    """Drop a job's payload."""
    _payloads.pop(key, None)


def run_batch(key: str, batch: TaskBatch, payload: bytes | None = None) -> Reply | None:
    """Run some of a job's tasks, or return None if this worker has yet to be sent the job.

    Each thread unpickles its own copy, since tasks may keep a solver in the shared data.
    """
    if payload is not None:
        hold(key, payload)
    token = inside_worker.set(True)
    limit = batch_deadline.set(time.monotonic() + batch.seconds_left)
    try:
        if getattr(_this_thread, "key", None) != key:
            if (payload := payload or _payloads.get(key)) is None:
                return None
            _this_thread.job, _this_thread.key = unpickled(payload), key
        function, shared = _this_thread.job
        began = time.perf_counter()
        results = [function(shared, task) for task in unpickled(batch.tasks)]
        return Reply(pickled(results), time.perf_counter() - began)
    except (SolverError, CannotRunOnWorker):
        raise
    except (Exception, SystemExit) as error:
        raise CannotRunOnWorker(error_text(error)) from None
    finally:
        batch_deadline.reset(limit)
        inside_worker.reset(token)
