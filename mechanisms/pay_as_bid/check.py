"""Check `pay-as-bid`."""

from collections.abc import Iterator
from fractions import Fraction

from auction import Auction, Outcome
from auction.workers.work import Work
from mechanisms.verifying.allocation_search import Allocations
from mechanisms.verifying.best_allocation import check_allocation
from mechanisms.verifying.best_award import Claim
from mechanisms.verifying.record import Record


def check_pay_as_bid(market: Auction, outcome: Outcome, work: Work | None = None) -> Iterator[str]:
    """Yield a line if the allocation is not optimal, or else for each wrong payment."""

    def prices(record: Record, allocations: Allocations) -> Iterator[str]:
        for row, edge in enumerate(record.edges):
            yield from record.wrong_payment(row, record.values[edge])

    return check_allocation(market, outcome, work, prices, _award_prices)


def _award_prices(claim: Claim) -> Iterator[str]:
    return claim.wrong_payments([Fraction(0)] * len(claim.entries))
