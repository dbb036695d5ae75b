"""A second file with the seller's terms, as a sheet or as JSON."""

import os
from collections.abc import Iterator
from typing import Any

from auction.base import limits
from auction.base.errors import InputError
from auction.base.validation import validated
from auction.formats.common.draft import SellerTerms
from auction.formats.common.json_text import Cursor
from auction.formats.common.options import ReadOptions
from auction.formats.common.source import as_utf8, attributed, file_bytes, is_workbook
from auction.formats.scenario import terms_of
from auction.formats.sheets.seller_terms import TermsReader
from auction.model.bids import plain_quantities
from auction.model.schema import TermsDocument


def read_terms(given: Any, options: ReadOptions) -> SellerTerms:
    """The terms in a file (a path or bytes), in a list of items, or in a map to supplies."""
    if not isinstance(given, str | bytes | os.PathLike):
        return terms_of(validated(TermsDocument, {"items": plain_quantities(given)}))
    name = "the items file" if isinstance(given, bytes) else os.fspath(given)
    with attributed(name):
        terms = _file_terms(given if isinstance(given, bytes) else file_bytes(given), options)
    if "constraints" in terms.rules:
        terms.rules["constraints"].source = name
    return terms


def _file_terms(data: bytes, options: ReadOptions) -> SellerTerms:
    reader = TermsReader(options)
    if is_workbook(data):
        from auction.formats.sheets.xlsx.reading import xlsx_sheets

        sheets = xlsx_sheets(data)
        found = bool(reader.read_all(sheets, titled=len(sheets) > 1))
    else:
        from auction.formats.sheets.delimited import delimited_sheets

        text, reader.terms.warnings = as_utf8(data, options.get("encoding"))
        if text.lstrip().startswith((b"{", b"[")):
            return _json_terms(Cursor(text))
        found = any(reader.read(sheet, "items") for sheet in delimited_sheets(text))
    reader.problems.refuse()
    if not found:
        raise InputError("found no header such as 'item,supply,reserve' or 'rule,value'")
    return reader.terms


def _json_terms(cursor: Cursor) -> SellerTerms:
    limits.check_limit(cursor.members_ahead(), limits.MAX_ITEMS, "items")
    document = dict(_fields(cursor)) if cursor.peek() == "{" else cursor.value()
    cursor.end()
    nested = isinstance(document, dict) and any(
        isinstance(document.get(key), dict | list) for key in ("items", "rules")
    )
    if nested:
        document.pop("bidders", None)
    return terms_of(validated(TermsDocument, document if nested else {"items": document}))


def _fields(cursor: Cursor) -> Iterator[tuple[str, Any]]:
    """The members of an object, less the bids where it is a whole auction."""
    for position, key in enumerate(cursor.names(), 1):
        limits.check_limit(position, limits.MAX_ITEMS, "items")
        if key == "bidders" and cursor.peek() == "{":
            for name in cursor.names([key]):
                cursor.value([key, name])
            yield key, {}
            continue
        if key == "items":
            limits.check_limit(cursor.members_ahead(), limits.MAX_ITEMS, "items")
        yield key, cursor.value([key])
