"""A sheet as rows of text, whether it came from CSV, a workbook or a data frame."""

import json
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Self

from auction.base.arrays import Ints

Row = tuple[int, Sequence[str]]

_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


class Number(str):
    """A cell that was stored as a number, so that no locale applies to its text."""

    __slots__ = ()

    @classmethod
    def of(cls, value: float) -> "Number":
        """The shortest text that reads back as `value`."""
        return cls(repr(value).removesuffix(".0"))


class UnreadableCell(str):
    """A cell with no usable content. Its text is the cause."""

    __slots__ = ()


class MergedDown(str):
    """An empty cell that is merged with the one above it. The range's `text` is in `column`."""

    text: str
    column: int

    @classmethod
    def of(cls, text: str, column: int) -> Self:
        """The cell that stands for a range's text."""
        cell = cls()
        cell.text, cell.column = text, column
        return cell


class MergedAcross(MergedDown):
    """An empty cell of a merged range, to the right of its first column."""


def filled_down(cell: str) -> str:
    """A cell, or the text above that it is merged with."""
    return cell.text if type(cell) is MergedDown else cell


def folded(cell: str) -> str:
    """A cell as an option names it, in any case of letters and with any spacing."""
    return " ".join(filled_down(cell).split()).casefold()


@dataclass(frozen=True)
class Sheet:
    """Numbered rows that can be gone through more than once.

    `place` words a row's number, a column's position and its heading for a message. `plain` says
    that a lone point is a decimal point unless other cells show otherwise. In a `ragged` sheet,
    a row that is longer than the header has lost a pair of quotes. `warnings` are for whoever
    uses the sheet to pass on. A large sheet may give the rows below one as `columns` of a width.
    `percentages` has the row and column of each number that is shown times 100, and
    `currencies` the sign of each that is formatted as money.
    """

    kind: str
    rows: Callable[[], Iterator[Row]]
    length: int
    place: Callable[[int, int, str], str]
    plain: bool = False
    ragged: bool = False
    hidden: bool = False
    warnings: tuple[str, ...] = ()
    title: str = ""
    columns: Callable[[int, int], tuple[Ints, list[Any]]] | None = None
    percentages: Collection[tuple[int, int]] = ()
    currencies: Mapping[tuple[int, int], str] = field(default_factory=dict)


def tidy(cell: str) -> str:
    """Text without the differences that a reader cannot see."""
    if type(cell) is UnreadableCell:
        raise ValueError(cell)
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
    return " ".join(cell.split())


def exact_name(text: str) -> str | None:
    """The name in a JSON string, which is how a sheet holds one that would not survive as it is."""
    if len(text) > 2 and text[0] == text[-1] == '"':
        with suppress(ValueError):
            return json.loads(text).encode().decode()
    return None


def name_cell(name: str, quote: bool = False) -> str:
    """A name as text from which `exact_name` or `tidy` gets it back."""
    safe = name.isprintable() and name == tidy(name)
    if safe and not quote and not name.startswith('"'):
        return name
    return json.dumps(name, ensure_ascii=not safe)


def guarded(text: str) -> str:
    """Text behind an apostrophe where a spreadsheet would run it as a formula.

    >>> guarded("=1+1"), unguarded("'=1+1")
    ("'=1+1", '=1+1')
    """
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """The text that `guarded` was given."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
