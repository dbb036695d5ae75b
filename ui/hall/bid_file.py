"""The template that a bidder can fill in, and the bid in a file that comes back."""

import io
from collections.abc import Mapping
from typing import Any

import auction
from auction import InputError
from auction.base.text import listed, quoted
from auction.formats.sheets.template import write_template
from mechanisms import live
from mechanisms.live.announcement import Announcement
from mechanisms.live.written_bids import alone


def template(_: live.Hall, announcement: Mapping[str, Any]) -> bytes:
    """The workbook of `auction template`, with the sale's items."""
    write_template(file := io.BytesIO(), alone(Announcement(announcement), []))
    return file.getvalue()


def bid_in(
    _: live.Hall, announcement: Mapping[str, Any], name: str, content: bytes, mark: str
) -> tuple[Any, list[str]]:
    """The bids of the one bidder in a file, and the reader's warnings."""
    announced = Announcement(announcement)
    options: dict[str, Any] = {"items": announced.supplies, "side": announced.rules.side}
    options["decimal"] = mark or None
    market = auction.loads(content, name, **options)
    found = {bidder: bids for bidder, bids in market.documents() if bids}
    if len(found) != 1:
        whose = f"those of {listed(map(quoted, found))}" if found else "none"
        raise InputError(f"must hold the bids of one bidder, but holds {whose}", source=name)
    return next(iter(found.values())), list(market.warnings)
