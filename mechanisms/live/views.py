"""What the hall hands back: immutable, and holding only what its reader may see."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

from auction import Bid

State = Literal["waiting", "open", "closed", "fixed", "drawn", "settled", "cancelled", "removed"]
"""`waiting`: for a class's next round. `fixed`: the lottery awaits the draw. `drawn`: the seed is
known, and the outcome not yet. `removed` is said only to the bidder who was."""


@dataclass(frozen=True)
class Sale:
    """A new sale or class. `keys` maps each listed bidder to its key, which is given only once."""

    id: str
    keys: Mapping[str, str] = field(repr=False)
    code: str | None
    digest: str | None


@dataclass(frozen=True)
class Receipt:
    """Proof of a stored bid. `digest` hashes the announcement, bidder, bids and nonce."""

    digest: str
    sale: str
    announcement: str
    bidder: str
    bids: tuple[Bid, ...]
    nonce: str
    time: datetime

    def to_dict(self) -> dict[str, Any]:
        """The receipt as JSON data, for its bidder to keep."""
        bids = [{"bundle": dict(bid.bundle), "value": bid.value} for bid in self.bids]
        return vars(self) | {"bids": bids, "time": self.time.isoformat()}


class Board(list[str]):
    """The sorted receipts that count. `digest` is B, which also covers the `events` digest."""

    def __init__(self, receipts: Iterable[str], digest: str, events: str) -> None:
        super().__init__(receipts)
        self.digest, self.events = digest, events


@dataclass(frozen=True)
class Status:
    """What a bidder's page polls. It needs drawing again only when this differs."""

    state: State
    sale: str | None
    round: int
    deadline: datetime | None
    receipt: str | None


@dataclass(frozen=True)
class Notice:
    """All that is public about one sale. It names no bidder.

    `announcement` is the JSON data of which `digest` is the hash A. Its `draw` is `none`,
    `lottery` (fixed before the public value) or `seed` (run after it). It also has `rules` as
    data, `max_bids`, `public_source` and `truthful`.
    """

    sale: str
    state: State
    title: str
    mechanism: str
    side: str
    items: Mapping[str, int]
    rules: tuple[str, ...]
    deadline: datetime | None
    announcement: Mapping[str, Any]
    digest: str
    board: Board | None
    lottery_digest: str | None
    public_value: str | None
    seed: int | None
    events: tuple[str, ...]
    market: int
    """Its number among the markets of a class's round, from 1."""


@dataclass(frozen=True)
class Seat:
    """A bidder's own page. `values` are those dealt to it in a class, and are costs when buying."""

    name: str
    title: str
    kind: Literal["sale", "class"]
    status: Status
    notice: Notice | None
    receipt: Receipt | None
    values: tuple[Bid, ...] | None
    seats: int
    """How many there are in its sale or class, so that a crowd's pages can poll less often."""


@dataclass(frozen=True)
class Attendee:
    """One line of the host's list, with no amounts. `sale` is the market that it is in now."""

    name: str
    arrived: bool
    has_bid: bool
    removed: bool
    sale: str | None


@dataclass(frozen=True)
class Overview:
    """A sale, or a class in its latest round, with no names. A host's page polls this.

    `sales` are the round's markets, and `state` is that of the one furthest behind. `may_join` is
    whether it can have a code now, even if that is withdrawn. `playing` counts the `seats` that
    are in the sale or round, which leaves out students who joined after it started.
    """

    id: str
    kind: Literal["sale", "class"]
    title: str
    created: datetime
    code: str | None
    state: State
    round: int
    sales: tuple[str, ...]
    deadline: datetime | None
    seats: int
    arrived: int
    have_bid: int
    may_join: bool
    playing: int
