"""A table on a page, with buttons that save all of its rows as CSV and as Excel."""

import html
import io
import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import streamlit as st

from auction.formats.sheets.cells.grid import Number
from auction.formats.sheets.delimited import delimited_lines
from ui.app.markup import Html
from ui.app.parts import table, write

Rows = Iterable[Sequence[str]]

_AMOUNT = re.compile(r"-?\d[\d,]*(\.\d+)?(e[+-]\d+)?")
_IN_TEXT = {
    r'<span class="quiet" title="([^"]*)">\+[\d,]+ more</span>': r" + \1",
    r'</span><span class="badge">': " + ",
    r"</p>": " ",
    r"<[^>]*>": "",
}


def show(
    name: str,
    headers: Sequence[str],
    rows: Rows,
    numeric: int = 0,
    every_row: Callable[[], Rows] | None = None,
    file_rows: Callable[[], Rows] | None = None,
) -> None:
    """Draw a table whose last `numeric` columns hold figures. `name` names its files.

    Where `rows` are one page of it, the files hold `every_row`. A table with a file format
    of its own gives that as `file_rows`. Both are called outside the script, so they must not read
    the session.
    """
    shown = list(rows)

    def content(format: str) -> bytes:
        cells = _as_read(headers, every_row() if every_row else shown, numeric)
        return _file(format, file_rows() if file_rows else cells)

    with st.container(gap=None):
        write(table(headers, shown, numeric))
        with st.container(horizontal=True, horizontal_alignment="right", key=f"save-{name}"):
            for words, format in (("CSV", "csv"), ("Excel", "xlsx")):
                st.download_button(
                    words,
                    partial(content, format),
                    f"{name}.{format}",
                    key=f"table-{name}-{format}",
                    icon=":material/download:",
                    type="tertiary",
                    on_click="ignore",
                )


def _as_read(headers: Sequence[str], rows: Rows, numeric: int) -> Rows:
    """The cells as they read on the page. Figures are stored as numbers, and names as text."""
    first = len(headers) - numeric
    yield [*map(_text, headers)]
    for row in rows:
        yield [*map(_text, row[:first]), *map(_figure, row[first:])]


def _file(format: str, lines: Rows) -> bytes:
    if format == "csv":
        # Without the mark, Excel reads accents in the computer's own encoding.
        return "".join(delimited_lines(lines, ",")).encode("utf-8-sig", "backslashreplace")
    from auction.formats.sheets.xlsx.writing import Look, write_xlsx

    write_xlsx(file := io.BytesIO(), {"Table": lines}, {"Table": Look()})
    return file.getvalue()


def _text(cell: str) -> str:
    if not isinstance(cell, Html):
        return cell
    text = str(cell)
    for markup, plain in _IN_TEXT.items():
        text = re.sub(markup, plain, text)
    return html.unescape(text).strip()


def _figure(cell: str) -> str:
    text = _text(cell)
    if text in ("-", "–"):
        return ""
    return Number.of(float(text.replace(",", ""))) if _AMOUNT.fullmatch(text) else text
