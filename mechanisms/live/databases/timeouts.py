"""One limit on all the waits of a transaction, so that they cannot add up."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_OUTSIDE = 5.0
"""The seconds for a wait that belongs to no transaction, as when a connection is let go."""

_until: ContextVar[float | None] = ContextVar("until", default=None)


@contextmanager
def waiting_up_to(seconds: float) -> Iterator[None]:
    """Set the limit for this thread."""
    token = _until.set(time.monotonic() + seconds)
    try:
        yield
    finally:
        _until.reset(token)


def seconds_left() -> float:
    """How long the next wait may take."""
    until = _until.get()
    return _OUTSIDE if until is None else max(until - time.monotonic(), 0.0)


def credit_work(seconds: float) -> None:
    """Give back time that went on work, and not on waiting."""
    if (until := _until.get()) is not None:
        _until.set(until + seconds)
