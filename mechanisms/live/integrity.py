"""Read a sale from the store, and refuse it unless it agrees with its own hashes and events."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row, select

from auction import Auction, InputError, Outcome
from auction.base.text import quoted
from auction.base.validation import validated
from auction.model.schema import BidDocument, Bids
from mechanisms.live import ledger, protocol, record
from mechanisms.live.announcement import Announcement
from mechanisms.live.errors import DamagedStoreError
from mechanisms.live.store import outcomes


@dataclass(frozen=True)
class CheckedSale:
    """A sale's row and places, as they were when they passed, and the record that they make."""

    row: Row
    places: Sequence[Row]
    record: dict[str, Any]

    def market(self) -> Auction:
        """The auction with the bids that count. An absent bidder has none."""
        return Announcement(self.row.announcement).market(
            {p.name: p.bids or [] for p in self.places}
        )

    def outcome(self, db: Connection) -> Outcome:
        """The stored outcome, or until the sale is settled, the lottery that was fixed."""
        data = db.scalar(select(outcomes.c.outcome).where(outcomes.c.sale == self.row.id))
        try:
            outcome = Outcome.from_dict(data or {})
        except InputError:
            raise DamagedStoreError("the outcome cannot be read") from None
        if self.row.lottery_digest:
            _refuse(record.wrong_lottery(self.record, outcome))
        if self.row.state == "settled":
            _refuse(record.wrong_seed(self.record, outcome.seed, "outcome"))
            _refuse(_wrong_results(self.places, outcome))
        return outcome


def checked_sale(db: Connection, sale: Row) -> CheckedSale:
    """Check a sale that is locked, or is read in a snapshot."""
    places = ledger.places_of(db, sale.id)
    data = ledger.record_of(db, sale, places)
    try:
        validated(record.RecordDocument, data)
    except InputError as error:
        raise DamagedStoreError(f"{error.problems[0].place} of the record cannot be read") from None
    _refuse(record.wrong_announcement(data))
    _refuse(_incomplete(sale, places))
    replay = record.replayed(data)
    _refuse(record.wrong_bidders(data, replay, [place.name for place in places]))
    _refuse(record.wrong_receipts(data, {place.name: place.bids or [] for place in places}))
    _refuse(record.wrong_events(data, replay))
    _refuse(_wrong_columns(sale, {event["kind"] for event in data["events"]}, replay.deadline))
    _refuse(record.wrong_last_digest(data))
    if sale.seed is not None:
        _refuse(record.wrong_seed(data, sale.seed, "sale"))
    return CheckedSale(sale, places, data)


def checked_announcement(sale: Row) -> Announcement:
    """The announcement alone, which is all that a bid or a notice rests on."""
    stored = {"announcement": sale.announcement, "announcement_digest": sale.announcement_digest}
    _refuse(record.wrong_announcement(stored))
    return Announcement(sale.announcement)


def check_own_bid(announcement: str, place: Row) -> None:
    """Never show a bidder its receipt beside other bids."""
    if protocol.receipt_digest(announcement, place.name, place.bids, place.nonce) != place.receipt:
        raise DamagedStoreError("your bids are not those of your receipt")


def close_sale(db: Connection, sale: Row, now: float) -> None:
    """Publish the board of an open sale, which the caller has locked."""
    present = checked_sale(db, sale).places
    by, when = ("deadline", sale.deadline) if ledger.is_due(sale, now) else ("host", now)
    ledger.log(
        db, sale.id, when, "closed", by=by, absent=[p.name for p in present if not p.receipt]
    )
    receipts = sorted(p.receipt for p in present if p.receipt)
    history = protocol.events_digest(ledger.events_of(db, sale.id))
    digest = protocol.board_digest(sale.announcement_digest, receipts, history)
    board = {"receipts": receipts, "digest": digest, "events": history}
    ledger.change(db, sale.id, state="closed", board=board)


def _refuse(faults: Iterable[str]) -> None:
    for fault in faults:
        raise DamagedStoreError(fault)


def _incomplete(sale: Row, places: Iterable[Row]) -> Iterator[str]:
    """A fault names no amount, since the bids may still be sealed."""
    for place in places:
        parts = place.bids, place.nonce, place.receipt, place.received
        if (None in parts or not place.receipt) and parts != (None,) * len(parts):
            yield f"part of the bid of {quoted(place.name)} is missing"
        try:
            validated(Bids, [] if place.bids is None else place.bids)
            validated(list[BidDocument], place.dealt if sale.round else [])
        except InputError:
            yield f"the bids or values of {quoted(place.name)} cannot be read"


def _wrong_columns(sale: Row, happened: set[str], deadline: str | None) -> Iterator[str]:
    if sale.announcement.get("sale") != sale.id:
        yield "the announcement is that of another sale"
    if ledger.stamp(sale.deadline) != deadline:
        yield "the deadline is not the one on the record"
    for kind, what, stored in [
        ("closed", "list of receipts", sale.board),
        ("lottery fixed", "hash of the lottery", sale.lottery_digest),
        ("drawn", "seed", sale.seed),
        ("settled", "table of totals", sale.totals),
    ]:
        if (kind in happened) != (stored is not None):
            yield f"the {what} does not agree with the events"


def _wrong_results(places: Iterable[Row], outcome: Outcome) -> Iterator[str]:
    for place in places:
        won = outcome.winners.get(place.name)
        due = [dict(won.bundle), won.value, won.payment] if won else [{}, 0, 0]
        told = place.result if isinstance(place.result, dict) else {}
        if [told.get(name) for name in ("bundle", "value", "payment")] != due:
            yield f"the result of {quoted(place.name)} is not that of the outcome"
