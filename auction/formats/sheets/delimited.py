"""CSV and TSV, with whichever character parts the columns."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from auction.base import limits
from auction.base.arrays import Ints
from auction.base.errors import InputError
from auction.base.text import quoted
from auction.formats.common.draft import Draft, SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.common.source import is_large, line_count, lines
from auction.formats.sheets.bids import read_sheets
from auction.formats.sheets.cells.grid import Number, Row, Sheet, guarded
from auction.formats.sheets.layouts.header import top_rows

_DELIMITERS = ",;\t|"
_DECLARED = re.compile(rb'"?sep=([!-~\t])"?[,;\t]*[\r\n]', re.IGNORECASE)
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def read_delimited(
    data: bytes, layout: str | None, extra: SellerTerms, options: ReadOptions
) -> Draft:
    """The draft of a sheet of bids. The delimiter is the one that brings out a header."""
    return read_sheets(delimited_sheets(data), layout, extra, options)


def delimited_sheets(data: bytes) -> list[Sheet]:
    """The text split at each delimiter that works for its first rows, with the likeliest first."""
    csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_LINE_BYTES))
    declared, length = _DECLARED.match(data), line_count(data)
    present = [mark for mark in _DELIMITERS if mark.encode() in data] or [","]
    sheets, errors = [], []
    for mark in [declared[1].decode()] if declared and declared[1] != b'"' else present:
        kind, rows = "TSV" if mark == "\t" else "CSV", partial(_rows, data, mark)
        columns = partial(_columns, data, mark) if is_large(data) else None
        sheet = Sheet(kind, rows, length, _place, plain=mark == ",", ragged=True, columns=columns)
        try:
            sheets.append((sum(len(cells) > 1 for _, cells in top_rows(sheet)), sheet))
        except InputError as error:
            errors.append((data.count(mark.encode(), 0, 2**16), error))
    sheets.sort(key=lambda pair: -pair[0])
    if errors and not (sheets and _fits_most_rows(*sheets[0])):
        raise max(errors, key=lambda pair: pair[0])[1]
    return [sheet for _, sheet in sheets]


def _fits_most_rows(rows_split: int, sheet: Sheet) -> bool:
    return 2 * rows_split >= len(top_rows(sheet))


def _rows(data: bytes, delimiter: str) -> Iterator[Row]:
    padding = re.compile(rf'(?<!")" +(?={re.escape(delimiter)}|\r|$)')
    texts = (padding.sub('"', text) if '" ' in text else text for text in lines(data))
    # Without `strict`, a stray quote would swallow the rows below it in silence.
    reader = csv.reader(texts, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        cause = "text follows a closing quote; double each quote inside a quoted cell"
        if "expected after" not in str(error):
            cause = "a quote is never closed; is the file truncated?"
        raise InputError(cause, f"line {line}") from None


def _columns(data: bytes, delimiter: str, line: int, width: int) -> tuple[Ints, list[Any]]:
    from auction.formats.sheets.cells.bulk_columns import columns_from

    return columns_from(data, delimiter, line, width)


def _place(line: int, column: int, heading: str) -> str:
    if column < 0:
        return f"line {line}"
    return f"line {line}, column {quoted(heading, 30) if heading else _letters(column)}"


def _letters(position: int) -> str:
    """Not openpyxl's: that is slow to import, and stops at a width that CSV may pass."""
    higher, last = divmod(position, 26)
    return (_letters(higher - 1) if higher else "") + chr(ord("A") + last)


def delimited_lines(rows: Iterable[Sequence[str]], delimiter: str) -> Iterator[str]:
    """Rows as text that no spreadsheet runs as a formula, and that needs no option to read."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=delimiter, lineterminator="\n")
    for cells in rows:
        writer.writerow(map(_text, cells))
        yield buffer.getvalue()
        buffer.seek(0)
        buffer.truncate()


def _text(cell: str) -> str:
    if type(cell) is Number:
        return f"{cell}0" if _LIKE_THOUSANDS.fullmatch(cell) else cell
    return guarded(cell)
