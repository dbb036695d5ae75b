"""Check a `batch-vcg` outcome: the order, each batch's members and prices, and VCG within it."""

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from pydantic import ConfigDict, with_config
from typing_extensions import TypedDict

from auction import Auction, Entry, Guarantee, InputError, Lottery, Outcome
from auction.base.arrays import Ints
from auction.base.text import counted, quoted
from auction.base.validation import validated
from auction.model.reasons import thawed
from auction.model.timeline import Timeline
from auction.workers.work import Work
from mechanisms.batch_vcg.auctions import batch_auctions, within
from mechanisms.batch_vcg.plan import VERSION, PlannedBatch, Planner, is_one_batch
from mechanisms.batch_vcg.turns import TurnOrder
from mechanisms.vcg.check import check_vcg
from mechanisms.verifying.record import apart, named

_PERTURBATIONS = (1.0, 1 - 1e-10, 1 + 1e-10)
"""Machines differ in the last digits of what is learnt, and so may round it either way."""


class _BatchRow(TypedDict):
    first_turn: int
    prices: list[float | None]


class _TurnRow(TypedDict):
    bidder: str
    turn: int
    batch: int | None
    informs_only: bool


@with_config(ConfigDict(strict=True, allow_inf_nan=False))
class _BatchRecord(TypedDict):
    batching_version: int
    items: list[str]
    batches: list[_BatchRow]
    bidders: list[_TurnRow]


def check_batch_vcg(market: Auction, outcome: Outcome, work: Work | None = None) -> Iterator[str]:
    """Yield a line for each fault in the order, the batches, their prices, or VCG within them.

    Each batch is planned again from the earlier bids and the stock that the outcome's own winners
    leave, so a seller chooses nothing but among ties. The verifier's own search checks the batch.

    >>> from mechanisms.batch_vcg.rule import batch_vcg
    >>> market = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    >>> list(check_batch_vcg(market, batch_vcg(market, 7, batches=2)))
    []
    """
    work = work or Work()
    try:
        whole = is_one_batch(market, outcome.options.get("batches"))
        record = None if whole else _read(market, outcome)
    except InputError as fault:
        yield str(fault)
        return
    if record is None:
        yield from check_vcg(market, outcome, work)
        return
    keys = [hashlib.sha256(f"turn:{outcome.seed}:{n}".encode()).hexdigest() for n in market.bidders]
    order = np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=np.int64)
    turn_order = TurnOrder(market, order)
    yield from _check_batches(turn_order, outcome, record, work)
    yield from _check_turns(turn_order, record)


def promise(record: Any, outcome: Outcome) -> Guarantee:
    """One batch has all the welfare. A number of batches is taken on trust, and said to be."""
    batches = outcome.options.get("batches")
    try:
        ratio = 1 if is_one_batch(record.market, batches) else None
    except InputError:
        return Guarantee("dominant-strategy")
    note = f"batches = {batches} is taken from the outcome: confirm that the seller announced it"
    return Guarantee("dominant-strategy", ratio, () if batches is None else (note,))


def _read(market: Auction, outcome: Outcome) -> _BatchRecord:
    if outcome.seed is None:
        raise InputError("is missing, so the order cannot be checked", "seed")
    if outcome.lottery.length != 1 or any(entry.odds != 1 for entry in outcome.lottery.entries):
        raise InputError("must hold only sure winners, since only an order is drawn", "lottery")
    reasons = {
        key: outcome.reasons[key] for key in _BatchRecord.__annotations__ & outcome.reasons.keys()
    }
    record: _BatchRecord = validated(_BatchRecord, thawed(reasons), ["reasons"])
    if (version := record["batching_version"]) != VERSION:
        cause = f"is {version}, and this release can check only version {VERSION}"
        raise InputError(cause, "reasons.batching_version")
    if sorted(record["items"]) != sorted(market.items):
        raise InputError("are not the items of this auction", "reasons.items")
    if sorted(row["bidder"] for row in record["bidders"]) != sorted(market.bidders):
        raise InputError("must list each bidder of this auction once", "reasons.bidders")
    if any(len(row["prices"]) != len(market.items) for row in record["batches"]):
        raise InputError("must each hold one price for each item", "reasons.batches")
    turns = [-1, *(row["first_turn"] for row in record["batches"]), len(market.bidders)]
    if len(turns) == 2 or turns != sorted(set(turns)):
        raise InputError("must start at rising turns that bidders have", "reasons.batches")
    return record


def _check_batches(
    turn_order: TurnOrder, outcome: Outcome, record: _BatchRecord, work: Work
) -> Iterator[str]:
    market = turn_order.market
    left, unserved = market.supplies.copy(), dict(outcome.winners)
    planners = [
        Planner(market, outcome.options.get("batches"), perturbation)
        for perturbation in _PERTURBATIONS
    ]
    turns = [*(row["first_turn"] for row in record["batches"]), len(turn_order)]
    if not any(planner.informers(turn_order.before) == turns[0] for planner in planners):
        due = planners[0].informers(turn_order.before)
        yield f"the first batch follows {counted(turns[0], 'informer')}, but should follow {due}"
        return
    for number, row in enumerate(record["batches"]):
        first, last = turns[number : number + 2]
        work.step("Checking batches", first, len(turn_order))
        stated = dict(zip(record["items"], row["prices"], strict=True))
        faults = []
        for planner in planners:
            batch = planner.batch(turn_order.before(first), left, number)
            faults.append(_wrong_terms(market, batch, last, stated, left))
            if not faults[-1]:
                break
        else:
            yield f"batch {number + 1} {faults[0]}"
            return
        for auction in batch_auctions(turn_order, first, last, batch.prices, left.copy()):
            won = [unserved.pop(name) for name in auction.bidders if name in unserved]
            inner = within(work, "Checking batches", first, len(turn_order))
            for fault in check_vcg(auction, _outcome_of(won), inner):
                yield f"in batch {number + 1}, at its prices and stock, {fault}"
            for entry in won:
                for item, units in entry.bundle.items():
                    left[market.item_index[item]] -= units
        if (left < 0).any():
            yield f"batch {number + 1} sells more than is left"
            return
    for entry in unserved.values():
        yield f"{named(entry)} wins, but its bidder only informs, or meets no price of its batch"


def _wrong_terms(
    market: Auction, due: PlannedBatch, last: int, stated: dict[str, float | None], left: Ints
) -> str:
    if due.last != last:
        return f"ends after {counted(last, 'turn')}, but should end after {due.last}"
    for item, price, units in zip(market.items, due.prices.tolist(), left.tolist(), strict=True):
        if (listed := stated[item]) == (price if units else None):
            continue
        if listed is None or not units:
            return f"lists {quoted(item)} as {'sold out' if units else 'in stock'}, which it is not"
        said, given = apart(listed, price)
        return f"lists {quoted(item)} at {said}, but the earlier bids give {given}"
    return ""


def _outcome_of(won: list[Entry]) -> Outcome:
    rows = [
        {"bidder": each.bidder, "bundle": each.bundle, "value": each.value, "payment": each.payment}
        for each in won
    ]
    lottery = Lottery.of_rows(rows, Timeline.certain(len(rows)), 0)
    return Outcome("vcg", lottery, reasons={"comparisons": "exact", "numbering": "as written"})


def _check_turns(turn_order: TurnOrder, record: _BatchRecord) -> Iterator[str]:
    rows = {row["bidder"]: row for row in record["bidders"]}
    firsts = [row["first_turn"] for row in record["batches"]]
    numbers = np.searchsorted(firsts, np.arange(len(turn_order)), side="right") - 1
    for turn, (owner, number) in enumerate(
        zip(turn_order.order.tolist(), numbers.tolist(), strict=True)
    ):
        row = rows[turn_order.market.bidders[owner]]
        due = turn, None if number < 0 else number, number < 0
        if (row["turn"], row["batch"], row["informs_only"]) != due:
            place = "only informs" if number < 0 else f"is in batch {number + 1}"
            yield f"{quoted(row['bidder'])} {place} at turn {turn}, but is recorded otherwise"
