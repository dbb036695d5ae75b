"""Read a packing file, or any auction file."""

import os
import re

from auction.base import limits
from auction.formats import loads as loads_auction
from auction.formats.common.json_text import parse
from auction.formats.common.source import as_utf8, attributed, file_bytes, is_workbook
from auction.packing.problem.instance import Instance

_PACKING_FIELDS = {"capacities", "edges", "links", "requests"}
_MENTIONS_ONE = re.compile(rf'"(?:{"|".join(_PACKING_FIELDS)})"\s*:'.encode(), re.IGNORECASE)


def read(path: str | os.PathLike[str]) -> Instance:
    """The instance in a packing file, or the auction in any file that `auction.read` takes.

    Parameters
    ----------
    path : str or path-like
        The file to read.

    Returns
    -------
    Instance
        The problem. An auction is converted by `Instance.from_auction`.
    """
    with attributed(os.fspath(path)):
        return loads(file_bytes(path), os.fspath(path))


def loads(data: bytes | str, name: str = "") -> Instance:
    """`read` for content that is already in memory.

    Parameters
    ----------
    data : bytes or str
        The content of a file.
    name : str, optional
        What messages call the content.

    Returns
    -------
    Instance
        The problem.

    Examples
    --------
    >>> loads('{"capacities": {"a": 1}, "edges": [{"vertices": ["a"], "weight": 3}]}')
    <Instance: 1 edge, 1 vertex, k = 1>
    """
    with attributed(name):
        text, warnings = (b"", []) if is_workbook(data) else as_utf8(data)
        # A large auction has a reader of its own that needs less memory than `parse`.
        if text.lstrip().startswith(b"{") and _MENTIONS_ONE.search(text):
            lists = text.count(b'"vertices"') + text.count(b'"source"')
            limits.check_limit(lists, limits.MAX_BIDS, "edges, outcomes, links and requests")
            document = parse(text)
            if "bidders" not in document:
                return Instance.from_dict(document, warnings=warnings)
    return Instance.from_auction(loads_auction(data, name))
