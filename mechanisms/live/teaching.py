"""A class: the same seats through several rounds, each split into markets that are sales."""

import math
import random
import secrets
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import count, groupby
from typing import Any

from sqlalchemy import Connection, Row, select

from auction import Auction, Bid, InputError, Outcome
from auction.base.text import bundle_text, money, quoted
from auction.workers.work import Progress
from mechanisms.live import ledger, protocol
from mechanisms.live.announcement import DICE, Announcement, MissingRuleError, drafted
from mechanisms.live.dealing import deal_values, seating, worth
from mechanisms.live.errors import Refusal
from mechanisms.live.integrity import checked_sale, close_sale
from mechanisms.live.limits import (
    MAX_BIDDERS,
    MAX_BIDS,
    checked_count,
    checked_data,
    checked_text,
)
from mechanisms.live.names import Names
from mechanisms.live.settling import Settling
from mechanisms.live.store import places, rooms, sales, seats
from mechanisms.live.views import Overview, Sale
from mechanisms.live.written_bids import bids_from
from mechanisms.registry import checked_market, checked_seed


class Teaching(Settling):
    """Dealing values to a class, and telling it what came of its bids."""

    def open_class(
        self,
        title: str = "",
        bidders: Iterable[str] | None = None,
        *,
        join: bool | None = None,
        max_bidders: int = MAX_BIDDERS,
        claim_links: bool = False,
    ) -> Sale:
        """Open a class, which then waits for its first round.

        Parameters
        ----------
        title : str, optional
            The name of the class.
        bidders : iterable of str, optional
            The listed bidders, who get a key each.
        join : bool, optional
            Whether people can join by a short code. By default, only if no one is listed.
        max_bidders : int, optional
            The number of seats.
        claim_links : bool, optional
            Whether a listed bidder's key opens nothing until the bidder trades it, by `claim`,
            for one that the host never sees.

        Returns
        -------
        Sale
            Its id, the listed students' keys, and any code.
        """
        title, names = checked_text(title, "title", needed=False), ledger.checked_names(bidders)
        with self._store.writing() as db:
            room = ledger.add_room(
                db, "class", title, len(names), join, max_bidders, self._clock(), claim_links
            )
            return Sale(room.id, ledger.add_listed(db, room, names), room.code, None)

    def start_round(
        self,
        room: str,
        values: Auction | Callable[[int], Auction],
        mechanism: str,
        *,
        market_size: int = 4,
        bundles: int = 6,
        seed: int | None = None,
        deadline: ledger.Deadline = None,
        options: Mapping[str, Any] | None = None,
        public_source: str = DICE,
        max_bids: int = MAX_BIDS,
        note: Mapping[str, Any] | None = None,
        public_form: Mapping[str, int] | None = None,
    ) -> Overview:
        """Shuffle the students into markets, deal them values, and open the bidding.

        Robots take the empty seats, and bid their values honestly. A rule that the mechanism needs
        and `values` lacks is set from the values, before anyone bids. Whoever joins during a round
        plays from the next.

        Parameters
        ----------
        room : str
            The id of a class.
        values : Auction or callable
            A scenario, or a generator `seed -> Auction` that is called for each market. Each seat
            gets the bids of one of its bidders as true values.
        mechanism : str
            The name of a registered mechanism.
        market_size : int, optional
            The seats in each market.
        bundles : int, optional
            The most bundles that one seat is dealt.
        seed : int, optional
            The seed of the deal. With the seed and market size of the `last_deal`, students keep
            their seats, and so their values, whoever has come or gone.
        deadline : datetime or timedelta, optional
            When bidding closes: a time with its zone, or a span from now. By default, when the host
            closes it.
        options : mapping, optional
            The mechanism's options, which are announced with it.
        public_source : str, optional
            Where the public value for the draw will come from.
        max_bids : int, optional
            The most alternatives that one bidder may give.
        note : mapping, optional
            JSON data to keep with the deal.
        public_form : mapping, optional
            The form of the public value: `count` whole numbers from `least` to `most`, in the
            order in which they arise. Anything else is then refused. By default it is free text.

        Returns
        -------
        Overview
            The class in its new round.
        """
        size = checked_count(market_size, "market_size", MAX_BIDDERS)
        most = min(checked_count(bundles, "bundles", MAX_BIDS), max_bids)
        kept = checked_data(note, "note")
        students = [each.name for each in self.roster(room) if not each.removed]
        if not students:
            raise Refusal("No one has joined yet.")
        seed, last = checked_seed(seed), self.last_deal(room)
        earlier = last["seats"] if last and (last["seed"], last["size"]) == (seed, size) else []
        seated = seating(students, size, earlier, random.Random(f"seats {seed}"))
        rng, markets, draft = random.Random(seed), [], None
        for people in seated:
            source = checked_market(values(rng.getrandbits(53)) if callable(values) else values)
            if draft is None or callable(values):
                draft = _draft(source, mechanism, options, max_bids, public_source, public_form)
            markets.append(
                (draft, people, deal_values(source, Announcement(draft), size, most, rng))
            )

        with self._store.writing() as db:
            row, now = _class_row(db, room, lock=True), self._clock()
            held = ledger.current_sales(db, row, lock=True)
            if any(sale.state not in ("settled", "cancelled") for sale in held):
                raise Refusal(f"Round {row.round} is not over: settle it or cancel it first.")
            query = select(seats.c.name).where(seats.c.room == room, seats.c.removed)
            if not set(db.scalars(query)).isdisjoint(students):
                raise Refusal("Someone was removed during the deal. Start the round again.")
            shared = {"room": room, "round": row.round + 1}
            shared["deadline"] = ledger.deadline_at(deadline, now)
            for market, (draft, people, dealt) in enumerate(markets, 1):
                sale = shared | {"id": secrets.token_hex(8), "market": market}
                _open_market(db, row, draft | {"title": row.title}, people, dealt, now, sale)
            db.execute(rooms.update().where(rooms.c.id == room).values(round=row.round + 1))
            deal = {"round": row.round + 1, "seed": seed, "size": size, "seats": seated}
            ledger.log(db, room, now, "dealt", **deal, note=kept)
        return self.overview(room)

    def last_deal(self, room: str) -> dict[str, Any] | None:
        """How the latest round was dealt, for the host alone.

        Parameters
        ----------
        room : str
            The id of a class.

        Returns
        -------
        dict or None
            Its `seed`, `size`, `seats` and `note`, or None before the first round.
        """
        with self._store.reading() as db:
            happened = ledger.events_of(db, _class_row(db, room).id)
        return next((event for event in reversed(happened) if event["kind"] == "dealt"), None)

    def close_round(
        self, room: str, *, time_limit: float | None = None, progress: Progress | None = None
    ) -> Overview:
        """Close every market of the round at once, and fix their lotteries.

        Parameters
        ----------
        room : str
            The id of a class.
        time_limit : float, optional
            The seconds that each run of the mechanism may take. By default, the mechanism's own
            limit.
        progress : callable, optional
            Receives reports of progress, as in `mechanisms.run`.

        Returns
        -------
        Overview
            The class after the close.
        """
        self._store.check()
        with self._store.writing() as db:
            for sale in ledger.current_sales(db, _class_row(db, room, lock=True), lock=True):
                if sale.state == "open":
                    close_sale(db, sale, self._clock())
        for market in self._markets(room):
            self.fix_lottery(market, time_limit=time_limit, progress=progress)
        return self.overview(room)

    def settle_round(
        self,
        room: str,
        public_value: str | None = None,
        *,
        time_limit: float | None = None,
        progress: Progress | None = None,
    ) -> list[Outcome]:
        """Settle every market as `settle` does. One public value gives each its own seed.

        Parameters
        ----------
        room : str
            The id of a class.
        public_value : str, optional
            The value from the announced source, such as the rolls of dice. It must not hold
            invisible or look-alike letters. A mechanism that needs no draw needs none.
        time_limit : float, optional
            The seconds that each run of the mechanism may take. By default, the mechanism's own
            limit.
        progress : callable, optional
            Receives reports of progress, as in `mechanisms.run`.

        Returns
        -------
        list of Outcome
            The outcome of each market, in their order.
        """
        work: dict[str, Any] = {"time_limit": time_limit, "progress": progress}
        return self._settle(self._markets(room), public_value, work)

    def summary(self, room: str) -> dict[str, list[dict[str, Any]]]:
        """The settled rounds for a projector, with no names, and in no order that gives one away.

        Parameters
        ----------
        room : str
            The id of a class.

        Returns
        -------
        dict
            `bids` has each student's bid beside its true `value`. `rounds` has totals over the
            markets: `welfare` in true values (when buying, the saving on buying elsewhere) and
            `revenue` (when buying, the payments), each also `expected_`; `best_welfare`, or None if
            it was out of reach; and the counts `students`, `lies` and `lies_that_paid`.
        """
        points, rounds = [], []
        for number, group in groupby(self._settled(room), lambda pair: pair[0].round):
            markets = list(group)
            about = {"round": number, "mechanism": markets[0][0].announcement["mechanism"]}
            own = [place.result for _, people in markets for place in people]
            lies = [r["payoff"] for r in own if r["bids"] and not r["payoff"]["honest"]]
            totals = {
                name: _total([sale.totals[name] for sale, _ in markets])
                for name in markets[0][0].totals
            }
            counts = {"students": len(own), "lies": len(lies)}
            counts["lies_that_paid"] = sum(lie["gain"] > 0 for lie in lies)
            rounds.append(about | {"side": own[0]["side"] if own else None} | totals | counts)
            found = sorted(point for pair in markets for point in _points(*pair))
            points += [about | {"value": v, "bid": bid, "won": won} for v, bid, won in found]
        return {"bids": points, "rounds": rounds}

    def payoffs(self, room: str) -> list[dict[str, Any]]:
        """What each student earned, with names, for the host alone.

        Parameters
        ----------
        room : str
            The id of a class.

        Returns
        -------
        list of dict
            A row for each student in each settled round. `bid` and `value` are for the bundle that
            it won, or else for its best bid, which is on `bid_on`. `bids` and `values` list all.
            `profit` is that of the draw, and `expected_profit` the average over all draws.
        """
        figures = ("profit", "expected_profit", "honest_profit", "gain", "honest")
        return [
            {
                "round": sale.round,
                "mechanism": sale.announcement["mechanism"],
                "market": sale.market,
                "student": place.name,
                "bundle": bundle_text(place.result["bundle"]),
                "bid": (shown := _bid_and_value(sale, place))["bid"],
                "payment": place.result["payment"],
                **{name: place.result["payoff"][name] for name in figures},
                "sale": sale.id,
                **shown,
            }
            for sale, people in self._settled(room)
            for place in people
        ]

    def _markets(self, room: str) -> list[str]:
        with self._store.reading() as db:
            if not (held := ledger.current_sales(db, _class_row(db, room))):
                raise Refusal("No round has started.")
        return [sale.id for sale in held]

    def _settled(self, room: str) -> list[tuple[Row, list[Row]]]:
        """Each settled market, with its students' places."""
        query = select(sales).where(sales.c.room == room, sales.c.state == "settled")
        with self._store.reading() as db:  # a settled market no longer changes
            _class_row(db, room)
            held = db.execute(query.order_by(sales.c.round, sales.c.market)).all()
            checked = [checked_sale(db, sale) for sale in held]
        return [(each.row, [p for p in each.places if not p.robot]) for each in checked]


def _class_row(db: Connection, room: str, *, lock: bool = False) -> Row:
    if (row := ledger.room_row(db, room, lock=lock)).kind != "class":
        raise Refusal("This is a sale, not a class.")
    return row


def _draft(source: Auction, *settings: Any) -> dict[str, Any]:
    """The source's description stays out: it can tell the values, or the seed that drew them."""
    try:
        draft = drafted(source, *settings)
    except MissingRuleError:
        needed = {
            "max_bundle_size": int(source.sizes.max(initial=1)),
            "multi_unit_bids": bool((source.bundle_units > 1).any()),
        }
        draft = drafted(source.with_rules(**needed | source.rules.to_dict()), *settings)
    if named := Announcement(draft).named_bidders:
        cause = f"a constraint names {quoted(named[0])}, and students have no such part"
        raise InputError(cause, "values")
    return draft | {"description": ""}


def _open_market(
    db: Connection,
    room: Row,
    draft: Mapping[str, Any],
    seated: Sequence[str | None],
    dealt: Sequence[Sequence[Bid]],
    now: float,
    sale: Mapping[str, Any],
) -> None:
    people = [name for name in seated if name]
    taken = Names(people)
    robots = (name for n in count(1) if (name := f"robot {n}") not in taken)
    names = [name or next(robots) for name in seated]
    digest = ledger.add_sale(db, room, draft, names, None, now, **sale)
    for position, (name, values) in enumerate(zip(names, dealt, strict=True)):
        robot = name not in people
        place = {"sale": sale["id"], "name": name, "position": position, "robot": robot}
        bid = ledger.sealed(digest, name, protocol.bid_data(values), now) if robot else {}
        db.execute(places.insert(), place | bid | {"dealt": protocol.bid_data(values)})
    own = (seats.c.room == sale["room"]) & seats.c.name.in_(people)
    db.execute(seats.update().where(own).values(sale=sale["id"]))


def _bid_and_value(sale: Row, place: Row) -> dict[str, Any]:
    announced, result = Announcement(sale.announcement), place.result
    bids, values = bids_from(place.bids), bids_from(place.dealt)
    best = (min if announced.rules.side == "buy" else max)(
        bids, key=lambda b: b.value, default=None
    )
    bid = Bid(result["bundle"], result["value"]) if result["won"] else best
    return {
        "bid": bid.value if bid else None,
        "bid_on": bundle_text(bid.bundle) if bid else "",
        "value": worth(announced, values, bid.bundle) if bid else None,
        **{
            name: "; ".join(f"{bundle_text(each.bundle)}: {money(each.value)}" for each in given)
            for name, given in (("bids", bids), ("values", values))
        },
    }


def _total(figures: list[Any]) -> float | None:
    return None if None in figures else math.fsum(figures)


def _points(sale: Row, people: Iterable[Row]) -> Iterator[tuple[float, float, bool]]:
    announced = Announcement(sale.announcement)
    for place in people:
        values = bids_from(place.dealt)
        for bundle, bid in bids_from(place.bids):
            yield worth(announced, values, bundle) or 0.0, bid, bundle == place.result["bundle"]
