"""Tell a text file's format from its content."""

import re
from itertools import islice

from auction.formats.common.source import lines

_JSON = re.compile(rb'\s*(?:(\{)\s*(?:["\'}/]|\w+\s*:|$)|\[\s*(?:[\[\]{]|$))')
_CATS_HEADER = re.compile(r"((goods|bids|dummy)[\s:]++\S++\s*+)+", re.IGNORECASE)
_CATS_BID = re.compile(r"\d+\s[^,;]*#")
_NUMBERS = re.compile(r"[\d.][\d\s.,eE+-]*")


def text_format(data: bytes, extension: str) -> str:
    """One of json, sats, cats, rel and csv. The extension only decides where content cannot."""
    if found := _JSON.match(data):
        return "json" if found[1] else "sats"
    uncommented = (line.partition("%")[0].strip() for line in lines(data))
    first, second, *_ = *islice(filter(None, uncommented), 2), "", ""
    if re.fullmatch(r"\d+\s+\d+\s*#", first):
        return "cats"
    # A sheet's title can look like the start of another format, but its header then does not.
    titled = bool(second) and not (_CATS_HEADER.fullmatch(second) or second[0].isdigit())
    if not titled and (_CATS_HEADER.fullmatch(first) or _CATS_BID.fullmatch(first)):
        return "cats"
    if not titled and _NUMBERS.fullmatch(first) and extension not in ("csv", "tsv", "json"):
        return "rel"
    return extension if extension in ("json", "cats") and "," not in first else "csv"
