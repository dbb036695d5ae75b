"""Amounts and counts that were typed, read as a sheet's are. Nothing is guessed or rounded."""

from collections.abc import Callable
from contextlib import suppress

from auction.base.text import quoted
from auction.formats.common.questions import plain
from auction.formats.sheets.cells.amounts import AmountReader
from ui.hall.display import amount


class Ambiguous(ValueError):
    """Text such as 1,200. Its `readings` are what it could mean, each written in one way only."""

    def __init__(self, text: str, readings: list[str]) -> None:
        super().__init__(f"{quoted(text)} could be {' or '.join(readings)}. Which do you mean?")
        self.readings = readings


def read_amount(text: str, what: str = "the price") -> float:
    """An amount. It raises ValueError with the cause.

    >>> read_amount("12,50"), read_amount("1,200.50"), read_amount("1.200,50")
    (12.5, 1200.5, 1200.5)
    """
    return _read(text, lambda reader: reader.money(text, what))


def read_count(text: str, what: str = "the number of units", least: int = 1) -> int:
    """A whole number. It raises ValueError with the cause."""
    return int(_read(text, lambda reader: reader.count(text, what, least)))


def _read(text: str, read: Callable[[AmountReader], float]) -> float:
    readings = set()
    for mark in ".,":
        with suppress(ValueError):
            readings.add(AmountReader(tuple, mark).money(text))
    if len(readings) > 1:
        raise Ambiguous(text, [amount(each, grouped=False) for each in sorted(readings)[::-1]])
    try:
        return read(AmountReader(tuple))
    except ValueError as error:
        raise ValueError(plain(str(error))) from None
