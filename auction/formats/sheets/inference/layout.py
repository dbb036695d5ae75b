"""Which of the layouts a sheet has."""

from collections.abc import Iterable, Mapping
from itertools import islice, pairwise
from typing import cast

from auction.base import limits
from auction.formats.common.draft import SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.common.plan import Layout
from auction.formats.common.questions import Answer, refusal
from auction.formats.sheets.cells.amounts import is_amount
from auction.formats.sheets.cells.bundles import SEPARATORS
from auction.formats.sheets.cells.fields import columns_of
from auction.formats.sheets.cells.grid import Sheet
from auction.formats.sheets.cells.headings import (
    ONE_ITEM,
)
from auction.formats.sheets.inference.columns import (
    no_column,
)
from auction.formats.sheets.inference.guesses import fill_roles
from auction.formats.sheets.inference.header_search import settle_roles
from auction.formats.sheets.layouts.column_terms import (
    LIMITS,
    OF_LOTS,
)
from auction.formats.sheets.layouts.header import Header
from auction.formats.sheets.layouts.schedule import (
    LINE_KEYS,
    TERM_KEYS,
    suppliers,
    terms_header,
)

_NEEDS = {"listed": ["bundle"], "wide": ["bidder"], "long": ["bundle", "id"]}


def holds_schedules(header: Header, layout: str | None, options: ReadOptions) -> bool:
    """Whether a sheet is to be read in the schedule layout."""
    return layout == "schedule" or (
        layout is None and not has_terms(options) and _is_schedule(header)
    )


def has_terms(options: ReadOptions) -> bool:
    """Whether the owner speaks of tiers, or of columns that the schedule layout does not have."""
    roles = {role for role, heading in (options.get("columns") or {}).items() if heading}
    said = options.get("tiers") or options.get("one_lot")
    return bool(said or roles & {*LIMITS, *OF_LOTS, "budget"})


def settled_layout(
    header: Header, layout: str | None, terms: SellerTerms, options: ReadOptions
) -> Layout:
    """The layout, once each of its roles has its column."""
    fill_roles(header, options, wide=layout == "wide", items=terms.supplies or ())
    if layout is None and _could_be_wide(header, options):
        raise refusal(
            "format",
            "This column could list the items, or hold the quantities of one item",
            Answer("it lists the items", {"format": "listed"}),
            Answer("it is one item's quantities", {"format": "wide"}),
            place=header.place(header.row, header.found["bundle"][0]),
        )
    if layout == "wide" or (layout is None and "bundle" not in header.found):
        layout = "wide"
        header.found.pop("bundle", None)
        header.found.pop("quantity", None)
    settle_roles(header, options)
    layout = layout or (
        "long"
        if options.get("keep") != "sum" and not _has_limits(header, options) and _is_long(header)
        else "listed"
    )
    if layout != "long":
        limits.check_limit(header.sheet.length - header.row, limits.MAX_BIDS, "rows of bids")
    _check_columns(header, layout, options)
    return cast(Layout, layout)


def _could_be_wide(header: Header, options: ReadOptions) -> bool:
    """Whether a heading such as `Slot` may be an item's name: it stands over zeros and ones."""
    if "bundle" not in header.found or "bundle" in (options.get("columns") or {}):
        return False
    if options.get("one_lot"):
        return False
    columns = [*header.found["bundle"], *(c for c in header.others() if header.cells[c].strip())]
    cells = {row[column].strip() for _, row in islice(header.body(), 1000) for column in columns}
    return len(columns) > 1 and {"1"} < cells <= {"", "0", "1"}


def _has_limits(header: Header, options: ReadOptions) -> bool:
    return bool(options.get("one_lot")) or not header.found.keys().isdisjoint(["from", "to"])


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


def _check_columns(header: Header, layout: str, options: ReadOptions) -> None:
    unnamed = "bidder" not in header.found
    wanted = "bidder" not in (options.get("columns") or {})
    if missing := [role for role in _NEEDS[layout] if role not in header.found]:
        raise no_column(header, missing[0], optional=False)
    if unnamed and wanted and any(map(header.heading, header.others())):
        raise no_column(header, "bidder", optional=True)
    if unnamed and wanted and layout == "listed" and "id" in header.found:
        header.found["bidder"] = header.found.pop("id")


def _is_schedule(header: Header) -> bool:
    """Whether the headings are this layout's. `From` and `To` over places or dates are not."""
    columns = columns_of(header.cells, LINE_KEYS)
    if "bundle" not in header.found or len(columns.keys() - {"language"}) < 3:
        return False
    if "group" not in columns and _tiers_touch(header, columns):
        return False
    ends = [
        cell for end in ("from", "to") if end in columns for cell in header.filled(columns[end])
    ]
    return not ends or any(map(is_amount, ends))


def _tiers_touch(header: Header, columns: Mapping[str, int]) -> bool:
    """Whether a tier starts where the last one ended, as in a price list and never in ours."""
    low, high, who = columns["from"], columns["to"], header.found.get("bidder", [])
    same = [*who, *suppliers(header.cells), *header.found["bundle"]]
    return any(
        one[low] != one[high] == two[low] != "" and all(one[at] == two[at] for at in same)
        for one, two in pairwise(header.sample)
    )


def goes_with_terms(header: Header, others: Iterable[Sheet]) -> bool:
    """Whether this is a workbook of schedules from which unused columns were deleted."""
    found = filter(None, map(terms_header, others))
    ours = (columns_of(cells, TERM_KEYS) for _, cells in found)
    return bool(columns_of(header.cells, LINE_KEYS).keys() - {"language"}) and any(ours)
