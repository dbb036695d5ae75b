"""Each bidder of a market, ready for demand queries."""

import math
from itertools import pairwise

from auction.base.decimals import Amounts
from auction.base.time_limit import check_time
from auction.demand.limits import Part
from auction.demand.schedule import ScheduleValuation
from auction.demand.valuation import Valuation
from auction.model.bundles import size_of
from auction.model.market import Auction
from auction.model.schedules import Language


def valuations(market: Auction) -> list[Valuation]:
    """Each bidder's valuation under the market's rules, whatever its language."""
    schedules, scope = market.schedules, market.scope
    bids, values = schedules.steps, Amounts.of(schedules.lines.values)
    most = [scope.most(item) for item in range(len(market.items))]
    cells = list(zip(bids.bundle_items.tolist(), bids.bundle_units.tolist(), strict=True))
    bundles = [sorted(cells[low:high]) for low, high in pairwise(bids.bundle_starts.tolist())]
    cuts, groups = schedules.most.tolist(), schedules.groups.tolist()
    found: list[Valuation] = []
    for owner, span in enumerate(pairwise(bids.bid_starts.tolist())):
        check_time()
        if schedules.languages[owner] == Language.SCHEDULE:
            found.append(ScheduleValuation.of(market, owner, most))
            continue
        cap = scope.capped(int(schedules.capacities[owner]))
        filled = [line for line in range(*span) if bundles[line]]
        common, parts = math.lcm(*(cuts[line] for line in filled)), []
        for line in filled:
            step, cut = tuple(bundles[line]), cuts[line]
            size, worth = size_of(step), values.whole[line] * (common // cut)
            steps = min(min(cap, size * cut) // size, *(most[item] // n for item, n in step))
            if steps:
                parts.append(Part(step, size, worth, int(steps), groups[line]))
        found.append(Valuation(tuple(parts), values.unit / common, cap, most))
    return found
