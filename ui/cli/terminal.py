"""Tables, prose, JSON and progress bars on a terminal. Users' text is never read as markup."""

import json
import os
import shutil
import sys
import textwrap
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any

import typer

from auction.base.text import counted, printable
from auction.formats.common.account import account_of
from auction.model.schedules import Language
from auction.workers.work import COMPILING, Progress

if TYPE_CHECKING:
    from rich.console import Console

    from auction import Auction

_QUIET_SECONDS = 0.7
_PIPE_WIDTH = 100
_GAP = 3
_LONGEST_WORD = 30


@cache
def _console(stream: Any) -> "Console":
    from rich.console import Console

    return Console(file=stream, width=_width(stream), markup=False, highlight=False, emoji=False)


def _width(stream: Any) -> int:
    known = stream.isatty() or "COLUMNS" in os.environ
    return shutil.get_terminal_size().columns if known else _PIPE_WIDTH


def market_name(market: "Auction") -> str:
    """A market's title, or else its size."""
    lines = market.schedules
    as_written = Language.SCHEDULE in lines.languages or account_of(market).preview
    count = len(lines.lines.values) if as_written else market.bid_count
    bids = counted(count, "offer" if market.rules.side == "buy" else "bid")
    return market.title or f"{counted(len(market.items), 'item')} and {bids}"


def say(text: str = "", style: str | None = None, wrap: bool = True) -> None:
    """Print a paragraph, "bold" or in a colour. It stays one line in a pipe."""
    _write(sys.stdout, text, style, wrap)


def tell(text: str = "", style: str | None = None, wrap: bool = True) -> None:
    """`say` on standard error, which leaves the results alone."""
    _write(sys.stderr, text, style, wrap)


def warn(warnings: Iterable[str]) -> None:
    """Print warnings on standard error."""
    for warning in warnings:
        _write(sys.stderr, f"warning: {warning}", "yellow", wrap=True)


def _write(stream: Any, text: str, style: str | None, wrap: bool) -> None:
    text = printable(text)
    if stream.isatty():
        if wrap:
            text = textwrap.fill(text, _width(stream), break_on_hyphens=False)
        if style and "NO_COLOR" not in os.environ:
            words = style.split()
            colour = next((word for word in words if word not in ("bold", "dim")), None)
            text = typer.style(text, fg=colour, bold="bold" in words, dim="dim" in words or None)
    print(text, file=stream, flush=True)


def show_table(headers: Sequence[str], rows: Iterable[Sequence[str]], numeric: int = 0) -> None:
    """Print a table whose last `numeric` columns are aligned right."""
    lines = [[printable(cell) for cell in row] for row in (headers, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    total, left = sum(widths) + _GAP * (len(widths) - 1), len(widths) - numeric
    if total > _width(sys.stdout) or not all(cell.isascii() for line in lines for cell in line):
        _show_folded(lines, left)
        return
    for position, line in enumerate(lines):
        padded = [*map(str.ljust, line[:left], widths), *map(str.rjust, line[left:], widths[left:])]
        say((" " * _GAP).join(padded).rstrip(), None if position else "bold", wrap=False)
        if position == 0:
            say(("─" if "utf" in sys.stdout.encoding.lower() else "-") * total, wrap=False)


def fits(lines: list[list[str]], numeric: int = 0) -> bool:
    """Whether the columns of a table, headings first, can stand side by side."""
    return _fitted(lines, len(lines[0]) - numeric) is not None


def _show_folded(lines: list[list[str]], left: int) -> None:
    """Rich folds cells and measures wide letters, but loading it takes longer than a small run."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    if (widths := _fitted(lines, left)) is None:
        _show_records(lines)
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, (header, width) in enumerate(zip(lines[0], widths, strict=True)):
        side: Any = "left" if position < left else "right"
        table.add_column(Text(header), justify=side, overflow="fold", width=width)
    for line in lines[1:]:
        table.add_row(*map(Text, line))
    _console(sys.stdout).print(table)


def _fitted(lines: list[list[str]], left: int) -> list[int] | None:
    """Widths that fit the terminal and fold text between its words only, if there are any."""
    from rich.cells import cell_len

    widths, least = [], []
    for position, (header, *cells) in enumerate(zip(*lines, strict=True)):
        words = [min(cell_len(word), _LONGEST_WORD) for word in " ".join([header, *cells]).split()]
        whole = [cell_len(cell) for cell in cells if position >= left and _is_amount(cell)]
        widths.append(max(1, *map(cell_len, [header, *cells])))
        least.append(max([1, *words, *whole]))
    room = _width(sys.stdout) - _GAP * (len(widths) - 1)
    if sum(least) > room:
        return None
    widths = [min(width, room) for width in widths]
    while sum(widths) > room:
        widths[max(range(len(widths)), key=lambda column: widths[column] - least[column])] -= 1
    return widths


def _is_amount(cell: str) -> bool:
    return not any(map(str.isalpha, cell))


def _show_records(lines: list[list[str]]) -> None:
    """Each row as a block of its own, where the columns cannot stand side by side."""
    for position, line in enumerate(lines[1:]):
        if position:
            say()
        say(line[0], "bold")
        for header, cell in zip(lines[0][1:], line[1:], strict=True):
            if cell:
                say(f"  {header}: {cell}" if header else f"  {cell}")


def show_json(data: Any) -> None:
    """Print JSON data."""
    print(json.dumps(data, allow_nan=False, indent=2 if sys.stdout.isatty() else None))


@contextmanager
def working() -> Iterator[Progress]:
    """Yield a progress callback, and send stray output to standard error meanwhile.

    HiGHS can print with its output off, and so can a user's mechanism, which would corrupt
    `--json`. The bar appears on a terminal only, once the work has proved long.
    """
    bar = _LateBar()
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield bar.update
    finally:
        bar.close()
        sys.stdout.flush()
        if os.name == "posix":
            import ctypes

            ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)


class _LateBar:
    def __init__(self) -> None:
        self._latest = ("Working", 0, 0)
        self._said_why = False
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)
        if sys.stderr.isatty():
            self._thread.start()

    def update(self, stage: str, done: int, total: int) -> None:
        if stage == COMPILING and not self._thread.is_alive() and not self._said_why:
            self._said_why = True
            _write(sys.stderr, f"{COMPILING}.", None, wrap=False)
        self._latest = (stage, done, total)

    def close(self) -> None:
        self._closed.set()
        if self._thread.is_alive():
            self._thread.join()

    def _show(self) -> None:
        if self._closed.wait(_QUIET_SECONDS):
            return
        from rich import progress

        columns = (
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
        )
        with progress.Progress(*columns, console=_console(sys.stderr), transient=True) as bar:
            task = bar.add_task("")
            while not self._closed.is_set():
                stage, done, total = self._latest
                bar.tasks[0].total = total or None
                bar.update(task, description=printable(stage), completed=done)
                self._closed.wait(0.1)
