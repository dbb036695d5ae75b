"""The JSON that the API takes and gives."""

from typing import Annotated, Any, NotRequired

from pydantic import Field, Strict, with_config
from typing_extensions import TypedDict

from auction.base.validation import CLOSED
from auction.model.schema import Bids
from ui.hall.limits import SECONDS_TO_SOLVE

_Flag = Annotated[bool, Strict()]
_Whole = Annotated[int, Strict()]
_Seconds = Annotated[float, Field(strict=True, gt=0, le=SECONDS_TO_SOLVE)]
_Market = Annotated[
    dict[str, Any], Field(description="A scenario, whose schema `auction schema` prints.")
]


@with_config(CLOSED)
class BidRequest(TypedDict):
    """Bids in any language. An empty list withdraws. With `sale`, no other round takes them."""

    bids: Bids
    sale: NotRequired[str]


@with_config(CLOSED)
class PublicForm(TypedDict):
    """So many whole numbers, in the order in which they arise. By default, ten rolls of a die."""

    count: _Whole
    least: _Whole
    most: _Whole


@with_config(CLOSED)
class SaleRequest(TypedDict):
    """A sale to open. Any bids in the market are left out. A `deadline` needs its time zone."""

    market: _Market
    mechanism: str
    bidders: NotRequired[list[str]]
    join: NotRequired[_Flag]
    deadline: NotRequired[str]
    options: NotRequired[dict[str, Any]]
    public_source: NotRequired[str]
    public_form: NotRequired[PublicForm]
    claim_links: NotRequired[_Flag]
    max_bids: NotRequired[_Whole]
    max_bidders: NotRequired[_Whole]


@with_config(CLOSED)
class CloseRequest(TypedDict, total=False):
    """The seconds that the mechanism may take to fix its lottery."""

    time_limit: _Seconds


@with_config(CLOSED)
class SettleRequest(CloseRequest, total=False):
    """The public value, if the mechanism needs a draw."""

    public_value: str | None


@with_config(CLOSED)
class RunRequest(TypedDict):
    """A market with its bids. By default the seed is random, and recorded in the outcome."""

    market: _Market
    mechanism: str
    seed: NotRequired[_Whole | None]
    options: NotRequired[dict[str, Any]]
    time_limit: NotRequired[_Seconds]


class ReceiptAnswer(TypedDict):
    """Proof of a stored bid, for `auction verify --receipt`."""

    digest: str
    sale: str
    announcement: str
    bidder: str
    bids: Bids
    nonce: str
    time: str


class SeatAnswer(TypedDict):
    """A bidder's stage, the rules in words and as announced, its own bid, and the hashes so far."""

    name: str
    title: str
    state: str
    sale: str | None
    round: int
    deadline: str | None
    items: dict[str, int]
    rules: list[str]
    announcement: dict[str, Any] | None
    bids: Bids
    receipt: ReceiptAnswer | None
    values: Bids | None
    hashes: dict[str, str | None]
    board: list[str] | None


class KeyAnswer(TypedDict):
    """The bidder's own key, which is given only this once."""

    key: str


class SaleAnswer(TypedDict):
    """The new sale, the listed bidders' keys, any code, and the hash of the announcement."""

    id: str
    keys: dict[str, str]
    code: str | None
    digest: str


class BoardAnswer(TypedDict):
    """The receipts that count, their hash, and that of the lottery if there is one."""

    receipts: list[str]
    digest: str
    lottery_digest: str | None


class ErrorAnswer(TypedDict):
    """Why a request was refused. For bad input, each problem has its `place` and `cause`."""

    error: str
    problems: list[dict[str, str]]
