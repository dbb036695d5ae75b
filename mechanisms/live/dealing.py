"""Private values for a class, and what a bundle is truly worth to whoever holds them."""

import math
import random
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from auction import Auction, Bid, InputError
from auction.base.text import bundle_words, money
from mechanisms.explaining.never_wins import never_wins
from mechanisms.live.announcement import Announcement


def seating(
    students: Sequence[str], size: int, earlier: Sequence[Sequence[str | None]], rng: random.Random
) -> list[list[str | None]]:
    """Who has each seat of each market, with None for a robot.

    Whoever has a seat in `earlier` keeps it. The others take the robots' seats, and then share out
    new markets evenly.
    """
    present, seated = set(students), {name for market in earlier for name in market}
    new = [name for name in students if name not in seated]
    rng.shuffle(new)
    markets = [
        [name if name in present else new.pop() if new else None for name in market]
        for market in earlier
    ]
    number = math.ceil(len(new) / size)
    padded = [*new, *[None] * (number * size - len(new))]
    return markets + [rng.sample(padded[n::number], size) for n in range(number)]


def deal_values(
    source: Auction, announced: Announcement, size: int, most: int, rng: random.Random
) -> list[list[Bid]]:
    """The values of `size` of the source's bidders, with at most `most` bundles each.

    Bundles that could never win are left out, so the values can be bid just as they are. A bidder
    is dealt twice only once all have been.
    """
    dealt = []
    for name in rng.sample(source.bidders, len(source.bidders)):
        if values := _winnable(source.bids(name), announced):
            kept = sorted(rng.sample(range(len(values)), min(most, len(values))))
            dealt.append([values[place] for place in kept])
        if len(dealt) == size:
            break
    if not dealt:
        raise InputError("has no bidder with a bid that could win, so none to deal", "values")
    return rng.sample([dealt[seat % len(dealt)] for seat in range(size)], size)


def in_whole_amounts(generator: Callable[[int], Auction]) -> Callable[[int], Auction]:
    """A generator whose values are whole numbers from 1, on a scale where the median is over 20."""
    sample = generator(0).values
    usual = float(np.median(sample[sample > 0])) if sample.any() else 20
    scale = 10.0 ** max(0, math.ceil(math.log10(20 / usual)))

    def generate(seed: int) -> Auction:
        market = generator(seed)
        prices = {item: scale * price for item, price in market.rules.reserve_prices.items()}
        values = np.maximum(np.round(scale * market.schedules.lines.values), 1)
        return market.with_lines(values=values).with_rules(reserve_prices=prices)

    return generate


def _winnable(bids: Sequence[Bid], announced: Announcement) -> list[Bid]:
    """The best bid on each bundle that can win, rounded as shown: typing it in is then honest."""
    best: dict[frozenset[tuple[str, int]], Bid] = {}
    sign = -1 if announced.rules.side == "buy" else 1
    for bundle_given, value in bids:
        bid = Bid(bundle_given, float(money(value).replace(",", "")))
        if not never_wins(bid, announced.supplies, announced.rules):
            bundle = frozenset(bid.bundle.items())
            if bundle not in best or sign * bid.value > sign * best[bundle].value:
                best[bundle] = bid
    return list(best.values())


def worth(
    announced: Announcement, values: Sequence[Bid], bundle: Mapping[str, int]
) -> float | None:
    """The best value inside a bundle, or when buying, the least cost that covers it, if any."""
    if announced.rules.side == "buy":
        needed = {item: min(units, announced.supplies[item]) for item, units in bundle.items()}
        return min((bid.value for bid in values if _inside(needed, bid.bundle)), default=None)
    return max((bid.value for bid in values if _inside(bid.bundle, bundle)), default=0.0)


def check_deliverable(announced: Announcement, costs: Sequence[Bid], bids: Sequence[Bid]) -> None:
    """Refuse a student's offer of what its dealt costs do not cover."""
    for place, bid in enumerate(bids, 1):
        if worth(announced, costs, bid.bundle) is None:
            raise InputError(f"you cannot supply {bundle_words(bid.bundle)}", f"bid {place}")


def _inside(part: Mapping[str, int], whole: Mapping[str, int]) -> bool:
    return all(whole.get(item, 0) >= units for item, units in part.items())
