"""What stays fixed during an audit, and the one way in which it runs the mechanism."""

import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from auction import Auction, Entry, InputError, Outcome, TimeLimitError
from auction.base.text import printable
from auction.workers.work import Work
from mechanisms.auditing.agent import Agent
from mechanisms.auditing.bid_lists import BidList, Share, as_written, share_of, sign_of
from mechanisms.auditing.differences import differences
from mechanisms.auditing.evidence import InvalidOutcome
from mechanisms.auditing.unannounced import (
    RuleValues,
    implied_rules,
    with_announced,
    with_lies,
    with_spare_items,
)
from mechanisms.common.mechanism import Mechanism
from mechanisms.common.outcome_check import InvalidOutcomeError
from mechanisms.registry import execute


class OutOfTime(Exception):
    """The audit's own time limit has passed."""


@dataclass(frozen=True)
class Setting:
    """The honest market as it was given, the mechanism, and the bounds on the search.

    `seeds` holds one seed, or several where the honest lottery was seen to depend on the seed.
    """

    market: Auction
    mechanism: Mechanism
    options: dict[str, Any]
    deadline: float
    """On the monotonic clock."""
    seeds: tuple[int, ...]
    budget: int = 0
    honest: tuple[Outcome, ...] = ()
    """The honest outcome for each of `seeds`."""
    audited: int = 1
    """The number of bidders that are audited."""

    def run(
        self, bid_lists: Mapping[str, BidList], seed: int, rules: RuleValues | None = None
    ) -> Outcome:
        """The outcome when these bidders submit these bid lists, with any `rules` announced."""
        market = with_announced(self.market_with(bid_lists), rules or {})
        limit = min(self.seconds_left(), self.mechanism.time_limit or float("inf"))
        work = Work(time_limit=None if limit == float("inf") else limit, workers=1)
        try:
            return execute(self.mechanism, market, seed, work, self.options)
        except TimeLimitError:
            self.seconds_left()
            raise

    def invalid_outcome(
        self, bid_lists: Mapping[str, BidList], seed: int, error: Exception
    ) -> InvalidOutcome | None:
        """The finding, if the error of a run on these bid lists is about what it returned.

        An outcome with an infinite number in its lottery is refused already when it is made.
        """
        problems = error.problems if isinstance(error, InputError) else ()
        if isinstance(error, InvalidOutcomeError):
            cause = problems[0].cause.removeprefix("invalid outcome: ")
        elif problems and problems[0].place.startswith("lottery"):
            cause = ": ".join(problems[0])
        else:
            return None
        lies = {}
        for name, made in bid_lists.items():
            if made != (agent := self.agent(name)).truth or len(bid_lists) == 1:
                truth, lie = agent.written(agent.truth), agent.written(made)
                lies[name] = differences(truth, lie, self.buying)
        return InvalidOutcome(self.market_with(bid_lists), seed, lies, printable(cause))

    def market_with(self, bid_lists: Mapping[str, BidList]) -> Auction:
        return with_lies(
            self.market, {name: self.agent(name).written(c) for name, c in bid_lists.items()}
        )

    def agent(self, bidder: str) -> Agent:
        if bidder not in self._agents:
            self._agents[bidder] = Agent(self.market, bidder, self.names)
        return self._agents[bidder]

    def share(self, outcome: Outcome, bidders: Collection[str]) -> Share:
        return share_of(self.names, outcome, bidders)

    @contextmanager
    def under_way(self) -> Iterator[None]:
        """Hold the code inside to the deadline, also between runs, as when it values a bundle."""
        try:
            with Work.until(self.deadline).under_way():
                yield
        except TimeLimitError:
            self.seconds_left()
            raise

    def seconds_left(self) -> float:
        if (left := self.deadline - time.monotonic()) <= 0:
            raise OutOfTime
        return left

    def overcharged(self, entry: Entry, scale: float) -> bool:
        """Whether a winner pays above its bid, or a supplier is paid below its offer."""
        return bool(sign_of(self.market) * (entry.payment - entry.value) > self.tolerance(scale))

    def tolerance(self, true_top: Any) -> Any:
        """The least gain that counts, given the bidder's highest true value, or an array of them.

        The lie has no say: the bidder chooses it, and what it gains by a rounded price is real.
        The other bids have little, so that a small bidder's lie shows beside a huge bid.
        """
        scale = true_top + (true_top == 0) * self.usual
        rivals = 1e-12 * self.top
        least = np.minimum if isinstance(scale, np.ndarray) else min
        return 1e-7 * true_top + least(rivals, 1e-4 * scale)

    @cached_property
    def _agents(self) -> dict[str, Agent]:
        return {}

    @property
    def unlisted(self) -> Collection[str]:
        """The bidders that can win bundles which they do not list, so no list is their truth."""
        return self.market.value_functions.keys() if self.mechanism.by_proxy else ()

    @property
    def buying(self) -> bool:
        return self.market.rules.side == "buy"

    @property
    def plain(self) -> bool:
        """Whether this is a sale with no constraint, in which everyone bids in XOR."""
        rules = self.market.rules
        limited = self.buying or rules.max_winners or rules.constraints
        return self.market.schedules.all_xor and not limited

    @cached_property
    def names(self) -> Auction:
        """The market whose item positions bid lists use, with any that a bidder could make up."""
        return with_spare_items(self.market)

    @cached_property
    def unannounced(self) -> RuleValues:
        return implied_rules(self.market)

    @cached_property
    def usual(self) -> float:
        """A bid of middling size, which no one huge bid moves."""
        values = as_written(self.market).values
        values = np.sort(values[values > 0])
        return float(values[(len(values) - 1) // 2]) if len(values) else 0.0

    @cached_property
    def top(self) -> float:
        return float(as_written(self.market).values.max(initial=0))

    @property
    def ex_post(self) -> bool:
        """Whether the mechanism promises that no lie pays under any one seed."""
        return self.honest[0].guarantee.truthful == "dominant-strategy"
