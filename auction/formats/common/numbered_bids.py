"""What CATS and REL share: plain prices, counts in a header, and bidders without names."""

import re

from auction.base import limits
from auction.base.errors import InputError
from auction.base.text import counted, listed, number, quoted
from auction.formats.common.draft import Draft

_PRICE = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def plain_price(word: str) -> float:
    """A price such as `12.5` or `1.2e+06`. Raises ValueError with the cause."""
    if not _PRICE.fullmatch(word):
        raise ValueError(f"the price {quoted(word)} is not a finite number such as 12.5")
    price = float(word)
    if price < 0:
        raise ValueError(f"the price must not be negative, but is {quoted(word)}")
    if price > limits.MAX_VALUE:
        raise ValueError(f"the price must be at most {number(limits.MAX_VALUE)}: {quoted(word)}")
    return price


def is_whole(word: str) -> bool:
    """Whether a word is a whole number of a sensible length, with no sign."""
    return word.isdecimal() and word.isascii() and len(word) <= 18


def header_count(word: str, things: str, line: int) -> int:
    """A count that a header states."""
    if not is_whole(word):
        cause = f"the number of {things} must be a whole number, but is {quoted(word)}"
        raise InputError(cause, f"line {line}")
    return int(word)


def bidder_name(position: int) -> str:
    """The name of a bidder in a file that gives none."""
    return f"bidder{position}"


def warn_of_counts(draft: Draft, stated_bids: int | None, lines_with_repeats: list[int]) -> None:
    """Warn where the header miscounts the bids, and where a bid names an item twice."""
    if stated_bids is not None and stated_bids != len(draft.values):
        draft.warnings.append(
            f"The header says {counted(stated_bids, 'bid')}, "
            f"but the file holds {len(draft.values):,}."
        )
    if lines_with_repeats:
        where = listed(map(str, lines_with_repeats))
        draft.warnings.append(f"An item that stands twice in a bid counts once: line {where}.")
