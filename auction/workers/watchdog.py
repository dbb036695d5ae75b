"""End one of our own worker processes when a task that is out of time will not stop."""

import faulthandler
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from auction.workers.ctrl_c import in_main_thread

OVERRAN = "its process was ended for passing the time limit"
TIMEOUT_REPORT = b"Timeout"
"""How faulthandler begins its report, which takes the place of the worker's answer."""

_MARGIN_SECONDS = 2.0
_LONGEST_SECONDS = 1e6

answers: IO[bytes] | None = None
"""The pipe to the parent. Only our own workers set it, so no other process is ever ended."""

wants_replacing = False
"""Whether a late task still runs in this process, where it would slow the tasks that follow."""


@contextmanager
def fatal_after(seconds: float) -> Iterator[None]:
    """End the worker if the block overruns. This timer needs neither signals nor Python's lock."""
    if answers is None or seconds > _LONGEST_SECONDS or not in_main_thread():
        yield
        return
    faulthandler.dump_traceback_later(seconds + _MARGIN_SECONDS, exit=True, file=answers)
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()
