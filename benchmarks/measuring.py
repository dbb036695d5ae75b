"""What the benchmarks share: markets, clocks, and a fresh process for each measurement."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import auction
import mechanisms
import scenarios


def cats_market(folder: Path | None, model: str, items: int, bids: int) -> auction.Auction:
    """The folder's file `MODEL-ITEMS-BIDS.txt`, or without a folder, a market generated like it."""
    if folder is None:
        return scenarios.generate(model, 1, items=items, bids=bids)
    return auction.read(folder / f"{model}-{items}-{bids}.txt")


def seconds(function: Callable[[], Any], repeats: int = 3) -> float:
    """The least wall-clock time of some calls."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        function()
        times.append(time.perf_counter() - began)
    return min(times)


def first_run(market: auction.Auction, name: str, **options: Any) -> float:
    """The wall-clock time of one run. Give it a market that nothing has run on."""
    return seconds(lambda: mechanisms.run(market, name, 1, **options), 1)


def peak_megabytes() -> float:
    """This process's peak resident size."""
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, ru_maxrss also counts the process that started this one
        return float(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    """The function's result from a fresh process, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()
