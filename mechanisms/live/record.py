"""A sale's record, and whether its parts agree. Each check yields a line per fault.

The hall puts its own store through these checks, and the verifier an exported record.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, NotRequired

from pydantic import ConfigDict, with_config
from typing_extensions import TypedDict

from auction import Outcome
from auction.base.text import quoted
from mechanisms.live import protocol
from mechanisms.live.replay import Replay
from mechanisms.live.written_bids import groups_of

Record = Mapping[str, Any]
_OPEN = with_config(ConfigDict(extra="allow", strict=True))


@_OPEN
class _Item(TypedDict):
    name: str
    supply: int


@_OPEN
class _Bidders(TypedDict):
    digest: str
    by_code_up_to: int | None


@_OPEN
class _Form(TypedDict):
    count: int
    least: int
    most: int


@_OPEN
class _Announcement(TypedDict):
    protocol: NotRequired[Literal[2]]
    public_form: NotRequired[_Form]
    items: list[_Item]
    rules: dict[str, Any]
    mechanism: str
    options: dict[str, Any]
    settings: dict[str, Any]
    max_bids: int
    draw: Literal["none", "lottery", "seed"]
    public_source: str
    bidders: _Bidders
    deadline: str | None


@_OPEN
class _Listed(TypedDict):
    names: list[str]
    salt: str


@_OPEN
class _Event(TypedDict):
    kind: str
    time: NotRequired[str]
    bidder: NotRequired[str]
    absent: NotRequired[list[str]]
    deadline: NotRequired[str | None]


@_OPEN
class _Board(TypedDict):
    receipts: list[str]
    digest: str
    events: str


@_OPEN
class _Receipt(TypedDict):
    bidder: str
    nonce: str
    digest: str


@_OPEN
class RecordDocument(TypedDict):
    """The shape of record.json."""

    version: Literal[1, 2]
    state: str
    announcement: _Announcement
    announcement_digest: str
    listed: _Listed
    events: list[_Event]
    board: _Board | None
    lottery_digest: str | None
    lottery_salt: NotRequired[str | None]
    public_value: str | None
    seed: int | None
    last_digest: NotRequired[str | None]
    receipts: NotRequired[list[_Receipt]]


@_OPEN
class ReceiptDocument(_Receipt):
    """The shape of a bidder's receipt.json."""

    announcement: str
    bids: Any


def replayed(record: Record) -> Replay:
    """The sale as its events leave it."""
    return Replay(record["announcement"], record["listed"]["names"], record["events"])


def wrong_announcement(record: Record) -> Iterator[str]:
    """The announcement has its hash."""
    if protocol.digest("announcement", record["announcement"]) != record["announcement_digest"]:
        yield "the announcement is not the one that was hashed"


def wrong_events(record: Record, replay: Replay) -> Iterator[str]:
    """The hall would allow each event, and together they lead to the record's state."""
    yield from replay.faults
    if replay.state != record["state"]:
        yield f"the events leave the sale {replay.state}, but it is {quoted(record['state'])}"
    with_receipt = {receipt["bidder"] for receipt in record.get("receipts", ())}
    if record["board"] and replay.absent != [n for n in replay.seated if n not in with_receipt]:
        yield "those absent at the close are not the bidders who have no receipt"


def wrong_bidders(record: Record, replay: Replay, bidders: Sequence[str]) -> Iterator[str]:
    """These bidders are those who had a seat, in their order."""
    listed, board = record["listed"], record["board"]
    announced = record["announcement"]["bidders"]["digest"]
    if protocol.list_digest(listed["names"], listed["salt"]) != announced:
        yield "the list of bidders is not the one announced"
    if board and protocol.events_digest(record["events"]) != board["events"]:
        yield "the events up to the close are not those that were hashed"
    seated, bidding = replay.seated, set(bidders)
    yield from (f"{quoted(name)} had no seat" for name in bidders if name not in seated)
    yield from (
        f"{quoted(name)} is missing from the bids" for name in seated if name not in bidding
    )
    if seated.keys() == bidding and list(seated) != list(bidders):
        yield "the bidders are not in the order of the list, which breaks ties"


def wrong_receipts(record: Record, written: Mapping[str, Any]) -> Iterator[str]:
    """Each bidder's bids, as a scenario writes them, are those of its receipt on the board."""
    announcement, given = record["announcement_digest"], record.get("receipts", [])
    if board := record["board"]:
        due = protocol.board_digest(announcement, board["receipts"], board["events"])
        if due != board["digest"]:
            yield "the list of receipts is not the one that was hashed"
        if sorted(receipt["digest"] for receipt in given) != board["receipts"]:
            yield "the bidders' receipts are not those on the published list"
    receipts = {receipt["bidder"]: receipt for receipt in given}
    if len(receipts) < len(given):
        yield "a bidder has more than one receipt"
    for name, document in written.items():
        bids, receipt = protocol.written_data(document), receipts.pop(name, None)
        if bids is None and record["announcement"].get("languages") == "any":
            bids = document
        if bids is None:
            yield f"the bids of {quoted(name)} are not a list of alternatives, as a receipt's are"
        elif max(map(len, groups_of(bids)), default=0) > record["announcement"]["max_bids"]:
            yield f"{quoted(name)} has more bids than the announcement allows"
        elif receipt is None:
            if bids:
                yield f"the bids of {quoted(name)} have no receipt"
        elif (
            protocol.receipt_digest(announcement, name, bids, receipt["nonce"]) != receipt["digest"]
        ):
            yield f"the bids of {quoted(name)} are not those of its receipt"
    yield from (f"the bids of {quoted(name)} got a receipt, but are missing" for name in receipts)


def wrong_lottery(record: Record, outcome: Outcome) -> Iterator[str]:
    """The outcome's lottery is the one that was fixed."""
    board, salt = record["board"]["digest"], record.get("lottery_salt") or ""
    if protocol.lottery_digest(board, outcome.lottery, salt) != record["lottery_digest"]:
        yield "the entries, prices or ticks are not those that were fixed before the draw"


def wrong_seed(record: Record, seed: int | None, holder: str) -> Iterator[str]:
    """The seed follows from the hashes and the public value."""
    hashes = record["announcement_digest"], record["board"]["digest"], record["lottery_digest"]
    form = record["announcement"].get("public_form")
    if seed != (due := protocol.seed_from(*hashes, record["public_value"], form)):
        yield f"the {holder} has seed {seed}, but the hashes and the public value give {due}"


def wrong_last_digest(record: Record) -> Iterator[str]:
    """The last hash covers every event of a sale that is over."""
    if protocol.version_of(record["announcement"]) > 1 and record["state"] in (
        "settled",
        "cancelled",
    ):
        due = protocol.last_digest(record["announcement_digest"], record["seed"], record["events"])
        if record.get("last_digest") != due:
            yield "the events are not those of the last hash"


def wrong_own_receipt(record: Record, receipt: Mapping[str, Any]) -> Iterator[str]:
    """A bidder's own copy of its receipt is sound, and is the one that counted."""
    name, parts = quoted(receipt["bidder"]), ("announcement", "bidder", "bids", "nonce")
    counted = {each["bidder"]: each["digest"] for each in record.get("receipts", ())}
    if protocol.receipt_digest(*(receipt[part] for part in parts)) != receipt["digest"]:
        yield f"the receipt of {name} does not have its own hash, so the file was changed"
    elif receipt["announcement"] != record["announcement_digest"]:
        yield f"the receipt of {name} is for another sale, or for other rules"
    elif receipt["bidder"] not in counted:
        yield f"no bid of {name} counted"
    elif counted[receipt["bidder"]] != receipt["digest"]:
        yield f"another bid of {name} counted; unless it bid again, that one is forged"
