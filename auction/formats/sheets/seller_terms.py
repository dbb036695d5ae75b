"""The seller's side, from a second file or worksheet: items, supplies, reserve prices and rules."""

import os
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from auction import limits
from auction.bids import plain_quantities
from auction.errors import InputError
from auction.formats.common.draft import Problems, Terms
from auction.formats.common.json_text import Cursor
from auction.formats.common.options import ReadOptions
from auction.formats.common.source import as_utf8, attributed, file_bytes, is_workbook
from auction.formats.scenario import terms_of
from auction.formats.sheets.cells.amounts import Amounts
from auction.formats.sheets.cells.grid import Sheet, exact_name, tidy
from auction.formats.sheets.cells.names import Names
from auction.formats.sheets.layouts.headings import NOTES, RESERVE, ROLES, SUPPLY, heading_key
from auction.schema import TermsDocument
from auction.text import listed, quoted, suggestion
from auction.validation import validated

_ITEM = ROLES["bundle"][0] | {"name"}
_RULES = {
    "maxbundlesize": "max_bundle_size",
    "bundlecap": "max_bundle_size",
    "multiunitbids": "multi_unit_bids",
    "title": "title",
    "description": "description",
}
_ANSWERS = dict.fromkeys(["true", "yes", "1", "wahr", "ja"], True) | dict.fromkeys(
    ["false", "no", "0", "falsch", "nein"], False
)


def read_terms(given: Any, options: ReadOptions) -> Terms:
    """The terms in a file (a path or bytes), in a list of items, or in a map to supplies."""
    if not isinstance(given, str | bytes | os.PathLike):
        return terms_of(validated(TermsDocument, {"items": plain_quantities(given)}))
    with attributed("the items file" if isinstance(given, bytes) else os.fspath(given)):
        return _file_terms(given if isinstance(given, bytes) else file_bytes(given), options)


def is_items_title(title: str) -> bool:
    """Whether a worksheet's name says that it lists the items."""
    return heading_key(title) in _ITEM | SUPPLY


def _file_terms(data: bytes, options: ReadOptions) -> Terms:
    reader = TermsReader(options)
    if is_workbook(data):
        from auction.formats.sheets.xlsx.reading import xlsx_sheets

        sheets = xlsx_sheets(data)
        found = [reader.read(s, "items" if len(sheets) == 1 else n) for n, s in sheets.items()]
    else:
        from auction.formats.sheets.delimited import delimited_sheets

        text, reader.terms.warnings = as_utf8(data, options.get("encoding"))
        if text.lstrip().startswith((b"{", b"[")):
            return _json_terms(Cursor(text))
        found = [any(reader.read(sheet, "items") for sheet in delimited_sheets(text))]
    reader.problems.refuse()
    if not any(found):
        raise InputError("found no header such as 'item,supply,reserve' or 'rule,value'")
    return reader.terms


def _json_terms(cursor: Cursor) -> Terms:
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


class TermsReader:
    """Gathers `terms` from tables headed `item,supply,reserve` or `rule,value`."""

    def __init__(self, options: ReadOptions) -> None:
        self.terms, self.problems = Terms(), Problems()
        self._options = options
        self._names = Names("item", options.get("case") or "keep")

    def read(self, sheet: Sheet, title: str) -> bool:
        """Whether the sheet has such a table. One titled as items needs no column but theirs."""
        limits.check_limit(sheet.length - 100, limits.MAX_ITEMS, "rows of items")
        columns: dict[str, int] = {}
        headings: Sequence[str] = ()
        amounts = Amounts(
            lambda: (cell for _, cells in sheet.rows() for cell in _numbers(cells, columns)),
            self._options.get("decimal"),
            sheet.plain,
        )
        for row, cells in sheet.rows():
            if not "".join(cells).strip():
                continue
            if found := self._header(cells, alone=not columns and is_items_title(title)):
                columns, headings = found, cells
                continue
            if not columns:
                continue
            if sheet.ragged and "".join(cells[len(headings) :]).strip():
                self.problems.add(sheet.place(row, -1, ""), "has more cells than the header")
                continue
            named = {role: cells[at] if at < len(cells) else "" for role, at in columns.items()}
            try:
                (self._add_item if "item" in named else self._add_rule)(named, amounts)
            except ValueError as error:
                self.problems.add(sheet.place(row, -1, ""), str(error))
        return bool(columns)

    def _header(self, cells: Sequence[str], alone: bool) -> dict[str, int]:
        keys = [heading_key(cell) for cell in cells[:100]]
        for word in ("rule", "rules", "setting", "option", "parameter"):
            if word in keys and "value" in keys:
                return {"rule": keys.index(word), "value": keys.index("value")}
        roles = {"item": _ITEM, "supply": SUPPLY, "reserve": RESERVE}
        found = {role: [at for at, key in enumerate(keys) if key in roles[role]] for role in roles}
        columns = {role: places[0] for role, places in found.items() if places}
        if "item" not in columns or (len(columns) == 1 and not alone):
            return {}
        if self.terms.supplies is None:
            self.terms.supplies = {}
        unread = [
            quoted(cells[at].strip())
            for at, key in enumerate(keys)
            if key and key not in NOTES and at not in columns.values()
        ]
        if unread:
            self.terms.warnings.append(f"These columns of items were not read: {listed(unread)}.")
        return columns

    def _add_item(self, cells: Mapping[str, str], amounts: Amounts) -> None:
        supplies = self.terms.supplies
        assert supplies is not None
        name = self._names.name(cells["item"])
        if name in supplies:
            raise ValueError(f"item {quoted(name)} is listed twice")
        supplies[name] = 1
        if cells.get("supply", "").strip():
            supplies[name] = amounts.count(cells["supply"], "the supply")
        if cells.get("reserve", "").strip():
            price = amounts.money(cells["reserve"], "the reserve price")
            self.terms.rules.setdefault("reserve_prices", {})[name] = price

    def _add_rule(self, cells: Mapping[str, str], amounts: Amounts) -> None:
        rule, text = _RULES.get(heading_key(cells["rule"])), tidy(cells["value"])
        if rule is None:
            hint = suggestion(cells["rule"], _RULES.values())
            raise ValueError(f"unknown rule {quoted(cells['rule'])}{hint}")
        if rule in ("title", "description"):
            setattr(self.terms, rule, exact_name(cells["value"]) or text)
        elif rule in self.terms.rules:
            raise ValueError(f"the rule {rule} is given twice")
        elif text and rule == "max_bundle_size":
            self.terms.rules[rule] = amounts.count(cells["value"], rule)
        elif text and text.casefold() not in _ANSWERS:
            raise ValueError(f"{rule} must be true or false, but is {quoted(text)}")
        elif text:
            self.terms.rules[rule] = _ANSWERS[text.casefold()]


def _numbers(cells: Sequence[str], columns: Mapping[str, int]) -> list[str]:
    wanted = (columns[role] for role in ("supply", "reserve") if role in columns)
    return [cells[at] for at in wanted if at < len(cells)]
