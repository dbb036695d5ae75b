"""From the close to the outcome. Each step is stored before the next, so any can be resumed."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from sqlalchemy import Row, bindparam, select

from auction import Auction, InputError, Outcome, SolverError, TimeLimitError
from auction.base.text import quoted
from auction.model.outcome import TOTALS
from auction.workers.work import Progress
from mechanisms.explaining.private import private_results
from mechanisms.live import ledger, protocol
from mechanisms.live.announcement import Terms
from mechanisms.live.errors import Refusal, StoreError
from mechanisms.live.hosting import Hosting
from mechanisms.live.limits import checked_text
from mechanisms.live.payoffs import payoff, true_welfare
from mechanisms.live.store import outcomes, places
from mechanisms.live.views import Board


class Settling(Hosting):
    """Closing a sale, fixing its lottery, and drawing."""

    def close(
        self, sale: str, *, time_limit: float | None = None, progress: Progress | None = None
    ) -> Board:
        """End the bidding, whoever is absent, and give the sorted receipts that count.

        It then fixes the lottery, if the mechanism has one. Closing again changes nothing.
        """
        with self._store.writing() as db:
            row = _not_cancelled(ledger.sale_row(db, sale, lock=True))
            if row.state == "open":
                ledger.close_sale(db, row, self._clock())
        self.fix_lottery(sale, time_limit=time_limit, progress=progress)
        return Board(**self._closed(sale).board)

    def fix_lottery(
        self, sale: str, *, time_limit: float | None = None, progress: Progress | None = None
    ) -> str | None:
        """The hash L, to be shown before the public value arises, or None if there is no lottery.

        The first call works the lottery out. It is needed only where `close` did not finish, or
        the deadline closed the sale.
        """
        row = self._closed(sale)
        if row.announcement["draw"] != "lottery" or row.lottery_digest:
            return row.lottery_digest
        with self._attempt(sale):
            work: dict[str, Any] = {"time_limit": time_limit, "progress": progress}
            outcome = Terms(row.announcement).run(self.bids(sale), 0, **work)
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
        """Draw, and give the outcome. A mechanism that uses no seed needs no `public_value`.

        The value is stored before anything is worked out from it. After a crash or a time-out,
        call again without one: the draw and the mechanism stay the same, and only `time_limit`
        can change. Once settled, this gives the stored outcome. Another value is always refused.
        """
        work: dict[str, Any] = {"time_limit": time_limit, "progress": progress}
        self._draw([sale], public_value, work)
        row = self._closed(sale)
        if row.state != "settled":
            with self._attempt(sale):
                self._finish(row, work)
        return self.outcome(sale)

    def bids(self, sale: str) -> Auction:
        """The auction with the bids that count. No one can see it before the close."""
        row = self._closed(sale)
        with self._store.reading() as db:
            return ledger.market_of(db, row)

    def outcome(self, sale: str) -> Outcome:
        """The full outcome of a settled sale, with its reasons. It shows every bid."""
        if self._closed(sale).state != "settled":
            raise Refusal("This sale is not settled yet.")
        return self._stored_outcome(sale)

    def _stored_outcome(self, sale: str) -> Outcome:
        with self._store.reading() as db:
            found = db.execute(select(outcomes.c.outcome).where(outcomes.c.sale == sale))
            return Outcome.from_dict(found.scalar_one())

    def _closed(self, sale: str) -> Row:
        self._close_due(sale)
        with self._store.reading() as db:
            row = _not_cancelled(ledger.sale_row(db, sale))
        if row.state == "open":
            raise Refusal("Bidding is still open, and the bids are sealed until it closes.")
        return row

    def _draw(self, held: list[str], value: str | None, work: dict[str, Any]) -> None:
        """Fix the seeds of some sales from one public value, all or none."""
        if value is not None:
            value = checked_text(value, "public_value", needed=False) or None
        if value and not protocol.plain_value(value):
            raise InputError("must hold a letter or a digit", "public_value")
        rows = map(self._closed, held)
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
                if row.seed is not None:
                    _same_draw(row, value)
                    continue
                if value is None and row.announcement["draw"] != "none":
                    source = row.announcement["public_source"]
                    raise Refusal(f"The draw needs its public value, from: {source}.")
                hashes = row.announcement_digest, row.board["digest"], row.lottery_digest
                seed = protocol.seed_from(*hashes, value)
                ledger.change(db, sale, state="drawn", public_value=value, seed=seed)
                ledger.log(db, sale, self._clock(), "drawn")

    def _finish(self, row: Row, work: dict[str, Any]) -> None:
        terms, market = Terms(row.announcement), self.bids(row.id)
        if row.lottery_digest:
            outcome = self._stored_outcome(row.id).redrawn(row.seed)
        else:
            outcome = terms.run(market, row.seed, **work)
        outcome = outcome._replace(seed=row.seed)
        results = private_results(market, outcome)
        totals = {name: getattr(outcome, name) for name in TOTALS}
        with self._store.reading() as db:
            present = ledger.places_of(db, row.id)
        values = {place.name: ledger.bids_from(place.dealt) for place in present}
        for place in present:
            results[place.name]["receipt"] = place.receipt
            if row.round and not place.robot:
                own = payoff(terms, market, outcome, place.name, values[place.name], work)
                results[place.name] |= {"round": row.round, "payoff": own}
        if row.round:
            totals |= true_welfare(terms, outcome, values, work)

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
    if value and protocol.plain_value(value) != protocol.plain_value(sale.public_value):
        used = quoted(sale.public_value) if sale.public_value else "no public value"
        raise Refusal(f"The draw was already made with {used}, and happens only once.")
