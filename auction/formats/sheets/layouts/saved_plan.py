"""A sheet read by a plan that was made before, with no inference."""

from collections.abc import Sequence

from auction.base import limits
from auction.base.errors import InputError
from auction.base.text import listed, quoted
from auction.formats.common.draft import Draft, SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.common.plan import Plan
from auction.formats.common.questions import several
from auction.formats.sheets.cells.grid import Sheet
from auction.formats.sheets.layouts.fill_down import with_names_filled_down
from auction.formats.sheets.layouts.header import Header, top_rows
from auction.formats.sheets.layouts.left_out import leave_out
from auction.formats.sheets.layouts.one_lot import with_one_lot
from auction.formats.sheets.layouts.parser import parse
from auction.formats.sheets.layouts.summary import accounted

_NOT_USED = {"matrix": ("value", "bidder", "quantity"), "wide": ("bundle", "quantity")}


def follow(
    sheets: Sequence[Sheet],
    plan: Plan,
    layout: str | None,
    terms: SellerTerms,
    options: ReadOptions,
    beside: Sequence[Sheet] = (),
) -> Draft:
    """The draft of the first of the `sheets` that has the plan's header."""
    header = _header(sheets, plan)
    limits.check_limit(header.sheet.length - header.row, limits.MAX_ROWS, "rows")
    _check_options(header, plan, layout, options)
    if options.get("one_lot"):
        header = with_one_lot(header, terms, options)
    if options.get("fill_down"):
        header = with_names_filled_down(header)
    warnings = leave_out(header, options)
    draft = parse(header, plan, terms, options, beside)
    draft.warnings += warnings
    return accounted(header, draft, plan)


def _header(sheets: Sequence[Sheet], plan: Plan) -> Header:
    for sheet in sheets:
        rows = top_rows(sheet)
        for end, (row, _) in enumerate(rows, 1):
            if [list(cells) for _, cells in rows[:end][-len(plan.written) :]] == plan.written:
                return Header(sheet, row, plan.headings, dict(plan.roles))
    headings = listed(quoted(cell, 30) for cell in plan.written[-1] if cell)
    raise InputError(f"does not have the header that the reading was made for: {headings}")


def _check_options(header: Header, plan: Plan, layout: str | None, options: ReadOptions) -> None:
    """An option that inference would have turned into the plan is never passed over."""
    agree = {"format": layout in (None, plan.layout)}
    for role, headings in (options.get("columns") or {}).items():
        columns = {at for h in several(headings) if h for at in header.headed(h, "--column")}
        planned = {at for at in plan.roles.get(role, ()) if at < len(plan.headings)}
        if planned or role not in _NOT_USED.get(plan.layout, ()):
            agree[f"columns.{role}"] = planned <= columns and bool(planned) == bool(columns)
    ignored = {at for h in several(options.get("ignore")) for at in header.headed(h, "--ignore")}
    agree["ignore"] = ignored <= {*plan.aside}
    agree["sheet"] = not plan.worksheet or options.get("sheet") in (None, plan.worksheet)
    agree["one_lot"] = bool(options.get("one_lot")) == (
        plan.roles.get("bundle") == [len(plan.headings)]
    )
    agree["tiers"] = "tiers" not in options or not plan.roles.keys().isdisjoint(["from", "to"])
    for name in (name for name, same in agree.items() if not same):
        raise InputError("differs from the reading's plan; propose the reading again", name)
