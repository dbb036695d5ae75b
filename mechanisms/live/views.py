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
    """A new sale or class.

    Parameters
    ----------
    id : str
        Its id, for the host's calls.
    keys : mapping of str to str
        Each listed bidder's key, which is given only this once.
    code : str or None
        The code to join by, if there is one.
    digest : str or None
        The hash A of a sale's announcement. A class has none.
    """

    id: str
    keys: Mapping[str, str] = field(repr=False)
    code: str | None
    digest: str | None


@dataclass(frozen=True)
class Receipt:
    """Proof of a stored bid.

    Parameters
    ----------
    digest : str
        The hash of the announcement, the bidder, the bids and the nonce.
    sale, announcement : str
        The sale's id, and its hash A.
    bidder : str
        The bidder's name.
    bids : tuple of Bid
        The alternatives, or in another language, the bundle and the value of each line.
    nonce : str
        Random digits, without which the bids could be guessed from the hash.
    time : datetime
        When the bid was taken.
    written : list or dict, optional
        The bids as the JSON data that was hashed.
    """

    digest: str
    sale: str
    announcement: str
    bidder: str
    bids: tuple[Bid, ...]
    nonce: str
    time: datetime
    written: Any = None

    def to_dict(self) -> dict[str, Any]:
        """The receipt as JSON data, for its bidder to keep.

        Returns
        -------
        dict
            The fields by name, with the time in ISO 8601.
        """
        bids = [{"bundle": dict(bid.bundle), "value": bid.value} for bid in self.bids]
        data = vars(self) | {"bids": self.written or bids, "time": self.time.isoformat()}
        del data["written"]
        return data


@dataclass(frozen=True)
class Link:
    """A personal link that is traded for a key.

    Parameters
    ----------
    name, title : str
        The bidder's name, and the title of its sale or class.
    claimed : datetime or None
        When it was spent.
    """

    name: str
    title: str
    claimed: datetime | None


class Board(list[str]):
    """The list of the receipts that count, as published at the close.

    Parameters
    ----------
    receipts : iterable of str
        The receipts' hashes, sorted.
    digest : str
        The hash B, which covers the announcement, the receipts and the events.
    events : str
        The hash of the events up to the close.
    """

    def __init__(self, receipts: Iterable[str], digest: str, events: str) -> None:
        super().__init__(receipts)
        self.digest, self.events = digest, events


@dataclass(frozen=True)
class Status:
    """What a bidder's page polls. It needs drawing again only when this differs.

    Parameters
    ----------
    state : str
        The stage, as in `Overview`, or `removed`.
    sale : str or None
        The sale or market that the bidder is in.
    round : int
        The round of a class, or 0.
    deadline : datetime or None
        When bidding closes, if that is set.
    receipt : str or None
        The hash of the bidder's last receipt.
    """

    state: State
    sale: str | None
    round: int
    deadline: datetime | None
    receipt: str | None


@dataclass(frozen=True)
class Notice:
    """All that is public about one sale. It names no bidder, unless an announced constraint does.

    Parameters
    ----------
    sale, state, title, mechanism, side : str
        The sale's id, its stage as in `Overview`, and what was announced.
    items : mapping of str to int
        Each item's units.
    rules : tuple of str
        The rules in words.
    deadline : datetime or None
        When bidding closes, if that is set.
    announcement : mapping
        The announcement as JSON data. Its `draw` is `none`, `lottery` (fixed before the public
        value) or `seed` (run after it). It also has `rules` as data, `max_bids`, `public_source`
        and `truthful`.
    digest : str
        The hash A of the announcement.
    board : Board or None
        The receipts that count, after the close.
    lottery_digest, public_value : str or None
        The hash L and the public value, once they exist.
    seed : int or None
        The seed, after the draw.
    events : tuple of str
        What has happened, in words.
    market : int
        Its number among the markets of a class's round, from 1.
    last_digest : str or None, optional
        The hash E of all the events, once a sale of protocol 2 is over.
    cancellation : str or None, optional
        That it was cancelled, and why, in words.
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
    last_digest: str | None = None
    cancellation: str | None = None


@dataclass(frozen=True)
class Seat:
    """What a bidder's own page shows.

    Parameters
    ----------
    name, title : str
        The bidder's name, and the title of its sale or class.
    kind : str
        `sale` or `class`.
    status : Status
        Where the bidder stands.
    notice : Notice or None
        What is public about its sale, once it is in one.
    receipt : Receipt or None
        Its last receipt.
    values : tuple of Bid or None
        The values dealt to it in a class, which are costs when buying.
    seats : int
        The seats in its sale or class, so that a crowd's pages can poll less often.
    """

    name: str
    title: str
    kind: Literal["sale", "class"]
    status: Status
    notice: Notice | None
    receipt: Receipt | None
    values: tuple[Bid, ...] | None
    seats: int


@dataclass(frozen=True)
class Attendee:
    """One line of the host's list, with no amounts.

    Parameters
    ----------
    name : str
        The bidder's name.
    arrived, has_bid, removed : bool
        Whether it has opened its page, has a bid standing, and was removed.
    sale : str or None
        The sale or market that it is in now.
    withdrew : bool, optional
        Whether its last receipt is for no bid.
    """

    name: str
    arrived: bool
    has_bid: bool
    removed: bool
    sale: str | None
    withdrew: bool = False


@dataclass(frozen=True)
class Overview:
    """A sale, or a class in its latest round, with no names. A host's page polls this.

    Parameters
    ----------
    id : str
        The id of a sale or a class.
    kind : str
        `sale` or `class`.
    title : str
        Its title.
    created : datetime
        When it was opened.
    code : str or None
        The code, while people can join.
    state : str
        The stage: `waiting`, `open`, `closed`, `fixed`, `drawn`, `settled` or `cancelled`. For a
        class, it is that of the market furthest behind.
    round : int
        The round of a class, or 0.
    sales : tuple of str
        The ids of the round's markets, or the sale's own.
    deadline : datetime or None
        When bidding closes, if that is set.
    seats, arrived, have_bid : int
        How many have a seat, have opened their page, and have a bid standing.
    may_join : bool
        Whether it can have a code now, even if that is withdrawn.
    playing : int
        The seats that are in the sale or round, which leaves out students who joined after it
        started.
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
