"""What a scenario's story is about, so that a page can open on it."""

import re
from collections.abc import Iterable

import mechanisms
from ui.app.session import NamedAuction


def mechanism(selected: NamedAuction, besides: str) -> str | None:
    """The mechanism that the story names, other than one that the page shows anyway."""
    return _named(selected, (name for name in mechanisms.names(cautionary=True) if name != besides))


def bidder(selected: NamedAuction) -> str | None:
    """The bidder that the story names."""
    return _named(selected, selected.market.bidders, re.NOFLAG)


def _named(
    selected: NamedAuction, names: Iterable[str], flags: re.RegexFlag = re.IGNORECASE
) -> str | None:
    """Of several the longest, since "greedy-clarke" holds "greedy" too."""
    if selected.scenario is None:
        return None
    text = selected.market.description
    found = (name for name in names if re.search(rf"\b{re.escape(name)}\b", text, flags))
    return max(found, key=len, default=None)
