"""The workers of one job, as processes on this machine.

These are plain subprocesses. In loky's pool, one worker's death fails the tasks of all, workers
outlive a parent that is killed, and none can start from a daemonic process such as a Dask worker.
`multiprocessing` would also run an unguarded script again in each worker.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from io import BufferedReader
from typing import IO, Any, cast

from auction.base.errors import SolverError
from auction.workers import watchdog
from auction.workers.job import (
    CannotRunOnWorker,
    Job,
    Reply,
    TaskBatch,
    WorkerLost,
    error_text,
    run_batch,
)
from auction.workers.pool import Pool

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_THREAD_POOLS = ("OMP", "OPENBLAS", "MKL", "NUMBA")


class ProcessPool(Pool):
    """Up to `workers` processes, each tended by a thread. One that dies is replaced."""

    def __init__(self, job: Job, workers: int) -> None:
        self._job, self._workers = job, workers
        self._threads = ThreadPoolExecutor(workers)
        self._idle: list[subprocess.Popen[bytes]] = []
        self._started: list[subprocess.Popen[bytes]] = []
        self._lock, self._closed = threading.Lock(), False

    @property
    def slots(self) -> int:
        return self._workers

    def submit(self, batch: TaskBatch, resend: bool) -> "Future[Reply | None]":
        return self._threads.submit(self._run, batch)

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for process in list(self._started):
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in list(self._started):
            self._end(process)

    def _end(self, process: "subprocess.Popen[bytes]") -> None:
        process.kill()
        with suppress(OSError), process:  # closes the pipes, which may hold unsent bytes
            pass
        process.wait()
        self._started.remove(process)

    def _run(self, batch: TaskBatch) -> Reply | None:
        try:
            process, payload = self._idle.pop(), None
        except IndexError:
            process, payload = self._start(), self._job.payload
        assert process.stdin and process.stdout
        try:
            _send(process.stdin, (self._job.key, batch, payload))
            if cast(BufferedReader, process.stdout).peek(1).startswith(watchdog.TIMEOUT_REPORT):
                self._end(process)
                raise WorkerLost(watchdog.OVERRAN, final=True)
            answer, wants_replacing = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            status = process.wait()
            self._end(process)
            raise WorkerLost(f"its process {_how_it_ended(status)}") from None
        if wants_replacing:
            self._end(process)
        else:
            self._idle.append(process)
        if isinstance(answer, Exception):
            raise answer
        return answer

    def _start(self) -> "subprocess.Popen[bytes]":
        one_thread = {f"{pool}_NUM_THREADS": "1" for pool in _THREAD_POOLS}
        try:
            with self._lock:
                if self._closed:
                    raise CannotRunOnWorker("the work was stopped")
                process = subprocess.Popen(
                    [sys.executable, "-c", _START, *map(str, sys.path)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=one_thread | dict(os.environ),
                    start_new_session=True,  # Ctrl-C reaches only the parent, which then cleans up
                )
                self._started.append(process)
            assert process.stdout
            pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            raise CannotRunOnWorker(f"no worker process would start: {error_text(error)}") from None
        return process


def serve() -> None:
    """Be a worker: answer batches from standard input until it closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # whatever a task prints must not pass for an answer
    watchdog.answers = outgoing
    batches: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, batches), daemon=True).start()
    answer: Any = "ready"
    while True:
        sys.stdout.flush()
        try:
            _send(outgoing, (answer, watchdog.wants_replacing))
        except BrokenPipeError:
            os._exit(0)
        try:
            answer = run_batch(*batches.get())
        except (SolverError, CannotRunOnWorker) as error:
            answer = error


def _listen(incoming: IO[bytes], batches: "queue.SimpleQueue[Any]") -> None:
    """The pipe closes however the parent ends, and then the worker ends too, even in mid-task."""
    try:
        while True:
            batches.put(pickle.load(incoming))
    finally:
        os._exit(0)


def _send(pipe: IO[bytes], message: Any) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def _how_it_ended(status: int) -> str:
    return f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"
