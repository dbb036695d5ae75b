"""The JSON shape of an outcome."""

from typing import Annotated, Any, Literal, NotRequired, Required, get_args

from pydantic import Field, JsonValue, Tag, with_config
from typing_extensions import TypedDict

from auction.base.errors import InputError, LotteryError, Problem
from auction.base.text import quoted
from auction.base.validation import AS_WHOLE, CLOSED, Name
from auction.model.bids import repeated_name
from auction.model.guarantee import Truthful
from auction.model.lottery import Lottery, draw_tick
from auction.model.schema import Quantities, RulesDocument
from auction.model.timeline import Timeline

Amount = Annotated[float, Field(strict=True, allow_inf_nan=False)]
_Total = Annotated[int, Field(strict=True, ge=1, lt=2**53), AS_WHOLE]
Union = Annotated[
    Annotated[list[Name], Tag("<list>")] | Annotated[dict[Name, _Total], Tag("<map>")],
    get_args(Quantities)[1],
]
"""An entry's bundle. A supplier's offers together may hold more units than any one of them can."""
Tick = Annotated[int, Field(strict=True), AS_WHOLE]


@with_config(CLOSED)
class WinnerDocument(TypedDict):
    """What one bidder wins on the drawn tick."""

    bundle: Union
    value: Amount
    payment: Amount


@with_config(CLOSED)
class EntryDocument(WinnerDocument):
    """A bid that wins, and pays, when the draw falls in one of its half-open intervals."""

    bidder: Name
    intervals: list[tuple[Tick, Tick]]


@with_config(CLOSED)
class LotteryDocument(TypedDict):
    """Ticks 0 to length - 1, of which one is drawn. Without a draw, the seed decides."""

    length: Annotated[int, Field(strict=True, ge=1, lt=2**53), AS_WHOLE]
    draw: NotRequired[Tick]
    entries: list[EntryDocument]


@with_config(CLOSED)
class GuaranteeDocument(TypedDict):
    """What the mechanism promises on this input."""

    truthful: Truthful
    ratio: NotRequired[Amount | None]
    notes: NotRequired[list[str]]


@with_config(CLOSED)
class OutcomeDocument(TypedDict, total=False):
    """The result of any mechanism. Winners and totals derive from the lottery."""

    version: Literal[1, 2, 3]
    mechanism: Required[Name]
    seed: Annotated[int, Field(strict=True, ge=0), AS_WHOLE] | None
    options: dict[str, JsonValue]
    fingerprint: str | None
    rules: RulesDocument | None
    guarantee: GuaranteeDocument | None
    winners: dict[Name, WinnerDocument]
    welfare: Amount
    revenue: Amount
    expected_welfare: Amount
    expected_revenue: Amount
    lottery: Required[LotteryDocument]
    reasons: dict[str, JsonValue]
    warnings: list[str]


def lottery_from(document: LotteryDocument, seed: int | None) -> Lottery:
    """The lottery of a validated outcome, once its draw and intervals fit its timeline."""
    length, problems = document["length"], []
    draw = document.get("draw", draw_tick(seed or 0, length))
    if not 0 <= draw < length:
        problems.append(Problem("lottery.draw", f"must be a tick from 0 to {length - 1}"))
    rows: list[dict[str, Any]] = []
    for position, entry in enumerate(document["entries"]):
        place = f"lottery.entries[{position}] ({quoted(entry['bidder'])})"
        named = entry["bundle"]
        bundle = named if isinstance(named, dict) else dict.fromkeys(named, 1)
        if len(bundle) < len(named):
            raise InputError(repeated_name(named), place)
        ends = [0, *(tick for span in sorted(entry["intervals"]) for tick in span), length]
        if ends != sorted(ends):
            cause = f"its intervals must run forwards, not overlap, and lie within 0 to {length}"
            problems.append(Problem(place, cause))
        rows.append({**entry, "bundle": bundle})
    if problems:
        raise LotteryError(problems)
    timeline = Timeline.from_lists(length, [row["intervals"] for row in rows])
    return Lottery.of_rows(rows, timeline, draw)
