"""Selling or buying: read the wrong way, a tender goes to the dearest."""

import os
import re
from typing import Literal

from auction.base.text import quoted
from auction.formats.common.draft import Draft, Problems, SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Hint, assumption, cause
from auction.formats.common.usual_answers import BUY, SELL
from auction.formats.sheets.cells.headings import COSTS, SUPPLIERS, heading_words, vocabulary
from auction.formats.sheets.layouts.header import Header, top_rows

BUYING_MARK, BUYING_PRICE_MARK = "cost (buying)", "price (buying)"
"""The headings by which a written sheet says that it buys."""
_TENDERS = SUPPLIERS | vocabulary(
    "tender tenders tendered lane lanes procurement rfq rfp freight haulage ausschreibung "
    "vergabe fracht licitación licitação appalto aanbesteding przetarg upphandling тендер"
)
_COMPOUNDS = re.compile(r"lieferant|ausschreibung|.kosten$|^kosten.|^fracht|leverancier")
_PHRASES = re.compile(r"appel d offres?|reverse auction|lowest (bid|price|offer)|request for")
_OF_FREIGHT = vocabulary("carrier carriers route routes rate origin destination loads")
_FAINT = _OF_FREIGHT | vocabulary(
    "fee ask seller sellers contract works soumissionnaire licitador licitante"
)


def check_side(
    header: Header, sellers: str, asked: Problems, warnings: list[str]
) -> Literal["buy"] | None:
    """The side, if the sheet marks it. Ask where it speaks of buying, and warn where it may.

    `sellers` is the heading of a column that says that every row sells.
    """
    marks = BUYING_MARK, BUYING_PRICE_MARK
    if "value" in header.found and header.heading(header.found["value"][0]) in marks:
        return "buy"
    read = {at for columns in header.found.values() for at in columns}
    above = [c for row, cells in top_rows(header.sheet) if row < header.row for c in cells[:20]]
    texts = [(cell, at in read) for at, cell in enumerate(header.cells[:500])]
    texts += [(text, False) for text in (*above, header.sheet.title)]
    matrix = "value" not in header.found
    strong = [text for text, used in texts if _speaks_of_buying(text, used or matrix)]
    faint = [text for text, _ in texts if not (_FAINT | COSTS).isdisjoint(heading_words(text))]
    if len({word for text in faint for word in heading_words(text)} & _OF_FREIGHT) > 1:
        strong += faint
    if sellers or strong:
        said = f"says under {quoted(sellers)} that every row sells"
        said = said if sellers else f"speaks of {quoted(strong[0].strip())}"
        words = f"The sheet {said}, so the lowest price may be the one to win"
        asked.add(header.sheet.place(header.row, -1, ""), cause("side", words, BUY, SELL))
    elif faint:
        warnings.append(_read_as_selling(f"the sheet speaks of {quoted(faint[0].strip())}"))
    return None


def warn_of_file_name(name: str, draft: Draft, extra: SellerTerms, options: ReadOptions) -> None:
    """Warn where only a sheet's file name speaks of buying."""
    name = os.path.basename(name)
    settled = "side" in options or "side" in draft.terms.rules | extra.rules
    warned = any(isinstance(w, Hint) and w.question.topic == "side" for w in draft.warnings)
    if not (settled or warned) and _speaks_of_buying(name, True):
        draft.warnings.append(_read_as_selling(f"the file is called {quoted(name)}"))


def _speaks_of_buying(text: str, costs_count: bool) -> bool:
    """A seller may note a `Shipping cost` too, so costs count alone, or in a read column."""
    words = heading_words(text)
    if not _TENDERS.isdisjoint(words) or _PHRASES.search(" ".join(words)):
        return True
    if any(map(_COMPOUNDS.search, words)) and (costs_count or "kosten" not in "".join(words)):
        return True
    quotes = not {"quotes", "quotation", "quotations"}.isdisjoint(words)
    return quotes or (not COSTS.isdisjoint(words) and (costs_count or len(words) == 1))


def _read_as_selling(reason: str) -> Hint:
    words = f"The highest bids win, though {reason}"
    return assumption("side", words, SELL._replace(assumed=True), BUY)
