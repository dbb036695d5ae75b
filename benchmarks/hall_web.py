"""Bidders all submit at once to `auction hall`, against a bare FastAPI route that inserts a row.

    python benchmarks/hall_web.py [--postgresql URL] [--bidders 1000]

Each bidder opens its own connection on loopback and sends one `PUT /api/v1/bid`. The bare route
gets the same requests, under the same uvicorn, on a plain engine that is as durable. The two take
turns, and each figure is the median over the repeats. The bidders run in this process, on the same
cores as the servers.
"""

import argparse
import asyncio
import json
import multiprocessing
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from typing import Annotated, Any

import sqlalchemy as sa
import uvicorn
from fastapi import FastAPI, Header
from hall_store import BARE, ITEMS, own_schema, plain_engine

from auction import Auction
from mechanisms import live

ALLOWED = 3.0


def serve_bare(url: sa.URL, port: int) -> None:
    app, engine = FastAPI(), plain_engine(url)
    BARE.create(engine)

    @app.put("/api/v1/bid")
    def insert(body: dict[str, Any], authorization: Annotated[str, Header()]) -> dict[str, str]:
        with engine.begin() as db:
            db.execute(BARE.insert(), {"id": authorization, "body": json.dumps(body)})
        return {"digest": authorization}

    uvicorn.run(app, port=port, log_level="warning", backlog=4096)


async def submit(port: int, key: str) -> str | None:
    """The receipt's hash, or None for any error."""
    bids = [{"bundle": ITEMS[n : n + 2], "value": 1 + int(key[n : n + 3], 16)} for n in (0, 3, 7)]
    body = json.dumps({"bids": bids})
    head = (
        f"PUT /api/v1/bid HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer {key}\r\n"
        f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n"
        "Connection: close\r\n\r\n"
    )
    try:
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        writer.write((head + body).encode())
        status, _, answer = (await reader.read()).partition(b"\r\n\r\n")
        writer.close()
    except OSError:
        return None
    return json.loads(answer)["digest"] if status.startswith(b"HTTP/1.1 200") else None


async def crowd(port: int, keys: list[str]) -> tuple[float, list[str | None]]:
    began = time.perf_counter()
    receipts = await asyncio.gather(*(submit(port, key) for key in keys))
    return time.perf_counter() - began, receipts


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for(port: int) -> None:
    for _ in range(1200):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    sys.exit("a server did not start")


def measure(url: sa.URL, bidders: int, repeats: int) -> bool:
    store, names = url.render_as_string(False), [f"bidder {n}" for n in range(bidders)]
    ports, rows, lost, errors = (free_port(), free_port()), [], 0, 0
    with live.Hall(store) as hall:
        sales = [hall.announce(Auction(ITEMS, {}), "vcg", names) for _ in range(repeats + 1)]
        bare = multiprocessing.get_context("spawn").Process(target=serve_bare, args=(url, ports[0]))
        command = [sys.executable, "-m", "ui.cli", "hall", "--no-browser", "--db", store]
        full = subprocess.Popen([*command, "--port", str(ports[1])], stdout=subprocess.DEVNULL)
        bare.start()
        try:
            wait_for(ports[0]), wait_for(ports[1])
            for sale in sales:
                keys = list(sale.keys.values())
                (floor, _), (took, receipts) = (asyncio.run(crowd(port, keys)) for port in ports)
                errors += receipts.count(None)
                lost += len(set(receipts) - {None} - set(hall.close(sale.id)))
                rows.append((floor, took, took / floor))
        finally:
            bare.terminate(), full.terminate()
            bare.join(), full.wait()
    floor, took, ratio = map(statistics.median, zip(*rows[1:], strict=True))
    print(
        f"{url.get_backend_name():11}bare {floor:.2f} s, hall {took:.2f} s, ratio {ratio:.2f}, "
        f"lost {lost}, errors {errors}"
    )
    return lost == errors == 0 and ratio <= ALLOWED


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--postgresql", metavar="URL", help="Also measure on this database.")
    parser.add_argument("--bidders", type=int, default=1000)
    parser.add_argument("--repeats", type=int, default=3, help="After one to warm up.")
    given = parser.parse_args()
    sizes = given.bidders, given.repeats
    with tempfile.TemporaryDirectory() as folder:
        good = measure(sa.URL.create("sqlite", database=f"{folder}/hall.db"), *sizes)
    if given.postgresql:
        with own_schema(given.postgresql) as url:
            good &= measure(url, *sizes)
    sys.exit(not good)


if __name__ == "__main__":
    main()
