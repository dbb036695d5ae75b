"""Ctrl-C during a solve."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def heeding_ctrl_c() -> Iterator[None]:
    """Raise Ctrl-C even if a solver catches it and reports an error of its own."""
    if not in_main_thread() or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    pressed = False

    def interrupt(*_: Any) -> None:
        nonlocal pressed
        pressed = True
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if pressed:
        raise KeyboardInterrupt


def in_main_thread() -> bool:
    """Only the main thread receives signals."""
    return threading.current_thread() is threading.main_thread()
