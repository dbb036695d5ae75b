"""Tables of text as an xlsx workbook, through openpyxl."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import zip_longest
from typing import Any, BinaryIO, NamedTuple

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.properties import PageSetupProperties

from auction.base import limits
from auction.base.errors import InputError
from auction.formats.sheets.cells.grid import Number

_LONGEST_TEXT = 32_767
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_ROWS_SAMPLED = 200
_ROWS_WITH_CHOICES = 500
_POINTS_PER_LINE = 15
_MOST_POINTS = 409
_LINE = Side(style="thin")
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"font": Font(name="Calibri", size=16, bold=True)},
    "section": {"font": Font(name="Calibri", size=12, bold=True)},
    "header": {
        "font": Font(name="Calibri", size=11, bold=True),
        "fill": PatternFill("solid", fgColor="E7EAEE"),
    },
    "total": {"font": Font(name="Calibri", size=11, bold=True), "border": Border(top=_LINE)},
    "signature": {"border": Border(bottom=_LINE)},
}
_HEIGHTS = {"title": 24, "signature": 32, "total": 18}


class Styled(list[str]):
    """A row in one of the styles title, section, header, total and signature, or in none.

    With `spans`, its last cell is a text that runs on to the edge of the page.
    """

    def __init__(self, cells: Iterable[str], style: str = "", *, spans: bool = False) -> None:
        super().__init__(cells)
        self.style, self.spans = style, spans


class Look(NamedTuple):
    """How a worksheet is laid out for people.

    Numbers in the `money` columns show cents, and the `right` columns are aligned for numbers. The
    columns under the headings in `choices` offer a list. The workbook `opens` at one sheet.
    """

    widths: Sequence[int] = ()
    least_width: int = 0
    money: Sequence[int] = ()
    right: Sequence[int] = ()
    choices: Mapping[str, Sequence[str]] | None = None
    footer: str = ""
    opens: bool = False


def write_xlsx(
    file: BinaryIO,
    tables: Mapping[str, Iterable[Sequence[str]]],
    looks: Mapping[str, Look] | None = None,
) -> None:
    """A worksheet for each table. Only a `Number` is stored as one, and nothing as a formula."""
    checked = {name: _fitting(rows) for name, rows in tables.items()}
    workbook = openpyxl.Workbook(write_only=True)
    for position, (name, rows) in enumerate(checked.items()):
        worksheet, look = workbook.create_sheet(name), (looks or {}).get(name)
        widths = look.widths if look and look.widths else _widths(rows, look or Look())
        for column, width in enumerate(widths, 1):
            worksheet.column_dimensions[get_column_letter(column)].width = width
        if not isinstance(rows[0], Styled):
            worksheet.freeze_panes = "A2"
        if look is None:
            for texts in rows:
                worksheet.append([_cell(worksheet, text) for text in texts])
        else:
            _lay_out(worksheet, rows, look._replace(widths=widths))
            if look.opens:
                workbook.active = position
    workbook.save(file)


def _widths(rows: Sequence[Sequence[str]], look: Look) -> list[int]:
    sample = (texts for texts in rows[:_ROWS_SAMPLED] if not getattr(texts, "spans", False))
    columns = zip_longest(*sample, fillvalue="")
    return [max(look.least_width, min(60, max(map(len, top)) + 3)) for top in columns]


def _lay_out(worksheet: Any, rows: Sequence[Sequence[str]], look: Look) -> None:
    worksheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    worksheet.page_setup.fitToHeight = 0
    worksheet.page_setup.orientation = "landscape" if sum(look.widths) > 110 else "portrait"
    worksheet.oddFooter.left.text = look.footer.replace("&", "&&")
    worksheet.oddFooter.right.text = "&A, page &P of &N"
    if isinstance(rows[0], Styled):
        worksheet.sheet_view.showGridLines = False
    else:
        worksheet.print_title_rows = "1:1"
        rows = [Styled(rows[0], "header"), *rows[1:]]
    for heading, choices in (look.choices or {}).items():
        letter = get_column_letter(rows[0].index(heading) + 1)
        offered = DataValidation("list", f'"{",".join(choices)}"', allow_blank=True)
        offered.add(f"{letter}2:{letter}{_ROWS_WITH_CHOICES}")
        worksheet.data_validations.append(offered)
    for number, texts in enumerate(rows, 1):
        _make_room(worksheet, number, texts, look.widths)
        worksheet.append([_dressed(worksheet, texts, at, look) for at in range(len(texts))])


def _make_room(worksheet: Any, number: int, texts: Sequence[str], widths: Sequence[int]) -> None:
    """Not every spreadsheet fits a row's height to its text, so it is estimated here."""
    style, room = getattr(texts, "style", ""), widths
    if getattr(texts, "spans", False):
        first, last = (get_column_letter(n) for n in (len(texts), len(widths)))
        worksheet.merged_cells.add(f"{first}{number}:{last}{number}")
        room = [*widths[: len(texts) - 1], sum(widths[len(texts) - 1 :])]
    wrapped = (len(t) / w for t, w in zip(texts, room, strict=False) if type(t) is not Number)
    if (lines := math.ceil(max(wrapped, default=0))) > 1 or style in _HEIGHTS:
        height = max(lines, 1) * _HEIGHTS.get(style, _POINTS_PER_LINE)
        worksheet.row_dimensions[number].height = min(height, _MOST_POINTS)


def _dressed(worksheet: Any, texts: Sequence[str], at: int, look: Look) -> Any:
    text, style = texts[at], getattr(texts, "style", "")
    if not (text or style):
        return None
    cell, numeric = _cell(worksheet, text) or WriteOnlyCell(worksheet), (*look.money, *look.right)
    if type(text) is Number and at in numeric:
        amount = abs(float(text))
        whole = amount.is_integer() and at in look.right
        cell.number_format = "#,##0" if whole else "0.00####" if 0 < amount < 1 else "#,##0.00"
    right = at in numeric and not getattr(texts, "spans", False)
    cell.alignment = _aligned(right, at - 1 in numeric and not right, style == "signature")
    for name, value in _STYLES.get(style, {}).items():
        setattr(cell, name, value)
    return cell


@cache
def _aligned(right: bool, indented: bool, low: bool) -> Alignment:
    across, down = "right" if right else "left", "bottom" if low else "top"
    return Alignment(across, down, wrap_text=True, indent=int(indented))


def _fitting(table: Iterable[Sequence[str]]) -> list[Sequence[str]]:
    rows: list[Sequence[str]] = []
    for row in table:
        texts = [text if type(text) is Number else _escaped(text) for text in row]
        rows.append(Styled(texts, row.style, spans=row.spans) if type(row) is Styled else texts)
        if len(rows) > limits.MAX_SHEET_ROWS or max(map(len, texts), default=0) > _LONGEST_TEXT:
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
