"""The best union of one bidder's lines for a given bundle, with no expansion and no solver."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

from auction.model.schedules import BidderSchedule
from mechanisms.verifying.bidder_rows import BidderRows, Offer
from mechanisms.verifying.rows import Rows, value_at
from mechanisms.verifying.small_program import Row, best_amounts


def best_steps(
    schedule: BidderSchedule,
    offers: Sequence[Offer],
    held: Mapping[int, int],
    *,
    covering: bool = False,
    buying: bool = False,
) -> dict[int, int] | None:
    """The steps of each line in the union of the highest value, or when `buying` the least cost.

    It is exactly the units `held`, or `covering` them. None if no union is.
    """
    usable = []
    for offer in offers:
        if not offer.step:
            continue
        if not covering:
            most = min(offer.most, *(held.get(item, 0) // units for item, units in offer.step))
            usable += [offer._replace(most=most)] * (most >= offer.least)
        elif schedule.discounts or any(item in held for item, _ in offer.step):
            usable.append(offer)
    if not usable:
        return None
    own = BidderRows(rows := Rows(), 0, schedule, usable, schedule.capacity or math.inf)
    if not held.keys() <= own.units.keys():
        return None
    limits = [Row(dict(terms), -math.inf, most) for terms, most in rows.rows]
    limits += [Row(own.units[i], n, math.inf if covering else n) for i, n in held.items()]
    amounts = [own.bid.get(column, Fraction(0)) for column in range(len(rows.upper))]
    point = best_amounts([-each for each in amounts] if buying else amounts, rows.upper, limits)
    if point is None:
        return None
    return {place: n for place, terms in own.steps.items() if (n := value_at(terms, point))}
