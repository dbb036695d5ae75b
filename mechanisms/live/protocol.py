"""The hashes that bind a sale, in the order of RFC 3797. Records hold them: never change one."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from auction import Bid, Lottery
from mechanisms.live.limits import folded

VERSION = 2
"""That of a new sale. It stands in the announcement, and every later hash rests on that."""


def version_of(announcement: Mapping[str, Any]) -> int:
    """The protocol under which a sale is held, from start to end."""
    return announcement.get("protocol", 1)


def digest(tag: str, data: Any) -> str:
    """SHA-256 of `truthful-auctions/1/TAG`, a line feed, and the data as canonical JSON."""
    text = json.dumps(_whole(data), sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(f"truthful-auctions/1/{tag}\n{text}".encode()).hexdigest()


def _whole(data: Any) -> Any:
    """14.0 as 14, since JSON tools do not keep the two apart."""
    if isinstance(data, float):
        return int(data) if data.is_integer() and abs(data) < 2**53 else data
    if isinstance(data, dict):
        return {name: _whole(value) for name, value in data.items()}
    return list(map(_whole, data)) if isinstance(data, list | tuple) else data


def bid_data(bids: Iterable[Bid]) -> list[dict[str, Any]]:
    """Bids as they are hashed and stored."""
    return [{"bundle": dict(bid.bundle), "value": bid.value} for bid in bids]


def written_data(document: Any) -> list[dict[str, Any]] | None:
    """The same for one bidder's entry in a scenario, or None if it is not a list of alternatives.

    The hall takes only such lists. Bids in another language have no receipt, whatever they
    expand to, since a mechanism may read them as they are written.

    >>> written_data([{"bundle": ["a"], "value": 5}]), written_data({"additive": {"a": 5}})
    ([{'bundle': {'a': 1}, 'value': 5}], None)
    """
    if not isinstance(document, list):
        return None
    return [bid | {"bundle": _units(bid["bundle"])} for bid in document]


def _units(bundle: Any) -> dict[str, int]:
    return dict(bundle) if isinstance(bundle, Mapping) else dict.fromkeys(bundle, 1)


def list_digest(names: Sequence[str], salt: str) -> str:
    """Stands for the listed bidders in the announcement, which every bidder may read."""
    return digest("bidders", {"names": names, "salt": salt})


def receipt_digest(announcement: str, bidder: str, bids: Any, nonce: str) -> str:
    """A receipt. Without the nonce, a small bid could be found by guessing."""
    data = {"announcement": announcement, "bidder": bidder, "bids": bids, "nonce": nonce}
    return digest("receipt", data)


def events_digest(events: Sequence[Mapping[str, Any]]) -> str:
    """Stands for all that happened up to the close, and so for who had a seat, in which order."""
    kinds = [event["kind"] for event in events]
    return digest("events", events[: kinds.index("closed") + 1] if "closed" in kinds else events)


def board_digest(announcement: str, receipts: Sequence[str], events: str) -> str:
    """B, for the sorted receipts that count."""
    return digest("board", {"announcement": announcement, "receipts": receipts, "events": events})


def lottery_digest(board: str, lottery: Lottery, salt: str) -> str:
    """L, for every entry with its price and ticks, but not the draw."""
    entries = lottery.to_dict()["entries"]
    data = {"board": board, "length": lottery.length, "entries": entries, "salt": salt}
    return digest("lottery", data)


def plain_value(public_value: str | None) -> str:
    """Only the letters and digits count, so that a host gains no second draw from a comma.

    >>> plain_value("3, 1, 6 AB") == plain_value("3 1 6 ab")
    True
    """
    return "".join(filter(str.isalnum, folded(public_value or "")))


def counted_value(public_value: str | None, form: Mapping[str, int] | None) -> str:
    """What the draw takes from a value. In an announced form, numbers keep their boundaries.

    >>> counted_value("3, 16", {"count": 2, "least": 1, "most": 49})
    '3./16./'
    """
    if form is None:
        return plain_value(public_value)
    numbers = re.findall("[0-9]+", public_value or "")
    return "".join(f"{number.lstrip('0') or 0}./" for number in numbers)


def seed_from(
    announcement: str,
    board: str,
    lottery: str | None,
    public_value: str | None,
    form: Mapping[str, int] | None = None,
) -> int:
    """The first 53 bits of the hash of A, B, L and the public value."""
    data = [announcement, board, lottery, counted_value(public_value, form)]
    return int(digest("seed", data), 16) >> (256 - 53)


def last_digest(announcement: str, seed: int | None, events: Sequence[Mapping[str, Any]]) -> str:
    """E, for every event of a sale that is over. The seed stands for B, L and the public value."""
    return digest("end", {"announcement": announcement, "seed": seed, "events": events})
