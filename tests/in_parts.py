"""Small markets in the languages whose bids add up, and their bundles by brute force."""

import itertools
import math
import random
from collections import Counter

from auction import Additive, Auction, Divisible, Or, OrOfXor
from tests.in_fractions import decimal, reserve_of

VALUES = {
    "ties": lambda rng, size: rng.randint(0, 3) * size,
    "cents": lambda rng, size: rng.randint(0, 400 * size) / 100,
    "wide": lambda rng, size: rng.choice([1e23, 3e57, 1e-9, 0.01, 1e15, 2, 3, 7]),
}


def market_in_parts(seed, values="ties", bidders=4, items=4):
    rng = random.Random(seed)
    supplies = {f"i{n}": rng.choice([1, 1, 2, 4]) for n in range(items)}

    def bid(scale=1):
        names = rng.sample([*supplies], rng.choice([1, 1, 2, 2, 3]))
        bundle = {name: rng.choice([1, 1, 1, 2]) * scale for name in names}
        return bundle, VALUES[values](rng, sum(bundle.values()))

    def bids(most):
        return [bid() for _ in range(rng.randint(1, most))]

    languages = (
        lambda: bids(3),
        lambda: Or(bids(5)),
        lambda: OrOfXor([bids(3) for _ in range(3)]),
        lambda: Additive({i: VALUES[values](rng, 1) for i in supplies}, rng.choice([None, 2])),
        lambda: Divisible([bid(rng.randint(1, 3)) for _ in range(3)], rng.random() < 0.3),
    )
    rules = {
        "max_bundle_size": rng.choice([None, None, 2, 3, 5]),
        "multi_unit_bids": rng.choice([None, None, True, False]),
        "reserve_prices": {i: rng.choice([0, 1, 2]) for i in supplies if seed % 2},
    }
    return Auction(supplies, {f"b{n}": rng.choice(languages)() for n in range(bidders)}, rules)


def unions(market, name):
    """(bundle, value) for each way to win within the rules, the earlier and fuller parts first."""
    written, rules = market.schedules.of(market.position(name)), market.rules
    supplies = dict(zip(market.items, market.supplies.tolist(), strict=True))

    def fills(line):
        bundle, value = line[:2]
        steps = math.gcd(*(n for _, n in bundle)) if line.divisible else 1
        for taken in range(steps, 0, -1):
            units = {market.items[item]: n * taken // steps for item, n in bundle}
            yield Counter(units), decimal(value) * taken / steps

    groups = [[*(f for bid in group for f in fills(bid)), None] for group in written.groups]
    for picked in itertools.product(*groups):
        picked = list(filter(None, picked))
        bundle = sum((units for units, _ in picked), Counter())
        if (
            0 < bundle.total() <= (rules.max_bundle_size or math.inf)
            and len(picked) <= (written.capacity or math.inf)
            and all(n <= supplies[item] for item, n in bundle.items())
            and (rules.multi_unit_bids is not False or max(bundle.values()) == 1)
        ):
            yield dict(bundle), sum(value for _, value in picked)


def live_unions(market):
    """(bidder, bundle, value above reserve) for each bundle that meets its reserve."""
    best = {}
    for name in market.bidders:
        for bundle, value in unions(market, name):
            key = name, frozenset(bundle.items())
            best[key] = max(best.get(key, -1), value - reserve_of(market, bundle))
    return [(name, dict(bundle), value) for (name, bundle), value in best.items() if value >= 0]
