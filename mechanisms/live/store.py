"""The hall's tables, and transactions that behave alike on SQLite and PostgreSQL."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import sqlalchemy as sa
from sqlalchemy import JSON, Boolean, Column, Double, ForeignKey, Integer
from sqlalchemy.exc import SQLAlchemyError

from auction import InputError
from mechanisms.live import migrations
from mechanisms.live.databases.group_commit import GroupCommit, Result
from mechanisms.live.databases.postgresql import PostgreSQL
from mechanisms.live.databases.postgresql import UnicodeText as Text
from mechanisms.live.databases.sqlite import SQLite
from mechanisms.live.databases.timeouts import waiting_up_to
from mechanisms.live.errors import DamagedStoreError, StoreError

SCHEMA_VERSION = 2
_TIMEOUT = 29
"""The seconds that a transaction may wait in all: for its turn, a connection, locks and answers.
A call that gives up has then ended within 30."""

_DATA = JSON(none_as_null=True)
_TABLES = sa.MetaData()

schema = sa.Table("hall_schema", _TABLES, Column("version", Integer, primary_key=True))

access_keys = sa.Table(  # the keys of hosts and projectors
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
    Column("protocol", Integer, nullable=False, server_default="1"),
    Column("claim_links", Boolean, nullable=False, server_default=sa.false()),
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
    Column("last_digest", Text),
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
    Column("link_hash", Text, unique=True, index=True),  # of a link that is traded for the key
    Column("claimed", Double),  # when it was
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
    """A database, made on first use. Any failure of it is a `StoreError`.

    One of an earlier schema is brought up to date, unless it is opened `as_it_is`, to be copied.
    """

    def __init__(
        self, location: str | os.PathLike[str], create: bool = True, *, as_it_is: bool = False
    ) -> None:
        url = _url(os.fspath(location))
        self.sqlite = url.get_backend_name() == "sqlite"
        self.name = str(url.database) if self.sqlite else url.set(query={}).render_as_string()
        settings = {"hide_parameters": True, "json_deserializer": _stored_json}
        self._database = (
            SQLite(url, create, **settings)
            if self.sqlite
            else PostgreSQL(url, pool_timeout=_TIMEOUT, **settings)
        )
        self.engine = self._database.engine
        self._group = GroupCommit(self._database.writing)
        try:
            self._prepare(create)
            if not as_it_is:
                self._upgrade()
        except StoreError as error:
            self.engine.dispose()
            raise StoreError(f"{self.name}: {error}") from None
        except InputError:
            self.engine.dispose()
            raise

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """A connection on which each statement sees all that has been committed."""
        with _guarded("The store could not be read"), self.engine.connect() as db:
            yield db

    @contextmanager
    def snapshot(self) -> Iterator[sa.Connection]:
        """A connection on which all statements see the store as it was at one moment."""
        with self.reading() as db:
            self._database.begin_snapshot(db)
            yield db

    @contextmanager
    def writing(self, timeout: float | None = None) -> Iterator[sa.Connection]:
        """A transaction that is on disk when the block ends. SQLite runs one at a time."""
        with _guarded("The store did not confirm this", timeout), self._database.writing() as db:
            yield db

    def write_with_others(self, step: Callable[[sa.Connection], Result]) -> Result:
        """Run a step that refuses, if at all, before it writes. It may share its transaction."""
        if not self.sqlite:  # PostgreSQL groups commits by itself
            with self.writing() as db:
                return step(db)
        with _guarded("The store did not confirm this"):
            return self._group.run(step)

    def check(self) -> None:
        """Refuse a damaged file. A server looks after its own."""
        if isinstance(self._database, SQLite):
            with self.snapshot() as db:
                self._database.check(db)

    def backup(self, path: str | os.PathLike[str]) -> None:
        """Copy the store's file."""
        if not isinstance(self._database, SQLite):
            raise InputError(
                "PostgreSQL has its own backup, which is also consistent while the hall runs: "
                "pg_dump --format=custom --file=COPY URL",
                "store",
            )
        with self.snapshot() as db:
            content = self._database.content(db)
        self._database.save_copy(content, path)

    def _prepare(self, create: bool) -> None:
        with self.reading() as db:
            made = sa.inspect(db).has_table(schema.name)
            if not made and not create:
                raise StoreError("it is not the store of a hall")
            if isinstance(self._database, SQLite):
                self._database.prepare_file(db)
        self.check()
        if not made:
            with self._changing_schema() as db:
                _TABLES.create_all(db)
                if db.scalar(sa.select(schema.c.version)) is None:
                    db.execute(schema.insert().values(version=SCHEMA_VERSION))

    @contextmanager
    def _changing_schema(self) -> Iterator[sa.Connection]:
        with self.writing() as db:
            if not self.sqlite:  # two servers may start at once
                db.execute(sa.select(sa.func.pg_advisory_xact_lock(0x68616C6C)))
            yield db

    def _upgrade(self) -> None:
        with self.reading() as db:
            version = db.scalar(sa.select(schema.c.version))
        if version in range(1, SCHEMA_VERSION):
            with self._changing_schema() as db:
                if (version := db.scalar(sa.select(schema.c.version))) in range(1, SCHEMA_VERSION):
                    migrations.upgrade(db, version)
        elif version != SCHEMA_VERSION:
            raise StoreError(
                f"it has schema version {version}, and this release reads {SCHEMA_VERSION}; "
                "upgrade truthful-auctions"
            )


@contextmanager
def _guarded(failure: str, timeout: float | None = None) -> Iterator[None]:
    try:
        with waiting_up_to(timeout or _TIMEOUT):
            yield
    except (SQLAlchemyError, TimeoutError) as error:
        if "malformed" in (cause := _cause(error)) or "Could not decode" in cause:
            raise DamagedStoreError("part of it cannot be read") from None
        raise StoreError(f"{failure}: {cause}") from error


def _stored_json(text: str | bytes) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise DamagedStoreError("part of it cannot be read") from None


def _cause(error: Exception) -> str:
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
    return url
