"""Secret keys, short codes, and what slows a guesser down."""

import hashlib
import math
import secrets
import threading
import time
from collections import OrderedDict
from collections.abc import Callable

from auction.base.text import counted
from mechanisms.live.errors import Refusal
from mechanisms.live.limits import MAX_JOINS

_ALPHABET = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"
_CODE_LENGTH = 6
_FREE_MISSES = 3
_LONGEST_REFUSAL = 300.0
_LONGEST_PAUSE = 2.0
_MEMORY_SECONDS = 900.0
_REMEMBERED = 10_000


def new_key() -> str:
    """128 random bits."""
    return secrets.token_hex(16)


def key_hash(key: object) -> str:
    """What is stored of a key. Keys are random, so a slow hash would add nothing."""
    return hashlib.sha256(f"key:{key}".strip().encode(errors="replace")).hexdigest()


def new_code() -> str:
    """One of 887 million codes, with no character that looks like another."""
    return "".join(secrets.choice(_ALPHABET) for _ in range(_CODE_LENGTH))


def plain_code(code: object) -> str:
    """A code as typed, less its case, spaces and dashes."""
    return "".join(c for c in str(code)[:100].upper() if c.isascii() and c.isalnum())


class Doorkeeper:
    """Counts wrong codes and joins, in memory so that a guesser cannot fill the disk.

    A browser that keeps missing is refused for a time that doubles. A whole class may share an
    address, so an address is never refused: its tries, right or wrong, only wait a moment.
    """

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock, self._lock = clock, threading.Lock()
        self._counts: OrderedDict[tuple[str, ...], tuple[int, float]] = OrderedDict()

    def admit(self, browser: str, address: str) -> None:
        """Refuse or delay a try, before its code is looked at."""
        misses, last = self._count("browser", browser) if browser else (0, 0.0)
        if misses >= _FREE_MISSES:
            pause = min(2.0 ** min(misses - _FREE_MISSES + 1, 20), _LONGEST_REFUSAL)
            if (left := last + pause - self._clock()) > 0:
                wait = counted(math.ceil(left), "second")
                raise Refusal(f"Too many wrong codes. Try again in {wait}.")
        if (over := self._count("address", address)[0] - _FREE_MISSES + 1) > 0:
            time.sleep(min(0.1 * over, _LONGEST_PAUSE))

    def missed(self, browser: str, address: str) -> None:
        """Note a wrong code."""
        self._add("browser", browser)
        self._add("address", address)

    def joining(self, browser: str, room: str) -> None:
        """Refuse a browser that has taken its share of seats."""
        if browser and self._count("joins", browser, room)[0] >= MAX_JOINS:
            raise Refusal(f"This browser has joined {MAX_JOINS} times. Ask the host for a link.")

    def joined(self, browser: str, room: str) -> None:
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
