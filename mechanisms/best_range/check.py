"""Check `best-range`: the odds are those of a best range, at VCG prices over all ranges."""

import math
from collections.abc import Iterator

import numpy as np

from auction import Auction, Guarantee, Outcome
from auction.base.arrays import row_sums
from auction.model.hypergraph import Hypergraph
from auction.workers.work import Work
from mechanisms.verifying.lottery_prices import Range, check_lottery
from mechanisms.verifying.record import Record


def check_best_range(market: Auction, outcome: Outcome, work: Work | None = None) -> Iterator[str]:
    """Yield a line for each entry whose odds or price are not those of a best range."""
    work, record = work or Work(), Record(market, outcome)
    count, sizes = len(record.bids), record.sizes
    plain = row_sums(record.graph.starts, record.graph.units > 1) == 0
    # The single range is a market of one ticket, which every bid wants.
    ones = np.ones(count + 1, dtype=np.int64)
    ticket = Hypergraph(ones[:1], np.arange(count + 1), ones[1:] - 1, ones[1:], record.values)
    ranges = [Range(record, work, 1, items=ticket), Range(record, work, sizes + 1)]
    work.step("Solving the LP")
    uncapped = Range(record, work, 1, plain).welfare
    for cap in np.unique(sizes[plain]).tolist():
        ranges.append(Range(record, work, cap, plain & (sizes <= cap), ceiling=uncapped / cap))
    yield from check_lottery(record, ranges, work)


def promise(record: Record, outcome: Outcome) -> Guarantee:
    """Bids of up to c units cost a factor of c, and larger ones units / (c + 1), for any c."""
    units, largest = int(record.market.supplies.sum()), int(record.sizes.max(initial=1))
    root = math.isqrt(units)
    splits = [cap + units / (cap + 1) for cap in range(max(root - 1, 1), root + 2)]
    return Guarantee("in-expectation", min(largest, *splits) + any(record.graph.units > 1))
