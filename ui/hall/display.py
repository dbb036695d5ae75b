"""The templates, and how they write amounts, times, hashes and codes. Users' text stays text."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from typing import Any

import jinja2
import segno
from markupsafe import Markup

from auction import AuctionError
from auction.base.text import bundle_text, counted, money, percent, printable
from auction.formats.common.questions import plain
from mechanisms import live

_DIGITS_SHOWN = 32
"""Of a hash: 128 bits."""
_STAGES = {
    "waiting": "waiting for the first round",
    "open": "bidding is open",
    "closed": "bidding has closed",
    "fixed": "waiting for the draw",
    "drawn": "working out the result",
}


def amount(value: float, *, grouped: bool = True) -> str:
    """An amount with all its digits, which can be read in only one way.

    >>> amount(1200), amount(12.5), amount(1.125), amount(1200, grouped=False)
    ('1,200.00', '12.50', '1.1250', '1200')
    """
    whole, _, fraction = f"{Decimal(repr(value)):{',' * grouped}f}".partition(".")
    if not (fraction := fraction.rstrip("0")) and not grouped:
        return whole
    return f"{whole}.{fraction.ljust(4 if len(fraction) == 3 else 2, '0')}"


def short(digest: str) -> Markup:
    """The start of a hash, in groups that can be read aloud."""
    groups = " ".join(digest[n : n + 4] for n in range(0, _DIGITS_SHOWN, 4))
    return Markup('<code class="hash" title="{}">{}</code>').format(digest, groups)


def moment(time: datetime | str) -> Markup:
    """A time in UTC, which the script puts on the visitor's own clock."""
    time = datetime.fromisoformat(time) if isinstance(time, str) else time
    shown = f"{time.day} {time:%b %Y, %H:%M:%S} UTC"
    return Markup('<time datetime="{}">{}</time>').format(time.isoformat(), shown)


def qr(link: str) -> str:
    """The address of a picture of a link."""
    return segno.make_qr(link, error="m").svg_data_uri(light="white", omitsize=True)


def stage(overview: live.Overview) -> str:
    """Where a sale or class stands, in a few words."""
    words = _STAGES.get(overview.state, overview.state)
    return f"Round {overview.round}: {words}" if overview.round else words.capitalize()


def title_of(about: Any) -> str:
    """A sale's or class's title, or a word in its place."""
    return about.title or ("Class" if getattr(about, "kind", "") == "class" else "Auction")


def causes(error: AuctionError) -> Iterator[str]:
    """The lines of an error, with no flag of the command line in them."""
    yield from plain(str(error)).splitlines()


def _as_text(value: Any) -> Any:
    if isinstance(value, str) and not isinstance(value, Markup):
        return "\n".join(map(printable, value.replace("\r\n", "\n").split("\n")))
    return "" if value is None else value


TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("ui.hall"),
    autoescape=True,
    finalize=_as_text,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
TEMPLATES.filters |= {
    each.__name__: each
    for each in (amount, short, moment, qr, stage, title_of, bundle_text, counted, money, percent)
}
TEMPLATES.globals |= {"limits": live.limits}
