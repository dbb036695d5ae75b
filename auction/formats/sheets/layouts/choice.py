"""From a sheet with a header to a draft, in whichever of the three layouts it has."""

import re
from itertools import islice

from auction.base import limits
from auction.base.errors import InputError
from auction.base.text import listed, quoted
from auction.formats.common.draft import Draft, Terms
from auction.formats.common.options import ReadOptions
from auction.formats.sheets.cells.bundles import SEPARATORS
from auction.formats.sheets.layouts.header import Header, settle_roles, top_rows
from auction.formats.sheets.layouts.headings import ONE_ITEM, RESERVE, SUPPLY, heading_key
from auction.formats.sheets.layouts.listed import read_listed
from auction.formats.sheets.layouts.long import read_long
from auction.formats.sheets.layouts.row_reader import RowReader
from auction.formats.sheets.layouts.wide import read_wide

_READERS = {"listed": read_listed, "wide": read_wide, "long": read_long}
_NEEDS = {"listed": ["bundle"], "wide": ["bidder"], "long": ["bundle", "id"]}
_PER_UNIT = re.compile(r"(per|pro|je|/) ?(unit|item|lot|piece|stück)|\beach\b", re.IGNORECASE)


def read_sheet(header: Header, layout: str | None, terms: Terms, options: ReadOptions) -> Draft:
    """The draft of the bids below a header. `terms` are the seller's, as far as they are known."""
    if layout is None and _could_be_wide(header, options):
        raise InputError(
            "this column could list the items, or hold the quantities of one item; "
            "give --format listed for the first, or --format wide for the second",
            header.place(header.row, header.found["bundle"][0]),
        )
    if layout == "wide" or (layout is None and "bundle" not in header.found):
        layout = "wide"
        header.found.pop("bundle", None)
        header.found.pop("quantity", None)
    settle_roles(header, options)
    limits.check_limit(header.sheet.length - header.row, limits.MAX_ROWS, "rows")
    layout = layout or ("long" if _is_long(header) else "listed")
    if layout != "long":
        limits.check_limit(header.sheet.length - header.row, limits.MAX_BIDS, "rows of bids")
    _check_columns(header, layout)
    reader = RowReader(header, layout, terms, options)
    _READERS[layout](reader)
    if "value" not in (options.get("columns") or {}):
        _refuse_unit_prices(header, reader.draft)
    reader.draft.merges_repeats = "id" not in header.found
    _warn_of_terms_above(header, reader.draft)
    return reader.draft


def _could_be_wide(header: Header, options: ReadOptions) -> bool:
    """Whether a heading such as `Slot` may be an item's name: it stands over zeros and ones."""
    if "bundle" not in header.found or "bundle" in (options.get("columns") or {}):
        return False
    columns = [*header.found["bundle"], *(c for c in header.others() if header.cells[c].strip())]
    cells = {row[column].strip() for _, row in islice(header.body(), 1000) for column in columns}
    return len(columns) > 1 and {"1"} < cells <= {"", "0", "1"}


def _is_long(header: Header) -> bool:
    """Whether rows share bids. An id column may as well number the rows of a listed sheet."""
    ids, bidders = header.column("id"), header.column("bidder")
    if ids is None:
        return False
    items, values = header.found["bundle"][0], header.found["value"][0]
    prices: dict[tuple[str, str], str] = {}
    bidder, shared = "", False
    for _, cells in header.body():
        if not set(SEPARATORS).isdisjoint(cells[items]) and header.key("bundle") not in ONE_ITEM:
            return False
        bidder = "" if bidders is None else cells[bidders].strip() or bidder
        key, price = (bidder, cells[ids].strip()), cells[values].strip()
        if key[1] and key in prices:
            if header.key("bundle") in ONE_ITEM:
                return True
            if price not in ("", prices[key]):
                return False
            shared = True
        prices.setdefault(key, price)
    return shared or header.key("bundle") == "element"


def _check_columns(header: Header, layout: str) -> None:
    unnamed = "bidder" not in header.found
    others = [quoted(header.cells[c].strip()) for c in header.others() if header.cells[c].strip()]
    missing = [role for role in _NEEDS[layout] if role not in header.found]
    if missing or (unnamed and others):
        role = missing[0] if missing else "bidder"
        raise InputError(
            f"found no {role} column{f' among {listed(others)}' if others else ''}; "
            f"rename a column or give --column {role}=HEADING",
            header.sheet.place(header.row, -1, ""),
        )
    if unnamed and layout == "listed" and "id" in header.found:
        header.found["bidder"] = header.found.pop("id")


def _refuse_unit_prices(header: Header, draft: Draft) -> None:
    column = header.found["value"][0]
    heading = header.cells[column].strip()
    if _PER_UNIT.search(heading) and draft.units().sum() > len(draft.values):
        raise InputError(
            "a bid's value is the price of its whole bundle, but this column is headed as a price "
            f"per unit; multiply it out, or insist with --column {quoted(f'value={heading}')}",
            header.place(header.row, column),
        )


def _warn_of_terms_above(header: Header, draft: Draft) -> None:
    for row, cells in top_rows(header.sheet):
        if row < header.row and not (SUPPLY | RESERVE).isdisjoint(map(heading_key, cells[:100])):
            draft.warnings.append(
                f"What stands above the header, as in {header.sheet.place(row, -1, '')}, was not "
                "read. Supplies and reserve prices go in a sheet of their own, or in --items."
            )
            return
