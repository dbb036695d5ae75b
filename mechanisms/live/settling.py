"""From the close to the outcome. Each step is stored before the next, so any can be resumed."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from sqlalchemy import Row, bindparam

from auction import Auction, InputError, Outcome, SolverError, TimeLimitError
from auction.base.text import quoted
from auction.model.outcome import TOTALS
from auction.workers.work import Progress
from mechanisms.explaining.private import private_results
from mechanisms.live import ledger, protocol
from mechanisms.live.announcement import Announcement
from mechanisms.live.errors import Refusal, StoreError
from mechanisms.live.hosting import Hosting
from mechanisms.live.integrity import CheckedSale, checked_sale, close_sale
from mechanisms.live.payoffs import payoff, true_welfare
from mechanisms.live.public_value import checked_value, off_form
from mechanisms.live.store import outcomes, places
from mechanisms.live.views import Board
from mechanisms.live.written_bids import bids_from


class Settling(Hosting):
    """Closing a sale, fixing its lottery, and drawing."""

    def close(
        self, sale: str, *, time_limit: float | None = None, progress: Progress | None = None
    ) -> Board:
        """End the bidding, whoever is absent, and fix the lottery if the mechanism has one.

        Like every later step, it first checks each bid against its receipt. Closing again changes
        nothing.

        Parameters
        ----------
        sale : str
            The id of a sale, or of one market of a class.
        time_limit : float, optional
            The seconds that each run of the mechanism may take. By default, the mechanism's own
            limit.
        progress : callable, optional
            Receives reports of progress, as in `mechanisms.run`.

        Returns
        -------
        Board
            The sorted receipts that count.

        Raises
        ------
        StoreError
            If the store is damaged, as when a bid does not match its receipt.
        """
        self._close(sale)
        self.fix_lottery(sale, time_limit=time_limit, progress=progress)
        return Board(**self._checked(sale).row.board)

    def fix_lottery(
        self, sale: str, *, time_limit: float | None = None, progress: Progress | None = None
    ) -> str | None:
        """Work out the lottery of a closed sale, unless that has been done.

        This call is needed only where `close` did not finish, or the deadline closed the sale.

        Parameters
        ----------
        sale : str
            The id of a sale, or of one market of a class.
        time_limit : float, optional
            The seconds that each run of the mechanism may take. By default, the mechanism's own
            limit.
        progress : callable, optional
            Receives reports of progress, as in `mechanisms.run`.

        Returns
        -------
        str or None
            The hash L, to be shown before the public value arises, or None if there is no lottery.
        """
        checked = self._checked(sale)
        row = checked.row
        if row.announcement["draw"] != "lottery" or row.lottery_digest:
            return row.lottery_digest
        with self._attempt(sale):
            work: dict[str, Any] = {"time_limit": time_limit, "progress": progress}
            outcome = Announcement(row.announcement).run(checked.market(), 0, **work)
        salt = secrets.token_hex(32)
        digest = protocol.lottery_digest(row.board["digest"], outcome.lottery, salt)
        with self._store.writing() as db:
            if fixed := _not_cancelled(ledger.sale_row(db, sale, lock=True)).lottery_digest:
                return fixed
            db.execute(outcomes.insert().values(sale=sale, outcome=outcome.to_dict()))
            ledger.change(db, sale, state="fixed", lottery_digest=digest, lottery_salt=salt)
            ledger.log(db, sale, self._clock(), "lottery fixed")
        return digest

    def settle(
        self,
        sale: str,
        public_value: str | None = None,
        *,
        time_limit: float | None = None,
        progress: Progress | None = None,
    ) -> Outcome:
        """Make the draw, and work out the outcome.

        The public value is stored before anything is worked out from it. After a crash or a time-
        out, call again without one: the draw and the mechanism stay the same, and only `time_limit`
        can change.

        Parameters
        ----------
        sale : str
            The id of a sale, or of one market of a class.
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
        Outcome
            The outcome. Once the sale is settled, every call gives the stored one.

        Raises
        ------
        Refusal
            If the sale is open or cancelled, or was drawn with another value.
        StoreError
            If the store is damaged, as when a bid does not match its receipt.
        """
        work: dict[str, Any] = {"time_limit": time_limit, "progress": progress}
        return self._settle([sale], public_value, work)[0]

    def bids(self, sale: str) -> Auction:
        """The auction with the bids that count. No one can see it before the close.

        Parameters
        ----------
        sale : str
            The id of a sale, or of one market of a class.

        Returns
        -------
        Auction
            The announced items and rules, with each bidder's last bid.
        """
        return self._checked(sale).market()

    def outcome(self, sale: str) -> Outcome:
        """The outcome of a settled sale, for the host alone.

        Parameters
        ----------
        sale : str
            The id of a sale, or of one market of a class.

        Returns
        -------
        Outcome
            The full outcome, whose reasons can show any bid.
        """
        return self._settled_sale(sale)[1]

    def _close(self, sale: str) -> None:
        self._store.check()
        with self._store.writing() as db:
            row = _not_cancelled(ledger.sale_row(db, sale, lock=True))
            if row.state == "open":
                close_sale(db, row, self._clock())

    def _settle(self, held: list[str], value: str | None, work: dict[str, Any]) -> list[Outcome]:
        self._store.check()
        self._draw(held, checked_value(value), work)
        for sale in held:
            if (checked := self._checked(sale)).row.state != "settled":
                with self._attempt(sale):
                    self._finish(checked, work)
        return list(map(self.outcome, held))

    def _checked(self, sale: str) -> CheckedSale:
        """A closed sale. Whatever reads its bids, reads them from here."""
        self._closed(sale)
        with self._store.snapshot() as db:
            return checked_sale(db, _not_cancelled(ledger.sale_row(db, sale)))

    def _settled_sale(self, sale: str) -> tuple[CheckedSale, Outcome]:
        if self._closed(sale).state != "settled":
            raise Refusal("This sale is not settled yet.")
        with self._store.snapshot() as db:
            checked = checked_sale(db, ledger.sale_row(db, sale))
            return checked, checked.outcome(db)

    def _closed(self, sale: str) -> Row:
        self._close_due(sale)
        with self._store.reading() as db:
            row = _not_cancelled(ledger.sale_row(db, sale))
        if ledger.is_due(row, self._clock()):  # it was damaged at its deadline, and may still be
            self._close(sale)
            return self._closed(sale)
        if row.state == "open":
            raise Refusal("Bidding is still open, and the bids are sealed until it closes.")
        return row

    def _draw(self, held: list[str], value: str | None, work: dict[str, Any]) -> None:
        """Fix the seeds of some sales from one public value, all or none."""
        rows = [self._checked(sale).row for sale in held]
        if late := [r for r in rows if r.announcement["draw"] == "lottery" and r.state == "closed"]:
            for row in late:
                self.fix_lottery(row.id, **work)
            raise Refusal(
                "The lottery has only now been fixed, and the public value must arise after that. "
                "Show the bidders its hash, and then settle with a new value."
            )
        with self._store.writing() as db:
            for sale in held:
                row = _not_cancelled(ledger.sale_row(db, sale, lock=True))
                form = row.announcement.get("public_form")
                if value and form and (cause := off_form(value, form)):
                    raise InputError(cause, "public_value")
                if row.seed is not None:
                    _same_draw(row, value)
                    continue
                if row.lottery_digest:
                    checked_sale(db, row).outcome(db)
                if value is None and row.announcement["draw"] != "none":
                    source = row.announcement["public_source"]
                    raise Refusal(f"The draw needs its public value, from: {source}.")
                hashes = row.announcement_digest, row.board["digest"], row.lottery_digest
                seed = protocol.seed_from(*hashes, value, form)
                ledger.change(db, sale, state="drawn", public_value=value, seed=seed)
                ledger.log(db, sale, self._clock(), "drawn")

    def _finish(self, checked: CheckedSale, work: dict[str, Any]) -> None:
        row, present = checked.row, checked.places
        announced, market = Announcement(row.announcement), checked.market()
        if row.lottery_digest:
            with self._store.reading() as db:
                outcome = checked.outcome(db).redrawn(row.seed)
        else:
            outcome = announced.run(market, row.seed, **work)
        outcome = outcome.with_fields(seed=row.seed)
        results = private_results(market, outcome)
        totals = {name: getattr(outcome, name) for name in TOTALS}
        values = {place.name: bids_from(place.dealt) for place in present}
        for place in present:
            results[place.name]["receipt"] = place.receipt
            if row.round and not place.robot:
                own = payoff(announced, market, outcome, place.name, values[place.name], work)
                results[place.name] |= {"round": row.round, "payoff": own}
        if row.round:
            totals |= true_welfare(announced, outcome, values, work)

        with self._store.writing() as db:
            if _not_cancelled(ledger.sale_row(db, row.id, lock=True)).state == "settled":
                return
            db.execute(outcomes.delete().where(outcomes.c.sale == row.id))
            db.execute(outcomes.insert().values(sale=row.id, outcome=outcome.to_dict()))
            if results:
                each = (places.c.sale == row.id) & (places.c.name == bindparam("bidder"))
                rows = [{"bidder": name, "result": result} for name, result in results.items()]
                db.execute(places.update().where(each), rows)
            ledger.change(db, row.id, state="settled", totals=totals)
            ledger.log(db, row.id, self._clock(), "settled")

    @contextmanager
    def _attempt(self, sale: str) -> Iterator[None]:
        """Record a solver's failure. Its advice to switch mechanism does not hold here."""
        try:
            yield
        except SolverError as error:
            late = isinstance(error, TimeLimitError)
            with suppress(StoreError), self._store.writing() as db:
                reason = "out of time" if late else "no proven answer"
                ledger.log(db, sale, self._clock(), "failed", reason=reason)
            if not late:
                raise
            raise TimeLimitError(
                "No proven answer in time. Try again with a longer time limit: the bids, the "
                "mechanism and any draw stay as they are."
            ) from None


def _not_cancelled(sale: Row) -> Row:
    if sale.state == "cancelled":
        raise Refusal("This sale was cancelled.")
    return sale


def _same_draw(sale: Row, value: str | None) -> None:
    form = sale.announcement.get("public_form")
    if value and protocol.counted_value(value, form) != protocol.counted_value(
        sale.public_value, form
    ):
        used = quoted(sale.public_value) if sale.public_value else "no public value"
        raise Refusal(f"The draw was already made with {used}, and happens only once.")
