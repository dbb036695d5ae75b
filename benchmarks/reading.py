"""The time and memory of reading in each format: against pyarrow, and as the bids grow.

    python -m benchmarks.reading [--bids N] [--formats NAME ...] [--repeats N]

Each bid is a bidder of its own, holds 3 items of N/5, and has a value with three decimals. The
baseline is pyarrow on one thread reading the CSV file, splitting its bundles and encoding its
names. Growth is from N/10 bids to N. Each file is read in a fresh process. Time is the least CPU
time of the repeats, and memory is the rise in peak resident size over that after a tiny file. The
last column is the whole process's peak once greedy has also run on the larger market.
"""

import argparse
import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow.compute as pc
from pyarrow import csv

import auction
import mechanisms
from benchmarks.measuring import apart, peak_megabytes

FORMATS = ("csv", "json", "cats", "named", "rel", "sats", "long", "xlsx")
"""`named` is CATS with a comment for each name."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--bids", type=int, default=1_000_000)
    parser.add_argument("--formats", nargs="+", choices=FORMATS, default=FORMATS[:3])
    parser.add_argument("--repeats", type=int, default=2)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        apart(_write, sheet := Path(folder, "sheet"), "csv", given.bids)
        baseline = min(apart(_by_pyarrow, sheet) for _ in range(given.repeats))
    print(f"{given.bids:,} bids, which take pyarrow {baseline:.2f} s")
    print("format  file MB  seconds  × pyarrow  growth  memory MB  growth  with greedy MB")
    for name in given.formats:
        with tempfile.TemporaryDirectory() as folder:
            tiny, small, large = (Path(folder, size) for size in ("tiny", "small", "large"))
            for path, bids in ((tiny, 20), (small, given.bids // 10), (large, given.bids)):
                apart(_write, path, name, bids)
            runs = [
                [apart(_measure, tiny, path) for path in (small, large)]
                for _ in range(given.repeats)
            ]
            (time_0, memory_0, _), (seconds, memory, whole) = np.min(runs, axis=0)
            print(
                f"{name:6} {large.stat().st_size / 1e6:8.0f} {seconds:8.1f} "
                f"{seconds / baseline:10.1f} {seconds / time_0:7.1f} {memory:10.0f} "
                f"{memory / max(memory_0, 1):7.1f} {whole:15.0f}",
                flush=True,
            )


def _by_pyarrow(path: Path) -> float:
    start = time.process_time()
    table = csv.read_csv(path, csv.ReadOptions(use_threads=False))
    table["bidder"].dictionary_encode()
    pc.list_flatten(pc.split_pattern(table["bundle"], "+")).dictionary_encode()
    return time.process_time() - start


def _measure(tiny: Path, path: Path) -> tuple[float, float, float]:
    auction.read(tiny)
    before, start = peak_megabytes(), time.process_time()
    market = auction.read(path)
    seconds, memory = time.process_time() - start, peak_megabytes() - before
    mechanisms.run(market, "greedy", seed=0)
    return seconds, memory, peak_megabytes()


def _write(path: Path, name: str, bids: int) -> None:
    random, items = np.random.default_rng(0), bids // 5
    steps = random.integers(1, max(2, items // 3), size=(bids, 3))
    bundles = (random.integers(items, size=(bids, 1)) + steps.cumsum(axis=1)) % items
    values = random.uniform(1, 100, bids).round(3)
    if name in ("csv", "rel", "sats", "long"):
        with path.open("w") as file:
            file.writelines(_lines(name, items, bundles.tolist(), values.tolist()))
        return
    market = auction.Auction.from_arrays(
        items=[str(item) if name == "cats" else f"lot{item}" for item in range(items)],
        bidders=[f"firm{bid}" if name == "named" else f"bidder{bid}" for bid in range(bids)],
        owners=np.arange(bids),
        values=values,
        bundle_starts=np.arange(bids + 1) * 3,
        bundle_items=bundles.ravel(),
    )
    auction.write(market, path, "cats" if name == "named" else name)


def _lines(name: str, items: int, bundles: list[list[int]], values: list[float]) -> Iterator[str]:
    """The formats that the project does not write, and CSV as other programs write it."""
    headers = {"csv": "bidder,bundle,value\n", "long": "id,price,item,buyer\n", "sats": "["}
    yield headers.get(name, f"{items} {len(values)}\n")
    for bid, (bundle, value) in enumerate(zip(bundles, values, strict=True)):
        if name == "csv":
            yield f"bidder{bid},{'+'.join(f'lot{item}' for item in bundle)},{value:.3f}\n"
        elif name == "rel":
            yield f"{value} {' '.join(str(item + 1) for item in bundle)}\n"
        elif name == "sats":
            entry = {"bidder": bid, "bids": [{"licenses": bundle, "value": str(value)}]}
            yield json.dumps(entry) + ("]" if bid == len(values) - 1 else ",\n")
        else:
            yield from (f"{bid},{value},lot{item},bidder{bid}\n" for item in bundle)


if __name__ == "__main__":
    main()
