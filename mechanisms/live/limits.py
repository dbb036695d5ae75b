"""What a hall accepts, since strangers can reach it."""

import json
import unicodedata
from collections.abc import Mapping
from typing import Any

from auction import InputError
from auction.base.text import printable, quoted

MAX_BIDS = 50
"""The alternatives of one bidder."""

MAX_LINES = 1000
"""The lines of one bidder, over all its groups of alternatives."""

MAX_PACKAGES = 5000
"""The packages that one bidder's lines may make, under a mechanism that is not exact."""

MAX_BIDDERS = 2000
"""The seats in one sale or class. As many again may have been removed."""

MAX_NAME = 60
"""The characters in a bidder's name."""

MAX_TEXT = 500
"""The characters in a public value, its source, a class's title, or a reason."""

MAX_JOINS = 3
"""The seats that one browser may take with one code."""


def checked_text(text: object, place: str, limit: int = MAX_TEXT, *, needed: bool = True) -> str:
    """One line of text, with its white space tidied."""
    if not isinstance(text, str):
        raise InputError(f"must be text, but is {quoted(text)}", place)
    line = " ".join(text.split())
    if len(line) > limit:
        raise InputError(f"has {len(line):,} characters, and the limit is {limit}", place)
    if printable(line) != line:
        raise InputError(f"{quoted(line)} holds a control character", place)
    if needed and not folded(line):
        raise InputError("must not be empty", place)
    return line


def checked_count(count: object, place: str, most: int) -> int:
    """A whole number from 1 to `most`."""
    if isinstance(count, bool) or not isinstance(count, int) or not 1 <= count <= most:
        raise InputError(f"must be a whole number from 1 to {most:,}, but is {count!r}", place)
    return count


def folded(name: str) -> str:
    """A name without case or invisible marks, so that two that differ only so count as one."""
    plain = unicodedata.normalize("NFKC", name).casefold()
    return " ".join("".join(c for c in plain if unicodedata.category(c) != "Cf").split())


def checked_data(given: Mapping[str, Any] | None, place: str) -> dict[str, Any]:
    """Names and values as JSON data."""
    try:
        return json.loads(json.dumps(dict(given or {}), allow_nan=False))
    except (TypeError, ValueError):
        raise InputError("must be numbers or text, so as to be recorded", place) from None
