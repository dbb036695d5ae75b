"""The workers of one job, as processes on this machine.

These are plain subprocesses. `multiprocessing` would run an unguarded script again in each worker,
and its pools cannot say which task killed a worker, nor outlive that.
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
from typing import IO, Any

from auction.errors import SolverError
from auction.workers.job import Job, Reply, Unfit, WorkerLost, described, run_batch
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

    def submit(self, tasks: bytes, resend: bool) -> "Future[Reply | None]":
        return self._threads.submit(self._run, tasks)

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for process in self._started:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._started:
            with suppress(OSError), process:  # closes the pipes, which may hold unsent bytes
                pass
            process.wait()

    def _run(self, tasks: bytes) -> Reply | None:
        try:
            process, payload = self._idle.pop(), None
        except IndexError:
            process, payload = self._start(), self._job.payload
        assert process.stdin and process.stdout
        try:
            _send(process.stdin, (self._job.key, tasks, payload))
            answer = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise WorkerLost(f"its process {_fate(process.wait())}") from None
        self._idle.append(process)
        if isinstance(answer, Exception):
            raise answer
        return answer

    def _start(self) -> "subprocess.Popen[bytes]":
        one_thread = {f"{pool}_NUM_THREADS": "1" for pool in _THREAD_POOLS}
        try:
            with self._lock:
                if self._closed:
                    raise Unfit("the work was stopped")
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
            raise Unfit(f"no worker process would start: {described(error)}") from None
        return process


def serve() -> None:
    """Be a worker: answer batches from standard input until it closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # whatever a task prints must not pass for an answer
    batches: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, batches), daemon=True).start()
    answer: Any = "ready"
    while True:
        sys.stdout.flush()
        try:
            _send(outgoing, answer)
        except BrokenPipeError:
            os._exit(0)
        try:
            answer = run_batch(*batches.get())
        except (SolverError, Unfit) as error:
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


def _fate(status: int) -> str:
    return f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"
