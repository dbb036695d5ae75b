"""Each bidder in turn takes its best bundle that is still free."""

from itertools import pairwise
from typing import Any

import numpy as np

from auction import Auction, Guarantee, Outcome, Table
from auction.base.arrays import Ints, names_at
from auction.demand.bidders import valuations
from auction.demand.valuation import Choice, reserve_prices
from auction.model.eligible import eligible_bids
from auction.workers.work import Work
from mechanisms.common.settle import settle, settle_unions, unannounced_items
from mechanisms.common.stand_ins import as_value, as_written, by_name, unexpanded_notes
from mechanisms.posted_price.pricing.schedule import serving_order

_NAME = "serial-dictatorship"


def serial_dictatorship(market: Auction, seed: int, work: Work | None = None) -> Outcome:
    """Truthful for every seed and every bid language, with no payments and no worst-case ratio.

    The seed and the names fix an order. A bid cannot change what is free at its bidder's turn, and
    the true one picks the best of that. Ties go to fewer units, and then to the bid listed first.

    >>> market = Auction(["a", "b"], {"ann": [("a", 9), ("b", 4)], "bo": [("a", 2), ("b", 1)]})
    >>> {name: dict(won.bundle) for name, won in serial_dictatorship(market, 7).winners.items()}
    {'ann': {'b': 1}, 'bo': {'a': 1}}

    The cost is linear in XOR bids, and one demand query for each bidder with another language.
    """
    work, order = work or Work(), serving_order(market.bidders, seed)
    turns = _Turns(market, work)
    for turn, owner in enumerate(order.tolist()):
        if turn % 100 == 0:
            work.step("Serving bidders", turn, len(order))
        turns.serve(turn, owner)

    guarantee, reasons = Guarantee("dominant-strategy"), turns.reasons(order)
    warnings = unannounced_items(market)
    if market.schedules.all_xor:
        edges = turns.listed.bids.searchsorted(sorted(turns.bids_won.values()))
        free = np.zeros(len(edges))
        return settle(
            _NAME, turns.listed, seed, edges, free, guarantee, reasons=reasons, warnings=warnings
        )
    marks, set_aside = unexpanded_notes(market)
    warnings = [*set_aside, *warnings]
    return settle_unions(
        _NAME, market, seed, turns.rows(), guarantee, reasons=reasons | marks, warnings=warnings
    )


class _Turns:
    """What is left, and what each bidder so far has met and taken.

    A bidder's own language alone decides how it is served. Were cheap markets expanded, a late
    bidder could change how an early one's ties are broken.
    """

    def __init__(self, market: Auction, work: Work) -> None:
        schedules, steps = market.schedules, market.schedules.steps
        self._market, self._work, self._free = market, work, reserve_prices(market)
        self.listed = eligible_bids(market if schedules.all_xor else as_written(market))
        self._bidders = [] if schedules.all_xor else valuations(market)
        self._spans = [*pairwise(steps.bid_starts.tolist())]
        self._starts, self._items = steps.bundle_starts.tolist(), steps.bundle_items.tolist()
        least = schedules.least.clip(1).repeat(np.diff(steps.bundle_starts))
        self._units = (steps.bundle_units * least).tolist()
        values = np.zeros(len(steps.values))
        values[self.listed.bids] = self.listed.values
        self._values = values.tolist()
        self._left: list[int] = market.supplies.tolist()
        self._short_of = np.full(len(values), -1)
        self._full: dict[int, int] = {}
        self.bids_won: dict[int, int] = {}
        self._choices: dict[int, Choice] = {}

    def serve(self, turn: int, owner: int) -> None:
        left, fitting = self._left, []
        for line in range(*self._spans[owner]):
            short = next((item for item, units in self._bundle(line) if units > left[item]), None)
            if short is not None:
                self._short_of[line] = short
            elif self._values[line]:
                fitting.append(line)
        taken: Any = ()
        if self._market.schedules.languages[owner]:
            if choice := self._bidders[owner].demand(self._free, left, self._work):
                self._choices[owner], taken = choice, choice.bundle
        elif fitting:
            self.bids_won[owner] = best = min(fitting, key=self._rank)
            taken = self._bundle(best)
        for item, units in taken:
            left[item] -= units
            if not left[item]:
                self._full[item] = turn

    def _bundle(self, line: int) -> list[tuple[int, int]]:
        span = slice(self._starts[line], self._starts[line + 1])
        return [*zip(self._items[span], self._units[span], strict=True)]

    def _rank(self, line: int) -> tuple[float, int]:
        return -self._values[line], sum(units for _, units in self._bundle(line))

    def rows(self) -> list[dict[str, Any]]:
        """The winners, as `settle_unions` takes them."""
        market = self._market
        won = {n: (c.bundle, as_value(market, n, c.value)) for n, c in self._choices.items()}
        won |= {n: (tuple(self._bundle(b)), self._values[b]) for n, b in self.bids_won.items()}
        return [
            {"bidder": market.bidders[n], "bundle": by_name(market, b), "value": v, "payment": 0.0}
            for n, (b, v) in sorted(won.items())
        ]

    def reasons(self, order: Ints) -> dict[str, Any]:
        """Each bidder's turn, whether each bid was free then, and when each item became full."""
        market, schedules = self._market, self._market.schedules
        return {
            "bids": Table(
                bidder=names_at(market.bidders, schedules.owners),
                bid=np.arange(len(self._values)) - schedules.lines.bid_starts[schedules.owners],
                available=self._short_of < 0,
                short_of=names_at(market.items, self._short_of),
            ),
            "bidders": Table(bidder=np.array(market.bidders, dtype=object), turn=order.argsort()),
            "full": Table(
                item=[market.items[item] for item in self._full], turn=[*self._full.values()]
            ),
        }
