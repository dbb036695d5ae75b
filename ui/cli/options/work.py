"""The options that say where and for how long a command works."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from auction import InputError
from auction.charts.files import chart_format
from ui.cli.terminal import warn

_CONNECT_SECONDS = 5

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]
Workers = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="Local cores to use. [default: all]")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Work on this Dask scheduler's workers.")
]


def _chart_path(path: Path | None) -> Path | None:
    """Refuse an unknown kind of file before the work, and not after it."""
    if path is not None:
        chart_format(path)
    return path


ChartFile = Annotated[
    Path | None,
    typer.Option(
        "--chart",
        metavar="FILE",
        callback=_chart_path,
        help="Save a chart as .svg, .png, .pdf or .html.",
    ),
]


@contextmanager
def executor_at(scheduler: str | None) -> Iterator[Any]:
    """A Dask client for the address, or None to work locally."""
    if scheduler is None:
        yield None
        return
    with _connected(scheduler) as client:
        if not client.nthreads():
            warn([f"The scheduler has no workers yet; start one with 'dask worker {scheduler}'."])
        yield client


def _connected(address: str) -> Any:
    try:
        from auction.workers.dask_client import connected
    except ImportError:
        cause = "needs Dask; install it with: pip install 'truthful-auctions[dask]'"
        raise InputError(cause, "--scheduler") from None
    return connected(address, _CONNECT_SECONDS, "--scheduler")
