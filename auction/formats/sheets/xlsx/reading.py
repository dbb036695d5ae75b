"""The cells of an xlsx workbook, in and out through openpyxl."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, BinaryIO

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.utils import column_index_from_string

from auction import limits
from auction.errors import InputError
from auction.formats.sheets.cells.grid import Broken, Merged, Number, Row, Sheet, column_letters
from auction.text import quoted

_MOST_ROWS = 2**20
_LONGEST_TEXT = 32_767
_CHUNK = 2**20
_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_UNCOMPUTED = Broken("the formula has no saved result; open the workbook and save it again")


def xlsx_sheets(data: bytes | str) -> dict[str, Sheet]:
    """The worksheets by name. A formula counts as the result that was saved with it."""
    if isinstance(data, str):
        raise InputError("is text, not an xlsx workbook")
    limits.check_limit(len(data), limits.MAX_FILE_BYTES, "bytes")
    try:
        _check_archive(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not needed
            tables = _tables(data)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part makes it raise
        raise InputError(
            "is not an xlsx workbook, or is damaged or cut short "
            f"({type(error).__name__}: {quoted(error, 100)})"
        ) from None
    return {
        name: Sheet("xlsx", rows.__iter__, len(rows), partial(_place, name))
        for name, rows in tables.items()
    }


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # The stated sizes can be trusted, since zipfile never unpacks more than they say.
        unpacked = sum(part.file_size for part in archive.infolist())
        limits.check_limit(unpacked, limits.MAX_UNPACKED_BYTES, "unpacked bytes")
        if "content.xml" in archive.namelist():
            raise InputError("is an OpenDocument file; save it as .xlsx or .csv")
        for part in archive.infolist():
            if part.filename.endswith((".xml", ".rels")):
                with archive.open(part) as file:
                    if b"<!DOCTYPE" in file.read(2**16).replace(b"\0", b""):
                        raise InputError("declares XML entities, which no workbook needs")


def _tables(data: bytes) -> dict[str, list[Row]]:
    def load(results: bool) -> Any:
        file = io.BytesIO(data)
        return openpyxl.load_workbook(file, read_only=True, data_only=results, keep_links=False)

    tables: dict[str, list[Row]] = {}
    cells_met = 0
    for worksheet in load(results=False).worksheets:
        rows: dict[int, list[str]] = {}
        for row, cells in _stored_rows(worksheet):
            cells_met += len(cells)
            limits.check_limit(cells_met, limits.MAX_CELLS, "cells")
            if any(texts := list(map(_text, cells))):
                rows[row] = texts
        if any(text is _UNCOMPUTED for texts in rows.values() for text in texts):
            _fill_results(rows, load(results=True)[worksheet.title])
        width = max(map(len, rows.values()), default=0)
        limits.check_limit(width * len(rows), limits.MAX_CELLS, "cells")
        for texts in rows.values():
            texts += [""] * (width - len(texts))
        _mark_merged(rows, worksheet)
        tables[worksheet.title] = list(rows.items())
    return tables


def _stored_rows(worksheet: Any) -> Iterator[tuple[int, Sequence[Any]]]:
    worksheet.reset_dimensions()  # some programs state a size that leaves rows out
    for row, cells in enumerate(worksheet.iter_rows(), 1):
        limits.check_limit(row, _MOST_ROWS, "rows in a worksheet")
        yield row, cells


def _fill_results(rows: dict[int, list[str]], worksheet: Any) -> None:
    for row, cells in _stored_rows(worksheet):
        for column, text in enumerate(rows.get(row, ())):
            saved = cells[column]
            if text is _UNCOMPUTED and (saved.value is not None or saved.data_type == "str"):
                rows[row][column] = _text(saved)


def _mark_merged(rows: dict[int, list[str]], worksheet: Any) -> None:
    cells_met = 0
    for letters, top, bottom in _merged_ranges(worksheet):
        column, below = column_index_from_string(letters) - 1, range(top + 1, bottom + 1)
        cells_met += len(below)
        limits.check_limit(cells_met, limits.MAX_CELLS, "merged cells")
        if top in rows and column < len(rows[top]) and rows[top][column]:
            for row in rows.keys() & below:
                rows[row][column] = rows[row][column] or Merged()


def _merged_ranges(worksheet: Any) -> Iterator[tuple[str, int, int]]:
    """Each range's first column, top and bottom. openpyxl skips them when it reads row by row."""
    with worksheet._get_source() as source:
        rest = b""
        while chunk := source.read(_CHUNK):
            whole, _, rest = (rest[-100:] + chunk).rpartition(b">")
            for letters, top, bottom in _MERGED_DOWN.findall(whole):
                yield letters.decode(), int(top), int(bottom)


def _text(cell: Any) -> str:
    value = cell.value
    if cell.data_type == "f":
        return _UNCOMPUTED
    if cell.data_type == "e":
        return Broken(f"the cell holds the error {quoted(value)}")
    if value is None or isinstance(value, str):
        return (value or "").replace("_x000D_", "")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) and value >= 0 and not cell.number_format.strip("0"):
        return Number(str(value).zfill(len(cell.number_format)))  # bidder 007
    if isinstance(value, int | float):
        return Number.of(value)
    if isinstance(value, datetime.datetime | datetime.time):
        return str(value).removesuffix(" 00:00:00")
    return str(value)


def _place(name: str, row: int, column: int, heading: str) -> str:
    where = f"row {row}" if column < 0 else f"cell {column_letters(column)}{row}"
    return f"sheet {quoted(name)}, {where}"


def write_xlsx(file: BinaryIO, tables: Mapping[str, Iterable[Sequence[str]]]) -> None:
    """A worksheet for each table. Only a `Number` is stored as one, and nothing as a formula."""
    checked = {name: _fitting(rows) for name, rows in tables.items()}
    workbook = openpyxl.Workbook(write_only=True)
    for name, rows in checked.items():
        worksheet = workbook.create_sheet(name)
        worksheet.freeze_panes = "A2"
        for column, top in enumerate(zip(*rows[:200], strict=True)):
            width = min(60, max(map(len, top)) + 3)
            worksheet.column_dimensions[column_letters(column)].width = width
        for texts in rows:
            worksheet.append([_cell(worksheet, text) for text in texts])
    workbook.save(file)


def _fitting(table: Iterable[Sequence[str]]) -> list[Sequence[str]]:
    rows = []
    for texts in table:
        rows.append(texts)
        if len(rows) > _MOST_ROWS or max(map(len, texts)) > _LONGEST_TEXT:
            raise InputError(
                f"xlsx cannot hold over {_MOST_ROWS:,} rows, or over {_LONGEST_TEXT:,} characters "
                "in a cell; write JSON or CSV"
            )
    return rows


def _cell(worksheet: Any, text: str) -> Any:
    if not text:
        return None
    # A number goes in as its text, since openpyxl would round a float to 16 digits.
    cell = WriteOnlyCell(worksheet, str(text))
    cell.data_type = "n" if type(text) is Number else "s"
    return cell
