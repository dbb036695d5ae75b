"""The questions that only the parsed bids can raise. None of them changes a bid."""

import numpy as np

from auction.formats.common.draft import Draft, Problems, SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.common.plan import Plan
from auction.formats.common.questions import Answer, cause
from auction.formats.common.usual_answers import PER_BUNDLE, PER_UNIT
from auction.formats.sheets.cells.headings import ONE_ITEM, RESERVE, ROLES, SUPPLY, heading_key
from auction.formats.sheets.inference.columns import (
    check_what_is_summed,
    no_column,
    warn_of_columns,
)
from auction.formats.sheets.inference.logs import warn_of_log
from auction.formats.sheets.inference.packages import ask_of_packages
from auction.formats.sheets.inference.prices import ask_of_zeros, warn_of_unpriced
from auction.formats.sheets.inference.rows import check_for_estimate
from auction.formats.sheets.layouts.fill_down import FILL_DOWN
from auction.formats.sheets.layouts.header import Header, top_rows
from auction.formats.sheets.layouts.parser import adds_up

_MAY_BE_EMPTY = frozenset().union(*ROLES["bundle"]) - ONE_ITEM


def review_rows(
    header: Header,
    draft: Draft,
    plan: Plan,
    terms: SellerTerms,
    options: ReadOptions,
    asked: Problems,
) -> None:
    """Ask about the bids as they stand in their rows, and about how they are to be combined."""
    if plan.layout == "listed":
        check_lots_are_named(header, draft, bool(options.get("fill_down")), asked)
    if plan.layout != "matrix":
        _check_unit_prices(header, draft, options, asked)
        warn_of_columns(header, draft, options)
    ask_of_packages(header, draft, terms, options, asked)
    if draft.problems or asked:
        return
    if "tiers" in options and header.found.keys().isdisjoint(["from", "to"]):
        raise no_column(header, "from", optional=False)
    if adds_up(header, options):
        check_what_is_summed(header, options)
    if plan.times and "keep" not in options:
        warn_of_log(header, draft, options)


def review_bids(
    header: Header,
    draft: Draft,
    plan: Plan,
    terms: SellerTerms,
    options: ReadOptions,
    asked: Problems,
) -> None:
    """Ask about the bids that are left once the rows are combined."""
    if (options.get("side") or terms.rules.get("side") or plan.side) == "buy":
        if plan.layout != "matrix":
            ask_of_zeros(header, draft, options, asked)
        alone = options.get("keep") != "sum" and options.get("max_winners") != 1
        if draft.free_rows and alone and len(draft.items) > 1:
            draft.warnings.append(
                f"A price read as 0, as in {header.sheet.place(min(draft.free_rows), -1, '')}, can "
                "win on its own. If it is part of another price, allow only one winner, or join "
                "the items in one bundle."
            )
        if terms.supplies is None:
            warn_of_unpriced(header, draft, options)
    check_for_estimate(header, draft, options)


def _check_unit_prices(header: Header, draft: Draft, options: ReadOptions, asked: Problems) -> None:
    """Ask where the heading says per unit. Naming that column insists on bundle prices."""
    said = "price_per" in options or "value" in (options.get("columns") or {})
    if draft.headed_per_unit and not said and draft.units().sum() > len(draft.values):
        words = "This column is headed as a price per unit, and some bids are for several units"
        place = header.place(header.row, header.found["value"][0])
        asked.add(place, cause("price_per", words, PER_UNIT, PER_BUNDLE))


def warn_of_terms_above(header: Header, draft: Draft) -> None:
    """Warn of supplies or reserve prices that stand above the header."""
    for row, cells in top_rows(header.sheet):
        if row < header.row and not (SUPPLY | RESERVE).isdisjoint(map(heading_key, cells[:100])):
            draft.warnings.append(
                f"What stands above the header, as in {header.sheet.place(row, -1, '')}, was not "
                "read. Supplies and reserve prices go in a sheet of their own, or in --items."
            )
            return


def check_lots_are_named(header: Header, draft: Draft, filled: bool, asked: Problems) -> None:
    """Ask about a price beside no lot. A column of bundles may well hold the empty one."""
    if "bundle" not in header.found or header.key("bundle") in _MAY_BE_EMPTY or draft.problems:
        return
    if len(empty := np.flatnonzero(np.diff(np.asarray(draft.starts)) == 0)):
        at = header.found["bundle"][0]
        skip = Answer("such rows are no bids", {"exclude": {header.heading(at): [""]}})
        answers = [FILL_DOWN] * (not filled) + [skip]
        words = "This row has a price, but names no item"
        asked.add(header.place(draft.rows[empty[0]], at), cause("fill_down", words, *answers))
