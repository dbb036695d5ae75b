"""A store on a server, which may have any encoding, and may stop answering."""

import re
from contextlib import AbstractContextManager
from typing import Any

import sqlalchemy as sa

from auction import InputError

_ESCAPED = re.compile("\x1b([0-9a-f]{6})")


class UnicodeText(sa.TypeDecorator[str]):
    """Text in which a character that the database's encoding lacks is stored as ESC and its number.

    The hall stores no control character of a user's, so no other text reads as such an escape.
    """

    impl = sa.Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: sa.Dialect) -> str | None:
        """The text as it is stored."""
        codec = getattr(dialect, "hall_codec", "utf-8")
        if value is None or codec == "utf-8" or value.isascii():
            return value
        return "".join(
            c if c.encode(codec, "ignore").decode(codec) == c else f"\x1b{ord(c):06x}"
            for c in value
        )

    def process_result_value(self, value: str | None, dialect: sa.Dialect) -> str | None:
        """The text as it was given."""
        if value is None or getattr(dialect, "hall_codec", "utf-8") == "utf-8":
            return value
        return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), value)


class PostgreSQL:
    """An engine whose commits are durable, and whose waits end."""

    def __init__(self, url: sa.URL, pool_timeout: float, **settings: Any) -> None:
        try:
            self.engine = sa.create_engine(
                url,
                isolation_level="READ COMMITTED",
                pool_pre_ping=True,
                pool_timeout=pool_timeout,
                **settings,
            )
        except (ImportError, sa.exc.SQLAlchemyError):
            cause = "PostgreSQL needs its driver: pip install 'truthful-auctions[postgresql]'"
            raise InputError(cause, "store") from None
        if self.engine.driver == "psycopg":
            from mechanisms.live.databases.psycopg_connection import connect

            sa.event.listen(self.engine, "do_connect", connect)

        @sa.event.listens_for(self.engine, "connect")
        def durable(connection: Any, _: Any) -> None:
            cursor = connection.cursor()
            cursor.execute(f"SET lock_timeout = {round(1000 * pool_timeout)}")
            cursor.execute("SHOW synchronous_commit")
            if cursor.fetchone()[0] == "off":
                cursor.execute("SET synchronous_commit = on")
            connection.commit()

    def begin_snapshot(self, db: sa.Connection) -> None:
        """Let the connection see no later commit."""
        db.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")

    def writing(self) -> AbstractContextManager[sa.Connection]:
        """A transaction."""
        return self.engine.begin()
