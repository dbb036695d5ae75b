"""A lottery taken apart: how its draws spread, and how it was packed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from auction import Auction, Entry, Outcome
from auction.base.arrays import Floats
from auction.lotteries.intervals import union


class Spread(NamedTuple):
    """Every draw of a lottery, as stretches of the timeline on which the winners stay the same.

    A stretch begins at `starts`, as a fraction of the timeline, and is drawn with `odds`.
    """

    starts: Floats
    odds: Floats
    welfare: Floats
    revenue: Floats


class PackingStep(NamedTuple):
    """An entry, and the intervals on which the entries before it left it no room."""

    entry: Entry
    blocked: tuple[tuple[int, int], ...]


def spread(outcome: Outcome) -> Spread:
    """The exact distribution of welfare and revenue over the draw.

    Parameters
    ----------
    outcome : Outcome
        The outcome of any mechanism.

    Returns
    -------
    Spread
        The `odds`, `welfare` and `revenue` of each stretch of the lottery's ticks.

    Examples
    --------
    >>> import mechanisms
    >>> market = Auction(["a", "b"], {"ann": [(["a", "b"], 10)], "bo": [("a", 6)]})
    >>> draws = spread(mechanisms.run(market, "lavi-swamy"))
    >>> draws.odds.tolist(), sorted(draws.revenue.tolist())
    ([0.5, 0.5], [0.0, 6.0])
    """
    lottery = outcome.lottery
    cuts, welfare = lottery.timeline.totals(lottery.values)
    _, revenue = lottery.timeline.totals(lottery.payments)
    return Spread(cuts[:-1] / lottery.length, np.diff(cuts) / lottery.length, welfare, revenue)


def packing_steps(market: Auction, outcome: Outcome) -> Iterator[PackingStep]:
    """The lottery's entries in the order they were packed, or else in the order listed.

    An entry has no room where its bidder already wins, or too little of an item is left. The cost
    is quadratic in the entries.

    Parameters
    ----------
    market : Auction
        The market that was run.
    outcome : Outcome
        Its outcome.

    Yields
    ------
    PackingStep
        An entry, and the intervals of ticks in which earlier entries left it no room.
    """
    lottery = outcome.lottery
    supplies = dict(zip(market.items, market.supplies.tolist(), strict=True))
    order = list(outcome.reasons.get("packing_order") or range(len(lottery.bidders)))
    entries = [lottery.entry(row) for row in order]
    for step, entry in enumerate(entries):
        earlier = lottery.timeline.take(np.array(order[:step], dtype=np.int64))
        limits = [([other.bidder == entry.bidder for other in entries[:step]], 0)] + [
            ([other.bundle.get(item, 0) for other in entries[:step]], supplies[item] - units)
            for item, units in entry.bundle.items()
        ]
        blocked = []
        for taken, most in limits:
            cuts, loads = earlier.totals(np.array(taken, dtype=float))
            blocked += [(int(cuts[s]), int(cuts[s + 1])) for s in np.flatnonzero(loads > most)]
        yield PackingStep(entry, tuple(union(blocked)))
