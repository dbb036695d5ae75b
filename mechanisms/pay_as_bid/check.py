"""Check `pay-as-bid`."""

from collections.abc import Iterator
from fractions import Fraction

from auction import Auction, Outcome
from auction.workers.work import Work
from mechanisms.verifying.best_award import check_award
from mechanisms.verifying.stated_award import StatedAward


def check_pay_as_bid(
    market: Auction, outcome: Outcome, work: Work | None = None, remarks: list[str] | None = None
) -> Iterator[str]:
    """Yield a line if the allocation is not within its gap of the best, or for a wrong payment."""
    return check_award(market, outcome, work, _wrong_prices, remarks, takes_gap=True)


def _wrong_prices(stated: StatedAward) -> Iterator[str]:
    return stated.wrong_payments([Fraction(0)] * len(stated.entries))
