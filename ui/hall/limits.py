"""What the server accepts, and the errors for what is past that."""

import math
import threading
import time
from collections import OrderedDict

from auction import AuctionError

BODY_BYTES = 256 * 1024
"""A bid, or a form of a bidder's."""
UPLOAD_BYTES = 1024 * 1024
"""A bidder's filled template."""
HOST_BYTES = 5 * 1024 * 1024
"""Whatever the host sends."""
FORM_FIELDS = 5000
REQUESTS_A_MINUTE = 600
"""With one key."""
WORKERS = 4
SECONDS_TO_SOLVE = 86_400

_REMEMBERED = 20_000


class Rejected(AuctionError):
    """A request that is refused with a status of its own."""

    def __init__(self, status: int, cause: str, headers: dict[str, str] | None = None) -> None:
        super().__init__(cause)
        self.status, self.headers = status, headers or {}


class Busy(Rejected):
    """Too much is being asked for now."""

    def __init__(self, cause: str, seconds: int = 5) -> None:
        super().__init__(429, cause, {"Retry-After": str(seconds)})


class RateLimiter:
    """Counts each key's requests, a minute at a time. A class shares an address, but no key."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._counts: OrderedDict[str, tuple[float, int]] = OrderedDict()

    def count(self, key: str) -> None:
        """Note a request, and refuse it if there have been too many."""
        now, key = time.monotonic(), key[:64]
        with self._lock:
            until, count = self._counts.pop(key, (0.0, 0))
            if now >= until:
                until, count = now + 60, 0
            self._counts[key] = until, count + 1
            if len(self._counts) > _REMEMBERED:
                self._counts.popitem(last=False)
        if count >= REQUESTS_A_MINUTE:
            cause = f"One key may make {REQUESTS_A_MINUTE} requests a minute."
            raise Busy(cause, math.ceil(until - now))
