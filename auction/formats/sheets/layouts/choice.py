"""From a sheet with a header to a draft, in whichever of the layouts it has."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice
from typing import Any

from auction.base import limits
from auction.base.errors import InputError
from auction.base.text import counted, listed, quoted
from auction.formats.common.account import showing
from auction.formats.common.draft import Draft, NeedsCarefulReader, Problems, SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, Hint, cause, refusal, several
from auction.formats.common.usual_answers import PER_BUNDLE, PER_UNIT
from auction.formats.sheets.ambiguities.binding import ask_of_binding, settle_binding
from auction.formats.sheets.ambiguities.columns import (
    check_for_pairs,
    check_what_is_summed,
    no_column,
    warn_of_columns,
)
from auction.formats.sheets.ambiguities.latest import keep_latest
from auction.formats.sheets.ambiguities.packages import settle_packages
from auction.formats.sheets.ambiguities.prices import (
    settle_currency,
    settle_zeros,
    warn_of_unpriced,
)
from auction.formats.sheets.ambiguities.rows import check_for_estimate, check_rows, leave_out
from auction.formats.sheets.ambiguities.side import check_side
from auction.formats.sheets.cells.amounts import is_amount
from auction.formats.sheets.cells.bundles import SEPARATORS
from auction.formats.sheets.cells.grid import Sheet
from auction.formats.sheets.layouts.column_terms import (
    LIMITS,
    OF_LOTS,
    note_limits,
    read_terms_beside,
)
from auction.formats.sheets.layouts.fill_down import check_lots_are_named, with_names_filled_down
from auction.formats.sheets.layouts.guesses import fill_roles, is_worded
from auction.formats.sheets.layouts.header import Header, settle_roles, top_rows
from auction.formats.sheets.layouts.headings import (
    ONE_ITEM,
    PACKAGE,
    RESERVE,
    SUPPLY,
    TOTALS,
    heading_key,
    heading_words,
)
from auction.formats.sheets.layouts.languages import language_columns, read_languages
from auction.formats.sheets.layouts.listed import read_listed, read_listed_in_bulk
from auction.formats.sheets.layouts.long import read_long
from auction.formats.sheets.layouts.matrix import price_columns, read_matrix
from auction.formats.sheets.layouts.one_lot import with_one_lot
from auction.formats.sheets.layouts.row_reader import RowReader
from auction.formats.sheets.layouts.schedule import is_schedule, read_schedules, suppliers
from auction.formats.sheets.layouts.sums import add_up
from auction.formats.sheets.layouts.wide import read_wide

_READERS = {"listed": read_listed, "wide": read_wide, "long": read_long}
_NEEDS = {"listed": ["bundle"], "wide": ["bidder"], "long": ["bundle", "id"]}
_PER_UNIT = re.compile(
    r"(?:\b|_)(per|pro|je|par|por)[ _](?!bundle|package|bid)[^\W\d]|(per|/) ?(unit|item|lot|piece)"
    r"|/ ?(stück|kg|t\b|ton|[mk]wh?|share|hour|load)|\beach\b|unit[ _]?(price|cost|rate|bid)"
    r"|unit[aá]i?r|(stück|einzel|einheits)preis",
    re.IGNORECASE,
)
_PLURALS = {"item": "items", "offers": "bidders"}


def read_sheet(
    header: Header,
    layout: str | None,
    terms: SellerTerms,
    options: ReadOptions,
    beside: Sequence[Sheet] = (),
) -> Draft:
    """The draft of the bids below a header. `terms` are the seller's, as far as they are known.

    The sheets `beside` have the capacities, fixed charges and discounts that go with schedules.
    """
    try:
        open_layout = layout is None and "bidder" not in header.found
        if open_layout and "value" not in (options.get("columns") or {}):
            check_for_pairs(header.sheet, options)
        if options.get("one_lot"):
            header = with_one_lot(header, terms, options)
        if options.get("fill_down"):
            fill_roles(header, options)
            header = with_names_filled_down(header)
        if holds_schedules(header, layout, options):
            draft = _read_schedules(header, terms, options, beside)
        else:
            draft = _read(header, layout, terms, options)
    except InputError as error:
        raise showing(error, header.preview()) from None
    draft.preview, draft.how = (
        header.preview(),
        "; ".join(filter(None, [_roles(header), draft.how])),
    )
    draft.terms.title = _title(header)
    draft.reading = _as_read(header, draft)
    return draft


def holds_schedules(header: Header, layout: str | None, options: ReadOptions) -> bool:
    """Whether a sheet is to be read in the schedule layout."""
    return layout == "schedule" or (
        layout is None and not _has_terms(options) and is_schedule(header)
    )


def _has_terms(options: ReadOptions) -> bool:
    """Whether the owner speaks of tiers, or of columns that the schedule layout does not have."""
    roles = {role for role, heading in (options.get("columns") or {}).items() if heading}
    said = options.get("tiers") or options.get("one_lot")
    return bool(said or roles & {*LIMITS, *OF_LOTS, "budget"})


def _title(header: Header) -> str:
    """The first line above the header, if it is one cell of words."""
    row, cells = next(row for row in header.sheet.rows() if "".join(row[1]).strip())
    filled = [" ".join(cell.split()) for cell in cells if cell.strip()]
    if row >= header.row or len(filled) > 1 or not cells[0].strip() or is_amount(filled[0]):
        return ""
    return "" if filled[0].lower().startswith(("#", "sep=", "%")) else filled[0][:200]


def _as_read(header: Header, draft: Draft) -> dict[str, Any]:
    """The layout and the roles as keywords, which then leave nothing of them to be inferred."""
    columns: dict[str, Any] = {}
    for role, places in header.found.items():
        headings = [header.heading(at) for at in places if at not in header.added]
        if headings and all(h and len(header.headed(h, "")) == 1 for h in headings):
            columns[role] = headings if len(headings) > 1 else headings[0]
    # Fixing the wide layout would make an item of any column that a later sheet adds.
    layout = draft.file_format.split()[0]
    return ({} if layout == "wide" else {"format": layout}) | {"columns": columns}


def _read_schedules(
    header: Header, terms: SellerTerms, options: ReadOptions, beside: Sequence[Sheet]
) -> Draft:
    if _has_terms(options):
        said = "the schedule layout has its own columns for tiers and limits, and takes no others"
        raise InputError(said, "--format")
    warnings, questions = leave_out(header, options), Problems()
    if "bidder" not in header.found and (columns := suppliers(header.cells)):
        header.found["bidder"] = columns
    settle_roles(header, options)
    if missing := [role for role in ("bidder", "bundle", "value") if role not in header.found]:
        raise no_column(header, missing[0], optional=False)
    side = options.get("side") or terms.rules.get("side")
    marked = None if side else check_side(header, "", questions, warnings)
    currency = settle_currency(header, header.found["value"], options, questions)
    draft = read_schedules(header, terms, options, beside)
    draft.currency = currency
    if questions:
        raise InputError([*questions, *draft.problems])
    if marked:
        draft.terms.rules["side"] = marked
    draft.warnings += warnings
    _warn_of_terms_above(header, draft)
    return draft


def _read(header: Header, layout: str | None, terms: SellerTerms, options: ReadOptions) -> Draft:
    limits.check_limit(header.sheet.length - header.row, limits.MAX_ROWS, "rows")
    for headings in (options.get("columns") or {}).values():
        for heading in filter(None, several(headings)):
            header.headed(heading, "--column")
    warnings = leave_out(header, options)
    stated = language_columns(header)
    questions, sellers = check_rows(header, terms, options, warnings)
    items = {*(terms.supplies or ()), *(options.get("supplies") or ())}
    side, guessed = options.get("side") or terms.rules.get("side"), layout is None
    try:
        layout = "matrix" if layout == "matrix" else _settled_layout(header, layout, terms, options)
    except InputError as error:
        raise _with_what_comes_next(error, header, options, items, side == "buy") from None
    marked = None if side else check_side(header, sellers, questions, warnings)
    buying = (side or marked) == "buy"
    may_buy = buying or any(_topic(why) == "side" for _, why in questions)
    settle_binding(header, options, items, may_buy, questions)
    draft = _parsed(header, layout, guessed, terms, options, questions)
    if marked:
        draft.terms.rules["side"] = marked
    draft.warnings += warnings
    if header.skipped:
        left_out = f"{counted(len(header.skipped), 'row')} left out"
        draft.how = "; ".join(filter(None, [left_out, draft.how]))
    settle_packages(header, draft, terms, options, questions)
    beside = read_terms_beside(header, draft, options)
    if not draft.problems and not questions:
        _settle_rows(header, draft, terms, options)
        if buying and layout != "matrix":
            settle_zeros(header, draft, options, questions)
        if buying and terms.supplies is None:
            warn_of_unpriced(header, draft, options)
        check_for_estimate(header, draft, options)
        note_limits(header, draft, beside)
        if stated and draft.limits:
            raise InputError("has both bid languages and limits; use the schedule layout")
        read_languages(header, draft, draft.rows, stated)
    if questions:
        raise InputError([*questions, *draft.problems])
    _warn_of_terms_above(header, draft)
    return draft


def _parsed(
    header: Header,
    layout: str,
    guessed: bool,
    terms: SellerTerms,
    options: ReadOptions,
    questions: Problems,
) -> Draft:
    """The bids, now that the layout and the roles are settled."""
    prices = price_columns(header, options) if layout == "matrix" else header.found["value"]
    currency = settle_currency(header, prices, options, questions)
    if layout == "matrix":
        questions.refuse()
        buying = (options.get("side") or terms.rules.get("side")) == "buy"
        draft, rows = read_matrix(header, terms, options, buying)
        draft.rows = rows
    else:
        try:
            reader = _filled(partial(RowReader, header, layout, terms, options, guessed), layout)
        except InputError as error:
            raise InputError([*error.problems, *questions]) from None
        draft, draft.rows = reader.draft, reader.bid_rows
        if layout == "listed":
            check_lots_are_named(header, draft, bool(options.get("fill_down")), questions)
        _check_unit_prices(header, draft, options, questions)
        draft.merges_repeats = "id" not in header.found
        draft.speaks_of_packages = layout == "wide" or header.key("bundle") in PACKAGE
        warn_of_columns(header, draft, options)
    draft.currency = currency
    return draft


def _topic(why: str) -> str:
    return why.question.topic if isinstance(why, Hint) else ""


def _with_what_comes_next(
    error: InputError, header: Header, options: ReadOptions, items: set[str], buying: bool
) -> InputError:
    """A question about one column, with those about others, so that one run can show them all."""
    topic, more = _topic(error.problems[0].cause), Problems()
    if topic not in ("bidder", "value", "bundle") or "value" not in header.found:
        return error
    if "bundle" not in header.found and any(is_worded(header, at) for at in header.others()):
        more += no_column(header, "bundle", optional=False).problems * (topic != "bundle")
    ask_of_binding(header, options, items, buying, more)
    return InputError([*error.problems, *more])


def _settle_rows(header: Header, draft: Draft, terms: SellerTerms, options: ReadOptions) -> None:
    """Apply `keep`. Rows with limits of their own add up as they are, each within its limits."""
    if "tiers" in options and header.found.keys().isdisjoint(["from", "to"]):
        raise no_column(header, "from", optional=False)
    if options.get("keep") == "sum" and header.found.keys().isdisjoint(LIMITS):
        check_what_is_summed(header, options)
        add_up(header, draft, terms, options)
    keep_latest(header, draft, options)
    if "quantity" in header.found and "value" in header.found and len(draft.values) < 100_000:
        units = set(zip(draft.flat, draft.units().tolist(), strict=True))
        if len(units) == len(draft.items) < len(draft.values) == len(draft.flat):
            draft.quantity_is_supply = header.heading(header.found["quantity"][0])


def _filled(fresh: Callable[[], RowReader], layout: str) -> RowReader:
    """A reader that has been through the body: by columns if it can, and else by rows."""
    reader = fresh()
    if layout == "listed" and reader.header.columns and not reader.measures_work:
        try:
            read_listed_in_bulk(reader)
            return reader
        except NeedsCarefulReader:
            reader = fresh()
    _READERS[layout](reader)
    return reader


def _settled_layout(
    header: Header, layout: str | None, terms: SellerTerms, options: ReadOptions
) -> str:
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
    return layout


def _roles(header: Header) -> str:
    """Which column is what."""
    roles = dict(sorted(header.found.items(), key=lambda pair: pair[1]))
    roles = {role: columns for role, columns in roles.items() if columns[0] not in header.added}
    for column, role in header.shown.items():
        name = _PLURALS.get(role, role)
        roles[name] = [*roles.get(name, [])[:4], column]
    counts = Counter(_PLURALS.get(role, role) for role in header.shown.values())
    return "; ".join(
        f"{role}: {listed((_called(header, at) for at in columns), counts.get(role), 3)}"
        for role, columns in roles.items()
    )


def _called(header: Header, column: int) -> str:
    return quoted(heading, 30) if (heading := header.heading(column)) else f"column {column + 1}"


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


def _check_unit_prices(header: Header, draft: Draft, options: ReadOptions, asked: Problems) -> None:
    """Ask where the heading says per unit. Naming that column insists on bundle prices."""
    column = header.found["value"][0]
    items = [at for at, role in header.shown.items() if role == "item"]
    draft.has_quantities = "quantity" in header.found or len(items) == 1
    draft.has_totals = not TOTALS.isdisjoint(heading_words(header.cells[column]))
    draft.headed_per_unit = bool(_PER_UNIT.search(header.heading(column)))
    if "price_per" in options or not draft.headed_per_unit:
        return
    draft.has_quantities = True
    if "value" not in (options.get("columns") or {}) and draft.units().sum() > len(draft.values):
        words = "This column is headed as a price per unit, and some bids are for several units"
        asked.add(header.place(header.row, column), cause("price_per", words, PER_UNIT, PER_BUNDLE))


def _warn_of_terms_above(header: Header, draft: Draft) -> None:
    for row, cells in top_rows(header.sheet):
        if row < header.row and not (SUPPLY | RESERVE).isdisjoint(map(heading_key, cells[:100])):
            draft.warnings.append(
                f"What stands above the header, as in {header.sheet.place(row, -1, '')}, was not "
                "read. Supplies and reserve prices go in a sheet of their own, or in --items."
            )
            return
