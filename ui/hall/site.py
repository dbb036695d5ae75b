"""What every page and call of one hall shares."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit

from mechanisms import live
from ui.hall.limits import RateLimiter
from ui.hall.uploads import Upload, Uploads

_REMEMBERED = 500


class Once:
    """Does a thing once for each name. Whoever asks again, even meanwhile, gets the same answer."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._answers: OrderedDict[Hashable, Future[Any]] = OrderedDict()

    def __call__(self, name: Hashable, task: Callable[[], Any]) -> Any:
        with self._lock:
            first = name not in self._answers
            answer = self._answers.setdefault(name, Future())
            if len(self._answers) > _REMEMBERED:
                self._answers.popitem(last=False)
        if first:
            try:
                answer.set_result(task())
            except BaseException as error:
                with self._lock:
                    self._answers.pop(name, None)
                answer.set_exception(error)
        return answer.result()


@dataclass(frozen=True)
class Site:
    """`url` starts each link, and `private` is whether phones are shut out.

    `solve(call, ...)` gives `call(hall, ...)`, from another process. With `names`, the hall
    answers to no other host name. The store keeps only a key's hash, so the `links` that the
    desk has made, by host and room, last only as long as this process.
    """

    hall: live.Hall
    solve: Callable[..., Any]
    url: str
    private: bool = False
    names: tuple[str, ...] = ()
    from_workbench: bool = False
    rates: RateLimiter = field(default_factory=RateLimiter)
    forms: Once = field(default_factory=Once)
    cached: Once = field(default_factory=Once)
    links: dict[tuple[str, str], dict[str, str]] = field(default_factory=dict)
    value_files: dict[str, Upload] = field(default_factory=dict)
    uploads: Uploads = field(default_factory=Uploads)
    reading_upload: threading.Lock = field(default_factory=threading.Lock)

    @property
    def root(self) -> str:
        """The path under which a proxy serves the hall, if any."""
        return urlsplit(self.url).path

    @property
    def unreachable(self) -> str:
        """How to let phones into a private hall, which depends on how it was started."""
        how = "stop it and start it again with --host 0.0.0.0"
        if self.from_workbench:
            how = "switch on 'Let phones on this network in' on the workbench's Hold page"
        return (
            "Phones cannot reach this hall: it listens on this computer only. To let them in, "
            f"{how}. Nothing is lost."
        )

    def link(self, key: str) -> str:
        """The link that opens a key's page."""
        return f"{self.url}/?key={key}"
