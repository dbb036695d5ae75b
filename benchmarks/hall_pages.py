"""The time from submit to receipt with many pages connected, beside that with one.

    python benchmarks/hall_pages.py [--pages 100]

It starts `auction hall` on loopback. Each page is a WebSocket that speaks Streamlit's protocol as
a browser does: it draws a student's page, polls at the interval that the server asks for, and
submits the form. A phone's own drawing and the network are left out. The pages run in this
process, on the same cores as the server.
"""

import argparse
import asyncio
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import AsyncExitStack
from typing import Any

import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect

import scenarios
from mechanisms import live

SPREAD = 10.0
"""The seconds within which a whole class submits, when it does not do so at one instant."""
PATIENCE = 120.0
RECEIPT = re.compile(r'Receipt <code class="hash" title="(\w{64})"')


class Page:
    def __init__(self, socket: Any, key: str) -> None:
        self.socket, self.key, self.changed = socket, key, asyncio.Event()
        self.price = self.button = self.fragment = self.receipt = ""
        self.fields: list[dict[str, Any]] = []
        self.interval, self.finished, self.closed = 1.0, False, False

    async def listen(self) -> None:
        async for data in self.socket:
            message = ForwardMsg.FromString(data)
            element = message.delta.new_element
            if message.HasField("auto_rerun"):
                self.fragment = message.auto_rerun.fragment_id
                self.interval = message.auto_rerun.interval
            elif message.HasField("script_finished"):
                self.finished = True
            elif element.HasField("number_input"):
                self.price = element.number_input.id
            elif element.button.is_form_submitter:
                self.button = element.button.id
            elif found := RECEIPT.search(element.html.body):
                self.receipt = found[1]
            elif "Bidding has closed" in element.html.body:
                self.closed = True
            elif 'class="notice bad"' in element.html.body:
                print(re.sub("<[^>]+>", " ", element.html.body), file=sys.stderr)
            self.changed.set()

    async def poll(self, offset: float) -> None:
        await asyncio.sleep(offset * self.interval)
        while True:
            states = {"widgets": self.fields}
            await self.rerun(fragment_id=self.fragment, is_auto_rerun=True, widget_states=states)
            await asyncio.sleep(self.interval)

    async def rerun(self, **state: Any) -> None:
        message = BackMsg(rerun_script={"query_string": f"key={self.key}", **state})
        await self.socket.send(message.SerializeToString())

    async def until(self, done: Callable[[], Any]) -> float:
        began = time.perf_counter()
        async with asyncio.timeout(PATIENCE):
            while not done():
                self.changed.clear()
                await self.changed.wait()
        return time.perf_counter() - began

    async def submit(self, price: float, after: float = 0) -> float:
        await asyncio.sleep(after)
        last, began = self.receipt, time.perf_counter()
        self.fields = [{"id": self.price, "double_value": price}]
        await self.rerun(
            widget_states={"widgets": [*self.fields, {"id": self.button, "trigger_value": True}]}
        )
        await self.until(lambda: self.receipt != last)
        return time.perf_counter() - began


def report(name: str, waits: list[float], alone: list[float]) -> None:
    median, high = statistics.median(waits), statistics.quantiles(waits, n=20)[-1]
    print(
        f"{name:34}median {1000 * median:5.0f} ms, 95% within {1000 * min(high, max(waits)):5.0f} "
        f"ms, {median / statistics.median(alone):5.1f} times one page"
    )


async def measure(url: str, hall: live.Hall, count: int, server: psutil.Process) -> bool:
    room = hall.open_class("Benchmark", [f"student {n}" for n in range(count)])
    markets = hall.start_round(room.id, scenarios.load("spectrum"), "vcg").sales
    keys, tasks = list(room.keys.values()), []

    def cpu() -> float:
        return sum(server.cpu_times()[:2])

    async with AsyncExitStack() as sockets:

        async def opened(place: int) -> Page:
            stream = f"{url.replace('http', 'ws', 1)}/_stcore/stream"
            socket = connect(stream, open_timeout=PATIENCE, ping_interval=None)
            page = Page(await sockets.enter_async_context(socket), keys[place])
            tasks.append(asyncio.create_task(page.listen()))
            await page.rerun()
            await page.until(lambda: page.finished)
            tasks.append(asyncio.create_task(page.poll(place / count)))
            return page

        first = await opened(0)
        alone = [await first.submit(price, after=0.3) for price in range(1, 12)][1:]
        report("1 page", alone, alone)
        pages = [first, *await asyncio.gather(*map(opened, range(1, count)))]
        await asyncio.sleep(first.interval)
        used, began = cpu(), time.perf_counter()
        await asyncio.sleep(first.interval)
        share = (cpu() - used) / (time.perf_counter() - began)
        print(
            f"Idle, {count} pages take {share:.0%} of a core, polling every {first.interval:g} s."
        )
        one = [await first.submit(price, after=0.3) for price in range(30, 40)]
        report(f"{count} pages, one submits", one, alone)
        spread = [page.submit(50, SPREAD * n / count) for n, page in enumerate(pages)]
        report(f"{count} pages, all within {SPREAD:g} s", await asyncio.gather(*spread), alone)
        await asyncio.sleep(1)
        used = cpu()
        burst = await asyncio.gather(*(page.submit(60) for page in pages))
        report(f"{count} pages, all at one instant", burst, alone)
        print(f"That took the server {cpu() - used:.1f} s of CPU.")

        await asyncio.to_thread(hall.close_round, room.id)
        moved = await asyncio.gather(*(page.until(lambda p=page: p.closed) for page in pages))
        memory = server.memory_info().rss / 2**20
        for task in tasks:
            task.cancel()
    listed = {receipt for market in markets for receipt in hall.notice(market).board or ()}
    lost = sum(page.receipt not in listed for page in pages)
    print(f"Every page showed the close within {max(moved):.1f} s. Receipts not listed: {lost}.")
    print(f"The server held {memory:.0f} MB.")
    return lost == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--pages", type=int, default=100)
    count = parser.parse_args().pages
    with tempfile.TemporaryDirectory() as folder, live.Hall(f"{folder}/hall.db") as hall:
        command = [sys.executable, "-m", "ui.cli", "hall", "--no-browser", "--db", hall.store_name]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout is not None
                url = server.stdout.readline().split()[-1].split("/?")[0]
                good = asyncio.run(measure(url, hall, count, psutil.Process(server.pid)))
            finally:
                server.kill()
    sys.exit(not good)


if __name__ == "__main__":
    main()
