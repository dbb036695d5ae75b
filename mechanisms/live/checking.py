"""Check a sale's record against its bids and outcome, without trusting the host."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from auction import Auction, InputError, Outcome
from auction.base.errors import LotteryError
from auction.base.text import quoted
from auction.base.validation import validated
from auction.formats.common.json_text import parse
from auction.model.reasons import thawed
from auction.workers.work import Progress
from mechanisms.live import protocol
from mechanisms.live.announcement import Announcement, draw_of, loose_options, settles_ties
from mechanisms.live.public_value import misleading_on_record, off_form
from mechanisms.live.record import (
    ReceiptDocument,
    RecordDocument,
    replayed,
    wrong_announcement,
    wrong_bidders,
    wrong_events,
    wrong_last_digest,
    wrong_lottery,
    wrong_own_receipt,
    wrong_receipts,
    wrong_seed,
)
from mechanisms.live.wording import event_in_words
from mechanisms.registry import known
from mechanisms.verifying import verification
from mechanisms.verifying.verification import Check, Verification

_NOTABLE = ("removed", "link replaced", "extended")
_DRAWS = {
    "none": "no draw",
    "lottery": "a draw from a lottery that is fixed first",
    "seed": "a draw before it runs",
}
Source = Mapping[str, Any] | str | os.PathLike[str]


def verify(
    market: Auction,
    outcome: Outcome | Source,
    record: Source,
    *,
    receipt: Source | None = None,
    progress: Progress | None = None,
    time_limit: float | None = None,
) -> Verification:
    """Check all that `mechanisms.verify` does, and that a record binds these bids to this draw.

    A host could write a whole new record, so the report gives the hashes and the public value, to
    compare with those that the bidders were shown.

    Parameters
    ----------
    market : Auction
        The bids, as in bids.json. Their side and rules must be those announced.
    outcome : Outcome, mapping or path
        The outcome, its data, or outcome.json.
    record : mapping or path
        The record's data, or record.json.
    receipt : mapping or path, optional
        A bidder's own copy of its last receipt, which must be the one that counted.
    progress : callable, optional
        Receives reports of progress, as in `mechanisms.run`.
    time_limit : float, optional
        The seconds after which to give up with `TimeLimitError`.

    Returns
    -------
    Verification
        Each check with its faults. It is true if all passed.
    """
    data = _read(record, RecordDocument, "record")
    own = None if receipt is None else _read(receipt, ReceiptDocument, "receipt")
    work: dict[str, Any] = {"progress": progress, "time_limit": time_limit}
    found = verification.verify(market, outcome, **work)
    try:
        outcome = verification.as_outcome(outcome)
    except LotteryError:
        return found
    if data["state"] != "settled" or data["board"] is None:
        fault = f"it is of a sale that has no outcome, and is {quoted(data['state'])}"
        return replace(found, checks=(*found.checks, Check("record", False, (fault,))))

    notable = (event_in_words(event) for event in data["events"] if event["kind"] in _NOTABLE)
    replay = replayed(data)
    checks = [
        _check(
            "announcement", _announcement(market, outcome, data), _seen(data["announcement_digest"])
        ),
        _check("events", wrong_events(data, replay), ()),
        _check("bidders", wrong_bidders(data, replay, market.bidders), notable),
        _check("receipts", _receipts(market, data), _seen(data["board"]["digest"])),
    ]
    if _draw(data) == "lottery":
        faults = wrong_lottery(data, outcome)
        checks.append(_check("fixed lottery", faults, _seen(data["lottery_digest"])))
    elif outcome.lottery.length > 1 and all(check.passed for check in checks):
        checks.append(_check("ticks", _rerun(market, outcome, data, work), ()))
    value, source = data["public_value"], data["announcement"]["public_source"]
    drawn = [f"the public value is {quoted(value, 500)}, from: {source}"] if value else []
    if value and "public_form" not in data["announcement"]:
        drawn.append(f"of that, the draw counts {protocol.plain_value(value)!a}")
        drawn.append("no form was announced for it, so the host chose how to write it")
    checks.append(_check("seed", _seed(outcome, data), drawn))
    if protocol.version_of(data["announcement"]) > 1:
        checks.append(_check("last hash", wrong_last_digest(data), _last_digests(data)))
    if own:
        counted = [f"the bid of {quoted(own['bidder'])} counted as its receipt has it"]
        checks.append(_check("your receipt", wrong_own_receipt(data, own), counted))
    return replace(found, checks=(*found.checks, *checks))


def _last_digests(data: Mapping[str, Any]) -> Iterator[str]:
    """The hash moves on if a link is replaced or claimed after the end, so each one is given."""
    events, kinds = data["events"], [event["kind"] for event in data["events"]]
    first = kinds.index("settled") + 1 if "settled" in kinds else len(events)
    for count in range(first, len(events) + 1):
        digest = protocol.last_digest(data["announcement_digest"], data["seed"], events[:count])
        yield _seen(digest)[0] if count == first else f"after event {count}, it became {digest}"


def _read(record: Source, shape: Any, called: str) -> Mapping[str, Any]:
    source = called if isinstance(record, Mapping) else os.fspath(record)
    try:
        if isinstance(record, Mapping):
            data = dict(record)
        else:
            data = parse(Path(record).read_text(encoding=_encoding(record)).encode())
        validated(shape, data)
        if shape is RecordDocument:
            _ = Announcement(data["announcement"]).rules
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


def _announcement(market: Auction, outcome: Outcome, data: Mapping[str, Any]) -> Iterator[str]:
    announced = Announcement(data["announcement"])
    name = quoted(announced.data["mechanism"])
    yield from wrong_announcement(data)
    if (stated := announced.data["draw"]) != (due := _draw(data)):
        yield f"{name} needs {_DRAWS[due]}, but the announcement has {_DRAWS[stated]}"
    if [*zip(market.items, market.supplies.tolist(), strict=True)] != [*announced.supplies.items()]:
        yield "the items or their supplies are not those announced"
    if market.rules != announced.rules:
        yield f"the rules of the bids are not those announced, {announced.rules.to_dict()}"
    if outcome.rules not in (None, announced.rules):
        yield f"the rules of the outcome are not those announced, {announced.rules.to_dict()}"
    if outcome.mechanism != announced.data["mechanism"]:
        yield f"{name} was announced, not {quoted(outcome.mechanism)}"
    elif thawed(outcome.options) != announced.data["settings"]:
        yield f"the options are not those announced, {announced.data['settings']}"
    if data["version"] != (version := protocol.version_of(announced.data)):
        yield f"protocol {version} was announced, but the record has version {data['version']}"
    mechanism, ties = known(announced.data["mechanism"]), outcome.reasons.get("ties")
    if bound := version > 1 and mechanism and settles_ties(mechanism):
        yield from loose_options(announced.data["options"] | announced.data["settings"])
    if ties == "solver" or (bound and ties != "rule"):
        yield "the hall settles ties by the rule, but the outcome leaves them to the solver"


def _draw(data: Mapping[str, Any]) -> str:
    """The draw that the mechanism needs, whatever the announcement says."""
    mechanism = known(data["announcement"]["mechanism"])
    return draw_of(mechanism) if mechanism else "seed"


def _receipts(market: Auction, data: Mapping[str, Any]) -> Iterator[str]:
    written = market.to_dict()
    yield from wrong_receipts(data, written["bidders"])
    for name in written.get("value_functions", ()):
        yield f"the value function of {quoted(name)} has no receipt"


def _rerun(
    market: Auction, outcome: Outcome, data: Mapping[str, Any], work: Mapping[str, Any]
) -> Iterator[str]:
    """A lottery that was not fixed before its seed must be the one that the mechanism makes."""
    again = Announcement(data["announcement"]).run(market, outcome.seed or 0, **work)
    if again.lottery.to_dict() != outcome.lottery.to_dict():
        yield "the lottery was not fixed before the draw, and is not the mechanism's for this seed"


def _seed(outcome: Outcome, data: Mapping[str, Any]) -> Iterator[str]:
    draw, value = _draw(data), data["public_value"]
    if draw != "none" and not protocol.plain_value(value):
        yield "the draw had no public value"
    form = data["announcement"].get("public_form")
    if value and (cause := off_form(value, form) if form else misleading_on_record(value)):
        yield f"the public value {cause}"
    if draw != "lottery" and data["lottery_digest"] is not None:
        yield "the record has the hash of a lottery, and the mechanism fixes none"
    yield from wrong_seed(data, outcome.seed, "outcome")
    yield from wrong_seed(data, data["seed"], "record")
