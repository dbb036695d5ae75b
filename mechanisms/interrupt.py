"""A time limit for code that never looks at the clock, such as a user's own mechanism.

The code runs in a thread. A process, as from pebble or loky, cannot start on a Dask worker, which
is daemonic. It would also refuse what cannot be pickled, lose the mechanisms that the caller has
registered, and import the solvers afresh for each call.
"""

import contextvars
import ctypes
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from auction.work import Work
from auction.workers import watchdog

Result = TypeVar("Result")

_PATIENCE = 0.2
"""The longest single wait, since Windows does not break a wait for Ctrl-C."""


def within_limit(task: Callable[[], Result], work: Work, grace: float = 0.0) -> Result:
    """The task's result, or `TimeLimitError` once the limit and `grace` more seconds have passed.

    A late task stops at its next line of Python. If it reaches none, it is left behind, and a
    worker process of our own is then replaced.
    """
    if work.time_limit is None:
        return task()
    answer: Future[Result] = Future()

    def attempt() -> None:
        try:
            answer.set_result(task())
        except BaseException as error:
            if not answer.done():
                answer.set_exception(error)

    seconds = work.seconds_left() + grace
    end = time.monotonic() + seconds
    thread = threading.Thread(target=contextvars.copy_context().run, args=(attempt,), daemon=True)
    with watchdog.fatal_after(seconds):
        try:
            thread.start()
            while not answer.done():
                if (left := end - time.monotonic()) <= 0:
                    raise work.out_of_time()
                wait([answer], min(left, _PATIENCE))
            return answer.result()
        finally:
            if thread.ident and not answer.done():
                ident, stop = ctypes.c_ulong(thread.ident), ctypes.py_object(SystemExit)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ident, stop)
                thread.join(_PATIENCE)
                watchdog.wants_replacing |= thread.is_alive()
