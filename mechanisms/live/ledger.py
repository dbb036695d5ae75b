"""Steps on the store that several of the hall's calls share.

A host's change locks the room and then its sales, and a bid takes a shared lock on its sale. So a
bid is wholly before a close, or sees it.
"""

import secrets
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

from sqlalchemy import Connection, Row, select

from auction import InputError
from auction.base.text import printable, quoted
from mechanisms.live import protocol
from mechanisms.live.errors import Refusal
from mechanisms.live.keys import key_hash, new_code, new_key
from mechanisms.live.limits import MAX_BIDDERS, checked_count
from mechanisms.live.names import Names, checked_name
from mechanisms.live.store import events, places, rooms, sales, seats
from mechanisms.live.views import Board

Deadline = datetime | timedelta | None


def moment(seconds: float | None) -> Any:
    """A reading of the clock as a time in UTC, or None for none."""
    return None if seconds is None else datetime.fromtimestamp(seconds, UTC)


def stamp(seconds: float | None) -> str | None:
    """The same in ISO 8601."""
    return None if seconds is None else moment(seconds).isoformat()


def deadline_at(deadline: Deadline, now: float, when: str = "in the future") -> float | None:
    """A deadline as a reading of the clock."""
    if deadline is None:
        return None
    if isinstance(deadline, timedelta):
        seconds = now + deadline.total_seconds()
    elif isinstance(deadline, datetime) and deadline.utcoffset() is not None:
        seconds = deadline.timestamp()
    else:
        raise InputError("must be a timedelta, or a datetime with its time zone", "deadline")
    if not now < seconds < now + 10 * 365 * 86400:
        raise InputError(f"must be {when}, and within ten years", "deadline")
    return seconds


def log(db: Connection, subject: str, now: float, kind: str, **details: Any) -> None:
    """Put an event on the record."""
    event = {"time": stamp(now), "kind": kind, **details}
    db.execute(events.insert().values(subject=subject, event=event))
    if kind != "joined":
        _renew_last_digest(db, subject)


def _renew_last_digest(db: Connection, subject: str) -> None:
    over = sales.c.state.in_(("settled", "cancelled"))
    sale = db.execute(select(sales).where(sales.c.id == subject, over).with_for_update()).first()
    if sale and protocol.version_of(sale.announcement) > 1:
        digest = protocol.last_digest(sale.announcement_digest, sale.seed, events_of(db, subject))
        change(db, subject, last_digest=digest)


def events_of(db: Connection, *subjects: str) -> list[dict[str, Any]]:
    """What has happened, in order."""
    found = select(events.c.event).where(events.c.subject.in_(subjects)).order_by(events.c.id)
    return list(db.scalars(found))


def public_events(db: Connection, sale: str) -> list[dict[str, Any]]:
    """The same without the arrivals, of which a crowd has thousands."""
    return [e for e in events_of(db, sale) if e["kind"] not in ("joined", "link claimed")]


def room_row(db: Connection, room: str, *, lock: bool = False) -> Row:
    """A sale's room, or a class."""
    query = select(rooms).where(rooms.c.id == printable(str(room)))
    if (row := db.execute(query.with_for_update() if lock else query).first()) is None:
        raise Refusal(f"There is no sale or class {quoted(room)}.")
    return row


def sale_row(db: Connection, sale: str, *, lock: bool = False) -> Row:
    """A sale, or one market of a class."""
    query = select(sales).where(sales.c.id == printable(str(sale)))
    if (row := db.execute(query.with_for_update() if lock else query).first()) is None:
        raise Refusal(f"There is no sale {quoted(sale)}.")
    return row


def current_sales(db: Connection, room: Row, *, lock: bool = False) -> Sequence[Row]:
    """A room's one sale, or the markets of its latest round."""
    query = select(sales).where(sales.c.room == room.id, sales.c.round == room.round)
    query = query.order_by(sales.c.market)
    return db.execute(query.with_for_update() if lock else query).all()


def change(db: Connection, sale: str, **columns: Any) -> None:
    """Change a sale's row, which the caller has locked."""
    db.execute(sales.update().where(sales.c.id == sale).values(**columns))


def places_of(db: Connection, sale: str) -> Sequence[Row]:
    """Everyone in a sale, in the order of the list."""
    return db.execute(select(places).where(places.c.sale == sale).order_by(places.c.position)).all()


def record_of(db: Connection, sale: Row, present: Iterable[Row]) -> dict[str, Any]:
    """The whole record of a sale, with the nonces and salts that open its hashes."""
    version = protocol.version_of(sale.announcement) if isinstance(sale.announcement, dict) else 1
    return {
        "version": version,
        "state": sale.state,
        "announcement": sale.announcement,
        "announcement_digest": sale.announcement_digest,
        "listed": sale.listed,
        "events": events_of(db, sale.id),
        "board": sale.board,
        "lottery_digest": sale.lottery_digest,
        "public_value": sale.public_value,
        "seed": sale.seed,
        **({} if version == 1 else {"last_digest": sale.last_digest}),
        "lottery_salt": sale.lottery_salt,
        "receipts": [
            {"bidder": place.name, "nonce": place.nonce, "digest": place.receipt}
            for place in present
            if place.receipt
        ],
    }


def board_of(sale: Row) -> Board | None:
    """The published list, once there is one."""
    return Board(**sale.board) if sale.board else None


def is_due(sale: Row, now: float) -> bool:
    """Whether the deadline has passed, and the store does not say so yet."""
    return sale.state == "open" and sale.deadline is not None and now >= sale.deadline


def sealed(announcement: str, name: str, data: Any, now: float) -> dict[str, Any]:
    """The columns of a place that hold a bid and its receipt."""
    nonce = secrets.token_hex(32)
    receipt = protocol.receipt_digest(announcement, name, data, nonce)
    return {"bids": data, "nonce": nonce, "receipt": receipt, "received": now}


def checked_names(names: Iterable[str] | None) -> list[str]:
    """A list of bidders, of which no two can be mistaken for each other."""
    if isinstance(names, str):
        raise InputError("must be a list of names", "bidders")
    found, taken = [], Names()
    for place, given in enumerate(() if names is None else names, 1):
        name = checked_name(given, f"bidder {place}")
        if name in taken:
            raise InputError(
                f"{quoted(name)} is listed twice, or looks like an earlier name", f"bidder {place}"
            )
        found.append(name)
        taken.add(name)
    if len(found) > MAX_BIDDERS:
        raise InputError(f"{len(found):,} are more than the limit of {MAX_BIDDERS:,}", "bidders")
    return found


def unused_code(db: Connection) -> str:
    """A code that no other room has."""
    while db.scalar(select(rooms.c.id).where(rooms.c.code == (code := new_code()))):
        pass
    return code


def add_room(
    db: Connection,
    kind: str,
    title: str,
    listed: int,
    join: bool | None,
    most: int,
    now: float,
    claim_links: bool,
) -> Row:
    """A new room. Unless told, it has a code if no one is listed."""
    by_code = not listed if join is None else bool(join)
    if not by_code and not listed:
        raise InputError("list some, or let them join by a code", "bidders")
    if listed > checked_count(most, "max_bidders", MAX_BIDDERS):
        raise InputError(f"{listed:,} are more than max_bidders, {most:,}", "bidders")
    room = secrets.token_hex(8)
    about = {"id": room, "kind": kind, "title": printable(title), "created": now}
    about |= {"protocol": protocol.VERSION, "claim_links": bool(claim_links)}
    code = unused_code(db) if by_code else None
    db.execute(rooms.insert().values(**about, code=code, by_code=by_code, max_bidders=most))
    return room_row(db, room)


def link_columns(room: Row, link: str) -> dict[str, Any]:
    """The columns of a seat that a link opens. One that must be claimed is not yet its key."""
    if not room.claim_links:
        return {"key_hash": key_hash(link)}
    return {"key_hash": key_hash(new_key()), "link_hash": key_hash(link), "claimed": None}


def add_listed(db: Connection, room: Row, names: Sequence[str]) -> dict[str, str]:
    """Seat the listed bidders, and give the keys of their links."""
    keys = {name: new_key() for name in names}
    add_seats(db, room, {name: link_columns(room, key) for name, key in keys.items()}, 0)
    return keys


def add_seats(
    db: Connection, room: Row, names: Mapping[str, Mapping[str, Any]], first: int
) -> None:
    """Seat people from position `first` on, each with its own columns."""
    sale = room.id if room.kind == "sale" else None
    rows = [{"sale": sale, "name": name, "position": n} for n, name in enumerate(names, first)]
    if rows:
        more = [{"room": room.id, **columns} for columns in names.values()]
        db.execute(seats.insert(), [a | b for a, b in zip(rows, more, strict=True)])
        if sale:
            db.execute(places.insert(), rows)


def add_sale(
    db: Connection,
    held_in: Row,
    draft: Mapping[str, Any],
    names: Sequence[str],
    joins_up_to: int | None,
    now: float,
    **row: Any,
) -> str:
    """Open a sale, and give the hash of its announcement. `row` has its id, place and deadline."""
    salt = secrets.token_hex(32)
    who = {"listed": len(names), "digest": protocol.list_digest(names, salt)}
    announcement = {
        **draft,
        "sale": row["id"],
        "bidders": who | {"by_code_up_to": joins_up_to},
        "deadline": stamp(row["deadline"]),
    }
    if held_in.protocol > 1:
        any_language = held_in.kind == "sale" and draft["max_bids"] > 1
        announcement["protocol"] = held_in.protocol
        announcement["languages"] = "any" if any_language else "xor"
        announcement["claim_links"] = held_in.claim_links
    else:
        announcement.pop("public_form", None)
    digest = protocol.digest("announcement", announcement)
    row |= {"announcement": announcement, "announcement_digest": digest}
    db.execute(sales.insert().values(**row, state="open", listed={"names": names, "salt": salt}))
    log(db, row["id"], now, "announced")
    return digest
