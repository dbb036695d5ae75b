import os
import secrets
import sqlite3

import pytest
import sqlalchemy as sa

from mechanisms import live


class Clock:
    now = 1_800_000_000.0

    def __call__(self):
        return self.now


@pytest.fixture(autouse=True)
def sync_levels():
    """Skip SQLite's waits for the disk, which only a power cut shows. Give the levels asked for."""
    asked = []

    def unsynced(connection, record, _):
        if isinstance(connection, sqlite3.Connection) and not record.info.get("unsynced"):
            asked.append(connection.execute("PRAGMA synchronous").fetchone()[0])
            connection.execute("PRAGMA synchronous=OFF")
            record.info["unsynced"] = True

    sa.event.listen(sa.Pool, "checkout", unsynced)
    yield asked
    sa.event.remove(sa.Pool, "checkout", unsynced)


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def hall(tmp_path, clock):
    with live.Hall(tmp_path / "auctions.db", clock=clock) as hall:
        yield hall


@pytest.fixture(params=["sqlite", "postgresql"])
def store(request, tmp_path):
    """The place of an empty store, of each kind."""
    if request.param == "sqlite":
        yield str(tmp_path / "auctions.db")
        return
    if not (server := os.environ.get("AUCTION_TEST_POSTGRESQL")):
        stop = pytest.fail if os.environ.get("AUCTION_REQUIRE_POSTGRESQL") else pytest.skip
        stop("no PostgreSQL: set AUCTION_TEST_POSTGRESQL to a database's URL, as .ci/run does")
    url, schema = sa.make_url(server), f"test_{secrets.token_hex(6)}"
    engine = sa.create_engine(url.set(drivername="postgresql+psycopg"), poolclass=sa.NullPool)
    with engine.begin() as db:
        db.execute(sa.schema.CreateSchema(schema))
    yield url.update_query_dict({"options": f"-csearch_path={schema}"}).render_as_string(False)
    with engine.begin() as db:
        db.execute(sa.schema.DropSchema(schema, cascade=True))


@pytest.fixture
def any_hall(store, clock):
    with live.Hall(store, clock=clock) as hall:
        yield hall
