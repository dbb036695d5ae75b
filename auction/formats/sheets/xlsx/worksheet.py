"""A worksheet of any kind of workbook, while its cells are gathered."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import partial
from typing import Any, Self

from openpyxl.utils import get_column_letter

from auction.base import limits
from auction.base.errors import InputError
from auction.base.text import listed, quoted
from auction.formats.sheets.cells.grid import MergedAcross, MergedDown, Number, Sheet
from auction.formats.sheets.xlsx.archive import Budget
from auction.formats.sheets.xlsx.values import CellReader


class Worksheet:
    """The rows that hold anything, all of one width.

    Each of the `merged` ranges is its left, top, right and bottom, counted from 1.
    """

    def __init__(self, budget: Budget, name: str, hidden: bool, kind: str) -> None:
        self.name, self.hidden = name, hidden
        self.rows: dict[int, list[str]] = {}
        self.merged: list[tuple[Any, ...]] = []
        self.percentages: set[tuple[int, int]] = set()
        self.currencies: dict[tuple[int, int], str] = {}
        self.hidden_spans: list[tuple[int, int]] = []
        self._budget, self._kind, self._width = budget, kind, 0
        self._hidden_rows: list[int] = []

    def note_format(self, row: int, column: int, cell: str, style: int, values: CellReader) -> None:
        """Note a number that is shown as a percentage, or as money."""
        if type(cell) is Number and style in values.percent_styles:
            self.percentages.add((row, column))
        elif type(cell) is Number and style in values.currency_styles:
            self.currencies[row, column] = values.currency_styles[style]

    def finished(self) -> Self:
        """The worksheet, once all its rows are added."""
        self.rows = dict(sorted(self.rows.items()))
        for texts in self.rows.values():
            self._widen(texts, self._width)
        self._mark_merged()
        return self

    def sheet(self) -> Sheet:
        """The grid of text."""
        rows = list(self.rows.items())
        return Sheet(
            self._kind,
            rows.__iter__,
            len(rows),
            partial(_place, self.name),
            hidden=self.hidden,
            warnings=tuple(self._warnings()),
            percentages=self.percentages,
            currencies=self.currencies,
        )

    def add(self, row: int, cells: dict[int, str], hidden: bool) -> None:
        """Add the cells of a row, by their columns."""
        self._budget.spend(sum(map(len, cells.values())), "characters", limits.MAX_FILE_BYTES)
        texts = self.rows.setdefault(row, [])
        self._widen(texts, max(cells) + 1)
        self._width = max(self._width, len(texts))
        for column, cell in cells.items():
            if texts[column]:
                raise InputError("is stored twice", _place(self.name, row, column, ""))
            texts[column] = cell
        if hidden:
            self._hidden_rows.append(row)

    def _widen(self, texts: list[str], width: int) -> None:
        if width > len(texts):
            self._budget.spend(width - len(texts), "cells", limits.MAX_CELLS)
            texts += [""] * (width - len(texts))

    def _mark_merged(self) -> None:
        numbers = list(self.rows)
        for left, top, right, bottom in dict.fromkeys(self.merged):
            if top not in self.rows or not left or left > self._width:
                continue
            if not (text := self.rows[top][left - 1]):
                continue
            rows = numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
            columns = range(left - 1, min(right, self._width))
            self._budget.spend(len(rows) * (len(columns) or 1), "merged cells", limits.MAX_CELLS)
            self._budget.spend(len(rows) * len(text), "characters", limits.MAX_FILE_BYTES)
            below, beside = MergedDown.of(text, left - 1), MergedAcross.of(text, left - 1)
            for cells in map(self.rows.__getitem__, rows):
                for column in columns:
                    cells[column] = cells[column] or (beside if column >= left else below)

    def _warnings(self) -> Iterator[str]:
        title = quoted(self.name)
        if self.hidden:
            yield f"The sheet {title} is hidden, but was read."
        places = [f"row {row}" for row in self._hidden_rows]
        done = 0
        for start, stop in sorted(self.hidden_spans):
            for column in range(max(start, done), min(stop, self._width)):
                if any(cells[column] for cells in self.rows.values()):
                    places.append(f"column {get_column_letter(column + 1)}")
            done = max(done, stop)
        if places:
            yield (
                f"What is hidden in sheet {title} was read like the rest: {listed(places)}. "
                "Delete whatever should not count."
            )


def _place(name: str, row: int, column: int, heading: str) -> str:
    where = f"row {row}" if column < 0 else f"cell {get_column_letter(column + 1)}{row}"
    return f"sheet {quoted(name)}, {where}"
