"""Let the writes that wait together share one transaction, and so one wait for the disk."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import AbstractContextManager
from typing import Any, TypeVar

from sqlalchemy import Connection

from auction import InputError
from mechanisms.live.databases.timeouts import seconds_left
from mechanisms.live.errors import DamagedStoreError, Refusal

Result = TypeVar("Result")
Step = Callable[[Connection], Any]


class GroupCommit:
    """One thread at a time runs every step that is waiting. None is answered before the commit.

    A step that refuses must do so before it writes, since the others' writes are kept.
    """

    def __init__(self, writing: Callable[[], AbstractContextManager[Connection]]) -> None:
        self._writing, self._changed = writing, threading.Condition()
        self._waiting: dict[Future[Any], Step] = {}
        self._busy = False

    def run(self, step: Callable[[Connection], Result]) -> Result:
        """What the step returns, once that is on disk."""
        own: Future[Result] = Future()
        with self._changed:
            self._waiting[own] = step
            self._changed.wait_for(lambda: own.done() or not self._busy, seconds_left())
            leads = own in self._waiting
            if leads and self._busy:
                del self._waiting[own]
                raise TimeoutError("database is locked")
            self._busy |= leads
        if leads:
            self._lead(own)
        return own.result()

    def _lead(self, own: Future[Any]) -> None:
        taken: dict[Future[Any], Step] = {}
        answers: list[tuple[Callable[[Any], None], Any]] = []
        try:
            with self._writing() as db:
                with self._changed:
                    taken, self._waiting = self._waiting, {}
                for future, step in taken.items():
                    try:
                        answers.append((future.set_result, step(db)))
                    except (InputError, Refusal, DamagedStoreError) as error:
                        answers.append((future.set_exception, error))
        except BaseException as error:
            answers = [(future.set_exception, error) for future in taken or [own]]
        finally:
            with self._changed:
                self._waiting.pop(own, None)
                for give, answer in answers:
                    give(answer)
                self._busy = False
                self._changed.notify_all()
