"""Let any long loop heed the time limit of the work that it is part of."""

from contextvars import ContextVar
from typing import Any

current_work: ContextVar[Any] = ContextVar("current_work", default=None)
"""The `Work` that is under way, for code that is not handed it."""


def check_time() -> None:
    """Raise `TimeLimitError` if the work that is under way has run out of time."""
    if (work := current_work.get()) is not None:
        work.seconds_left()
