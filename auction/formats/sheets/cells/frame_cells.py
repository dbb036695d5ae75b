"""A pandas data frame as a sheet."""

import json
import numbers
from collections.abc import Mapping, Set
from typing import Any

import numpy as np

from auction.base.errors import InputError
from auction.formats.sheets.cells.grid import Number, Row, Sheet


def sheet_of(frame: Any, name: str) -> Sheet:
    """A frame's headings and rows. Messages call it `name`, and count its rows from 1."""
    if not hasattr(frame, "columns"):
        raise InputError(f"must be a data frame, but is a {type(frame).__name__}", name)
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    body = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    rows: list[Row] = [(0, list(map(str, frame.columns)))]
    rows += ((row, list(map(cell_text, cells))) for row, cells in enumerate(body, 1))

    def place(row: int, column: int, heading: str) -> str:
        return f"{name} row {row}" if row else name

    return Sheet("data frame", rows.__iter__, len(rows), place, plain=True)


def cell_text(cell: Any) -> str:
    """Any value in a frame, as a sheet would hold it."""
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, bool | np.bool_):
        return str(cell)
    if isinstance(cell, numbers.Real):
        whole = isinstance(cell, numbers.Integral)
        return Number(cell) if whole else Number.of(float(cell)) if cell == cell else ""
    if isinstance(cell, Mapping):
        return " + ".join(
            f"{cell_text(n)} x {json.dumps(cell_text(item))}" for item, n in cell.items()
        )
    if isinstance(cell, Set | list | tuple | np.ndarray):
        names = map(cell_text, cell)
        return " + ".join(map(json.dumps, sorted(names) if isinstance(cell, Set) else names))
    return str(cell)
