"""Count the value and demand queries that a mechanism puts to a market."""

from collections.abc import Mapping
from threading import Lock


class QueryCount:
    """The queries so far, from any thread. `in_full` says whether all bundles were read at once."""

    def __init__(self) -> None:
        self.counts = {"value": 0, "demand": 0}
        self.in_full = False
        self._lock = Lock()

    def add(self, counts: Mapping[str, int]) -> None:
        """Count so many more of each kind."""
        with self._lock:
            for kind, count in counts.items():
                self.counts[kind] += count
