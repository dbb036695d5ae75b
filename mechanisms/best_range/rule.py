"""VCG over a union of ranges."""

import math
from fractions import Fraction

import numpy as np

from auction import Auction, Guarantee, Outcome, Table
from auction.base.arrays import Floats, Ints
from auction.lp.highs import TINY
from auction.model.eligible import Eligible, eligible_bids
from auction.workers.work import Work
from mechanisms.best_range.ranges import LotteryRange, all_ranges, tighten
from mechanisms.common.fractional_vcg import Bill, support_values
from mechanisms.common.settle import bid_names, settle

_CLOSE = 1e-11
"""Figures this close, relatively, may be the wrong way round in floats."""
_CANCELLING = 100
"""A loss this many times smaller than a gain from which it comes has lost too many digits."""


def best_range(market: Auction, seed: int, work: Work | None = None) -> Outcome:
    """Truthful in expectation with no announced cap, and never below Lavi-Swamy in welfare.

    It takes the lottery of highest expected welfare from the single, cap and sized ranges, and
    charges VCG prices over all of them. No winner pays above its bid in any draw.

    >>> market = Auction(["a", "b", "c"], {"ann": [(["a", "b", "c"], 10)], "bo": [("a", 7)],
    ...                                    "cy": [("b", 6)]})
    >>> outcome = best_range(market, 0)
    >>> outcome.reasons["range"], outcome.expected_welfare, outcome.expected_revenue
    ('cap 1', 13.0, 7.0)

    Bounds leave only a few ranges to solve, so the cost is about Lavi-Swamy's.
    """
    work = work or Work()
    eligible = eligible_bids(market)
    ranges = list(all_ranges(eligible))

    # 1. The range of highest expected welfare.
    best = _best(ranges, work)

    # 2. What the others lose through each bidder, against the best of all ranges without it.
    bidders, values = support_values(eligible, best.odds)
    losses, fallbacks = _losses(best, ranges, bidders, values, work)
    bill = Bill(bidders, values, np.clip(losses, 0, values))

    # 3. The lottery.
    timeline, order = best.lottery()
    edges = np.sort(order)

    reasons = {
        "range": best.name,
        "ranges": Table(
            range=[each.name for each in ranges],
            expected_welfare=[each.bound if each.solved else None for each in ranges],
            upper_bound=[each.bound for each in ranges],
            won=[each is best for each in ranges],
        ),
        "bids": Table(**bid_names(eligible), lp_share=best.shares, odds=timeline.odds),
        "bidders": bill.table(eligible, "expected_value", range_without=fallbacks),
        "packing_order": edges.searchsorted(order).tolist(),
    }
    return settle(
        "best-range",
        eligible,
        seed,
        edges,
        bill.prices(eligible, edges),
        Guarantee("in-expectation", _ratio(eligible)),
        timeline=timeline.take(edges),
        reasons=reasons,
    )


def _best(ranges: list[LotteryRange], work: Work) -> LotteryRange:
    """Once the highest bounds are all solved, no other range can beat them."""
    while True:
        top = max(each.bound for each in ranges)
        close = [each for each in ranges if each.bound >= top * (1 - _CLOSE) - TINY]
        if not (unsolved := [each for each in close if not each.solved]):
            return close[0] if len(close) == 1 else max(close, key=lambda each: each.welfare)
        _solve(max(unsolved, key=lambda each: each.bound), ranges, work)


def _solve(chosen: LotteryRange, ranges: list[LotteryRange], work: Work) -> None:
    work.step(f"Solving the {chosen.name} range")
    chosen.solve(work)
    tighten(ranges, chosen)


def _losses(
    best: LotteryRange, ranges: list[LotteryRange], bidders: Ints, values: Floats, work: Work
) -> tuple[Floats, list[str]]:
    """W₋ᵢ less the others' welfare in the best range, and the range that gives W₋ᵢ."""
    losses = best.gains(bidders, work)
    sources = np.full(len(bidders), best.name, dtype=object)
    waiting = [each for each in ranges if each is not best]
    while waiting:
        rival = max(waiting, key=lambda candidate: candidate.bound)
        least = best.bound * (1 - _CLOSE) - TINY - values + losses
        if len(open_ := np.flatnonzero(least < rival.bound)) == 0:
            break
        if not rival.solved:
            _solve(rival, ranges, work)
            continue
        waiting = [each for each in waiting if each is not rival]
        for row, gain in zip(open_, rival.gains(bidders[open_], work).tolist(), strict=True):
            head_start = rival.others(bidders[row]) - best.others(bidders[row])
            found = float(head_start + Fraction(gain))
            if found + _CLOSE * abs(gain) > losses[row] and abs(gain) > _CANCELLING * found:
                found = float(head_start + rival.exact_gain(bidders[row], work))
            if found > losses[row]:
                losses[row], sources[row] = found, rival.name
    return losses, sources.tolist()


def _ratio(eligible: Eligible) -> float:
    """The proven worst case: the better of Lavi-Swamy's factor and about 2√(units for sale).

    Bids of up to c units give the LP at most c times the best range (c + 1 with several units of
    an item). Larger ones have shares that sum to at most units / (c + 1), and none is worth more
    than the single range.
    """
    extra = int((eligible.item_graph.units > 1).any())
    units = int(eligible.market.supplies.sum())
    split = max(math.isqrt(units) - 1, 1)
    return min(int(eligible.sizes.max(initial=1)) + extra, split + extra + units / (split + 1))
