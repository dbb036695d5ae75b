"""The clock auction by brute force in fractions, and small markets in every language."""

import random
from collections import Counter
from fractions import Fraction
from itertools import product
from math import gcd

from auction import Additive, Auction, Divisible, Or, OrOfXor
from auction.base.decimals import exact


def mixed_market(seed, ties=False):
    draw = random.Random(seed)
    items = {item: draw.choice([1, 1, 2, 4]) for item in "abcd"[: draw.randint(1, 4)]}

    def value():
        return draw.randint(0, 6) if ties else draw.randint(10**4, 10**6) / 10**4

    def bids(most=3):
        bundles = (draw.sample(list(items), min(draw.randint(1, 2), len(items))) for _ in "1234")
        made = [({i: draw.randint(1, items[i]) for i in bundle}, value()) for bundle in bundles]
        return made[: draw.randint(1, most)]

    forms = [
        lambda: bids(4),
        lambda: Or(bids(4)),
        lambda: OrOfXor([bids(2), bids(2)]),
        lambda: Additive({item: value() for item in items}, draw.choice([None, 2])),
        lambda: Divisible(bids(), draw.random() < 0.4),
    ]
    rules = {
        "max_bundle_size": draw.choice([None, None, 2, 3]),
        "multi_unit_bids": draw.choice([None, None, True, False]),
        "reserve_prices": draw.choice([None, {"a": 1 if ties else 7.5}]),
        "max_winners": draw.choice([None, None, None, 2]),
    }
    bidders = {f"b{n}": draw.choice(forms)() for n in range(draw.randint(1, 4))}
    return Auction(items, bidders, rules)


def cost(bundle, prices):
    return sum(prices[item] * units for item, units in bundle)


def reserves_of(market):
    return [exact(market.rules.reserve_prices.get(item, 0)) for item in market.items]


def worths(market, name):
    """Each bundle that can win, as pairs of position and units, with its value."""
    written, scope, reserves = (
        market.schedules.of(market.position(name)),
        market.scope,
        reserves_of(market),
    )

    def fills(line):
        bundle, value = line[:2]
        cut = gcd(*(n for _, n in bundle)) if line.divisible else 1
        for k in range(1, cut + 1) if value and exact(value) >= cost(bundle, reserves) else ():
            yield {item: n * k // cut for item, n in bundle}, exact(value) * k / cut

    found = {}
    groups = [[None, *(fill for bid in group for fill in fills(bid))] for group in written.groups]
    for choice in product(*groups):
        taken = list(filter(None, choice))
        bundle = tuple(sorted(sum((Counter(part) for part, _ in taken), Counter()).items()))
        if scope.allows(bundle) and len(taken) <= (written.capacity or len(taken)):
            found[bundle] = max(found.get(bundle, 0), sum(value for _, value in taken))
    return found


def ranked(values, prices):
    return sorted(values, key=lambda bundle: cost(bundle, prices) - values[bundle])


def model(market, first_step, increment, supplementary):
    """The prices of each round, and each bidder's bids."""
    values = [worths(market, name) for name in market.bidders]
    prices, history, bids = reserves_of(market), [], [{} for _ in values]
    while not history or prices != history[-1]:
        history.append(prices)
        demand = Counter()
        for own, made in zip(values, bids, strict=True):
            for best in ranked(own, prices)[:1]:
                if own[best] >= cost(best, prices):
                    made[best] = cost(best, prices)
                    demand.update(dict(best))
        raised = [price * (1 + exact(increment)) or exact(first_step) for price in prices]
        prices = [(raised if demand[i] > n else prices)[i] for i, n in enumerate(market.supplies)]
    for own, made in zip(values, bids, strict=True):
        made |= {bundle: own[bundle] for bundle in ranked(own, prices)[:supplementary]}
    return history, bids


def best_total(market, bids):
    """The most that bids which fit together offer above the reserves."""
    reserves, best = reserves_of(market), Fraction(0)
    for choice in product(*([None, *made.items()] for made in bids)):
        won = list(filter(None, choice))
        held = sum((Counter(dict(bundle)) for bundle, _ in won), Counter())
        few = len(won) <= (market.rules.max_winners or len(won))
        if few and all(units <= market.supplies[item] for item, units in held.items()):
            best = max(best, sum(amount - cost(bundle, reserves) for bundle, amount in won))
    return best
