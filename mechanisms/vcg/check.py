"""Check `vcg`."""

from collections.abc import Iterator

from auction import Auction, Outcome
from auction.workers.work import Work
from mechanisms.verifying.allocation_search import Allocations
from mechanisms.verifying.best_allocation import check_allocation, vcg_noise, vcg_prices
from mechanisms.verifying.best_award import Claim
from mechanisms.verifying.record import Record


def check_vcg(market: Auction, outcome: Outcome, work: Work | None = None) -> Iterator[str]:
    """Yield a line if the allocation is not optimal, or else for each price that is not VCG's.

    The cost is an integer program for the allocation, and one for each winner.
    """

    def prices(record: Record, allocations: Allocations) -> Iterator[str]:
        for row, price in enumerate(vcg_prices(record, allocations)):
            yield from record.wrong_payment(row, price, vcg_noise(record, allocations))

    return check_allocation(market, outcome, work, prices, _award_prices)


def _award_prices(claim: Claim) -> Iterator[str]:
    gains = claim.vcg_gains()
    yield from [gains] if isinstance(gains, str) else claim.wrong_payments(gains, 2 * claim.tied)
