"""The calls that anyone may make: each needs a key or a code, and gives only what that may see."""

import logging
import os
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from sqlalchemy import Connection, Row, bindparam, func, select

from auction.base.text import printable, quoted
from mechanisms.live import ledger
from mechanisms.live.announcement import Announcement
from mechanisms.live.dealing import check_deliverable
from mechanisms.live.errors import DamagedStoreError, Refusal, StoreError
from mechanisms.live.integrity import check_own_bid, checked_announcement, close_sale
from mechanisms.live.keys import checked_key, key_hash, plain_code
from mechanisms.live.limits import MAX_BIDDERS
from mechanisms.live.names import Names, checked_name
from mechanisms.live.rate_limit import JoinRateLimiter
from mechanisms.live.store import Store, places, rooms, sales, seats
from mechanisms.live.views import Link, Notice, Receipt, Seat, Status
from mechanisms.live.wording import event_in_words, rules_in_words
from mechanisms.live.written_bids import bids_from, checked_bids

_LOG = logging.getLogger(__name__)
_SEAT = seats.c.room, seats.c.name, seats.c.sale, seats.c.removed, seats.c.arrived
_STAGE = sales.c.state, sales.c.deadline, sales.c.round, sales.c.announcement_digest
_HAS_KEY = seats.c.key_hash == bindparam("key")
_OWN_PLACE = (places.c.sale == seats.c.sale) & (places.c.name == seats.c.name)
_STATUS = (
    select(*_SEAT, *_STAGE, places.c.receipt)
    .select_from(seats.outerjoin(sales, sales.c.id == seats.c.sale).outerjoin(places, _OWN_PLACE))
    .where(_HAS_KEY)
)
_SEAT_FOR_BID = (
    select(*_SEAT, *_STAGE)
    .select_from(sales.join(seats, sales.c.id == seats.c.sale))
    .where(_HAS_KEY)
    .with_for_update(read=True, of=[sales, seats])
)
_THE_PLACE = (places.c.sale == bindparam("in_sale")) & (places.c.name == bindparam("bidder"))
_PLACE, _STORE_BID = select(places).where(_THE_PLACE), places.update().where(_THE_PLACE)
_CROWD = select(func.count()).where(seats.c.room == rooms.c.id).scalar_subquery().label("seats")
_ROOM = select(rooms.c.title, rooms.c.kind, _CROWD).where(rooms.c.id == bindparam("room"))

SPENT = (
    "This link has been used. If that was not you, tell the host at once, and ask for a new one."
)
_NOT_VALID = "This link is not valid. Ask the host for a new one."
_NO_BIDS = {
    "waiting": "The round has not started for you yet.",
    "cancelled": "This sale was cancelled.",
    "removed": "The host has removed you.",
}


class Bidding:
    """The bidders' side of a `Hall`."""

    def __init__(
        self,
        store: str | os.PathLike[str],
        *,
        clock: Callable[[], float] = time.time,
        create: bool = True,
    ) -> None:
        self._store, self._clock = Store(store, create), clock
        self._rate_limiter = JoinRateLimiter(clock)
        self._announcements: dict[str, Announcement] = {}
        self._damaged: set[str] = set()

    def join(
        self, code: str, name: str, *, browser: str = "", address: str = "", key: str | None = None
    ) -> str:
        """Take a seat by a short code.

        Parameters
        ----------
        code : str
            The code, in which case, spaces and dashes do not count.
        name : str
            A name that no one in the room has.
        browser : str, optional
            Something that tells this browser from others. Wrong codes lock it out for a while.
        address : str, optional
            The browser's network address. Wrong codes only delay it, since a class may share one.
        key : str, optional
            32 random hexadecimal digits to be the key. Joining again with them changes nothing.

        Returns
        -------
        str
            The new bidder's key.
        """
        name, key = checked_name(name, "name"), checked_key(key)
        self._rate_limiter.check_attempt(browser, address)
        with self._store.reading() as db:
            found = db.scalar(select(rooms.c.id).where(rooms.c.code == plain_code(code)))
        if found is None:
            self._rate_limiter.record_wrong_code(browser, address)
            raise Refusal("No sale can be joined with that code.")
        with self._store.writing() as db:
            room = ledger.room_row(db, found, lock=True)
            if db.scalar(select(seats.c.name).where(_HAS_KEY), {"key": key_hash(key)}):
                return key
            self._rate_limiter.check_join(browser, room.id)
            if room.code != plain_code(code):
                raise Refusal("No sale can be joined with that code.")
            now = self._clock()
            if room.kind == "sale":
                now = self._must_be_open(ledger.sale_row(db, room.id, lock=True))
            taken = db.execute(select(*_SEAT).where(seats.c.room == room.id)).all()
            present = sum(not seat.removed for seat in taken)
            if present >= room.max_bidders or len(taken) >= 2 * MAX_BIDDERS:
                raise Refusal("Every seat is taken.")
            if name in Names(seat.name for seat in taken):
                raise Refusal(
                    f"The name {quoted(name)} is taken, or looks like one that is. "
                    "If it is yours, ask the host for a link."
                )
            own = {"key_hash": key_hash(key), "arrived": True}
            ledger.add_seats(db, room, {name: own}, len(taken))
            ledger.log(db, room.id, now, "joined", bidder=name)
        self._rate_limiter.record_join(browser, room.id)
        return key

    def link(self, link: str) -> Link | None:
        """Whose link this is, if it is one that must be claimed.

        Parameters
        ----------
        link : str
            The key in a personal link.

        Returns
        -------
        Link or None
            The seat's name, and when the link was spent, if it was.
        """
        query = select(seats.c.name, seats.c.claimed, rooms.c.title).join_from(seats, rooms)
        with self._store.reading() as db:
            row = db.execute(query.where(seats.c.link_hash == key_hash(link))).first()
        return Link(row.name, row.title, ledger.moment(row.claimed)) if row else None

    def claim(self, link: str, *, key: str | None = None) -> str:
        """Trade a personal link, once, for a key that the host has never seen.

        Parameters
        ----------
        link : str
            The key in a personal link of a sale or class that has `claim_links`.
        key : str, optional
            32 random hexadecimal digits to be the key. Claiming again with them changes nothing.

        Returns
        -------
        str
            The bidder's key.
        """
        key, has_link = checked_key(key), seats.c.link_hash == key_hash(link)
        with self._store.writing() as db:
            if room := db.scalar(select(seats.c.room).where(has_link)):
                ledger.room_row(db, room, lock=True)
            if (seat := db.execute(select(seats).where(has_link)).first()) is None:
                raise Refusal(_NOT_VALID)
            if seat.removed:
                raise Refusal(_NO_BIDS["removed"])
            if seat.claimed is not None:
                if seat.key_hash == key_hash(key):
                    return key
                raise Refusal(SPENT)
            if seat.sale:
                ledger.sale_row(db, seat.sale, lock=True)
            own = {"key_hash": key_hash(key), "claimed": (now := self._clock()), "arrived": True}
            db.execute(seats.update().where(has_link).values(**own))
            ledger.log(db, seat.sale or seat.room, now, "link claimed", bidder=seat.name)
        return key

    def status(self, key: str) -> Status:
        """Where a bidder's sale stands, from one indexed read. Pages poll this.

        Parameters
        ----------
        key : str
            The bidder's key.

        Returns
        -------
        Status
            The stage, the deadline, and the hash of the bidder's receipt.
        """
        return _status(self._seat(key))

    def seat(self, key: str) -> Seat:
        """All that a bidder's page shows before the result. The host then sees it as arrived.

        Parameters
        ----------
        key : str
            The bidder's key.

        Returns
        -------
        Seat
            The bidder's name, the public notice, its receipt, and any values that it was dealt.
        """
        seat = self._seat(key)
        if not seat.arrived:
            with suppress(StoreError), self._store.writing(timeout=1) as db:
                arrival = seats.update().where(_HAS_KEY).values(arrived=True)
                db.execute(arrival, {"key": key_hash(key)})
        notice = receipt = values = None
        with self._store.reading() as db:
            room = db.execute(_ROOM, {"room": seat.room}).one()
            if place := db.execute(_PLACE, {"in_sale": seat.sale, "bidder": seat.name}).first():
                notice = self._notice(db, seat.sale)
                if place.receipt:
                    check_own_bid(seat.announcement_digest, place)
                    receipt = _receipt(seat, place.receipt, place.bids, place.nonce, place.received)
                values = None if place.dealt is None else bids_from(place.dealt)
        return Seat(
            seat.name, room.title, room.kind, _status(seat), notice, receipt, values, room.seats
        )

    def bid(
        self, key: str, bids: Any, *, sale: str | None = None, replaces: str | None = None
    ) -> Receipt:
        """Replace a bidder's bids. A refused bid leaves the last one standing.

        Parameters
        ----------
        key : str
            The bidder's key.
        bids : list, bid language or mapping
            The alternatives, each a bundle and a price, or bids in any language or its JSON data.
            An empty list withdraws the bid. A class, a sale with `max_bids=1` and a sale of
            protocol 1 take only a list.
        sale : str, optional
            The sale that the bidder was shown, so that no bid lands in a later round.
        replaces : str, optional
            The hash of the receipt that the bidder was shown, or "" for none. If another stands
            by now, the same bids get that receipt again, and other bids are refused.

        Returns
        -------
        Receipt
            The receipt, which is given only once the bid is on disk.

        Raises
        ------
        InputError
            If an alternative is malformed or could never win.
        Refusal
            If the key is not valid, or bidding has closed.
        """

        def store(db: Connection) -> Receipt:
            seat = db.execute(_SEAT_FOR_BID, {"key": key_hash(key)}).first()
            if seat is None or seat.removed:
                state = _status(_seat_row(db, key)).state
                raise Refusal(_NO_BIDS.get(state, "That round is over."))
            if sale is not None and sale != seat.sale:
                raise Refusal("That round is over.")
            now = self._must_be_open(seat)
            announced = self._announcement(db, seat.sale)
            checked = checked_bids(announced, bids)
            which = {"in_sale": seat.sale, "bidder": seat.name}
            if replaces is not None:
                last = db.execute(_PLACE.with_for_update(), which).one()
                if last.receipt and last.bids == checked:
                    return _receipt(seat, last.receipt, last.bids, last.nonce, last.received)
                if (last.receipt or "") != replaces:
                    raise Refusal("Your bid was changed elsewhere since this page was drawn.")
            if seat.round and announced.rules.side == "buy":
                costs = bids_from(db.execute(_PLACE, which).one().dealt)
                check_deliverable(announced, costs, bids_from(checked))
            stored = ledger.sealed(seat.announcement_digest, seat.name, checked, now)
            db.execute(_STORE_BID, which | stored)
            return _receipt(seat, **stored)

        return self._store.write_with_others(store)

    def result(self, key: str) -> dict[str, Any]:
        """A bidder's own result as plain data, with no rival's name or bid.

        Parameters
        ----------
        key : str
            The bidder's key.

        Returns
        -------
        dict
            The keys of `private_results`, and `receipt`. In a class it also has `round` and
            `payoff`: `profit` in this draw, `expected_profit`, `honest_profit` (expected, had this
            bidder alone bid its values), `gain` (their difference), `honest` and `verdict`.
        """
        seat = self._seat(key)
        if (state := _status(seat).state) != "settled":
            raise Refusal(_NO_BIDS.get(state, "There is no result yet."))
        with self._store.reading() as db:
            return db.execute(_PLACE, {"in_sale": seat.sale, "bidder": seat.name}).one().result

    def results(self, key: str) -> list[dict[str, Any]]:
        """A student's own result in every settled round.

        Parameters
        ----------
        key : str
            The bidder's key.

        Returns
        -------
        list of dict
            Each round's `result`, the earliest first.
        """
        seat = self._seat(key)
        query = (
            select(places.c.result)
            .join(sales, sales.c.id == places.c.sale)
            .where(sales.c.room == seat.room, sales.c.state == "settled")
            .where(places.c.name == seat.name, ~places.c.robot)
        )
        with self._store.reading() as db:
            return list(db.scalars(query.order_by(sales.c.round)))

    def notice(self, sale: str) -> Notice:
        """What is public about a sale.

        Parameters
        ----------
        sale : str
            The id of a sale, or of one market of a class.

        Returns
        -------
        Notice
            Its rules in words, its stage, and the hashes so far.
        """
        self._close_due(sale)
        with self._store.reading() as db:
            return self._notice(db, sale)

    def _notice(self, db: Connection, sale: str) -> Notice:
        row = ledger.sale_row(db, sale)
        announced = checked_announcement(row)
        happened = ledger.public_events(db, sale)
        ends = (event_in_words(event) for event in happened if event["kind"] == "cancelled")
        return Notice(
            sale=sale,
            state=row.state,
            title=announced.data["title"],
            mechanism=announced.data["mechanism"],
            side=announced.rules.side,
            items=announced.supplies,
            rules=tuple(rules_in_words(announced)),
            deadline=ledger.moment(row.deadline),
            announcement=row.announcement,
            digest=row.announcement_digest,
            board=ledger.board_of(row),
            lottery_digest=row.lottery_digest,
            public_value=row.public_value,
            seed=row.seed,
            events=tuple(event_in_words(event, named=False) for event in happened),
            market=row.market,
            last_digest=row.last_digest,
            cancellation=next(ends, None),
        )

    def _seat(self, key: str) -> Row:
        with self._store.reading() as db:
            seat = _seat_row(db, key)
        if not ledger.is_due(seat, self._clock()):
            return seat
        self._close_due(seat.sale)
        with self._store.reading() as db:
            return _seat_row(db, key)

    def _announcement(self, db: Connection, sale: str) -> Announcement:
        """An announcement never changes, so it is read once."""
        if (announced := self._announcements.get(sale)) is None:
            if len(self._announcements) > MAX_BIDDERS:
                self._announcements.clear()
            announced = self._announcements[sale] = checked_announcement(ledger.sale_row(db, sale))
        return announced

    def _must_be_open(self, sale: Row) -> float:
        """The time, read while the sale is locked, at which it was still open."""
        now = self._clock()
        if sale.state != "open" or ledger.is_due(sale, now):
            raise Refusal(_NO_BIDS.get(sale.state, "Bidding has closed."))
        return now

    def _close_due(self, subject: str | None = None) -> None:
        """Close what is past its deadline: in one sale or room, or everywhere.

        A damaged sale gets no board, and takes no more bids. It holds up no other sale, and the
        host can still see it and cancel it.
        """
        query = select(sales.c.id).where(sales.c.state == "open", sales.c.deadline <= self._clock())
        if subject is not None:
            subject = printable(str(subject))
            query = query.where((sales.c.id == subject) | (sales.c.room == subject))
        with self._store.reading() as db:
            due = [sale for sale in db.scalars(query).all() if sale not in self._damaged]
        file_checked = False
        for sale in due:
            try:
                if not file_checked:
                    self._store.check()
                    file_checked = True
                with self._store.writing() as db:
                    row = ledger.sale_row(db, sale, lock=True)
                    if ledger.is_due(row, now := self._clock()):
                        close_sale(db, row, now)
            except DamagedStoreError as error:
                self._damaged.add(sale)
                _LOG.warning("Sale %s cannot be closed. %s", sale, error)


def _seat_row(db: Connection, key: str) -> Row:
    if (seat := db.execute(_STATUS, {"key": key_hash(key)}).first()) is None:
        raise Refusal(_NOT_VALID)
    return seat


def _status(seat: Row) -> Status:
    state: Any = "removed" if seat.removed else seat.state or "waiting"
    return Status(state, seat.sale, seat.round or 0, ledger.moment(seat.deadline), seat.receipt)


def _receipt(seat: Row, receipt: str, bids: Any, nonce: str, received: float) -> Receipt:
    made, when = bids_from(bids), ledger.moment(received)
    return Receipt(receipt, seat.sale, seat.announcement_digest, seat.name, made, nonce, when, bids)
