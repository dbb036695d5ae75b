"""What a scenario's story is about, so that a page can open on it."""

import re
from collections.abc import Iterable

import mechanisms
from ui.app.session import NamedAuction, bundled


def mechanism(selected: NamedAuction, besides: str = "") -> str | None:
    """The mechanism that the story names, other than one that the page shows anyway.

    An edited copy keeps it, unless it is broken on purpose.
    """
    names = mechanisms.names(cautionary=selected.scenario is not None)
    return _named(selected, (name for name in names if name != besides))


def bidder(selected: NamedAuction) -> str | None:
    """The bidder that the story names, best of all with its capitals."""
    names = selected.market.bidders if selected.scenario else ()
    return _named(selected, names, re.NOFLAG) or _named(selected, names)


def _named(
    selected: NamedAuction, names: Iterable[str], flags: re.RegexFlag = re.IGNORECASE
) -> str | None:
    """Of several the longest, since "greedy-clarke" holds "greedy" too."""
    text = next((s.market.description for s in bundled() if s.key == selected.origin), "")
    found = (name for name in names if re.search(rf"\b{re.escape(name)}\b", text, flags))
    return max(found, key=len, default=None)
