"""The hall's tables, and transactions that behave alike on SQLite and PostgreSQL."""

import os
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any

import sqlalchemy as sa
from sqlalchemy import JSON, Boolean, Column, Double, ForeignKey, Integer, Text
from sqlalchemy.exc import SQLAlchemyError

from auction import InputError
from mechanisms.live.errors import StoreError

SCHEMA_VERSION = 1
_PATIENCE = 30
"""The seconds to wait for a lock or a connection."""

_DATA = JSON(none_as_null=True)
_TABLES = sa.MetaData()

schema = sa.Table("hall_schema", _TABLES, Column("version", Integer, primary_key=True))

passes = sa.Table(  # the keys of hosts and projectors
    "hall_passes",
    _TABLES,
    Column("key_hash", Text, primary_key=True),
    Column("role", Text, nullable=False),
    Column("room", Text),
)

rooms = sa.Table(  # a sale, which shares its id with its room, or a class
    "hall_rooms",
    _TABLES,
    Column("id", Text, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("title", Text, nullable=False),
    Column("created", Double, nullable=False),
    Column("code", Text, unique=True),
    Column("by_code", Boolean, nullable=False),
    Column("max_bidders", Integer, nullable=False),
    Column("round", Integer, nullable=False, default=0),
)

sales = sa.Table(  # a sale, or one market in one round of a class
    "hall_sales",
    _TABLES,
    Column("id", Text, primary_key=True),
    Column("room", ForeignKey(rooms.c.id), nullable=False, index=True),
    Column("round", Integer, nullable=False),
    Column("market", Integer, nullable=False),
    Column("state", Text, nullable=False),
    Column("deadline", Double),
    Column("announcement", _DATA, nullable=False),
    Column("announcement_digest", Text, nullable=False),
    Column("listed", _DATA, nullable=False),
    Column("board", _DATA),
    Column("lottery_digest", Text),
    Column("lottery_salt", Text),
    Column("public_value", Text),
    Column("seed", sa.BigInteger),
    Column("totals", _DATA),
)

outcomes = sa.Table(  # until its sale is settled, the lottery that awaits the draw
    "hall_outcomes",
    _TABLES,
    Column("sale", ForeignKey(sales.c.id), primary_key=True),
    Column("outcome", _DATA, nullable=False),
)

seats = sa.Table(  # a person, who keeps one key through every round
    "hall_seats",
    _TABLES,
    Column("room", ForeignKey(rooms.c.id), primary_key=True),
    Column("name", Text, primary_key=True),
    Column("position", Integer, nullable=False),
    Column("key_hash", Text, nullable=False, unique=True),
    Column("sale", ForeignKey(sales.c.id)),
    Column("arrived", Boolean, nullable=False, default=False),
    Column("removed", Boolean, nullable=False, default=False),
)

places = sa.Table(  # a person's or a robot's part in one sale
    "hall_places",
    _TABLES,
    Column("sale", ForeignKey(sales.c.id), primary_key=True),
    Column("name", Text, primary_key=True),
    Column("position", Integer, nullable=False),
    Column("robot", Boolean, nullable=False, default=False),
    Column("dealt", _DATA),
    Column("bids", _DATA),
    Column("nonce", Text),
    Column("receipt", Text),
    Column("received", Double),
    Column("result", _DATA),
)

events = sa.Table(
    "hall_events",
    _TABLES,
    Column("id", Integer, primary_key=True),
    Column("subject", Text, nullable=False, index=True),
    Column("event", _DATA, nullable=False),
)


class Store:
    """A database, made on first use. Any failure of it is a `StoreError`."""

    def __init__(self, location: str | os.PathLike[str]) -> None:
        url = _url(os.fspath(location))
        self.sqlite = url.get_backend_name() == "sqlite"
        self.name = str(url.database) if self.sqlite else url.set(query={}).render_as_string()
        self.engine = _sqlite(url) if self.sqlite else _postgresql(url)
        # Threads queue here, since SQLite's own wait for its one writer is a poll.
        self._turn: AbstractContextManager[Any] = threading.Lock() if self.sqlite else nullcontext()
        try:
            self._prepare()
        except StoreError as error:
            self.engine.dispose()
            raise StoreError(f"{self.name}: {error}") from None

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """A connection that waits for no writer."""
        try:
            with self.engine.connect() as db:
                yield db
        except SQLAlchemyError as error:
            raise StoreError(f"The store could not be read: {_cause(error)}") from error

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """A transaction that is on disk when the block ends. SQLite runs one at a time."""
        try:
            with self._turn, self.engine.begin() as db:
                if self.sqlite:
                    db.exec_driver_sql("BEGIN IMMEDIATE")
                yield db
        except SQLAlchemyError as error:
            raise StoreError(f"The store did not confirm this: {_cause(error)}") from error

    def _prepare(self) -> None:
        with self.reading() as db:
            made = sa.inspect(db).has_table(schema.name)
        if not made:
            with self.writing() as db:
                if not self.sqlite:  # two servers may start at once
                    db.execute(sa.select(sa.func.pg_advisory_xact_lock(0x68616C6C)))
                _TABLES.create_all(db)
                if db.scalar(sa.select(schema.c.version)) is None:
                    db.execute(schema.insert().values(version=SCHEMA_VERSION))
        with self.reading() as db:
            version = db.scalar(sa.select(schema.c.version))
        if version != SCHEMA_VERSION:
            raise StoreError(
                f"it has schema version {version}, and this release reads {SCHEMA_VERSION}; "
                "upgrade truthful-auctions"
            )


def _cause(error: SQLAlchemyError) -> str:
    """The driver's first line. Later ones can quote a row."""
    return str(getattr(error, "orig", None) or error).strip().split("\n")[0]


def _url(location: str) -> sa.URL:
    if "://" not in location:
        url = sa.URL.create("sqlite", database=os.path.expanduser(location))
    else:
        try:
            url = sa.make_url(location)
        except (SQLAlchemyError, ValueError):
            raise InputError("is not a database URL", "store") from None
    if url.drivername in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() not in ("sqlite", "postgresql"):
        raise InputError("must be a path, or a sqlite:// or postgresql:// URL", "store")
    if url.get_backend_name() == "sqlite" and url.database in (None, "", ":memory:"):
        raise InputError("must be a file, since receipts have to outlive the process", "store")
    return url


def _sqlite(url: sa.URL) -> sa.Engine:
    with suppress(OSError):  # it holds sealed bids; SQLite reports any fault of the path
        os.close(os.open(str(url.database), os.O_CREAT | os.O_EXCL, 0o600))
    settings = {"timeout": _PATIENCE, "isolation_level": None}
    engine = sa.create_engine(url, connect_args=settings, hide_parameters=True)

    @sa.event.listens_for(engine, "connect")
    def durable(connection: Any, _: Any) -> None:
        for pragma in ("journal_mode=WAL", "synchronous=FULL", "fullfsync=ON", "foreign_keys=ON"):
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _postgresql(url: sa.URL) -> sa.Engine:
    try:
        engine = sa.create_engine(
            url, isolation_level="READ COMMITTED", pool_pre_ping=True, hide_parameters=True
        )
    except (ImportError, SQLAlchemyError):
        cause = "PostgreSQL needs its driver: pip install 'truthful-auctions[postgresql]'"
        raise InputError(cause, "store") from None

    @sa.event.listens_for(engine, "connect")
    def durable(connection: Any, _: Any) -> None:
        cursor = connection.cursor()
        cursor.execute(f"SET lock_timeout = '{_PATIENCE}s'")
        cursor.execute("SHOW synchronous_commit")
        if cursor.fetchone()[0] == "off":
            cursor.execute("SET synchronous_commit = on")
        connection.commit()

    return engine
