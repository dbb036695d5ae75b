"""Save a command's chart, after its result and at no risk to it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer

from auction import InputError
from auction.base.text import printable
from auction.charts.files import save


@contextmanager
def then_chart(chart: Callable[[], Any], path: Path | None) -> Iterator[None]:
    """Show the result inside, and then save the chart.

    If that fails the exit status is 2, unless the result has a status of its own.
    """
    try:
        yield
    except (typer.Exit, BrokenPipeError):
        _saved(chart, path)
        raise
    if not _saved(chart, path):
        raise typer.Exit(2)


def _saved(chart: Callable[[], Any], path: Path | None) -> bool:
    if path is None:
        return True
    try:
        save(chart(), path)
    except Exception as error:
        cause = f"{path}: the chart could not be drawn: {type(error).__name__}: {error}"
        shown = str(error) if isinstance(error, InputError) else printable(cause)
        print(f"error: {shown}", file=sys.stderr)
        return False
    return True
