"""Amounts that a visitor types, read as a sheet's are."""

from contextlib import suppress

from auction.formats.sheets.cells.amounts import AmountReader


def amount_text(amount: float | str | None) -> str | None:
    """An amount as a field shows it. Text that could not be read stays as it was typed."""
    return amount if amount is None or isinstance(amount, str) else f"{amount:.15g}"


def read_amount(typed: str | None) -> float | str | None:
    """The amount, or the text itself if it is none.

    Where both decimal marks would fit, it is the point, as everywhere else on the page.

    >>> [read_amount(text) for text in ("1,200", "$1,500.50", "12,50", "1.200 €", " ", "ten")]
    [1200.0, 1500.5, 12.5, 1200.0, None, 'ten']
    """
    if not (typed and typed.strip()):
        return None
    for decimal in (None, "point"):
        with suppress(ValueError):
            return AmountReader(tuple, decimal).money(typed, signed=True)
    return typed


def reading_of(typed: str | None) -> str:
    """How an amount was read, where that is more than was plain from its text."""
    if not (typed and isinstance(amount := read_amount(typed), float)):
        return ""
    with suppress(ValueError):
        if float(typed) == amount:
            return ""
    return f"{typed.strip()} is read as {amount_text(amount)}"
