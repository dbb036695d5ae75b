"""A store in one file.

It uses a rollback journal, so a commit is in the file itself, and a copy of that file holds every
bid that has a receipt. A write-ahead log would keep the latest commits in a second file.
Where another program keeps the file in that mode, each commit is followed by a checkpoint.
"""

import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import sqlalchemy as sa

from auction import InputError
from auction.base.files import atomic_write
from mechanisms.live.databases.timeouts import seconds_left
from mechanisms.live.errors import DamagedStoreError, StoreError

_JOURNALS = ("-journal", "-wal", "-shm")


class SQLite:
    """An engine, and the care of its file."""

    def __init__(self, url: sa.URL, create: bool, **settings: Any) -> None:
        self._path = url.database or ":memory:"
        if self._path != ":memory:" and "uri" not in url.query:
            if not create and not os.path.exists(self._path):
                raise InputError("no such file", source=self._path)
            with suppress(OSError):  # it holds sealed bids; SQLite reports any fault of the path
                os.close(os.open(self._path, os.O_CREAT | os.O_EXCL, 0o600))
        # Threads queue here, since SQLite's own wait for its one writer is a poll.
        self._turn = threading.Lock()
        self.engine = sa.create_engine(
            url,
            connect_args={"isolation_level": None, "check_same_thread": False},
            poolclass=sa.QueuePool,
            max_overflow=-1,
            **settings,
        )
        sa.event.listen(self.engine, "connect", _make_durable)
        sa.event.listen(self.engine, "checkout", _limit_waits)
        sa.event.listen(self.engine, "checkin", _roll_back)

    def prepare_file(self, db: sa.Connection) -> None:
        """Make sure of a file, and take in the write-ahead log that an older store has."""
        self._path = db.exec_driver_sql("PRAGMA database_list").all()[0].file
        in_memory = db.exec_driver_sql("PRAGMA journal_mode").scalar() == "memory"
        if in_memory or not os.path.isfile(self._path):
            raise InputError("must be a file, since receipts have to outlive the process", "store")
        if not os.path.getsize(self._path):
            with suppress(OSError):
                os.chmod(self._path, 0o600)
        if os.path.getsize(self._path) % 512:  # before a checkpoint can fill the gap with zeros
            raise DamagedStoreError("its file is cut short, or has bytes added")
        try:
            db.exec_driver_sql("PRAGMA journal_mode=DELETE").all()
        except sa.exc.OperationalError as error:
            if "locked" not in str(error.orig):
                raise
            self._checkpoint(db)

    def begin_snapshot(self, db: sa.Connection) -> None:
        """Keep writers from committing until the connection is given back."""
        db.exec_driver_sql("BEGIN")
        db.exec_driver_sql("PRAGMA schema_version").all()

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """A transaction, once it is this thread's turn."""
        if not self._turn.acquire(timeout=seconds_left()):
            raise TimeoutError("database is locked")
        try:
            with self.engine.connect() as db:
                with db.begin():
                    db.exec_driver_sql("BEGIN IMMEDIATE")
                    yield db
                    _limit_waits(db.connection.driver_connection)  # the commit waits for readers
                self._checkpoint(db)
        finally:
            self._turn.release()

    def _checkpoint(self, db: sa.Connection) -> None:
        """Move the commits of a write-ahead log, if there is one, into the file."""
        while True:
            _limit_waits(db.connection.driver_connection)
            if not db.exec_driver_sql("PRAGMA wal_checkpoint(FULL)").one().busy:
                return
            if not seconds_left():
                raise TimeoutError("database is locked")
            time.sleep(0.005)  # SQLite waits for readers, but not for another checkpoint

    def check(self, db: sa.Connection) -> None:
        """SQLite reads missing bytes as zeros, and checks its indexes only if asked."""
        try:
            size = os.path.getsize(self._path)
        except OSError as error:
            raise DamagedStoreError(f"its file cannot be found: {error.strerror}") from None
        if size % db.exec_driver_sql("PRAGMA page_size").scalar_one():
            raise DamagedStoreError("its file is cut short, or has bytes added")
        if db.exec_driver_sql("PRAGMA integrity_check(1)").scalar() != "ok":
            raise DamagedStoreError("its file fails SQLite's integrity check")

    def content(self, db: sa.Connection) -> bytes:
        """The bytes of a sound file, read in a snapshot."""
        self.check(db)
        connection: Any = db.connection.driver_connection
        try:
            return connection.serialize()
        except sqlite3.Error as error:
            raise StoreError(f"The store could not be copied: {error}") from None

    def save_copy(self, content: bytes, path: str | os.PathLike[str]) -> None:
        """Write a new file that only its owner can read. One that exists may be a hall's store."""
        name = os.path.expanduser(path)
        target, own = os.path.realpath(name), os.path.realpath(self._path)
        if os.path.lexists(name):
            raise InputError("already exists; give the copy a new name", source=name)
        # SQLite would take the copy for the store's journal, or a stray journal for the copy's.
        if any(target == own + end or os.path.exists(target + end) for end in _JOURNALS):
            raise InputError("clashes with a journal; give the copy another name", source=name)
        with atomic_write(name) as file:
            os.chmod(file.name, 0o600)
            file.write(content)


def _make_durable(connection: sqlite3.Connection, _: Any) -> None:
    _limit_waits(connection)
    for pragma in ("synchronous=EXTRA", "fullfsync=ON", "foreign_keys=ON"):
        connection.execute(f"PRAGMA {pragma}")


def _limit_waits(connection: Any, *_: Any) -> None:
    connection.execute(f"PRAGMA busy_timeout={round(1000 * seconds_left())}")


def _roll_back(connection: sqlite3.Connection | None, _: Any) -> None:
    """A commit that timed out leaves its transaction open, with its lock."""
    if connection is not None and connection.in_transaction:
        connection.rollback()
