"""Check `large-supply`: the odds are an optimum of the smaller LP, at that LP's VCG prices."""

from collections.abc import Iterator
from dataclasses import replace

from auction import Auction, Guarantee, Outcome
from auction.workers.work import Work
from mechanisms.common.scaling import cap_in_force
from mechanisms.verifying.lottery_by_demand import check_by_demand
from mechanisms.verifying.lottery_prices import Range, check_lottery
from mechanisms.verifying.record import Record


def check_large_supply(
    market: Auction, outcome: Outcome, work: Work | None = None
) -> Iterator[str]:
    """Yield a line for each entry whose odds or price are not those of `large-supply`.

    The cost is one LP, and a re-solve for each bidder in the lottery.
    """
    work = work or Work()
    held_back = cap_in_force(market, work).size - 1
    if (stated := outcome.reasons.get("held_back", held_back)) != held_back:
        yield f"the reasons hold back {stated} of each item's units, but {held_back} is due"
    if not market.expands_cheaply:
        yield from check_by_demand(market, outcome, 1, work, held_back)
        return
    record = Record(market, outcome)
    items = replace(record.graph, capacities=market.supplies - held_back)
    yield from check_lottery(record, [Range(record, work, 1, items=items)], work)


def promise(record: Record, outcome: Outcome) -> Guarantee:
    """What it guarantees on these supplies."""
    market = record.market
    cap, supplies = cap_in_force(market, Work.current()).size, market.supplies.tolist()
    if min(supplies, default=cap) < cap:
        return Guarantee("no")
    note = "max_bundle_size was read off the bids, and truthfulness needs it fixed"
    ratio = max((supply / (supply - cap + 1) for supply in supplies), default=1)
    return Guarantee("in-expectation", ratio, () if market.rules.max_bundle_size else (note,))
