"""Check the best of the three greedy results."""

from collections.abc import Iterator

from auction import Auction, Outcome
from auction.packing.greedy_pass import RULES
from auction.workers.work import Work
from mechanisms.greedy.check import Prices, ReplayKind, replay_faults
from mechanisms.verifying.record import Record


def check_best_of_three(
    market: Auction, outcome: Outcome, work: Work | None = None
) -> Iterator[str]:
    """Greedy's check, under the first rule that gives the most welfare."""
    record = Record(market, outcome)

    def best(kind: ReplayKind) -> Prices:
        runs = (kind(record, rule, work).prices() for rule in RULES)
        return max(runs, key=lambda run: kind.total(market.values[list(run)].tolist()))

    yield from replay_faults(record, best)
