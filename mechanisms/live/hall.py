"""The hall: who may do what, its clock, and what it hands out at the end."""

import json
import logging
import os
import threading
from collections.abc import Callable
from typing import Any, Literal, Self

from sqlalchemy import select

from auction import AuctionError, InputError, dumps
from auction.base.text import bundle_text
from auction.model.schema import LANGUAGES
from mechanisms.explaining.result_pages import write_folder
from mechanisms.live import exporting, ledger
from mechanisms.live.errors import Refusal
from mechanisms.live.keys import key_hash, new_key
from mechanisms.live.payoffs import student_totals
from mechanisms.live.store import access_keys, sales, seats
from mechanisms.live.teaching import Teaching
from mechanisms.live.views import Overview
from mechanisms.live.wording import event_in_words
from mechanisms.live.written_bids import groups_of

_LOG = logging.getLogger(__name__)


class Hall(Teaching):
    """Sales and classes in one store.

    Threads can share a hall, and processes can share a store. A call that takes a key or a code
    checks it. A call that takes an id is the host's, so a server reaches those only through
    `as_host`.

    Parameters
    ----------
    store : str or path
        A path for SQLite, or a `sqlite://` or `postgresql://` URL.
    clock : callable, optional
        Gives the time in seconds, as `time.time` does.
    create : bool, optional
        Whether to make the store if there is none.

    Examples
    --------
    >>> import tempfile
    >>> from auction import Auction
    >>> with tempfile.TemporaryDirectory() as folder, Hall(f"{folder}/auctions.db") as hall:
    ...     sale = hall.announce(Auction(["vase"], {}), "vcg", bidders=["ann", "bo"])
    ...     receipt = hall.bid(sale.keys["ann"], [(["vase"], 10)])
    ...     _ = hall.bid(sale.keys["bo"], [(["vase"], 7)])
    ...     receipt.digest in hall.close(sale.id), hall.settle(sale.id).revenue
    (True, 7.0)
    """

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.disconnect()

    @property
    def store_name(self) -> str:
        """The store's path, or its URL with no password."""
        return self._store.name

    def disconnect(self) -> None:
        """Let go of the store's connections. A later call opens new ones."""
        self._store.engine.dispose()

    def backup(self, path: str | os.PathLike[str]) -> None:
        """Copy a SQLite store as it is at one moment, even while bids come in.

        The copy is a store of its own. For PostgreSQL, use `pg_dump`.

        Parameters
        ----------
        path : str or path
            The file to write, which must not exist yet.

        Raises
        ------
        StoreError
            If the file is damaged.
        """
        self._store.backup(path)

    def new_host_key(self, *, revoke: bool = False) -> str:
        """Make a key for the host's link.

        Parameters
        ----------
        revoke : bool, optional
            Whether the host's earlier keys, and those of projectors, stop working.

        Returns
        -------
        str
            The key, of which only a hash is stored.
        """
        key = new_key()
        with self._store.writing() as db:
            if revoke:
                db.execute(access_keys.delete())
            db.execute(access_keys.insert().values(key_hash=key_hash(key), role="host"))
        return key

    def new_projector_key(self, room: str) -> str:
        """Make a key that opens only `projector`, so that the host's is never on the wall.

        Parameters
        ----------
        room : str
            The id of a sale or a class.

        Returns
        -------
        str
            The key, of which only a hash is stored.
        """
        key = new_key()
        with self._store.writing() as db:
            row = {"key_hash": key_hash(key), "room": ledger.room_row(db, room).id}
            db.execute(access_keys.insert().values(**row, role="projector"))
        return key

    def end_projector_keys(self, room: str) -> None:
        """Make every projector's key of a sale or a class stop working.

        Parameters
        ----------
        room : str
            The id of a sale or a class.
        """
        with self._store.writing() as db:
            db.execute(
                access_keys.delete().where(access_keys.c.room == ledger.room_row(db, room).id)
            )

    def projected(self, key: str) -> str:
        """What a projector's key opens.

        Parameters
        ----------
        key : str
            A key from `new_projector_key`.

        Returns
        -------
        str
            The id of its sale or class.
        """
        with self._store.reading() as db:
            room = db.scalar(
                select(access_keys.c.room).where(access_keys.c.key_hash == key_hash(key))
            )
        if room is None:
            raise Refusal("This needs the projector's link.")
        return room

    def role(self, key: str | None) -> Literal["host", "projector", "bidder"] | None:
        """Whose key this is.

        Parameters
        ----------
        key : str or None
            The key that a visitor gave.

        Returns
        -------
        str or None
            `host`, `projector` or `bidder`, or None if it is no one's.
        """
        with self._store.reading() as db:
            if db.scalar(select(seats.c.name).where(seats.c.key_hash == key_hash(key))):
                return "bidder"
            return db.scalar(
                select(access_keys.c.role).where(access_keys.c.key_hash == key_hash(key))
            )

    def as_host(self, key: str | None) -> Self:
        """Check that a key is the host's.

        Parameters
        ----------
        key : str or None
            The key that a visitor gave.

        Returns
        -------
        Hall
            This hall, for the host's calls.

        Raises
        ------
        Refusal
            If it is not the host's.
        """
        if self.role(key) != "host":
            raise Refusal("This needs the host's link.")
        return self

    def projector(self, key: str) -> tuple[Overview, dict[str, list[dict[str, Any]]]]:
        """What the projector shows.

        Parameters
        ----------
        key : str
            A key from `new_projector_key`.

        Returns
        -------
        tuple of Overview and dict
            The `overview` of the key's room, and its `summary`, which is empty for a sale.
        """
        overview = self.overview(room := self.projected(key))
        empty: dict[str, list[dict[str, Any]]] = {"bids": [], "rounds": []}
        return overview, self.summary(room) if overview.kind == "class" else empty

    def keep_time(
        self,
        interval: float = 1.0,
        *,
        solver: Callable[[Callable[..., Any], str], Any] | None = None,
    ) -> threading.Event:
        """Start a thread that closes sales at their deadlines, and fixes their lotteries.

        A late bid is refused without this thread. With it, the hashes are published on time. It
        also finishes, once, each sale that a crash left between its draw and its outcome.

        Parameters
        ----------
        interval : float, optional
            The seconds between two looks at the deadlines.
        solver : callable, optional
            Is given `Hall.fix_lottery` or `Hall.settle` and a sale's id, and makes that call on
            this store elsewhere, as in another process. By default the thread makes it.

        Returns
        -------
        threading.Event
            Set it to stop the thread.
        """
        stop, tried, interrupted = threading.Event(), set[str](), self._sales_that_are("drawn")
        solve = solver or (lambda call, sale: call(self, sale))

        def watch() -> None:
            while not stop.wait(interval):
                try:
                    self._close_due()
                    for sale in self._sales_that_are("closed") - tried:
                        tried.add(sale)
                        if self.notice(sale).announcement["draw"] == "lottery":
                            solve(Hall.fix_lottery, sale)
                    while interrupted:
                        solve(Hall.settle, interrupted.pop())
                except AuctionError as error:
                    _LOG.warning("A sale waits for its host: %s", error)

        threading.Thread(target=watch, name="hall clock", daemon=True).start()
        return stop

    def _sales_that_are(self, state: str) -> set[str]:
        with self._store.reading() as db:
            return set(db.scalars(select(sales.c.id).where(sales.c.state == state)))

    def files(self, sale: str) -> dict[str, bytes]:
        """The files that `verify` checks.

        Parameters
        ----------
        sale : str
            The id of a sale, or of one market of a class.

        Returns
        -------
        dict of str to bytes
            bids.json, outcome.json and record.json. A cancelled sale has only its record.
        """
        self._store.check()
        with self._store.reading() as db:
            if (row := ledger.sale_row(db, sale)).state == "cancelled":
                return {"record.json": exporting.record_file(ledger.record_of(db, row, ()))}
        if row.state != "settled":
            raise Refusal("This sale is not settled yet.")
        checked, outcome = self._settled_sale(sale)
        return {
            "bids.json": dumps(checked.market()),
            "outcome.json": dumps(outcome),
            "record.json": exporting.record_file(checked.record),
        }

    def export(self, sale: str, folder: str | os.PathLike[str]) -> None:
        """Write the sale's `files` into a folder.

        Parameters
        ----------
        sale : str
            The id of a sale, or of one market of a class.
        folder : str or path
            The folder, which is made if need be.
        """
        write_folder(folder, self.files(sale))

    def workbook(self, sale: str) -> bytes:
        """A settled sale as a spreadsheet.

        Parameters
        ----------
        sale : str
            The id of a sale, or of one market of a class.

        Returns
        -------
        bytes
            An xlsx file with the results by bidder and by item, the bids, totals and events.
        """
        self._store.check()
        checked, outcome = self._settled_sale(sale)
        row, happened = checked.row, checked.record["events"]
        results = [place.result for place in checked.places]
        figures = {
            "mechanism": outcome.mechanism,
            "winning bids": outcome.welfare,
            "payments": outcome.revenue,
            "guarantee": str(outcome.guarantee),
            "announcement hash": row.announcement_digest,
            "board hash": row.board["digest"],
            "lottery hash": row.lottery_digest,
            "public value": row.public_value,
            "seed": str(row.seed),
            "last hash": row.last_digest,
        }
        tables = {
            "results": list(map(_result_row, results)),
            "by item": [
                {name: each[name] for name in ("item", "bidder", "units", "price")}
                for each in outcome.by_item()
            ],
            "bids": [row for each in checked.places for row in _bid_rows(each.name, each.bids)],
            "summary": [{"figure": name, "value": value} for name, value in figures.items()],
            "events": [{"time": e["time"], "event": event_in_words(e)} for e in happened],
        }
        return exporting.workbook(tables)

    def payoff_sheet(self, room: str, format: str = "xlsx") -> bytes:
        """A class's `payoffs` as a spreadsheet.

        Parameters
        ----------
        room : str
            The id of a class.
        format : {'xlsx', 'csv'}, optional
            An xlsx file also has each student's totals, and the rounds.

        Returns
        -------
        bytes
            The file.
        """
        if format not in ("xlsx", "csv"):
            raise InputError("must be xlsx or csv", "format")
        self._store.check()
        rows = self.payoffs(room)
        if format == "csv":
            return exporting.csv_file(_named(rows))
        rounds = self.summary(room)["rounds"]
        return exporting.workbook(
            {"payoffs": _named(rows), "totals": _named(student_totals(rows)), "rounds": rounds}
        )


def _named(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Headings that tell the two profits apart, in the words of the students' pages."""
    names = {"profit": "profit in the draw", "expected_profit": "average profit"}
    return [{names.get(name, name): value for name, value in row.items()} for row in rows]


def _bid_rows(bidder: str, written: Any) -> list[dict[str, Any]]:
    language = next((name for name in LANGUAGES if name in (written or ())), "xor")
    terms = {k: v for k, v in written.items() if k != language} if isinstance(written, dict) else {}
    return [
        {"bidder": bidder, "bundle": bundle_text(line["bundle"]), "value": line["value"]}
        | {"language": language, "group": number}
        | {name: line.get(name) for name in ("from", "to", "fixed", "id")}
        | {"bidder's terms": json.dumps(terms) if terms else ""}
        for number, group in enumerate(groups_of(written), 1)
        for line in group
    ]


def _result_row(result: dict[str, Any]) -> dict[str, Any]:
    return {
        "bidder": result["bidder"],
        "won": result["won"],
        "bundle": bundle_text(result["bundle"]),
        **{name: result[name] for name in ("value", "payment", "odds", "receipt")},
        "why": " ".join(result["why"]),
    }
