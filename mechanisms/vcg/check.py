"""Check `vcg`."""

from collections.abc import Iterator

from auction import Auction, Outcome
from auction.workers.work import Work
from mechanisms.common.queries import WHOLE
from mechanisms.common.whole_values import with_all_that_matter
from mechanisms.verifying.best_award import check_award
from mechanisms.verifying.stated_award import StatedAward

_WHOLE = "the best bundles of the whole value functions were found again by vcg's own search"
_LISTED = "it is a sale of the listed bids, and not of the whole value functions behind them"


def check_vcg(
    market: Auction, outcome: Outcome, work: Work | None = None, remarks: list[str] | None = None
) -> Iterator[str]:
    """Yield a line if the allocation is not optimal, or else for each price that is not VCG's.

    The cost is an integer program for the allocation, one for ties, and one for each winner.
    """
    if market.value_functions:
        whole = WHOLE in outcome.reasons
        market = with_all_that_matter(market, outcome, work or Work()) if whole else market
        if remarks is not None:
            remarks.append(_WHOLE if whole else _LISTED)
    return check_award(market, outcome, work, _wrong_prices, remarks)


def _wrong_prices(stated: StatedAward) -> Iterator[str]:
    gains = stated.vcg_gains()
    yield from [gains] if isinstance(gains, str) else stated.wrong_payments(gains, stated.vcg_noise)
