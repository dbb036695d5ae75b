"""Count a search's pivots and nodes, which unlike its seconds are the same in every run."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from auction.base.errors import AuctionError


class EffortLimitError(AuctionError):
    """A search needed more effort than it was given."""


@dataclass
class Effort:
    """The pivots and nodes `spent` so far. Going past `limit` raises `EffortLimitError`.

    Neither the count nor whether the limit is passed depends on the clock or on the workers, and
    a limit never changes an answer. The count does depend on the bids, and on HiGHS's version.

    >>> with counting(Effort(limit=10)) as effort:
    ...     spend(7)
    >>> effort.spent
    7
    """

    limit: float = math.inf
    spent: int = 0


_current = ContextVar[Effort | None]("effort", default=None)


@contextmanager
def counting(effort: Effort | None) -> Iterator[Effort | None]:
    """Charge all solving inside to `effort`, or if that is None, to whatever is counting now."""
    token = _current.set(effort or _current.get())
    try:
        yield effort
    finally:
        _current.reset(token)


def within_effort(effort: Effort, task: Callable[[], object]) -> bool:
    """Run a task on what is left of `effort`, and say whether that was enough."""
    try:
        with counting(effort):
            task()
    except EffortLimitError:
        return False
    return True


def spend(steps: float) -> None:
    """Count some pivots or nodes. Past the limit, the count stops at the first step too many."""
    if (effort := _current.get()) is not None:
        if effort.spent + steps > effort.limit:
            effort.spent = math.floor(effort.limit) + 1
            raise EffortLimitError(f"no proven answer within {effort.limit:g} pivots and nodes")
        effort.spent += int(steps)


def effort_left() -> float:
    """What may still be spent."""
    return math.inf if (effort := _current.get()) is None else effort.limit - effort.spent


def counted() -> bool:
    """Whether anything is counting."""
    return _current.get() is not None
