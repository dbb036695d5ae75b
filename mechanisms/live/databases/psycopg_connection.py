"""A connection that gives up on a silent server. A paused one enforces none of its own limits."""

import time
from collections.abc import Generator
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_attempts, timeout_from_conninfo

from mechanisms.live.databases.timeouts import credit_work, seconds_left

_PROMPT = 0.25
"""An answer within these seconds is work, so a transaction of many statements is not cut short."""
_SILENT = "the server did not answer in time"


class _Connection(psycopg.Connection[Any]):
    def wait(self, gen: Any, *arguments: Any, **settings: Any) -> Any:
        began = time.monotonic()
        try:
            answer = super().wait(_until(gen, began + seconds_left()), *arguments, **settings)
        except TimeoutError:
            self.close()
            raise psycopg.OperationalError(_SILENT) from None
        if (took := time.monotonic() - began) < _PROMPT:
            credit_work(took)
        return answer


def _until(steps: Generator[Any, Any, Any], deadline: float) -> Generator[Any, Any, Any]:
    """From 3.3 on, psycopg resumes a statement ten times a second, even if nothing has come."""
    try:
        wanted = next(steps)
        while (ready := (yield wanted)) or time.monotonic() < deadline:
            wanted = steps.send(ready)
    except StopIteration as end:
        return end.value
    raise TimeoutError


def connect(dialect: Any, _: Any, arguments: list[Any], settings: dict[str, Any]) -> Any:
    """Connect in the time that is left, and speak the database's own encoding."""
    if not seconds_left():
        raise psycopg.OperationalError(_SILENT)
    each = seconds_left() / len(conninfo_attempts(settings))
    seconds = max(int(min(each, timeout_from_conninfo(settings))), 1)
    own: dict[str, Any] = {"connect_timeout": seconds, "client_encoding": "UTF8"}
    connection = _Connection.connect(*arguments, **settings | own)
    encoding = connection.info.parameter_status("server_encoding")
    if encoding not in ("UTF8", "SQL_ASCII"):  # SQL_ASCII keeps whatever bytes it is given
        connection.execute("SELECT set_config('client_encoding', %s, false)", [encoding])
        connection.commit()
    dialect.hall_codec = connection.info.encoding
    return connection
