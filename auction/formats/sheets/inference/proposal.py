"""From a sheet's header to a plan for the parser, with the questions that it leaves open."""

import re

from auction.base import limits
from auction.base.errors import InputError
from auction.formats.common.account import showing
from auction.formats.common.draft import Problems, SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.common.plan import Plan
from auction.formats.common.questions import Hint, several
from auction.formats.sheets.cells.amounts import is_amount
from auction.formats.sheets.cells.headings import TOTALS, heading_words
from auction.formats.sheets.inference.binding import ask_of_binding, settle_binding
from auction.formats.sheets.inference.columns import check_for_pairs, no_column
from auction.formats.sheets.inference.guesses import fill_roles, is_worded
from auction.formats.sheets.inference.header_search import settle_roles
from auction.formats.sheets.inference.layout import has_terms, holds_schedules, settled_layout
from auction.formats.sheets.inference.limit_cells import limits_by_cells
from auction.formats.sheets.inference.logs import time_columns
from auction.formats.sheets.inference.matrix_columns import bid_columns, price_columns
from auction.formats.sheets.inference.prices import settle_currency
from auction.formats.sheets.inference.rows import check_rows
from auction.formats.sheets.inference.side import check_side
from auction.formats.sheets.inference.splitting import separator_for
from auction.formats.sheets.inference.wide_columns import item_columns
from auction.formats.sheets.layouts.fill_down import with_names_filled_down
from auction.formats.sheets.layouts.header import Header, top_rows
from auction.formats.sheets.layouts.languages import language_columns
from auction.formats.sheets.layouts.left_out import leave_out
from auction.formats.sheets.layouts.one_lot import with_one_lot
from auction.formats.sheets.layouts.schedule import suppliers
from auction.formats.sheets.layouts.sums import largest_supply

_PER_UNIT = re.compile(
    r"(?:\b|_)(per|pro|je|par|por)[ _](?!bundle|package|bid)[^\W\d]|(per|/) ?(unit|item|lot|piece)"
    r"|/ ?(stück|kg|t\b|ton|[mk]wh?|share|hour|load)|\beach\b|unit[ _]?(price|cost|rate|bid)"
    r"|unit[aá]i?r|(stück|einzel|einheits)preis",
    re.IGNORECASE,
)


def propose(
    header: Header,
    layout: str | None,
    terms: SellerTerms,
    options: ReadOptions,
    asked: Problems,
    warnings: list[str],
) -> tuple[Header, Plan]:
    """The plan, and the header as the options change it. `layout` is the owner's, if any.

    A question that leaves no plan at all is raised, and any other is added to those `asked`.
    """
    plan = Plan("listed", _written(header), list(map(str, header.cells)), {}, title=_title(header))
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
            _plan_schedules(header, plan, terms, options, asked, warnings)
        else:
            _plan_bids(header, plan, layout, terms, options, asked, warnings)
    except InputError as error:
        raise showing(error, header.preview()) from None
    plan.roles, plan.aside = dict(header.found), sorted(header.aside)
    return header, plan


def _written(header: Header) -> list[list[str]]:
    """The header's row, and the one above it if any heading comes from there."""
    rows = [list(map(str, cells)) for row, cells in top_rows(header.sheet) if row <= header.row]
    return rows[-1:] if rows[-1] == list(header.cells) else rows[-2:]


def _plan_schedules(
    header: Header,
    plan: Plan,
    terms: SellerTerms,
    options: ReadOptions,
    asked: Problems,
    warnings: list[str],
) -> None:
    if has_terms(options):
        said = "the schedule layout has its own columns for tiers and limits, and takes no others"
        raise InputError(said, "--format")
    warnings += leave_out(header, options)
    if "bidder" not in header.found and (columns := suppliers(header.cells)):
        header.found["bidder"] = columns
    settle_roles(header, options)
    if missing := [role for role in ("bidder", "bundle", "value") if role not in header.found]:
        raise no_column(header, missing[0], optional=False)
    side = options.get("side") or terms.rules.get("side")
    plan.layout, plan.side = "schedule", None if side else check_side(header, "", asked, warnings)
    plan.currency = settle_currency(header, header.found["value"], options, asked)


def _plan_bids(
    header: Header,
    plan: Plan,
    layout: str | None,
    terms: SellerTerms,
    options: ReadOptions,
    asked: Problems,
    warnings: list[str],
) -> None:
    limits.check_limit(header.sheet.length - header.row, limits.MAX_ROWS, "rows")
    for headings in (options.get("columns") or {}).values():
        for heading in filter(None, several(headings)):
            header.headed(heading, "--column")
    warnings += leave_out(header, options)
    language_columns(header)
    sellers = check_rows(header, terms, options, asked, warnings)
    items = {*(terms.supplies or ()), *(options.get("supplies") or ())}
    side, matrix = options.get("side") or terms.rules.get("side"), layout == "matrix"
    try:
        plan.layout = "matrix" if matrix else settled_layout(header, layout, terms, options)
    except InputError as error:
        raise _with_what_comes_next(error, header, options, items, side == "buy") from None
    plan.side = None if side else check_side(header, sellers, asked, warnings)
    may_buy = (side or plan.side) == "buy" or any(_topic(why) == "side" for _, why in asked)
    needed = largest_supply(terms, options)
    by_cells = limits_by_cells(header, options, needed, may_buy) if plan.layout == "listed" else {}
    settle_binding(header, options, items, may_buy, asked, by_cells)
    prices = price_columns(header, options) if matrix else header.found["value"]
    plan.currency = settle_currency(header, prices, options, asked)
    if matrix:
        asked.refuse()
        plan.columns, plan.has_totals = bid_columns(header, options), header.extended
    else:
        try:
            _plan_cells(header, plan, layout is None, terms, options, warnings)
        except InputError as error:
            raise InputError([*error.problems, *asked]) from None
    plan.times = time_columns(header, options)


def _plan_cells(
    header: Header,
    plan: Plan,
    guessed: bool,
    terms: SellerTerms,
    options: ReadOptions,
    warnings: list[str],
) -> None:
    """Where the items of each row's bid stand, and what its price is said to be for."""
    plan.separator = options.get("separator")
    if plan.layout == "wide":
        plan.columns = item_columns(header, terms, options, guessed, warnings)
    elif plan.layout == "listed" and terms.supplies is None and not options.get("one_lot"):
        plan.separator = separator_for(header, options, warnings)
    heading = header.heading(header.found["value"][0])
    plan.has_totals = not TOTALS.isdisjoint(heading_words(heading))
    plan.headed_per_unit = bool(_PER_UNIT.search(heading))
    plan.has_quantities = "quantity" in header.found or len(plan.columns) == 1
    plan.has_quantities |= plan.headed_per_unit and "price_per" not in options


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


def _title(header: Header) -> str:
    """The first line above the header, if it is one cell of words."""
    row, cells = next(row for row in header.sheet.rows() if "".join(row[1]).strip())
    filled = [" ".join(cell.split()) for cell in cells if cell.strip()]
    if row >= header.row or len(filled) > 1 or not cells[0].strip() or is_amount(filled[0]):
        return ""
    return "" if filled[0].lower().startswith(("#", "sep=", "%")) else filled[0][:200]
