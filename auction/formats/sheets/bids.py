"""A sheet of bids: inference proposes a plan, the parser follows it, and the bids are reviewed."""

from collections.abc import Sequence

from auction.base.errors import InputError
from auction.formats.common.account import showing
from auction.formats.common.draft import Draft, Problems, SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.sheets.cells.grid import Sheet
from auction.formats.sheets.inference.columns import no_header
from auction.formats.sheets.inference.guesses import guessed_header
from auction.formats.sheets.inference.header_search import find_header
from auction.formats.sheets.inference.matrix_columns import matrix_header
from auction.formats.sheets.inference.proposal import propose
from auction.formats.sheets.inference.review import review_bids, review_rows, warn_of_terms_above
from auction.formats.sheets.layouts.header import Header
from auction.formats.sheets.layouts.parser import add_limits, combine_rows, read_rows
from auction.formats.sheets.layouts.saved_plan import follow
from auction.formats.sheets.layouts.summary import accounted


def read_sheets(
    sheets: Sequence[Sheet], layout: str | None, terms: SellerTerms, options: ReadOptions
) -> Draft:
    """The draft of one of the ways to split a file: that which best brings out a header."""
    if "plan" in options:
        return follow(sheets, options["plan"], layout, terms, options)
    for find in [matrix_header] if layout == "matrix" else [find_header, guessed_header]:
        if headers := [header for sheet in sheets if (header := find(sheet, options))]:
            return read_sheet(max(headers, key=lambda h: len(h.found)), layout, terms, options)
    raise no_header(sheets[0], options)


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
    asked, warnings = Problems(), list[str]()
    header, plan = propose(header, layout, terms, options, asked, warnings)
    try:
        try:
            draft = read_rows(header, plan, terms, options, beside)
        except InputError as error:
            raise InputError([*error.problems, *asked]) from None
        draft.warnings += warnings
        if plan.layout != "schedule":
            review_rows(header, draft, plan, terms, options, asked)
            if not draft.problems and not asked:
                combine_rows(header, draft, plan, terms, options)
                review_bids(header, draft, plan, terms, options, asked)
                add_limits(header, draft)
        if asked:
            raise InputError([*asked, *draft.problems])
    except InputError as error:
        raise showing(error, header.preview()) from None
    warn_of_terms_above(header, draft)
    return accounted(header, draft, plan)
