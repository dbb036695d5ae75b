"""From a header and a plan to a draft: its rows are read, combined, and given their limits."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from auction.base.errors import InputError
from auction.base.text import counted
from auction.formats.common.draft import Draft, NeedsCarefulReader, SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.common.plan import Plan
from auction.formats.sheets.cells.grid import Sheet
from auction.formats.sheets.cells.headings import PACKAGE
from auction.formats.sheets.layouts.column_terms import LIMITS, note_limits, read_terms_beside
from auction.formats.sheets.layouts.header import Header
from auction.formats.sheets.layouts.languages import language_columns, read_languages
from auction.formats.sheets.layouts.latest import keep_latest
from auction.formats.sheets.layouts.listed import read_listed, read_listed_in_bulk
from auction.formats.sheets.layouts.long import read_long
from auction.formats.sheets.layouts.matrix import read_matrix
from auction.formats.sheets.layouts.packages import open_packages
from auction.formats.sheets.layouts.row_reader import RowReader
from auction.formats.sheets.layouts.schedule import read_schedules
from auction.formats.sheets.layouts.sums import add_up
from auction.formats.sheets.layouts.wide import read_wide


def parse(
    header: Header, plan: Plan, terms: SellerTerms, options: ReadOptions, beside: Sequence[Sheet]
) -> Draft:
    """The draft of the bids below a header. The sheets `beside` go with schedules."""
    draft = read_rows(header, plan, terms, options, beside)
    if plan.layout != "schedule" and not draft.problems:
        combine_rows(header, draft, plan, terms, options)
        add_limits(header, draft)
    return draft


def read_rows(
    header: Header, plan: Plan, terms: SellerTerms, options: ReadOptions, beside: Sequence[Sheet]
) -> Draft:
    """The bids as they stand. The header takes every role from the plan, whatever it had."""
    header.found = {role: list(columns) for role, columns in plan.roles.items()}
    header.aside, header.shown = set(plan.aside), {}
    if plan.layout == "schedule":
        draft = read_schedules(header, terms, options, beside)
    elif plan.layout == "matrix":
        draft = read_matrix(header, plan, terms, options, _is_tender(plan, terms, options))
    else:
        reader = _filled(partial(RowReader, header, plan.layout, terms, options), plan)
        draft, draft.rows = reader.draft, reader.bid_rows
        draft.merges_repeats = "id" not in header.found
        draft.speaks_of_packages = plan.layout == "wide" or header.key("bundle") in PACKAGE
        draft.has_quantities, draft.has_totals = plan.has_quantities, plan.has_totals
        draft.headed_per_unit = plan.headed_per_unit
    draft.currency, draft.terms.title = plan.currency, plan.title
    if plan.side:
        draft.terms.rules["side"] = plan.side
    if plan.layout == "schedule":
        return draft
    if header.skipped:
        left_out = f"{counted(len(header.skipped), 'row')} left out"
        draft.how = "; ".join(filter(None, [left_out, draft.how]))
    if options.get("packages"):
        open_packages(draft, terms, options)
    draft.row_terms = read_terms_beside(header, draft, options)
    return draft


def combine_rows(
    header: Header, draft: Draft, plan: Plan, terms: SellerTerms, options: ReadOptions
) -> None:
    """Apply `keep` and `zero`."""
    if adds_up(header, options):
        add_up(header, draft, terms, options)
    keep_latest(header, draft, plan.times, options)
    if "quantity" in header.found and "value" in header.found and len(draft.values) < 100_000:
        units = set(zip(draft.flat, draft.units().tolist(), strict=True))
        if len(units) == len(draft.items) < len(draft.values) == len(draft.flat):
            draft.quantity_is_supply = header.heading(header.found["quantity"][0])
    unquoted = options.get("zero") == "no-bid" and _is_tender(plan, terms, options)
    if unquoted and len(zeros := draft.zeros()):
        draft.keep_only(np.delete(np.arange(len(draft.values)), zeros).tolist())
        dropped = f"{counted(len(zeros), 'quote')} of 0 left out"
        draft.how = "; ".join(filter(None, [draft.how, dropped]))


def add_limits(header: Header, draft: Draft) -> None:
    """Give the bids that are left their rows' limits, or their bidders' languages."""
    note_limits(header, draft, draft.row_terms)
    stated = language_columns(header)
    if stated and draft.limits:
        raise InputError("has both bid languages and limits; use the schedule layout")
    read_languages(header, draft, draft.rows, stated)


def adds_up(header: Header, options: ReadOptions) -> bool:
    """Whether rows are summed. Those with limits of their own add up as they are, within them."""
    return options.get("keep") == "sum" and header.found.keys().isdisjoint(LIMITS)


def _is_tender(plan: Plan, terms: SellerTerms, options: ReadOptions) -> bool:
    return (options.get("side") or terms.rules.get("side") or plan.side) == "buy"


def _filled(fresh: Callable[[], RowReader], plan: Plan) -> RowReader:
    """A reader that has been through the body: by columns if it can, and else by rows."""
    reader = fresh()
    if plan.layout == "listed" and reader.header.columns and not reader.measures_work:
        try:
            read_listed_in_bulk(reader, plan)
            return reader
        except NeedsCarefulReader:
            reader = fresh()
    if plan.layout == "long":
        read_long(reader)
    else:
        (read_wide if plan.layout == "wide" else read_listed)(reader, plan)
    return reader
