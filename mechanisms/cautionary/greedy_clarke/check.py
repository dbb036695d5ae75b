"""Check greedy with Clarke payments."""

from collections.abc import Iterator

from auction import Auction, Outcome
from auction.workers.work import Work
from mechanisms.greedy.check import replay_faults, unknown_rule
from mechanisms.verifying.record import Record


def check_greedy_clarke(
    market: Auction, outcome: Outcome, work: Work | None = None
) -> Iterator[str]:
    """Greedy's check, with each winner paying what the others gain in a pass without it."""
    record, rule = Record(market, outcome), outcome.options.get("rule", 3)
    yield from unknown_rule(rule) or replay_faults(
        record, lambda kind: kind(record, rule, work).clarke()
    )
