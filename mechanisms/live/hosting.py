"""The host's calls while a sale is open. A `room` is the id of a sale, or of a class."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, Row, Text, cast, select

from auction import Auction, InputError
from auction.base.text import printable, quoted
from mechanisms.live import ledger
from mechanisms.live.announcement import DICE, Announcement, drafted
from mechanisms.live.bidding import Bidding
from mechanisms.live.errors import Refusal
from mechanisms.live.keys import new_key
from mechanisms.live.limits import MAX_BIDDERS, MAX_BIDS, checked_text
from mechanisms.live.store import places, rooms, sales, seats
from mechanisms.live.views import Attendee, Overview, Sale
from mechanisms.live.wording import event_in_words

_STAGES = ("open", "closed", "fixed", "drawn", "settled", "cancelled")


class Hosting(Bidding):
    """Announcing a sale, and minding who is in it."""

    def announce(
        self,
        market: Auction,
        mechanism: str,
        bidders: Iterable[str] | None = None,
        *,
        join: bool | None = None,
        deadline: ledger.Deadline = None,
        options: Mapping[str, Any] | None = None,
        public_source: str = DICE,
        max_bids: int = MAX_BIDS,
        max_bidders: int = MAX_BIDDERS,
        public_form: Mapping[str, int] | None = None,
        claim_links: bool = False,
    ) -> Sale:
        """Open a sale or a tender.

        The announcement says whether the mechanism is truthful under these settings. Greedy, for
        example, is truthful only with `max_bids=1`.

        Parameters
        ----------
        market : Auction
            The items and the rules, with any constraints. Any bids in it are left out.
        mechanism : str
            The name of a registered mechanism.
        bidders : iterable of str, optional
            The listed bidders, who get a key each.
        join : bool, optional
            Whether people can join by a short code. By default, only if no one is listed.
        deadline : datetime or timedelta, optional
            When bidding closes: a time with its zone, or a span from now. By default, when the host
            closes it.
        options : mapping, optional
            The mechanism's options, which are announced with it.
        public_source : str, optional
            Where the public value for the draw will come from.
        max_bids : int, optional
            The most alternatives that one bidder may give.
        max_bidders : int, optional
            The number of seats.
        public_form : mapping, optional
            The form of the public value: `count` whole numbers from `least` to `most`, in the
            order in which they arise. Anything else is then refused. By default it is free text.
        claim_links : bool, optional
            Whether a listed bidder's key opens nothing until the bidder trades it, by `claim`,
            for one that the host never sees.

        Returns
        -------
        Sale
            Its id, the listed bidders' keys, any code, and the hash of the announcement.
        """
        names = ledger.checked_names(bidders)
        draft = drafted(market, mechanism, options, max_bids, public_source, public_form)
        for name in Announcement(draft).named_bidders:
            if name not in names:
                raise InputError(f"a constraint names {quoted(name)}, so list it", "bidders")
        now = self._clock()
        closes = ledger.deadline_at(deadline, now)
        with self._store.writing() as db:
            room = ledger.add_room(
                db, "sale", market.title, len(names), join, max_bidders, now, claim_links
            )
            joins = max_bidders if room.by_code else None
            row = {"id": room.id, "room": room.id, "round": 0, "market": 1, "deadline": closes}
            digest = ledger.add_sale(db, room, draft, names, joins, now, **row)
            keys = ledger.add_listed(db, room, names)
        return Sale(room.id, keys, room.code, digest)

    def rooms(self) -> list[Overview]:
        """Every sale and class, including those that were cancelled.

        Returns
        -------
        list of Overview
            One for each, the newest first.
        """
        with self._store.reading() as db:
            found = list(db.scalars(select(rooms.c.id).order_by(rooms.c.created.desc())))
        return list(map(self.overview, found))

    def overview(self, room: str) -> Overview:
        """Where a sale or a class stands.

        Parameters
        ----------
        room : str
            The id of a sale or a class.

        Returns
        -------
        Overview
            The stage, the code, and how many are in and have bid.
        """
        self._close_due(room)
        with self._store.reading() as db:
            row = ledger.room_row(db, room)
            query = select(sales.c.id, sales.c.state, sales.c.deadline).order_by(sales.c.market)
            held = db.execute(query.where(sales.c.room == room, sales.c.round == row.round)).all()
            present = [each for each in _attendees(db, room) if not each.removed]
        state: Any = min((sale.state for sale in held), key=_STAGES.index, default="waiting")
        return Overview(
            id=row.id,
            kind=row.kind,
            title=row.title,
            created=ledger.moment(row.created),
            code=row.code if row.kind == "class" or state == "open" else None,
            state=state,
            round=row.round,
            sales=tuple(sale.id for sale in held),
            deadline=ledger.moment(held[0].deadline) if held else None,
            seats=len(present),
            arrived=sum(each.arrived for each in present),
            have_bid=sum(each.has_bid for each in present),
            may_join=row.kind == "class" or (row.by_code and state == "open"),
            playing=sum(each.sale is not None for each in present),
        )

    def roster(self, room: str) -> list[Attendee]:
        """Who is in and who has bid, with no amounts.

        Parameters
        ----------
        room : str
            The id of a sale or a class.

        Returns
        -------
        list of Attendee
            Everyone who has had a seat, in the order of the list.
        """
        with self._store.reading() as db:
            return _attendees(db, ledger.room_row(db, room).id)

    def events(self, room: str) -> list[dict[str, Any]]:
        """What has happened so far.

        Parameters
        ----------
        room : str
            The id of a sale or a class.

        Returns
        -------
        list of dict
            Each event's `time`, `kind` and details, and its `text` in words.
        """
        self._close_due(room)
        with self._store.reading() as db:
            held = db.scalars(
                select(sales.c.id).where(sales.c.room == ledger.room_row(db, room).id)
            )
            found = ledger.events_of(db, room, *held)
        return [event | {"text": event_in_words(event)} for event in found]

    def replace_link(self, room: str, bidder: str) -> str:
        """Give a bidder a new key for the same seat and bid. The old key stops working.

        Parameters
        ----------
        room : str
            The id of a sale or a class.
        bidder : str
            The bidder's name.

        Returns
        -------
        str
            The new key. With `claim_links`, it too must be claimed.
        """
        key = new_key()
        with self._store.writing() as db:
            seat, _ = _seat_named(db, room, bidder)
            _change_seat(db, seat, **ledger.link_columns(ledger.room_row(db, room), key))
            ledger.log(db, seat.sale or room, self._clock(), "link replaced", bidder=bidder)
        return key

    def remove(self, room: str, bidder: str, reason: str = "") -> None:
        """Take a bidder out, with its bid. After the close, a bid on the board stays there.

        Parameters
        ----------
        room : str
            The id of a sale or a class.
        bidder : str
            The bidder's name.
        reason : str, optional
            Words for the record.
        """
        reason = checked_text(reason, "reason", needed=False)
        with self._store.writing() as db:
            seat, sale = _seat_named(db, room, bidder)
            now, subject, receipt = self._clock(), room, None
            is_open = sale is not None and sale.state == "open" and not ledger.is_due(sale, now)
            if sale is not None and (is_open or not sale.round):
                now, subject = self._must_be_open(sale), sale.id
                if bidder in Announcement(sale.announcement).named_bidders:
                    raise Refusal(
                        f"An announced constraint names {quoted(bidder)}, so it must stay."
                    )
                own = (places.c.sale == sale.id) & (places.c.name == bidder)
                receipt = db.scalar(select(places.c.receipt).where(own))
                db.execute(places.delete().where(own))
            _change_seat(db, seat, removed=True, sale=None)
            ledger.log(db, subject, now, "removed", bidder=bidder, receipt=receipt, reason=reason)

    def stop_joining(self, room: str) -> None:
        """Withdraw the code. Those who are in keep their seats.

        Parameters
        ----------
        room : str
            The id of a sale or a class.
        """
        self._set_code(room, False)

    def new_code(self, room: str) -> str:
        """Replace a code that has leaked, or let people join again.

        Parameters
        ----------
        room : str
            The id of a sale or a class.

        Returns
        -------
        str
            The new code.
        """
        return str(self._set_code(room, True))

    def _set_code(self, room: str, wanted: bool) -> str | None:
        with self._store.writing() as db:
            row = ledger.room_row(db, room, lock=True)
            now = self._clock()
            if row.kind == "sale":
                now = self._must_be_open(ledger.sale_row(db, room, lock=True))
                if not row.by_code:
                    raise Refusal("This sale was announced for its listed bidders only.")
            code = ledger.unused_code(db) if wanted else None
            db.execute(rooms.update().where(rooms.c.id == room).values(code=code))
            ledger.log(db, room, now, "new code" if wanted else "joining stopped")
        return code

    def extend(self, room: str, deadline: ledger.Deadline) -> None:
        """Move the deadline of an open sale or round. One that has passed cannot be moved.

        Parameters
        ----------
        room : str
            The id of a sale or a class.
        deadline : datetime, timedelta or None
            A later time with its zone, a span to add, or None to leave the close to the host.
        """
        with self._store.writing() as db:
            for sale in _locked_sales(db, room):
                now = self._must_be_open(sale)
                if sale.deadline is None:
                    raise Refusal("There is no deadline: bidding is open until you close it.")
                later = ledger.deadline_at(deadline, sale.deadline, "later than it is now")
                ledger.change(db, sale.id, deadline=later)
                ledger.log(db, sale.id, now, "extended", deadline=ledger.stamp(later))

    def cancel(self, room: str, reason: str = "") -> None:
        """End a sale, or a class's round, with no result. It stays on record.

        Parameters
        ----------
        room : str
            The id of a sale or a class.
        reason : str, optional
            Words for the record, which the bidders see.
        """
        reason = checked_text(reason, "reason", needed=False)
        self._close_due(room)
        with self._store.writing() as db:
            held = _locked_sales(db, room)
            if not (going := [each for each in held if each.state not in ("settled", "cancelled")]):
                raise Refusal(f"This sale is already {held[0].state}.")
            for sale in going:
                ledger.change(db, sale.id, state="cancelled")
                ledger.log(db, sale.id, self._clock(), "cancelled", reason=reason)


def _locked_sales(db: Connection, room: str) -> Sequence[Row]:
    if not (held := ledger.current_sales(db, ledger.room_row(db, room, lock=True), lock=True)):
        raise Refusal("No round has started.")
    return held


def _attendees(db: Connection, room: str) -> list[Attendee]:
    own = (places.c.sale == seats.c.sale) & (places.c.name == seats.c.name)
    query = (
        select(seats, places.c.receipt, (cast(places.c.bids, Text) == "[]").label("withdrew"))
        .select_from(seats.outerjoin(places, own))
        .where(seats.c.room == room)
        .order_by(seats.c.position)
    )
    return [
        Attendee(
            row.name,
            row.arrived or bool(row.receipt),
            bool(row.receipt) and not row.withdrew,
            row.removed,
            row.sale,
            bool(row.withdrew),
        )
        for row in db.execute(query)
    ]


def _seat_named(db: Connection, room: str, name: str) -> tuple[Row, Row | None]:
    """A seat and its sale, with the room and the sale locked."""
    ledger.room_row(db, room, lock=True)
    query = select(seats).where(seats.c.room == room, seats.c.name == printable(str(name)))
    if (seat := db.execute(query.where(~seats.c.removed)).first()) is None:
        raise Refusal(f"No one here is called {quoted(name)}.")
    return seat, ledger.sale_row(db, seat.sale, lock=True) if seat.sale else None


def _change_seat(db: Connection, seat: Row, **columns: Any) -> None:
    own = (seats.c.room == seat.room) & (seats.c.name == seat.name)
    db.execute(seats.update().where(own).values(**columns))
