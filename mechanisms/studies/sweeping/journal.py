"""Save each cell as it finishes, and take up a sweep where it stopped."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, NoReturn, Self

from auction import Auction, InputError
from auction.base.files import atomic_write
from auction.base.text import quoted
from mechanisms.registry import checked_market
from mechanisms.studies.shares import is_packing, is_sampled
from mechanisms.studies.sweeping.grid import SweepGrid
from mechanisms.studies.sweeping.measure import OCCASIONAL, Cell, Measures, digest, optimum_in_time
from mechanisms.studies.sweeping.storage import (
    csv_line,
    is_parquet,
    measures_of,
    read_rows,
    write_table,
)

if TYPE_CHECKING:
    import pandas as pd


class Journal:
    """The finished cells by key, in `rows` and, given an output, on disk.

    A CSV output grows by a line for each cell. Parquet cannot, so its lines go to a CSV file
    beside it until the end. A line that a kill cut short has no newline, and is run again.
    """

    def __init__(
        self,
        grid: SweepGrid,
        output: str | os.PathLike[str] | None,
        retry: bool,
        time_limit: float | None,
    ) -> None:
        self._time_limit = time_limit
        self.rows: dict[str, Measures] = {}
        self._grid, self._output, self._retry = grid, output and Path(output), retry
        self._cells = {cell.key: cell for cell in grid.cells}
        self._log: BinaryIO | None = None

    def __enter__(self) -> Self:
        if not isinstance(output := self._output, Path):
            return self
        log = output.with_name(f"{output.name}.partial") if is_parquet(output) else output
        for path in dict.fromkeys([output, log]):
            self._take_up(path)
        if self._retry:
            self.rows = {key: row for key, row in self.rows.items() if row.status == "ok"}
        with atomic_write(log) as file:
            file.write(csv_line(self._grid.columns))
            file.writelines(self._line(self._cells[key]) for key in self.rows)
        with _writing(log):
            self._log = log.open("ab", buffering=0)
        return self

    def __exit__(self, *_: object) -> None:
        if self._log:
            self._log.close()

    def add(self, cell: Cell, measures: Measures) -> None:
        """Record a finished cell."""
        self.rows[cell.key] = measures
        if self._log:
            with _writing(self._log.name):
                self._log.write(self._line(cell))

    def finish(self, table: "pd.DataFrame") -> None:
        """Replace the lines, which came in any order, with the whole table."""
        if self._log and isinstance(self._output, Path):
            self._log.close()
            write_table(table, self._output)
            if is_parquet(self._output):
                Path(self._log.name).unlink(missing_ok=True)

    def _line(self, cell: Cell) -> bytes:
        return csv_line(self._grid.row(cell, self.rows[cell.key]))

    def _take_up(self, path: Path) -> None:
        """Adopt a file's rows, if they are all of this grid. The last row for a cell counts."""
        columns, rows = read_rows(path)
        usual = sorted(name for name in self._grid.columns if name not in OCCASIONAL)
        if columns and sorted(c for c in columns if c not in OCCASIONAL) != usual:
            own = {"cell", "welfare_share"} <= set(columns)
            _refuse(path, "holds a sweep with other columns" if own else "is not a sweep's table")
        sampled: dict[str, bool] = {}
        packing: dict[str, bool] = {}
        optima: dict[str, float | None] = {}
        for row in rows:
            if (cell := self._cells.get(row["cell"])) is None:
                _refuse(path, f"holds cells that this sweep lacks, such as {_described(row)}")
            try:
                measures = self.rows[cell.key] = measures_of(row)
            except ValueError:
                _refuse(path, f"has a damaged row for {_described(row)}")
            # One seed stands for the rest: making every market again could take as long as running.
            if not measures.fingerprint:
                continue
            if (kind := repr(cell[:2])) not in sampled:
                market = self._market(cell, measures, path)
                sampled[kind], packing[kind] = is_sampled(market), is_packing(market)
            if not sampled[kind] or measures.versions:
                continue
            key = measures.fingerprint
            if measures.status == "ok" and measures.sampled is None:
                # Before tables had this column, only a proxy asked the whole functions.
                saw_sample = not self._grid.mechanisms[cell.mechanism].by_proxy
                measures = self.rows[cell.key] = measures._replace(sampled=saw_sample)
            if packing[kind] and measures.optimum is not None:
                continue
            # An older file measures a sampled market against its listed bids alone.
            if key not in optima:
                optima[key] = optimum_in_time(self._market(cell, measures, path), self._time_limit)
            if packing[kind]:
                self.rows[cell.key] = _against(measures, optima[key])
            elif measures.optimum != optima[key]:
                del self.rows[cell.key]

    def _market(self, cell: Cell, measures: Measures, path: Path) -> Auction:
        """A cell's market, if it is still the one that was measured."""
        market = None
        with suppress(Exception):
            market = checked_market(self._grid.sources[cell.market](cell.seed, **cell.setting))
        if market is None or digest(market) != measures.fingerprint:
            _refuse(path, f"was made from other bids or rules for {quoted(cell.market)}")
        return market


def _against(measures: Measures, optimum: float | None) -> Measures:
    """A sale's row, with its share of this optimum."""
    measures = measures.against(optimum)
    return measures._replace(welfare_share=measures.efficiency, lp_bound=None)


def _described(row: dict[str, Any]) -> str:
    place = list(row)[: list(row).index("mechanism") + 1]
    return ", ".join(f"{name} {row[name]}" for name in place if row[name] is not None)


def _refuse(path: Path, cause: str) -> NoReturn:
    raise InputError(f"{cause}; choose another output, or delete this one", source=str(path))


@contextmanager
def _writing(path: str | Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"cannot be written: {error.strerror or error}"
        raise InputError(cause, source=str(path)) from None
