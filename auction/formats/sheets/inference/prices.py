"""Prices that may not be what they seem: a quote of 0 or none, and amounts in two currencies."""

import re
from collections.abc import Collection

from auction.base.text import listed, quoted
from auction.formats.common.draft import Draft, Problems
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, assumption, cause, several
from auction.formats.common.usual_answers import FREE, NOT_QUOTING
from auction.formats.sheets.cells.amounts import currency_in, currency_named, is_amount
from auction.formats.sheets.cells.headings import heading_words, vocabulary
from auction.formats.sheets.layouts.header import Header

_CURRENCY = vocabulary("currency curr ccy währung devise moneda moeda valuta валюта 币种 幣別 通貨")
_CURRENCIES_OFFERED = 5
_IN_HEADING = re.compile(
    r"[$€£¥₹]|(?<![A-Za-z])(?i:usd|eur|gbp|chf|jpy|cny|inr|cad|aud|nzd|sek|nok|dkk|pln|czk|huf|brl"
    r"|mxn|zar|krw|sgd|hkd|twd)(?![A-Za-z])"
)


def zero_question(place: str, asked: Problems) -> None:
    """Ask what a quote of 0 means."""
    words = "A quote of 0 would win, but often means that a supplier is not quoting"
    asked.add(place, cause("zero", words, NOT_QUOTING, FREE))


def ask_of_zeros(header: Header, draft: Draft, options: ReadOptions, asked: Problems) -> None:
    """In a tender, ask about the first quote of 0."""
    if "zero" not in options and not header.is_ours() and len(zeros := draft.zeros()):
        zero_question(header.place(draft.rows[zeros[0]], header.found["value"][0]), asked)


def warn_of_unpriced(header: Header, draft: Draft, options: ReadOptions) -> None:
    """In a tender, a row that no one prices may be a note or a heading, and no need."""
    columns = [at for at in header.found.get("bundle", ()) if at not in header.added]
    if len(columns) != 1 or not draft.lots:
        return
    heading, offered = header.heading(columns[0]), set(draft.flat)
    rows = {row for row, lot in draft.lots.items() if lot and offered.isdisjoint(lot)}
    if not (rows and heading) or heading in (options.get("exclude") or ()):
        return
    names = list({cells[columns[0]].strip(): 0 for row, cells in header.body() if row in rows})
    needed = Answer("that is needed all the same", {"exclude": {heading: []}}, assumed=True)
    note = Answer("that is not needed", {"exclude": {heading: names}})
    words = f"No one has a price for {listed(map(quoted, names))}"
    draft.warnings.append(assumption("exclude", words, needed, note))


def settle_currency(
    header: Header, columns: Collection[int], options: ReadOptions, asked: Problems
) -> str:
    """The currency of the prices in some columns, by their formats, headings or a column of it."""
    if "currency" in options:
        return options["currency"] or ""
    found, answers = _shown(header, columns), []
    if (at := _currency_column(header, options)) is not None:
        cells = (
            header.columns[1][at].unique().to_pylist() if header.columns else header.cells_of(at)
        )
        said = dict.fromkeys(filter(None, map(str.strip, cells)))
        found = {currency_named(cell): header.place(header.row, at) for cell in said} or found
        for sign in list(found)[:_CURRENCIES_OFFERED] if said else ():
            others = {header.heading(at): [c for c in said if currency_named(c) != sign]}
            answers.append(Answer(f"only the rows in {sign} count", {"exclude": others}))
        header.aside.add(at)
    if len(found) > 1:
        words = f"The prices are in {listed(map(quoted, found))}, and are not converted"
        signs = list(found)[:_CURRENCIES_OFFERED]
        answers += [Answer(f"all are really in {sign}", {"currency": sign}) for sign in signs]
        asked.add(list(found.values())[1], cause("currency", words, *answers))
    return next(iter(found), "")


def _shown(header: Header, columns: Collection[int]) -> dict[str, str]:
    """Each currency that the prices show, and where it first stands."""
    found: dict[str, str] = {}
    for (row, at), sign in header.sheet.currencies.items():
        if at in columns and row > header.row and row not in header.skipped:
            found[sign] = found.get(sign) or header.place(row, at)
    formatted = bool(found)
    for at in list(columns)[:200]:
        # The reader of amounts itself refuses texts in two currencies, so the first will do.
        sign = next(filter(None, map(currency_in, header.filled(at)[:20])), "")
        if not (sign or formatted) and (headed := _IN_HEADING.search(header.cells[at][:200])):
            sign = currency_named(headed[0])
        if sign:
            found.setdefault(sign, header.place(header.row, at))
    return found


def _currency_column(header: Header, options: ReadOptions) -> int | None:
    ignored = several(options.get("ignore"))
    taken = {at for columns in header.found.values() for at in columns}
    for at, heading in enumerate(header.cells[:200]):
        words = heading_words(heading)
        free = at not in taken and heading.strip() not in ignored
        named = free and len(words) < 3 and not _CURRENCY.isdisjoint(words)
        if named and not any(map(is_amount, header.filled(at)[:5])):
            return at
    return None
