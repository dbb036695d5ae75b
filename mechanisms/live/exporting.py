"""A sale's record, and sheets of results, as the bytes of files."""

import io
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, Row

from auction.formats.sheets.cells.grid import Number
from auction.formats.sheets.delimited import delimited_lines
from auction.formats.sheets.xlsx.writing import write_xlsx
from mechanisms.live import ledger, protocol

Rows = Sequence[Mapping[str, Any]]


def record_file(db: Connection, sale: Row) -> bytes:
    """record.json. Only that of a settled sale has the nonces and salts that open its hashes."""
    record = {
        "version": protocol.VERSION,
        "state": sale.state,
        "announcement": sale.announcement,
        "announcement_digest": sale.announcement_digest,
        "listed": sale.listed,
        "events": ledger.events_of(db, sale.id),
        "board": sale.board,
        "lottery_digest": sale.lottery_digest,
        "public_value": sale.public_value,
        "seed": sale.seed,
    }
    if sale.state == "settled":
        record["lottery_salt"] = sale.lottery_salt
        record["receipts"] = [
            {"bidder": place.name, "nonce": place.nonce, "digest": place.receipt}
            for place in ledger.places_of(db, sale.id)
            if place.receipt
        ]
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
