"""When an audit ends, in a form that workers with other clocks can keep to."""

import platform
import time
from typing import Any

_LONGEST_START = 30.0
"""Seconds in which a local worker starts. A longer gap means that its clock is another one."""


class SharedDeadline(float):
    """A reading of the monotonic clock, which the processes of one machine share.

    Elsewhere it arrives as the time that was left when it was sent.
    """

    def __reduce__(self) -> tuple[Any, ...]:
        return _arrived, (float(self), time.monotonic(), platform.node())


def _arrived(deadline: float, sent: float, machine: str) -> SharedDeadline:
    gap = time.monotonic() - sent
    same_clock = machine == platform.node() and 0 <= gap <= _LONGEST_START
    return SharedDeadline(deadline if same_clock else deadline + gap)
