"""A workbook: one worksheet of bids, and perhaps others with the items and the rules."""

from auction.base.errors import InputError
from auction.base.text import listed, quoted, suggestion
from auction.formats.common.draft import Draft, Terms
from auction.formats.common.options import ReadOptions
from auction.formats.sheets.cells.grid import Sheet
from auction.formats.sheets.layouts.choice import read_sheet
from auction.formats.sheets.layouts.header import Header, find_header, no_header
from auction.formats.sheets.layouts.headings import heading_key
from auction.formats.sheets.seller_terms import TermsReader, is_items_title
from auction.formats.sheets.xlsx.reading import xlsx_sheets


def read_workbook(
    data: bytes | str, layout: str | None, extra: Terms, options: ReadOptions
) -> Draft:
    """The draft of an xlsx file."""
    sheets = {name: sheet for name, sheet in xlsx_sheets(data).items() if sheet.length}
    headers = {name: h for name, sheet in sheets.items() if (h := find_header(sheet, options))}
    for name in [name for name in headers if _lists_items(name, headers[name])]:
        if len(headers) > 1 and name != options.get("sheet"):
            del headers[name]
    chosen = _chosen(sheets, headers, options.get("sheet"))
    of_bids = {chosen, *(name for name in headers if "bidder" in headers[name].found)}
    reader = TermsReader(options)
    read = {chosen, *reader.read_all({n: s for n, s in sheets.items() if n not in of_bids})}
    unread = [quoted(n) + " (hidden)" * s.hidden for n, s in sheets.items() if n not in read]
    reader.problems.refuse()
    own = reader.terms
    draft = read_sheet(headers[chosen], layout, extra if own.supplies is None else own, options)
    draft.terms = own
    draft.warnings += [*sheets[chosen].warnings, *own.warnings]
    if unread:
        draft.warnings.append(f"These sheets were not read: {listed(unread)}.")
    return draft


def _lists_items(title: str, header: Header) -> bool:
    """Whether a header such as `name,units,price` is the seller's, though it could head bids."""
    named = "bidder" in header.found and header.key("bidder") == "name"
    return named and "bundle" not in header.found and is_items_title(title)


def _chosen(sheets: dict[str, Sheet], headers: dict[str, Header], wanted: str | None) -> str:
    if not sheets:
        raise InputError("is empty")
    if wanted is not None and wanted not in sheets:
        hint = suggestion(wanted, sheets) or f"; choose from {listed(map(quoted, sheets))}"
        raise InputError(f"no sheet with any content is called {quoted(wanted)}{hint}", "--sheet")
    visible = {name: header for name, header in headers.items() if not sheets[name].hidden}
    if wanted is None and any(not sheet.hidden for sheet in sheets.values()):
        if headers and not visible:
            shown = listed(map(quoted, headers))
            raise InputError(f"only hidden sheets hold bids: {shown}; choose one with --sheet")
        sheets, headers = {n: sheet for n, sheet in sheets.items() if not sheet.hidden}, visible
    titled = [name for name in sheets if heading_key(name) in ("bids", "gebote")]
    with_bidders = [name for name in headers if "bidder" in headers[name].found]
    names = [wanted] if wanted else titled or with_bidders or list(headers) or list(sheets)[:1]
    if len(names) > 1:
        shown = listed(map(quoted, names))
        raise InputError(f"the sheets {shown} all hold bids; choose one with --sheet")
    if names[0] not in headers:
        raise no_header(sheets[names[0]])
    return names[0]
