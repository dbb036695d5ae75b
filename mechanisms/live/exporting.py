"""A sale's record, and sheets of results, as the bytes of files."""

import io
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from auction.formats.sheets.cells.grid import Number
from auction.formats.sheets.delimited import delimited_lines
from auction.formats.sheets.xlsx.writing import write_xlsx

Rows = Sequence[Mapping[str, Any]]


def record_file(record: Mapping[str, Any]) -> bytes:
    """record.json. Only that of a settled sale has the nonces and salts that open its hashes."""
    if record["state"] != "settled":
        record = {k: v for k, v in record.items() if k not in ("lottery_salt", "receipts")}
    return json.dumps(record, indent=1).encode() + b"\n"


def workbook(tables: Mapping[str, Rows]) -> bytes:
    """An xlsx file with a worksheet for each table. Text is never a formula."""
    file = io.BytesIO()
    write_xlsx(file, {name: _cells(rows) for name, rows in tables.items()})
    return file.getvalue()


def csv_file(rows: Rows) -> bytes:
    """A CSV file. Text that a spreadsheet would take for a formula is marked as text."""
    return "".join(delimited_lines(_cells(rows), ",")).encode(errors="backslashreplace")


def _cells(rows: Rows) -> Iterable[Sequence[str]]:
    yield [name.replace("_", " ") for name in rows[0]] if rows else ["none"]
    for row in rows:
        yield list(map(_cell, row.values()))


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return Number.of(float(value)) if isinstance(value, int | float) else value or ""
