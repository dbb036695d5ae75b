"""Bidders submit at once from several processes, against bare committed inserts.

    python benchmarks/hall_store.py [--postgresql URL]

A bare insert is one SQLAlchemy Core transaction with a row of a bid's size, on a plain engine that
is as durable. The two take turns, and each figure is the median over the repeats. PostgreSQL is
used within a schema of its own, which is dropped at the end.
"""

import argparse
import multiprocessing
import secrets
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import sqlalchemy as sa

from auction import Auction
from mechanisms import live

ALLOWED = 5.0
ITEMS = [f"lot{n}" for n in range(12)]
BARE = sa.Table(
    "bare", sa.MetaData(), sa.Column("id", sa.Text, primary_key=True), sa.Column("body", sa.Text)
)


def plain_engine(url: sa.URL) -> sa.Engine:
    if url.get_backend_name() != "sqlite":
        return sa.create_engine(url)
    engine = sa.create_engine(url, connect_args={"timeout": 60})
    for pragma in ("synchronous=EXTRA", "fullfsync=ON"):
        sa.event.listen(engine, "connect", lambda db, _, p=pragma: db.execute(f"PRAGMA {p}"))
    return engine


def bidder_process(url: sa.URL, turns: list[list[str]], gate: Any, answers: Any) -> None:
    hall, engine = live.Hall(url.render_as_string(False)), plain_engine(url)

    def insert(key: str) -> None:
        with engine.begin() as db:
            db.execute(BARE.insert(), {"id": key, "body": "x" * 300})

    def bid(key: str) -> str:
        offers = [(ITEMS[n : n + 2], 1 + int(key[n : n + 3], 16) / 100) for n in (0, 3, 7)]
        return hall.bid(key, offers).digest

    for keys in turns:
        for submit in (insert, bid):
            gate.wait()
            timed = []
            for key in keys:
                began = time.time()
                timed.append((submit(key), began, time.time()))
            gate.wait()
            answers.put(timed)


def measure(url: sa.URL, bidders: int, processes: int, repeats: int) -> bool:
    context = multiprocessing.get_context("spawn")
    gate, answers = context.Barrier(processes + 1, timeout=300), context.Queue()
    engine, names = plain_engine(url), [f"bidder {n}" for n in range(bidders)]
    BARE.create(engine)
    with live.Hall(url.render_as_string(False)) as hall:
        sales = [hall.announce(Auction(ITEMS, {}), "vcg", names) for _ in range(repeats + 1)]
        workers = []
        for share in range(processes):
            turns = [list(sale.keys.values())[share::processes] for sale in sales]
            workers.append(context.Process(target=bidder_process, args=(url, turns, gate, answers)))
            workers[-1].start()

        def turn() -> tuple[float, list[Any]]:
            gate.wait()
            gate.wait()
            timed = [row for _ in workers for row in answers.get()]
            return max(row[2] for row in timed) - min(row[1] for row in timed), timed

        rows, lost = [], 0
        for sale in sales:
            (bare, _), (full, timed) = turn(), turn()
            lost += bidders - len({row[0] for row in timed} & set(hall.close(sale.id)))
            waits = sorted(end - began for _, began, end in timed)
            rows.append((bare, full, full / bare, waits[len(waits) // 2], waits[-1]))
        for worker in workers:
            worker.join()
    engine.dispose()
    bare, full, ratio, median, worst = map(statistics.median, zip(*rows[1:], strict=True))
    print(
        f"{url.get_backend_name():11}inserts {bare:.3f} s, bids {full:.3f} s, ratio {ratio:.1f}, "
        f"lost {lost}; to a receipt: median {1000 * median:.1f} ms, worst {1000 * worst:.0f} ms"
    )
    return lost == 0 and ratio <= ALLOWED


@contextmanager
def own_schema(server: str) -> Iterator[sa.URL]:
    url, schema = sa.make_url(server).set(drivername="postgresql+psycopg"), secrets.token_hex(6)
    engine = sa.create_engine(url, poolclass=sa.NullPool)
    with engine.begin() as db:
        db.execute(sa.schema.CreateSchema(f"benchmark_{schema}"))
    try:
        yield url.update_query_dict({"options": f"-csearch_path=benchmark_{schema}"})
    finally:
        with engine.begin() as db:
            db.execute(sa.schema.DropSchema(f"benchmark_{schema}", cascade=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--postgresql", metavar="URL", help="Also measure on this database.")
    parser.add_argument("--bidders", type=int, default=500)
    parser.add_argument("--processes", type=int, default=8)
    parser.add_argument("--repeats", type=int, default=5, help="After one to warm up.")
    given = parser.parse_args()
    sizes = given.bidders, given.processes, given.repeats
    with tempfile.TemporaryDirectory() as folder:
        good = measure(sa.URL.create("sqlite", database=f"{folder}/hall.db"), *sizes)
    if given.postgresql:
        with own_schema(given.postgresql) as url:
            good &= measure(url, *sizes)
    sys.exit(not good)


if __name__ == "__main__":
    main()
