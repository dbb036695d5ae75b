"""Words in place of a price, such as `Included`, which the owner may say mean 0."""

import re

from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, cause, several
from auction.formats.sheets.cells.amounts import is_amount, is_no_bid
from auction.formats.sheets.cells.grid import folded

_WORD = re.compile(r"[^\W\d_]{3}|[^\W\d_\x00-\x7f]")
_COSTLESS = re.compile(
    r"^\W*(?:in[ck]l|inc\b|free|no (?:charge|cost)|n/c\b|foc\b|gratis|compris|enthalten)", re.I
)


class PriceWords:
    """The words that the option `free` gives."""

    def __init__(self, options: ReadOptions) -> None:
        self._free = set(map(folded, several(options.get("free"))))

    def is_free(self, cell: str) -> bool:
        """Whether a cell is to be read as 0."""
        return bool(self._free) and type(cell) is str and folded(cell) in self._free


def worded_price(error: ValueError, cell: str, *others: Answer) -> ValueError:
    """The fault of a price as a question, if its cell holds words.

    With no `others` to choose from, 0 is offered only for words that speak of it.
    """
    costless = bool(_COSTLESS.search(cell[:200]))
    worded = _WORD.search(cell[:200]) and not is_amount(cell)
    if type(cell) is not str or not (costless or (others and (worded or is_no_bid(cell)))):
        return error
    free = Answer("it costs nothing extra, and counts as 0", {"free": [cell.strip()]})
    answers = [*others, *[free] * (not is_no_bid(cell))]
    return ValueError(cause("exclude", str(error)[0].upper() + str(error)[1:], *answers))
