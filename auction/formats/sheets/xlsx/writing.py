"""Tables of text as an xlsx workbook, through openpyxl."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, BinaryIO

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.utils import get_column_letter

from auction.base import limits
from auction.base.errors import InputError
from auction.formats.sheets.cells.grid import Number

_LONGEST_TEXT = 32_767
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def write_xlsx(file: BinaryIO, tables: Mapping[str, Iterable[Sequence[str]]]) -> None:
    """A worksheet for each table. Only a `Number` is stored as one, and nothing as a formula."""
    checked = {name: _fitting(rows) for name, rows in tables.items()}
    workbook = openpyxl.Workbook(write_only=True)
    for name, rows in checked.items():
        worksheet = workbook.create_sheet(name)
        worksheet.freeze_panes = "A2"
        for column, top in enumerate(zip(*rows[:200], strict=True)):
            width = min(60, max(map(len, top)) + 3)
            worksheet.column_dimensions[get_column_letter(column + 1)].width = width
        for texts in rows:
            worksheet.append([_cell(worksheet, text) for text in texts])
    workbook.save(file)


def _fitting(table: Iterable[Sequence[str]]) -> list[Sequence[str]]:
    rows: list[Sequence[str]] = []
    for texts in table:
        texts = [text if type(text) is Number else _escaped(text) for text in texts]
        rows.append(texts)
        if len(rows) > limits.MAX_SHEET_ROWS or max(map(len, texts)) > _LONGEST_TEXT:
            raise InputError(
                f"xlsx cannot hold over {limits.MAX_SHEET_ROWS:,} rows, "
                f"or over {_LONGEST_TEXT:,} characters in a cell; write JSON or CSV"
            )
    return rows


def _escaped(text: str) -> str:
    """openpyxl's own `escape` misses some control characters, and text that looks escaped."""
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def _cell(worksheet: Any, text: str) -> Any:
    if not text:
        return None
    # A number goes in as its text, since openpyxl would round a float to 16 digits.
    cell = WriteOnlyCell(worksheet, str(text))
    cell.data_type = "n" if type(text) is Number else "s"
    return cell
