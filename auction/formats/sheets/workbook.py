"""A workbook: one worksheet of bids, and perhaps others with the items and the rules."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from auction.base.errors import InputError
from auction.base.text import listed, quoted, suggestion
from auction.formats.common.draft import Draft, SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.common.plan import Plan
from auction.formats.common.questions import Answer, refusal
from auction.formats.sheets.bids import read_sheet
from auction.formats.sheets.cells.grid import Sheet
from auction.formats.sheets.cells.headings import TOTALS, heading_key, vocabulary
from auction.formats.sheets.inference.columns import no_header
from auction.formats.sheets.inference.guesses import guessed_header
from auction.formats.sheets.inference.header_search import find_header
from auction.formats.sheets.inference.layout import goes_with_terms, holds_schedules
from auction.formats.sheets.inference.matrix_columns import matrix_header
from auction.formats.sheets.layouts.header import Header
from auction.formats.sheets.layouts.saved_plan import follow
from auction.formats.sheets.layouts.schedule import terms_header
from auction.formats.sheets.seller_terms import TermsReader, is_items_title
from auction.formats.sheets.several import Part, header_of, read_parts, stem
from auction.formats.sheets.xlsx.reading import xlsx_sheets

HELP_TITLE = "How to fill this in"
"""The worksheet of a template that holds no data."""
FORM_HELP_TITLE = "How to bid"
"""The same in a form, which holds the bids of one bidder."""
_SUMMARIES = TOTALS | vocabulary("summary comparison overview evaluation estimate budget template")


class Opened(NamedTuple):
    """A workbook's header of bids, the worksheets `beside` it, and the seller's terms."""

    header: Header
    layout: str | None
    beside: list[Sheet]
    rivals: list[str]
    terms: SellerTerms
    is_form: bool


def read_workbook(
    data: bytes | str, name: str, layout: str | None, extra: SellerTerms, options: ReadOptions
) -> Draft:
    """The draft of an xlsx, xls or ods file."""
    if "plan" in options:
        return _follow(_filled_sheets(data)[0], options["plan"], layout, extra, options)
    if options.get("bidder_per") == "sheet":
        return _read_each(_filled_sheets(data)[0], layout, extra, options)
    book = opened(data, layout, options)
    known = known_terms(book.terms, extra)
    if book.is_form:
        part = Part(stem(name) or "bidder", book.header, "", book.beside)
        return with_own_terms(read_parts([part], book.layout, known, options), book.terms)
    draft = read_sheet(book.header, book.layout, known, options, book.beside)
    draft.warnings += book.header.sheet.warnings
    if plan := draft.plan:
        plan.worksheet, plan.rivals = book.header.sheet.title, book.rivals
        plan.beside = [sheet.title for sheet in book.beside]
    return with_own_terms(draft, book.terms)


def _follow(
    sheets: dict[str, Sheet],
    plan: Plan,
    layout: str | None,
    extra: SellerTerms,
    options: ReadOptions,
) -> Draft:
    """The draft of the worksheets that a plan names. A plan of text fits the first worksheet."""
    chosen = plan.worksheet or options.get("sheet") or next(iter(sheets), "")
    for name in (chosen, *plan.beside):
        if name not in sheets or (name != chosen and not terms_header(sheets[name])):
            raise InputError(f"does not have the sheet {quoted(name)} of the reading")
    own = _sellers_terms(sheets, {chosen, *plan.beside}, plan.rivals, options)
    beside = [sheets[name] for name in plan.beside]
    draft = follow([sheets[chosen]], plan, layout, known_terms(own, extra), options, beside)
    draft.warnings += sheets[chosen].warnings
    return with_own_terms(draft, own)


def _sellers_terms(
    sheets: dict[str, Sheet], read: set[str], rivals: list[str], options: ReadOptions
) -> SellerTerms:
    """The terms in the worksheets that are not `read` for bids, and hold no others."""
    reader, of_bids = TermsReader(options), {*read, *rivals}
    of_terms = reader.read_all({n: s for n, s in sheets.items() if n not in of_bids})
    reader.problems.refuse()
    _warn_of_unread(sheets, {*read, *of_terms}, reader.terms)
    return reader.terms


def known_terms(own: SellerTerms, extra: SellerTerms) -> SellerTerms:
    """What a reader of bids can know of the seller's terms, from the workbook and beside it."""
    supplies = extra.supplies if own.supplies is None else own.supplies
    return SellerTerms(supplies, own.rules | extra.rules)


def with_own_terms(draft: Draft, own: SellerTerms) -> Draft:
    """The draft, under the terms in a workbook's other sheets."""
    beside = draft.terms
    reserves = beside.rules.get("reserve_prices", {}) | own.rules.get("reserve_prices", {})
    own.supplies = beside.supplies if own.supplies is None else own.supplies
    own.rules = beside.rules | own.rules | ({"reserve_prices": reserves} if reserves else {})
    own.title = own.title or beside.title
    draft.terms = own
    draft.warnings += own.warnings
    return draft


def _filled_sheets(data: bytes | str) -> tuple[dict[str, Sheet], bool]:
    """The worksheets that hold data, and whether the workbook is a form for one bidder."""
    sheets = {name: replace(s, title=name) for name, s in xlsx_sheets(data).items() if s.length}
    sheets.pop(HELP_TITLE, None)
    return sheets, sheets.pop(FORM_HELP_TITLE, None) is not None


def _read_each(
    sheets: dict[str, Sheet], layout: str | None, extra: SellerTerms, options: ReadOptions
) -> Draft:
    """Each visible worksheet is a bidder, unless its name says that it holds terms or a summary."""
    if "sheet" in options:
        raise InputError("does not go with a worksheet for each bidder", "--sheet")
    reader = TermsReader(options)
    read = reader.read_all({name: s for name, s in sheets.items() if _holds_terms(name)})
    reader.problems.refuse()
    others = [n for n, s in sheets.items() if not (s.hidden or _holds_terms(n) or _is_summary(n))]
    parts = [Part(name, header_of([sheets[name]], options)) for name in others]
    parts = [part for part in parts if "value" in part.header.found] or parts
    if not parts:
        raise InputError("has no worksheet of bids")
    _warn_of_unread(sheets, {*read, *(part.name for part in parts)}, reader.terms)
    known = known_terms(reader.terms, extra)
    return with_own_terms(read_parts(parts, layout, known, options), reader.terms)


def _is_summary(title: str) -> bool:
    return heading_key(title) in _SUMMARIES


def _warn_of_unread(sheets: dict[str, Sheet], read: set[str], terms: SellerTerms) -> None:
    if unread := [quoted(n) + " (hidden)" * s.hidden for n, s in sheets.items() if n not in read]:
        terms.warnings.append(f"These sheets were not read: {listed(unread)}.")


def opened(data: bytes | str, layout: str | None, options: ReadOptions) -> Opened:
    """Find the one worksheet of bids, and read the terms in the others."""
    sheets, is_form = _filled_sheets(data)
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
    beside = (
        _bidders_terms(sheets, of_bids) if holds_schedules(headers[chosen], layout, options) else {}
    )
    rivals = sorted(of_bids - {chosen})
    terms = _sellers_terms(sheets, {chosen, *beside}, rivals, options)
    return Opened(headers[chosen], layout, list(beside.values()), rivals, terms, is_form)


def _bidders_terms(sheets: dict[str, Sheet], of_bids: set[str]) -> dict[str, Sheet]:
    """The sheets of capacities, fixed charges and discounts. Visible ones outrank hidden ones."""
    others = {n: s for n, s in sheets.items() if n not in of_bids and not _holds_terms(n)}
    found = {name: sheet for name, sheet in others.items() if terms_header(sheet)}
    return {name: sheet for name, sheet in found.items() if not sheet.hidden} or found


def _holds_terms(title: str) -> bool:
    return is_items_title(title) or heading_key(title) in ("rules", "constraints")


def _choose_from(names: Iterable[str], words: str, *more: Answer) -> InputError:
    answers = (Answer(f"the bids are in {quoted(name)}", {"sheet": name}) for name in names)
    return refusal("sheet", words, *answers, *more)


def _lists_items(title: str, header: Header) -> bool:
    """Whether a header such as `name,units,price` is the seller's, though it could head bids."""
    named = "bidder" in header.found and header.key("bidder") == "name"
    return named and "bundle" not in header.found and is_items_title(title)


def _one_each(headers: dict[str, Header], names: list[str]) -> bool:
    named = (headers[name] for name in names if name in headers and "bidder" in headers[name].found)
    return all(len(set(header.filled(header.found["bidder"][0]))) < 2 for header in named)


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
        each = Answer("each sheet holds one bidder's bids", {"bidder_per": "sheet"})
        shown = listed(map(quoted, names))
        raise _choose_from(
            names,
            f"The sheets {shown} all hold bids",
            *[each] * (not with_bidders or _one_each(headers, names)),
        )
    if names[0] not in headers:
        raise no_header(sheets[names[0]], options)
    return names[0]
