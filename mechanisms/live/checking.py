"""Check a sale's record against its bids and outcome, without trusting the host."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, NotRequired

from pydantic import ConfigDict, with_config
from typing_extensions import TypedDict

from auction import Auction, InputError, Outcome
from auction.base.errors import LotteryError
from auction.base.text import quoted
from auction.base.validation import validated
from auction.formats.common.json_text import parse
from auction.model.reasons import thawed
from auction.workers.work import Progress
from mechanisms.live import protocol
from mechanisms.live.announcement import Terms
from mechanisms.live.wording import event_in_words
from mechanisms.verifying import verification
from mechanisms.verifying.verification import Check, Verification

_OPEN = with_config(ConfigDict(extra="allow", strict=True))
_NOTABLE = ("removed", "link replaced", "extended")
Source = Mapping[str, Any] | str | os.PathLike[str]


@_OPEN
class _Item(TypedDict):
    name: str
    supply: int


@_OPEN
class _Who(TypedDict):
    digest: str
    by_code_up_to: int | None


@_OPEN
class _Announcement(TypedDict):
    items: list[_Item]
    rules: dict[str, Any]
    mechanism: str
    options: dict[str, Any]
    settings: dict[str, Any]
    max_bids: int
    draw: Literal["none", "lottery", "seed"]
    public_source: str
    bidders: _Who


@_OPEN
class _Listed(TypedDict):
    names: list[str]
    salt: str


@_OPEN
class _Event(TypedDict):
    kind: str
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
class _Record(TypedDict):
    version: Literal[1]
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
    receipts: NotRequired[list[_Receipt]]


def verify(
    market: Auction,
    outcome: Outcome | Source,
    record: Source,
    *,
    progress: Progress | None = None,
    time_limit: float | None = None,
) -> Verification:
    """All that `mechanisms.verify` checks, and that the record binds these bids to this draw.

    `record` is record.json or its data. A host could write a whole new record, so the report gives
    the hashes and the public value, to compare with those that the bidders were shown.
    """
    data = _read(record)
    work: dict[str, Any] = {"progress": progress, "time_limit": time_limit}
    found = verification.verify(market, outcome, **work)
    try:
        outcome = verification._as_outcome(outcome)
    except LotteryError:
        return found
    if data["state"] != "settled" or data["board"] is None:
        fault = f"it is of a sale that has no outcome, and is {quoted(data['state'])}"
        return replace(found, checks=(*found.checks, Check("record", False, (fault,))))

    notable = (event_in_words(event) for event in data["events"] if event["kind"] in _NOTABLE)
    checks = [
        _check("announcement", _terms(market, outcome, data), _seen(data["announcement_digest"])),
        _check("bidders", _bidders(market, data), notable),
        _check("receipts", _receipts(market, data), _seen(data["board"]["digest"])),
    ]
    if data["announcement"]["draw"] == "lottery":
        checks.append(_check("fixed lottery", _fixed(outcome, data), _seen(data["lottery_digest"])))
    elif outcome.lottery.length > 1 and all(check.passed for check in checks):
        checks.append(_check("ticks", _replayed(market, outcome, data, work), ()))
    value, source = data["public_value"], data["announcement"]["public_source"]
    drawn = [f"the public value is {quoted(value, 500)}, from: {source}"] if value else []
    checks.append(_check("seed", _seed(outcome, data), drawn))
    return replace(found, checks=(*found.checks, *checks))


def _read(record: Source) -> Mapping[str, Any]:
    source = "record" if isinstance(record, Mapping) else os.fspath(record)
    try:
        if isinstance(record, Mapping):
            data = dict(record)
        else:
            data = parse(Path(record).read_text(encoding=_encoding(record)).encode())
        validated(_Record, data)
        _ = Terms(data["announcement"]).rules
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", source=source) from None
    except UnicodeError:
        raise InputError("is not text in UTF-8 or UTF-16", source=source) from None
    except InputError as error:
        raise error.within(source) from None
    return data


def _encoding(path: str | os.PathLike[str]) -> str:
    with open(path, "rb") as file:
        return "utf-16" if file.read(2) in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"


def _check(name: str, faults: Iterable[str], remarks: Iterable[str]) -> Check:
    found = tuple(faults)
    return Check(name, not found, found or tuple(remarks))


def _seen(digest: str) -> list[str]:
    return [f"bidders should have been shown {digest}"]


def _terms(market: Auction, outcome: Outcome, data: Mapping[str, Any]) -> Iterator[str]:
    terms = Terms(data["announcement"])
    if protocol.digest("announcement", terms.data) != data["announcement_digest"]:
        yield "the announcement is not the one that was hashed"
    if [*zip(market.items, market.supplies.tolist(), strict=True)] != [*terms.supplies.items()]:
        yield "the items or their supplies are not those announced"
    if market.rules != terms.rules:
        yield f"the rules of the bids are not those announced, {terms.rules.to_dict()}"
    if outcome.rules not in (None, terms.rules):
        yield f"the rules of the outcome are not those announced, {terms.rules.to_dict()}"
    if outcome.mechanism != terms.data["mechanism"]:
        yield f"{quoted(terms.data['mechanism'])} was announced, not {quoted(outcome.mechanism)}"
    elif thawed(outcome.options) != terms.data["settings"]:
        yield f"the options are not those announced, {terms.data['settings']}"


def _bidders(market: Auction, data: Mapping[str, Any]) -> Iterator[str]:
    who, names = data["announcement"]["bidders"], list(data["listed"]["names"])
    if protocol.list_digest(names, data["listed"]["salt"]) != who["digest"]:
        yield "the list of bidders is not the one announced"
    if protocol.events_digest(data["events"]) != data["board"]["events"]:
        yield "the events up to the close are not those that were hashed"
    for event in data["events"]:
        name = event.get("bidder")
        if event["kind"] == "closed":
            break
        if event["kind"] == "joined":
            names.append(name)
            if len(names) > (who["by_code_up_to"] or 0):
                yield f"{quoted(name)} joined, which the announcement does not allow"
        elif event["kind"] == "removed" and name in names:
            names.remove(name)
    else:
        yield "the record has no close"
    seated, bidding = set(names), set(market.bidders)
    yield from (f"{quoted(name)} had no seat" for name in market.bidders if name not in seated)
    yield from (f"{quoted(name)} is missing from the bids" for name in names if name not in bidding)
    if seated == bidding and names != list(market.bidders):
        yield "the bidders are not in the order of the list, which breaks ties"


def _receipts(market: Auction, data: Mapping[str, Any]) -> Iterator[str]:
    board, announcement = data["board"], data["announcement_digest"]
    if protocol.board_digest(announcement, board["receipts"], board["events"]) != board["digest"]:
        yield "the list of receipts is not the one that was hashed"
    given = data.get("receipts", [])
    if sorted(receipt["digest"] for receipt in given) != board["receipts"]:
        yield "the bidders' receipts are not those on the published list"
    receipts = {receipt["bidder"]: receipt for receipt in given}
    if len(receipts) < len(given):
        yield "a bidder has more than one receipt"
    for name in market.bidders:
        bids, receipt = protocol.bid_data(market.bids(name)), receipts.pop(name, None)
        if len(bids) > data["announcement"]["max_bids"]:
            yield f"{quoted(name)} has more bids than the announcement allows"
        if receipt is None:
            if bids:
                yield f"the bids of {quoted(name)} have no receipt"
        elif (
            protocol.receipt_digest(announcement, name, bids, receipt["nonce"]) != receipt["digest"]
        ):
            yield f"the bids of {quoted(name)} are not those of its receipt"
    yield from (f"the bids of {quoted(name)} got a receipt, but are missing" for name in receipts)


def _fixed(outcome: Outcome, data: Mapping[str, Any]) -> Iterator[str]:
    salt = data.get("lottery_salt") or ""
    if (
        protocol.lottery_digest(data["board"]["digest"], outcome.lottery, salt)
        != data["lottery_digest"]
    ):
        yield "the entries, prices or ticks are not those that were fixed before the draw"


def _replayed(
    market: Auction, outcome: Outcome, data: Mapping[str, Any], work: Mapping[str, Any]
) -> Iterator[str]:
    """A lottery that was not fixed before its seed must be the one that the mechanism makes."""
    again = Terms(data["announcement"]).run(market, outcome.seed or 0, **work)
    if again.lottery.to_dict() != outcome.lottery.to_dict():
        yield "the lottery was not fixed before the draw, and is not the mechanism's for this seed"


def _seed(outcome: Outcome, data: Mapping[str, Any]) -> Iterator[str]:
    draw, lottery, value = (
        data["announcement"]["draw"],
        data["lottery_digest"],
        data["public_value"],
    )
    if draw != "none" and not protocol.plain_value(value):
        yield "the draw had no public value"
    if draw != "lottery" and lottery is not None:
        yield "the record has the hash of a lottery, and the announcement has no lottery"
    due = protocol.seed_from(data["announcement_digest"], data["board"]["digest"], lottery, value)
    for where, seed in (("outcome", outcome.seed), ("record", data["seed"])):
        if seed != due:
            yield f"the {where} has seed {seed}, but the hashes and the public value give {due}"
