"""Money and counts as spreadsheets write them in any locale."""

import re
import unicodedata
from collections.abc import Callable, Iterable

from auction.base import limits
from auction.base.text import number, quoted
from auction.formats.common.questions import Answer, cause
from auction.formats.sheets.cells.grid import Number, tidy

_SIGN = (
    r"(?:[A-Z]{0,3}[$¢-¥\u20a0-\u20c0฿円元]|(?i:usd|eur|euros?|gbp|chf|jpy|cny|inr|cad|aud|nzd|sek"
    r"|nok|dkk|pln|czk|huf|brl|mxn|zar|krw|sgd|hkd|zł|kč|ft|kr\.?|fr\.?|rs\.?))"
)
_AMOUNT = re.compile(
    rf"(?P<sign>[-−+(]?) ?(?P<before>{_SIGN})? ?(?P<inner>[-−(]?) ?"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?:(?<=[.,])[-–]{1,2})?(?P<power>[eE][+-]?[0-9]+)?"
    rf" ?(?P<after>{_SIGN})?(?P<last>[-)]?)"
)
_FORMS = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?P<by>[{other}' ])(?:[0-9]{{3}}(?P=by))*[0-9]{{3}}{lakhs})"
        rf"(?:[{mark}][0-9]*)?"
    )
    for mark, other, lakhs in ((".", ",", "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"), (",", ".", ""))
}
_PLAIN = re.compile(r"[0-9]{1,30}(\.[0-9]+)?")
_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_NO_BID = {"", "x", "na", "nb", "nq", "no", "none", "nobid", "noquote", "nooffer", "pass", "ka"}
_WORDS = {".": "point", ",": "comma"}


class AmountReader:
    """Reads the numbers of one sheet, which must agree on their decimal mark and currency.

    `1,200` is settled by the `decimal` option, or else by any of the sheet's `cells` that can
    be read in only one way. Each method raises ValueError with the cause.

    >>> AmountReader(lambda: ["1,200", "9.50"]).money("$1,200")
    1200.0
    """

    def __init__(
        self, cells: Callable[[], Iterable[str]], decimal: str | None = None, plain: bool = False
    ) -> None:
        self._cells: Callable[[], Iterable[str]] | None = cells
        self.mark = _MARKS.get(decimal or "")
        self._witness = "--decimal"
        self._plain = plain
        self._currency = ""

    def money(self, cell: str, what: str = "the value", *, signed: bool = False) -> float:
        """A finite amount, which is not negative unless it is `signed`."""
        if (found := _PLAIN.fullmatch(cell)) and (self.mark == "." or not found[1]):
            return float(cell)
        text = tidy(cell)
        if not text:
            raise ValueError(f"{what} is missing")
        amount = float(cell) if type(cell) is Number else self._written(text, what)
        if amount < 0 and not signed:
            raise ValueError(f"{what} must not be negative, but is {quoted(text)}")
        if not abs(amount) <= limits.MAX_VALUE:
            most = number(limits.MAX_VALUE)
            raise ValueError(f"{what} must be finite and at most {most}, but is {quoted(text)}")
        return amount

    def count(self, cell: str, what: str, least: int = 1) -> int:
        """A whole number of units."""
        amount = self.money(cell, what)
        if not amount.is_integer() or not least <= amount <= limits.MAX_UNITS:
            span = f"from {least} to {limits.MAX_UNITS:,}"
            raise ValueError(f"{what} must be a whole number {span}, but is {quoted(cell)}")
        return int(amount)

    def _written(self, text: str, what: str) -> float:
        found, readings = _readings(text)
        if not found or not readings:
            raise ValueError(f"{what} must be a finite number, but is {quoted(text)}")
        if currency := found["before"] or found["after"]:
            self._check_currency(currency, text)
        if len(readings) == 1 and not self.mark:
            self.mark, self._witness = next(iter(readings)), quoted(text)
        mark = self.mark
        if not mark:
            mark = "." if readings["."] == readings[","] else self._settled(found, readings)
        if mark not in readings:
            raise ValueError(
                f"{what} {quoted(text)} does not have the decimal {_WORDS[mark]} "
                f"that {self._witness} calls for"
            )
        negative = found["sign"] not in ("", "+") or found["inner"] or found["last"]
        return -readings[mark] if negative else readings[mark]

    def _settled(self, found: re.Match[str], readings: dict[str, float]) -> str:
        cells, self._cells = self._cells, None
        for cell in cells() if cells else ():
            if type(cell) is str and len(marks := _readings(tidy(cell))[1]) == 1:
                self.mark, self._witness = next(iter(marks)), quoted(cell.strip())
                return self.mark
        comma, before, after = "," in found["digits"], found["before"], found["after"]
        if (comma and before in ("$", "US$", "£", "¥")) or (
            not comma and self._plain and not after
        ):
            return "."
        if not comma and not self._plain and after == "€":
            return ","
        raise ValueError(
            cause(
                "decimal",
                f"{quoted(found[0])} could be {readings['.']:g} or {readings[',']:g}",
                Answer(f"it is {readings['.']:g}", {"decimal": "point"}),
                Answer(f"it is {readings[',']:g}", {"decimal": "comma"}),
            )
        )

    def _check_currency(self, sign: str, text: str) -> None:
        currency = currency_named(sign)
        self._currency = self._currency or currency
        if currency != self._currency:
            raise ValueError(f"{quoted(text)} is not in {self._currency}, as the rows above are")


def currency_named(sign: str) -> str:
    """One spelling for the signs and codes of a currency."""
    currency = sign.strip().upper().rstrip(".")
    same = {"USD": "$", "US$": "$", "EUR": "€", "EURO": "€", "EUROS": "€", "GBP": "£"}
    return same.get(currency, currency)


def currency_in(cell: str) -> str:
    """The currency that a cell's text names beside its amount, if any."""
    found = _readings(" ".join(cell.split()))[0]
    return currency_named(found["before"] or found["after"] or "") if found else ""


def currency_of_format(code: str) -> str:
    """The currency that a workbook's number format shows, if any.

    >>> [currency_of_format(c) for c in ('[$€-407]#,##0', '"$"0.00', '0 "CHF"', '[$-409]0 "kg"')]
    ['€', '$', 'CHF', '']
    """
    if found := re.search(r"\[\$([^\]-]+)", code):
        return currency_named(found[1])
    bare = re.sub(r'\[[^\]]*\]|[_*].|["\\]', "", code.split(";")[0])
    found = re.search(rf"(?<![A-Za-z]){_SIGN}(?![A-Za-z])", bare)
    return currency_named(found[0]) if found and found[0] != "ft" else ""


def is_amount(cell: str) -> bool:
    """Whether a cell is a number in some locale."""
    return type(cell) is Number or bool(_readings(" ".join(cell.split()))[1])


def is_no_bid(cell: str) -> bool:
    """Whether a cell says that there is no price."""
    return "".join(filter(str.isalnum, cell[:40])).casefold() in _NO_BID


def _readings(text: str) -> tuple[re.Match[str] | None, dict[str, float]]:
    """The parts of an amount, and its size under each decimal mark that fits."""
    if not text.isascii():  # full-width digits are digits, but a raised one is a footnote
        wide = (unicodedata.normalize("NFKC", c) if c >= "\uff00" else c for c in text[:401])
        text = "".join(wide).replace("\u2019", "'")
    found = _AMOUNT.fullmatch(text) if len(text) <= 400 else None
    if not found or not found["digits"].strip(".,' "):
        return None, {}
    readings = {}
    for mark, form in _FORMS.items():
        if form.fullmatch(found["digits"]):
            whole, _, fraction = found["digits"].partition(mark)
            if whole.isdigit() or not whole or not found["power"]:
                whole = re.sub("[^0-9]", "", whole)
                readings[mark] = float(f"0{whole}.{fraction}{found['power'] or ''}")
    return found, readings
