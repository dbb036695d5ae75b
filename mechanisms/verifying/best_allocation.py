"""Check the mechanisms that take the best allocation: vcg, core and pay-as-bid."""

from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from auction import Auction, Outcome
from auction.base.decimals import Amounts, exact
from auction.workers.work import Work
from mechanisms.common.offers import is_plain
from mechanisms.verifying.allocation_search import Allocations
from mechanisms.verifying.best_award import Claim, check_award
from mechanisms.verifying.general import made_from_expansion
from mechanisms.verifying.record import Record, amount


def check_allocation(
    market: Auction,
    outcome: Outcome,
    work: Work | None,
    prices: Callable[[Record, Allocations], Iterator[str]],
    award_prices: Callable[[Claim], Iterator[str]],
) -> Iterator[str]:
    """Yield a line if the allocation is not optimal, and else the lines of a check of its prices.

    `prices` is for a sale of XOR bids, and `award_prices` for any other market. An outcome that
    was made by expanding the languages, with sums in floats, may pass as a sale of those bids.
    """
    work = work or Work()
    on_bids = _check_bids(market, outcome, work, prices)
    if is_plain(market):
        yield from on_bids
    elif faults := list(check_award(market, outcome, work, award_prices)):
        expanded = "numbering" not in outcome.reasons and made_from_expansion(market, outcome)
        yield from faults if not expanded or any(on_bids) else ()


def _check_bids(
    market: Auction,
    outcome: Outcome,
    work: Work,
    prices: Callable[[Record, Allocations], Iterator[str]],
) -> Iterator[str]:
    record = Record(market, outcome)
    allocations = Allocations(record, work)
    faults = record.malformed(certain=True) or list(_wrong_allocation(record, allocations))
    yield from faults or prices(record, allocations)


def _wrong_allocation(record: Record, allocations: Allocations) -> Iterator[str]:
    allocations.work.step("Checking the allocation")
    values, stated = record.amounts, record.edges
    fits = allocations.fits(stated)
    best = allocations.best(values, values.total(stated if fits else []))
    gain = values.total(best) - values.total(stated)
    if fits and gain <= allocations.tied(values):
        return
    more = amount(float(gain))
    yield f"another allocation is worth {more} more" if fits else "the winners do not fit"
    # A bonus for the stated winners keeps mere ties out of the lines below.
    bonus = (abs(gain) or values.unit) / (10 * len(stated) + 10)
    favoured = values.less(Amounts((record.odds > 0).astype(int).astype(object) * -1, bonus))
    nearest = allocations.best(favoured, values.total(best))
    for edge in np.flatnonzero(record.odds > 1).tolist():
        yield f"{record.name(edge)} is listed more than once"
    for edge in np.setdiff1d(stated, nearest).tolist():
        yield f"{record.name(edge)} wins, but is not in the best allocation"
    for edge in np.setdiff1d(nearest, stated):
        yield f"{record.name(edge)} has no entry, but is in the best allocation"


def vcg_prices(record: Record, allocations: Allocations) -> list[Fraction]:
    """For each entry, what the others would gain without its bidder."""
    prices: list[Fraction] = []
    for edge, entry in zip(record.edges, record.entries, strict=True):
        allocations.work.step("Checking prices", len(prices), len(record.edges))
        weights = record.amounts.zeroed(record.owners == record.owners[edge])
        kept, bid = weights.total(record.edges), record.amounts[edge]
        paid = min(max(exact(entry.payment) - exact(record.reserves[edge]), Fraction(0)), bid)
        gain = weights.total(allocations.best(weights, kept + paid)) - kept
        prices.append(min(max(gain, Fraction(0)), bid))
    return prices


def vcg_noise(record: Record, allocations: Allocations) -> float:
    """How far an honest VCG price may lie from ours."""
    return 2 * allocations.tied(record.amounts) + record.rounding(record.values[record.edges].sum())
