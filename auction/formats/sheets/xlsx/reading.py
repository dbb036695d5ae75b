"""The worksheets of an xlsx workbook as grids of text."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from openpyxl.utils import column_index_from_string, get_column_letter, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH

from auction.base import limits
from auction.base.errors import InputError
from auction.base.text import listed, quoted
from auction.formats.sheets.cells.grid import MergedAcross, MergedDown, Number, Sheet
from auction.formats.sheets.xlsx.archive import Archive, is_set
from auction.formats.sheets.xlsx.values import CellReader, respell_times


def xlsx_sheets(data: bytes | str) -> dict[str, Sheet]:
    """The worksheets by name."""
    if isinstance(data, str):
        raise InputError("is text, not an xlsx workbook")
    limits.check_limit(len(data), limits.MAX_FILE_BYTES, "bytes")
    try:
        worksheets = list(_worksheets(Archive(data)))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged part can make zipfile or a parser raise anything
        raise InputError(
            "is not an xlsx workbook, or is damaged or cut short "
            f"({type(error).__name__}: {quoted(error, 100)})"
        ) from None
    respell_times([cells for worksheet in worksheets for cells in worksheet.rows.values()])
    return {worksheet.name: worksheet.sheet() for worksheet in worksheets}


def _worksheets(archive: Archive) -> Iterator["_Worksheet"]:
    if "content.xml" in archive.names:
        raise InputError("is an OpenDocument file; save it as .xlsx or .csv")
    book = dict(archive.links("").values())["officeDocument"]
    links, values = archive.links(book), CellReader()
    parts = {kind: path for kind, path in links.values() if path in archive.names}
    if "sharedStrings" in parts:
        values.read_strings(archive.elements(parts["sharedStrings"]))
    if "styles" in parts:
        values.read_styles(archive.elements(parts["styles"]))
    entries = []
    for name, attributes, _, parent in archive.elements(book):
        if name == "sheet" and parent == "sheets":
            entries.append(attributes)
            limits.check_limit(len(entries), limits.MAX_WORKSHEETS, "worksheets")
        elif name == "workbookPr" and is_set(attributes, "date1904"):
            values.epoch = MAC_EPOCH
        elif name == "calcPr":
            values.awaits_calculation = is_set(attributes, "fullCalcOnLoad")
    for entry in entries:
        link = next((value for key, value in entry.items() if key.endswith(":id")), "")
        if link and links[link][0] == "worksheet":
            worksheet = _Worksheet(archive, entry["name"], entry.get("state", "visible"))
            worksheet.read(links[link][1], values)
            yield worksheet


class _Worksheet:
    """The rows that hold anything, all of one width."""

    def __init__(self, archive: Archive, name: str, state: str) -> None:
        self.name = name
        self.rows: dict[int, list[str]] = {}
        self._archive, self._hidden = archive, state != "visible"
        self._width = 0
        self._merged: list[str] = []
        self._percentages: set[tuple[int, int]] = set()
        self._hidden_rows: list[int] = []
        self._hidden_spans: list[tuple[int, int]] = []

    def read(self, path: str, values: CellReader) -> None:
        cells: dict[int, str] = {}
        stored: list[str] = []
        percentages: list[int] = []
        row, column, formula = 0, 0, False
        for name, attributes, text, parent in self._archive.elements(path):
            if (name == "v" and parent == "c") or (name == "t" and parent in ("is", "r")):
                stored.append(text)
            elif name == "c":
                letters = attributes.get("r", "").rstrip("0123456789")
                column = column_index_from_string(letters) if letters else column + 1
                if stored or formula:
                    kind, style = attributes.get("t", "n"), int(attributes.get("s") or 0)
                    cell = values.text(kind, style, "".join(stored) if stored else None, formula)
                    if cell:
                        limits.check_limit(column, limits.MAX_SHEET_COLUMNS, "columns")
                        cells[column - 1] = cell
                        if style in values.percent_styles and type(cell) is Number:
                            percentages.append(column - 1)
                    stored, formula = [], False
            elif name == "f" and parent == "c":
                formula = True
            elif name == "row" and parent == "sheetData":
                row = int(float(attributes.get("r", row + 1)))
                limits.check_limit(row, limits.MAX_SHEET_ROWS, "rows in a worksheet")
                if cells:
                    self._add(row, cells, _is_hidden(attributes, "ht"))
                    self._percentages.update((row, at) for at in percentages)
                cells, column, percentages = {}, 0, []
            elif name == "mergeCell":
                self._merged.append(attributes["ref"])
            elif name == "col" and _is_hidden(attributes, "width"):
                self._hidden_spans.append((int(attributes["min"]) - 1, int(attributes["max"])))
        self.rows = dict(sorted(self.rows.items()))
        for texts in self.rows.values():
            self._widen(texts, self._width)
        self._mark_merged()

    def sheet(self) -> Sheet:
        rows, place = list(self.rows.items()), partial(_place, self.name)
        warnings = tuple(self._warnings())
        sheet = Sheet("xlsx", rows.__iter__, len(rows), place, hidden=self._hidden)
        return replace(sheet, warnings=warnings, percentages=self._percentages)

    def _add(self, row: int, cells: dict[int, str], hidden: bool) -> None:
        self._archive.spend(sum(map(len, cells.values())), "characters", limits.MAX_FILE_BYTES)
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
            self._archive.spend(width - len(texts), "cells", limits.MAX_CELLS)
            texts += [""] * (width - len(texts))

    def _mark_merged(self) -> None:
        numbers = list(self.rows)
        for reference in dict.fromkeys(self._merged):
            left, top, right, bottom = range_boundaries(reference)
            if top not in self.rows or not left or left > self._width:
                continue
            if not (text := self.rows[top][left - 1]):
                continue
            rows = numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
            columns = range(left - 1, min(right, self._width))
            self._archive.spend(len(rows) * (len(columns) or 1), "merged cells", limits.MAX_CELLS)
            self._archive.spend(len(rows) * len(text), "characters", limits.MAX_FILE_BYTES)
            below, beside = MergedDown.of(text, left - 1), MergedAcross.of(text, left - 1)
            for cells in map(self.rows.__getitem__, rows):
                for column in columns:
                    cells[column] = cells[column] or (beside if column >= left else below)

    def _warnings(self) -> Iterator[str]:
        title = quoted(self.name)
        if self._hidden:
            yield f"The sheet {title} is hidden, but was read."
        places = [f"row {row}" for row in self._hidden_rows]
        done = 0
        for start, stop in sorted(self._hidden_spans):
            for column in range(max(start, done), min(stop, self._width)):
                if any(cells[column] for cells in self.rows.values()):
                    places.append(f"column {get_column_letter(column + 1)}")
            done = max(done, stop)
        if places:
            yield (
                f"What is hidden in sheet {title} was read like the rest: {listed(places)}. "
                "Delete whatever should not count."
            )


def _is_hidden(attributes: Any, size: str) -> bool:
    return is_set(attributes, "hidden") or attributes.get(size) in ("0", "0.0")


def _place(name: str, row: int, column: int, heading: str) -> str:
    where = f"row {row}" if column < 0 else f"cell {get_column_letter(column + 1)}{row}"
    return f"sheet {quoted(name)}, {where}"
