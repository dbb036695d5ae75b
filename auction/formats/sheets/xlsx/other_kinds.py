"""Workbooks of the older Excel format, through xlrd, and of OpenDocument, through calamine."""

import datetime
import io
from collections.abc import Iterator
from typing import Any

from auction.base import limits
from auction.base.errors import InputError
from auction.formats.sheets.cells.amounts import currency_named, currency_of_format
from auction.formats.sheets.cells.grid import Number, UnreadableCell
from auction.formats.sheets.xlsx.archive import Archive, Budget
from auction.formats.sheets.xlsx.values import CellReader
from auction.formats.sheets.xlsx.worksheet import Worksheet


def xls_worksheets(data: bytes) -> Iterator[Worksheet]:
    """The worksheets of an .xls file."""
    import xlrd
    from openpyxl.utils.datetime import MAC_EPOCH

    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError:
        cause = "is password-protected, or is no workbook; save it as plain .xlsx"
        raise InputError(cause) from None
    values, budget = CellReader(), Budget(len(data))
    values.epoch = MAC_EPOCH if book.datemode else values.epoch
    codes = {key: each.format_str or "General" for key, each in book.format_map.items()}
    values.set_formats([codes.get(style.format_key, "General") for style in book.xf_list])
    kinds = {xlrd.XL_CELL_NUMBER: "n", xlrd.XL_CELL_DATE: "n", xlrd.XL_CELL_BOOLEAN: "b"}
    for source in book.sheets():
        sheet = Worksheet(budget, source.name, bool(source.visibility), "xls")
        for row in range(source.nrows):
            cells = {}
            for at, cell in enumerate(source.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    error = xlrd.error_text_from_code.get(cell.value, "#N/A")
                    cells[at] = values.text("e", 0, error, False)
                elif cell.ctype in kinds:
                    stored = Number.of(cell.value)
                    cells[at] = values.text(kinds[cell.ctype], cell.xf_index, stored, False)
                    sheet.note_format(row + 1, at, cells[at], cell.xf_index, values)
                elif cell.value:
                    cells[at] = cell.value
            if cells:
                hidden = row in source.rowinfo_map and source.rowinfo_map[row].hidden
                sheet.add(row + 1, cells, bool(hidden))
        sheet.hidden_spans = [(at, at + 1) for at, c in source.colinfo_map.items() if c.hidden]
        sheet.merged = [(left + 1, top + 1, r, b) for top, b, left, r in source.merged_cells]
        yield sheet.finished()


def ods_worksheets(data: bytes, archive: Archive) -> Iterator[Worksheet]:
    """The worksheets of an .ods file."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    marked = list(_ods_marks(archive))
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    about = {each.name: each.visible != SheetVisibleEnum.Visible for each in book.sheets_metadata}
    for sheet, hidden_rows, faults in marked:
        sheet.hidden = about[sheet.name]
        table = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
        for row, stored in enumerate(table, 1):
            cells = {at: _text(value) for at, value in enumerate(stored) if value != ""}
            if cells := cells | faults.get(row, {}):
                sheet.add(row, cells, row in hidden_rows)
        yield sheet.finished()


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return Number.of(value)
    if isinstance(value, datetime.datetime | datetime.time | datetime.timedelta):
        return str(value).removesuffix(" 00:00:00").removesuffix(":00")
    return str(value)


def _ods_marks(archive: Archive) -> Iterator[tuple[Worksheet, set[int], dict[int, dict[int, str]]]]:
    """What calamine passes over: formats, merged cells, what is hidden, errors, and the size.

    A few bytes can repeat a cell a billion times, so this comes before calamine unfolds them.
    """
    sheet, hidden = Worksheet(archive.budget, "", False, "ods"), set[int]()
    faults: dict[int, dict[int, str]] = {}
    row, column, width, height, declared, shown = 1, 0, 0, 0, 0, ""
    cells: list[tuple[range, dict[str, str]]] = []
    for name, attributes, text, parent in archive.elements("content.xml"):
        if name == "p" and parent == "table-cell":
            shown = text[:100]
        elif name == "table-column":
            first = declared
            declared += int(attributes.get("table:number-columns-repeated", 1))
            if attributes.get("table:visibility", "visible") != "visible":
                sheet.hidden_spans.append((first, declared))
        elif name in ("table-cell", "covered-table-cell") and parent == "table-row":
            said = {key.partition(":")[2]: value for key, value in attributes.items()}
            span = range(column, column := column + int(said.get("number-columns-repeated", 1)))
            if "value-type" in said:
                said["error"] = "error" * (attributes.get("calcext:value-type") == "error")
                if said["value-type"] == "float":  # its format may still show a sign
                    said["currency"] = currency_of_format(shown)
                cells.append((span, said))
            shown = ""
        elif name == "table-row":
            rows = range(row, row := row + int(attributes.get("table:number-rows-repeated", 1)))
            if cells:
                before, width, height = width * height, max(width, cells[-1][0].stop), row - 1
                archive.budget.spend(width * height - before, "unfolded cells", limits.MAX_CELLS)
                hidden.update(rows if attributes.get("table:visibility") else ())
            for at, said in ((at, said) for span, said in cells for at in span):
                for each in rows:
                    _mark(sheet, each, at, said, faults)
            cells, column = [], 0
        elif name == "table" and parent == "spreadsheet":
            sheet.name = attributes["table:name"]
            yield sheet, hidden, faults
            sheet, hidden, faults = Worksheet(archive.budget, "", False, "ods"), set(), {}
            row, width, height, declared = 1, 0, 0, 0


def _mark(
    sheet: Worksheet, row: int, at: int, said: dict[str, str], faults: dict[int, dict[int, str]]
) -> None:
    if said["error"]:
        faults.setdefault(row, {})[at] = UnreadableCell("the cell holds an error")
    elif said["value-type"] == "percentage":
        sheet.percentages.add((row, at))
    elif said.get("currency"):
        sheet.currencies[row, at] = currency_named(said["currency"])
    across, down = (int(said.get(f"number-{way}-spanned", 1)) for way in ("columns", "rows"))
    if across * down > 1:
        sheet.merged.append((at + 1, row, at + across, row + down - 1))
