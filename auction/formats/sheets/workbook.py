"""A workbook: one worksheet of bids, and perhaps others with the items and the rules."""

from collections.abc import Iterable
from dataclasses import replace

from auction.base.errors import InputError
from auction.base.text import listed, quoted, suggestion
from auction.formats.common.draft import Draft, SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, refusal
from auction.formats.sheets.ambiguities.columns import no_header
from auction.formats.sheets.cells.grid import Sheet
from auction.formats.sheets.layouts.choice import holds_schedules, read_sheet
from auction.formats.sheets.layouts.guesses import guessed_header
from auction.formats.sheets.layouts.header import Header, find_header
from auction.formats.sheets.layouts.headings import heading_key
from auction.formats.sheets.layouts.matrix import matrix_header
from auction.formats.sheets.layouts.schedule import goes_with_terms, terms_header
from auction.formats.sheets.seller_terms import TermsReader, is_items_title
from auction.formats.sheets.xlsx.reading import xlsx_sheets

HELP_TITLE = "How to fill this in"
"""The worksheet of a template that holds no data."""


def read_workbook(
    data: bytes | str, layout: str | None, extra: SellerTerms, options: ReadOptions
) -> Draft:
    """The draft of an xlsx file."""
    sheets = {name: replace(s, title=name) for name, s in xlsx_sheets(data).items() if s.length}
    sheets.pop(HELP_TITLE, None)
    headers = {name: h for name, sheet in sheets.items() if (h := find_header(sheet, options))}
    if layout == "matrix" or not headers or options.get("sheet") not in (None, *headers):
        guess = matrix_header if layout == "matrix" else guessed_header
        others = {n: s for n, s in sheets.items() if len(sheets) == 1 or not _holds_terms(n)}
        headers = {name: h for name, sheet in others.items() if (h := guess(sheet, options))}
    for name in [name for name in headers if _lists_items(name, headers[name])]:
        if len(headers) > 1 and name != options.get("sheet"):
            del headers[name]
    chosen = _chosen(sheets, headers, options)
    of_bids = {chosen, *(name for name in headers if "bidder" in headers[name].found)}
    if layout is None and goes_with_terms(headers[chosen], sheets.values()):
        layout = "schedule"
    beside = _bidders_terms(sheets, of_bids) if holds_schedules(headers[chosen], layout) else {}
    of_bids |= beside.keys()
    reader = TermsReader(options)
    read = {chosen, *reader.read_all({n: s for n, s in sheets.items() if n not in of_bids})}
    read |= beside.keys()
    unread = [quoted(n) + " (hidden)" * s.hidden for n, s in sheets.items() if n not in read]
    reader.problems.refuse()
    own = reader.terms
    known = SellerTerms(
        extra.supplies if own.supplies is None else own.supplies, own.rules | extra.rules
    )
    draft = read_sheet(headers[chosen], layout, known, options, list(beside.values()))
    own.supplies = draft.terms.supplies if own.supplies is None else own.supplies
    own.rules = draft.terms.rules | own.rules
    draft.terms = own
    draft.warnings += [*sheets[chosen].warnings, *own.warnings]
    if unread:
        draft.warnings.append(f"These sheets were not read: {listed(unread)}.")
    return draft


def _bidders_terms(sheets: dict[str, Sheet], of_bids: set[str]) -> dict[str, Sheet]:
    """The sheets of capacities, fixed charges and discounts. Visible ones outrank hidden ones."""
    others = {n: s for n, s in sheets.items() if n not in of_bids and not _holds_terms(n)}
    found = {name: sheet for name, sheet in others.items() if terms_header(sheet)}
    return {name: sheet for name, sheet in found.items() if not sheet.hidden} or found


def _holds_terms(title: str) -> bool:
    return is_items_title(title) or heading_key(title) in ("rules", "constraints")


def _choose_from(names: Iterable[str], words: str) -> InputError:
    answers = (Answer(f"the bids are in {quoted(name)}", {"sheet": name}) for name in names)
    return refusal("sheet", words, *answers)


def _lists_items(title: str, header: Header) -> bool:
    """Whether a header such as `name,units,price` is the seller's, though it could head bids."""
    named = "bidder" in header.found and header.key("bidder") == "name"
    return named and "bundle" not in header.found and is_items_title(title)


def _chosen(sheets: dict[str, Sheet], headers: dict[str, Header], options: ReadOptions) -> str:
    wanted = options.get("sheet")
    if not sheets:
        raise InputError("is empty")
    if wanted is not None and wanted not in sheets:
        hint = suggestion(wanted, sheets) or f"; choose from {listed(map(quoted, sheets))}"
        raise InputError(f"no sheet with any content is called {quoted(wanted)}{hint}", "--sheet")
    visible = {name: header for name, header in headers.items() if not sheets[name].hidden}
    if wanted is None and any(not sheet.hidden for sheet in sheets.values()):
        if headers and not visible:
            shown = listed(map(quoted, headers))
            raise _choose_from(headers, f"Only hidden sheets hold bids: {shown}")
        sheets, headers = {n: sheet for n, sheet in sheets.items() if not sheet.hidden}, visible
    titled = [name for name in sheets if heading_key(name) in ("bids", "gebote")]
    with_bidders = [name for name in headers if "bidder" in headers[name].found]
    names = [wanted] if wanted else titled or with_bidders or list(headers) or list(sheets)[:1]
    if len(names) > 1:
        shown = listed(map(quoted, names))
        raise _choose_from(names, f"The sheets {shown} all hold bids")
    if names[0] not in headers:
        raise no_header(sheets[names[0]], options)
    return names[0]
