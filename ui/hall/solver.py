"""Worker processes for all that solves or takes long, so that none of it holds up a bidder."""

import os
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import psutil
from loky import BrokenProcessPool, ProcessPoolExecutor
from loky.process_executor import ShutdownExecutorError

from auction import SolverError
from mechanisms import Mechanism, live, registry
from ui.hall.limits import WORKERS, Busy

Result = TypeVar("Result")
_halls: dict[str, live.Hall] = {}
"""In a worker, its own connection to the store."""


class Solver:
    """Runs `call(hall, ...)` in a process that has the same store and mechanisms.

    Each worker has a pool to itself, so that they start only as needed, and one's death costs
    no other its task.
    """

    def __init__(self, store: str) -> None:
        self._store, self._free = store, threading.BoundedSemaphore(WORKERS)
        self._idle: list[ProcessPoolExecutor] = []
        self._pools: list[ProcessPoolExecutor] = []

    def __call__(self, call: Callable[..., Result], *arguments: Any, **named: Any) -> Result:
        if not self._free.acquire(blocking=False):
            raise Busy(f"The hall is working on {WORKERS} results already. Try again shortly.")
        try:
            pool = self._pool()
            try:
                return pool.submit(_run, self._store, call, arguments, named).result()
            except (BrokenProcessPool, ShutdownExecutorError):
                self._pools.remove(pool)
                raise SolverError(
                    "The solver's process ended. Nothing is lost: try again."
                ) from None
            finally:
                if pool in self._pools:
                    self._idle.append(pool)
        finally:
            self._free.release()

    def warm_up(self) -> None:
        """Start a worker, without waiting for it."""
        pool = self._pool()
        pool.submit(int)
        self._idle.append(pool)

    def stop(self) -> None:
        """End the workers. A sale that one was settling is resumed at the next start."""
        for pool in list(self._pools):
            pool.shutdown(kill_workers=True)

    def _pool(self) -> ProcessPoolExecutor:
        with suppress(IndexError):
            return self._idle.pop()
        own = [each for each in registry.registered(cautionary=True) if not each.built_in]
        pool = ProcessPoolExecutor(1, initializer=_start, initargs=(os.getpid(), own))
        self._pools.append(pool)
        return pool


def _start(server: int, own: list[Mechanism]) -> None:
    def end_with_server() -> None:
        with suppress(psutil.Error):
            psutil.Process(server).wait()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the server's to handle
    threading.Thread(target=end_with_server, daemon=True).start()
    for mechanism in own:
        registry.add(mechanism)


def _run(store: str, call: Callable[..., Any], arguments: Any, named: Any) -> Any:
    if store not in _halls:
        _halls[store] = live.Hall(store, create=False)
    return call(_halls[store], *arguments, **named)
