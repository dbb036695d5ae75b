"""Slow down whoever guesses codes, or takes many seats."""

import math
import threading
import time
from collections import OrderedDict
from collections.abc import Callable

from auction.base.text import counted
from mechanisms.live.errors import Refusal
from mechanisms.live.limits import MAX_JOINS

_FREE_MISSES = 3
_LONGEST_REFUSAL = 300.0
_LONGEST_PAUSE = 2.0
_MEMORY_SECONDS = 900.0
_REMEMBERED = 10_000


class JoinRateLimiter:
    """Counts wrong codes and joins, in memory so that a guesser cannot fill the disk.

    A browser that keeps missing is refused for a time that doubles. A whole class may share an
    address, so an address is never refused: its tries, right or wrong, only wait a moment.
    """

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock, self._lock = clock, threading.Lock()
        self._counts: OrderedDict[tuple[str, ...], tuple[int, float]] = OrderedDict()

    def check_attempt(self, browser: str, address: str) -> None:
        """Refuse or delay a try, before its code is looked at."""
        misses, last = self._count("browser", browser) if browser else (0, 0.0)
        if misses >= _FREE_MISSES:
            pause = min(2.0 ** min(misses - _FREE_MISSES + 1, 20), _LONGEST_REFUSAL)
            if (left := last + pause - self._clock()) > 0:
                wait = counted(math.ceil(left), "second")
                raise Refusal(f"Too many wrong codes. Try again in {wait}.")
        if (over := self._count("address", address)[0] - _FREE_MISSES + 1) > 0:
            time.sleep(min(0.1 * over, _LONGEST_PAUSE))

    def record_wrong_code(self, browser: str, address: str) -> None:
        """Note a wrong code."""
        self._add("browser", browser)
        self._add("address", address)

    def check_join(self, browser: str, room: str) -> None:
        """Refuse a browser that has taken its share of seats."""
        if browser and self._count("joins", browser, room)[0] >= MAX_JOINS:
            raise Refusal(f"This browser has joined {MAX_JOINS} times. Ask the host for a link.")

    def record_join(self, browser: str, room: str) -> None:
        """Note a seat taken."""
        self._add("joins", browser, room)

    def _count(self, *who: str) -> tuple[int, float]:
        count, last = self._counts.get(who, (0, 0.0))
        return (count, last) if self._clock() - last < _MEMORY_SECONDS else (0, 0.0)

    def _add(self, *who: str) -> None:
        with self._lock:
            self._counts[who] = self._count(*who)[0] + 1, self._clock()
            self._counts.move_to_end(who)
            if len(self._counts) > _REMEMBERED:
                self._counts.popitem(last=False)
