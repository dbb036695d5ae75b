"""Files that wait, in memory only, for their owners' answers."""

import threading
from collections import OrderedDict
from collections.abc import Mapping
from typing import Any, NamedTuple

from auction.formats.survey import Question

_KEPT = 100


class Upload(NamedTuple):
    """A file, the keywords of `auction.loads` that its owner has chosen, and what was asked."""

    name: str
    data: bytes
    options: Mapping[str, Any] = {}
    asked: tuple[Question, ...] = ()


class Uploads:
    """The latest steps of all dialogues. None changes, so a browser can go back to an older one."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._kept: OrderedDict[str, Upload] = OrderedDict()

    def keep(self, key: str, upload: Upload) -> None:
        """Hold a step, and forget the oldest if there are too many."""
        with self._lock:
            self._kept[key] = upload
            if len(self._kept) > _KEPT:
                self._kept.popitem(last=False)

    def get(self, key: str) -> Upload | None:
        """A step, if it is still held."""
        return self._kept.get(key)
