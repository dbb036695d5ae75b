"""A mechanism on many profiles of bids, by running it on each."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np

from auction import Auction, Entry, InputError, Outcome
from auction.base.arrays import Floats, Ints
from auction.base.limits import MAX_VALUE
from auction.base.text import quoted
from auction.model.schedules import Schedules
from auction.workers.time_limit import within_limit
from auction.workers.work import Work
from mechanisms.common.mechanism import Mechanism
from mechanisms.registry import execute

Result = TypeVar("Result")


class ProfileResults(NamedTuple):
    """What each bidder (a row) wins and pays in each profile (a column), in expectation.

    `won` is in the market's own values. When buying, `elsewhere` is the cost of the unmet needs.
    """

    won: Floats
    paid: Floats
    elsewhere: Floats


@dataclass(frozen=True)
class Runs:
    """Plays profiles in which bidder i bids `levels[i]` times its values in `market`."""

    market: Auction
    mechanism: Mechanism
    options: dict[str, Any]
    _worth: dict[Any, float] = field(default_factory=dict)

    def play(self, levels: Floats, seeds: Ints, work: Work) -> ProfileResults:
        """The result of each column of `levels`, run with its seed."""
        played = ProfileResults(
            np.zeros(levels.shape), np.zeros(levels.shape), np.zeros(len(seeds))
        )

        def run_all() -> ProfileResults:
            for column, seed in enumerate(seeds.tolist()):
                bids = scaled(self.market, levels[:, column])
                self._record(self._run(bids, seed, work), levels[:, column], played, column)
            return played

        return self._in_time(run_all, work)

    def outcome(self, bids: Auction, seed: int, work: Work) -> Outcome:
        """One run."""
        return self._in_time(lambda: self._run(bids, seed, work), work)

    def _run(self, bids: Auction, seed: int, work: Work) -> Outcome:
        quiet = Work(time_limit=work.time_limit and work.seconds_left(), workers=1)
        return execute(self.mechanism, bids, seed, quiet, self.options)

    def _in_time(self, task: Callable[[], Result], work: Work) -> Result:
        return task() if self.mechanism.keeps_time else within_limit(task, work)

    def won(self, levels: Floats, seeds: Ints, work: Work) -> Floats:
        """What each bidder wins."""
        return self.play(levels, seeds, work).won

    def _record(
        self, outcome: Outcome, levels: Floats, played: ProfileResults, column: int
    ) -> None:
        market, lottery = self.market, outcome.lottery
        entries = [lottery.entry(row) for row in range(len(lottery.bidders))]
        for entry in entries:
            if (row := market.bidder_index.get(entry.bidder)) is None:
                cause = f"{quoted(entry.bidder)} wins, but is not a bidder"
                raise InputError(cause, self.mechanism.name)
            played.won[row, column] += entry.odds * self._value(entry, levels[row])
            played.paid[row, column] += entry.odds * entry.payment
        if market.rules.side == "buy":
            played.elsewhere[column] = math.fsum(
                market.rules.reserve_prices.get(item, 0.0)
                * max(0, need - sum(entry.odds * entry.bundle.get(item, 0) for entry in entries))
                for item, need in zip(market.items, market.supplies.tolist(), strict=True)
            )

    def _value(self, entry: Entry, level: float) -> float:
        """A bundle's worth, from the market itself wherever that can be looked up."""
        if self.market.rules.side == "buy" or not self.market.expands_cheaply:
            return entry.value / level
        if (key := (entry.bidder, *entry.bundle.items())) not in self._worth:
            self._worth[key] = self.market.value(entry.bidder, entry.bundle)
        return self._worth[key]


def scaled(market: Auction, levels: Floats) -> Auction:
    """The market in which each bidder bids its level times its values, in its own language."""
    schedules = market.as_written

    def times(amounts: Floats, factors: Floats) -> Floats:
        return np.fromiter(map(_times, amounts.tolist(), factors.tolist()), float)

    by_line, columns = levels[schedules.owners], dict(schedules.columns)
    for name, factors in (("fixed", by_line), ("bidder_fixed", levels)):
        if name in columns:
            columns[name] = times(columns[name], factors)
    lines = schedules.with_lines(values=times(schedules.lines.values, by_line)).lines
    return market.with_schedules(Schedules(lines, **columns))


def _times(value: float, level: float) -> float:
    """A product to nine digits, since exact prices take longer on seventeen."""
    return value if level == 1 else min(float(f"{value * level:.9g}"), MAX_VALUE)
