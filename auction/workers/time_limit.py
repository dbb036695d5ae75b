"""A time limit for code that never looks at the clock, such as a user's own mechanism.

The code runs in a thread. A process, as from pebble or loky, cannot start on a Dask worker, which
is daemonic. It would also refuse what cannot be pickled, lose the mechanisms that the caller has
registered, and import the solvers afresh for each call.
"""

import contextvars
import ctypes
import os
import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from auction.workers import watchdog
from auction.workers.work import Work

Result = TypeVar("Result")

_POLL_SECONDS = 0.2
"""The longest single wait, since Windows does not break a wait for Ctrl-C."""

_IDLE_SECONDS = 1.0


class _Runner(threading.Thread):
    """A thread that stays a while for more tasks, since HiGHS takes 3 ms to set up in a new one."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.inbox: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = queue.SimpleQueue()
        self._dismissed = False

    def run(self) -> None:
        while not self._dismissed:
            try:
                self._attempt(*self.inbox.get(timeout=_IDLE_SECONDS))
            except queue.Empty:
                with suppress(ValueError):  # a caller has just taken it
                    _idle.remove(self)
                    return

    @staticmethod
    def _attempt(task: Callable[[], Result], answer: Future[Result]) -> None:
        try:
            answer.set_result(task())
        except BaseException as error:
            if not answer.done():
                answer.set_exception(error)

    def stop(self) -> None:
        """Raise `SystemExit` in the task, and give it a moment to end."""
        ident, stop = ctypes.c_ulong(self.ident or 0), ctypes.py_object(SystemExit)
        self._dismissed = True
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ident, stop)
        self.join(_POLL_SECONDS)


_idle: list[_Runner] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def within_limit(task: Callable[[], Result], work: Work, grace: float = 0.0) -> Result:
    """The task's result, or `TimeLimitError` once the limit and `grace` more seconds have passed.

    A late task stops at its next line of Python. If it reaches none, it is left behind, and a
    worker process of our own is then replaced.
    """
    if work.time_limit is None:
        return task()
    seconds = work.seconds_left() + grace
    end = time.monotonic() + seconds
    answer: Future[Result] = Future()
    try:
        runner = _idle.pop()
    except IndexError:
        runner = _Runner()
        runner.start()
    with watchdog.fatal_after(seconds):
        try:
            runner.inbox.put((partial(contextvars.copy_context().run, task), answer))
            while not answer.done():
                if (left := end - time.monotonic()) <= 0:
                    raise work.out_of_time()
                wait([answer], min(left, _POLL_SECONDS))
            return answer.result()
        finally:
            if answer.done():
                _idle.append(runner)
            else:
                runner.stop()
                watchdog.wants_replacing |= runner.is_alive()
