"""The worksheets of a workbook as grids of text."""

from collections.abc import Iterator
from typing import Any

from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH

from auction.base import limits
from auction.base.errors import InputError
from auction.base.text import quoted
from auction.formats.common.source import OLD_EXCEL
from auction.formats.sheets.cells.grid import Sheet
from auction.formats.sheets.xlsx.archive import Archive, is_set
from auction.formats.sheets.xlsx.other_kinds import ods_worksheets, xls_worksheets
from auction.formats.sheets.xlsx.values import CellReader, respell_times
from auction.formats.sheets.xlsx.worksheet import Worksheet


def xlsx_sheets(data: bytes | str) -> dict[str, Sheet]:
    """The worksheets by name, of an xlsx, xls or ods file."""
    if isinstance(data, str):
        raise InputError("is text, not an xlsx workbook")
    limits.check_limit(len(data), limits.MAX_FILE_BYTES, "bytes")
    try:
        worksheets = list(_of_any_kind(data))
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged part can make a parser raise anything, or panic
        raise InputError(
            "is not an xlsx workbook, or is damaged or cut short "
            f"({type(error).__name__}: {quoted(error, 100)})"
        ) from None
    respell_times([cells for worksheet in worksheets for cells in worksheet.rows.values()])
    return {worksheet.name: worksheet.sheet() for worksheet in worksheets}


def _of_any_kind(data: bytes) -> Iterator[Worksheet]:
    if data.startswith(OLD_EXCEL):
        return xls_worksheets(data)
    archive = Archive(data)
    return ods_worksheets(data, archive) if "content.xml" in archive.names else _worksheets(archive)


def _worksheets(archive: Archive) -> Iterator[Worksheet]:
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
            hidden = entry.get("state", "visible") != "visible"
            worksheet = Worksheet(archive.budget, entry["name"], hidden, "xlsx")
            yield _read(archive, links[link][1], worksheet, values)


def _read(archive: Archive, path: str, sheet: Worksheet, values: CellReader) -> Worksheet:
    cells: dict[int, str] = {}
    stored: list[str] = []
    styled: list[tuple[int, int]] = []
    row, column, formula = 0, 0, False
    for name, attributes, text, parent in archive.elements(path):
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
                    if style:
                        styled.append((column - 1, style))
                stored, formula = [], False
        elif name == "f" and parent == "c":
            formula = True
        elif name == "row" and parent == "sheetData":
            row = int(float(attributes.get("r", row + 1)))
            limits.check_limit(row, limits.MAX_SHEET_ROWS, "rows in a worksheet")
            if cells:
                sheet.add(row, cells, _is_hidden(attributes, "ht"))
            for at, style in styled:
                sheet.note_format(row, at, cells[at], style, values)
            cells, column, styled = {}, 0, []
        elif name == "mergeCell":
            sheet.merged.append(range_boundaries(attributes["ref"]))
        elif name == "col" and _is_hidden(attributes, "width"):
            sheet.hidden_spans.append((int(attributes["min"]) - 1, int(attributes["max"])))
    return sheet.finished()


def _is_hidden(attributes: Any, size: str) -> bool:
    return is_set(attributes, "hidden") or attributes.get(size) in ("0", "0.0")
