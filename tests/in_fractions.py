"""Markets at the edges of the accepted numbers, and their answers by brute force in fractions."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np

from auction import Auction

KINDS = ("cents and billions", "huge bid", "near ties", "tight supplies", "reserves", "any size")


def edge_market(kind, seed, bidders=6, items=3, most_bids=2):
    rng = random.Random(seed)
    tight = kind == "tight supplies"
    supply = rng.choice([10**4, 10**7, 10**8, 10**9]) if tight else rng.randint(1, 2)
    names = [f"i{n}" for n in range(rng.randint(1, items))]
    base = rng.choice([1e9, 9e9, 1e12, 0.3, 1e23])

    def units():
        near = supply * rng.choice([0, 1, 2, 2, 3, 4, 4, 6, 8]) // 8 + rng.randint(-1, 2)
        return min(max(near, 1), supply) if tight else 1

    def value(size):
        cents = rng.randint(0, 2000) / 100
        if kind == "cents and billions":
            return round(cents + rng.choice([0, 1e9, 2e9, 9e12]), 2)
        if kind == "huge bid":
            return rng.choice([1e15, 1e23, 3e57, 1e100]) if rng.random() < 0.25 else cents
        if kind == "near ties":
            level = base * size
            return rng.choice([level, level + 0.01, math.nextafter(level, math.inf)])
        if kind == "any size":
            return rng.uniform(1, 10) * 10.0 ** rng.choice([-200, -9, -9, 0, 0, 12, 99])
        if tight:
            return rng.choice([5, 6, size * 100, size * 99.5, round(size * cents, 2)])
        return round(sum([base] * size) + rng.choice([0, 0, 0.01, cents]), 2)

    def bid():
        bundle = {name: units() for name in rng.sample(names, rng.randint(1, len(names)))}
        return bundle, value(sum(bundle.values()))

    rules = {"max_bundle_size": min(supply * 3, 10**9) if tight else 3, "multi_unit_bids": tight}
    if kind == "reserves":
        rules["reserve_prices"] = dict.fromkeys(names, base)
    offers = {f"b{n}": [bid() for _ in range(rng.randint(1, most_bids))] for n in range(bidders)}
    return Auction(dict.fromkeys(names, supply), offers, rules)


def chained_market(seed):
    """Bids for all of one item and a unit of the next, so LP shares shrink link by link."""
    rng = np.random.default_rng(seed)
    count, most = int(rng.integers(4, 12)), int(rng.choice([30, 200, 1000]))
    supplies = {f"i{n}": int(rng.integers(most // 2, most + 1)) for n in range(count)}

    def units(supply):
        return int(rng.choice([1, 1, 2, supply, supply - 1, supply]))

    def bid():
        items = [f"i{n}" for n in rng.choice(count, int(rng.integers(1, 4)), replace=False)]
        bundle = {item: units(supplies[item]) for item in items}
        size = sum(bundle[item] / supplies[item] for item in items)
        return bundle, round(size * rng.uniform(50, 150) * 10 ** int(rng.choice([0, 0, 0, 2]))) + 1

    return Auction(supplies, {f"b{n}": [bid()] for n in range(rng.integers(count, 3 * count))})


def decimal(value):
    return Fraction(repr(float(value)))


def reserve_of(market, bundle):
    prices = market.rules.reserve_prices
    return sum(decimal(prices.get(item, 0)) * units for item, units in bundle.items())


def live_bids(market):
    """(bidder, bundle, value above reserve) for each bid that adds something."""
    cap = market.rules.max_bundle_size or math.inf
    return [
        (name, bundle, surplus)
        for name in market.bidders
        for bundle, value in market.bids(name)
        if (surplus := decimal(value) - reserve_of(market, bundle)) > 0
        and sum(bundle.values()) <= cap
    ]


def best_total(market, absent=()):
    bids = [bid for bid in live_bids(market) if bid[0] not in absent]
    groups = [list(group) for _, group in itertools.groupby(bids, key=lambda bid: bid[0])]

    def best(turn, left):
        if turn == len(groups):
            return 0
        totals = [best(turn + 1, left)]
        for _, bundle, value in groups[turn]:
            rest = {item: units - bundle.get(item, 0) for item, units in left.items()}
            if min(rest.values()) >= 0:
                totals.append(value + best(turn + 1, rest))
        return max(totals)

    return best(0, dict(zip(market.items, market.supplies.tolist(), strict=True)))


def simplex(weights, rows, limits):
    """max weights·x with rows·x <= limits and x >= 0, on a full tableau by Bland's rule."""
    count = len(weights)
    table = [
        [*map(Fraction, row), *(Fraction(k == n) for k in range(len(rows))), Fraction(limit)]
        for n, (row, limit) in enumerate(zip(rows, limits, strict=True))
    ]
    table.append([*weights, *[0] * (len(rows) + 1)])
    basis = [count + n for n in range(len(rows))]
    while (
        into := next((k for k, gain in enumerate(table[-1][:-1]) if gain > 0), None)
    ) is not None:
        steps = [(r[-1] / r[into], basis[n], n) for n, r in enumerate(table[:-1]) if r[into] > 0]
        out = min(steps)[2]
        pivot = [cell / table[out][into] for cell in table[out]]
        nonzeros = [(k, cell) for k, cell in enumerate(pivot) if cell]
        for row in table:
            factor = row[into]
            for k, cell in nonzeros if factor else ():
                row[k] -= factor * cell
        table[out], basis[out] = pivot, into
    x = [table[basis.index(k)][-1] if k in basis else 0 for k in range(count)]
    return -table[-1][-1], x


def best_odds(market, bids, divisor):
    """The best expected welfare when each bid's odds are its LP share / divisor(bundle)."""
    rows = [[bundle.get(item, 0) for _, bundle, _ in bids] for item in market.items]
    rows += [[bidder == name for bidder, _, _ in bids] for name in market.bidders]
    weights = [value / divisor(bundle) for _, bundle, value in bids]
    total, x = simplex(weights, rows, [*market.supplies.tolist(), *[1] * len(market.bidders)])
    return total, [
        (bid, Fraction(share) / divisor(bid[1])) for bid, share in zip(bids, x, strict=True)
    ]


def best_lottery(market, mechanism, absent=None):
    """The expected welfare of a lottery mechanism, and each bid with its odds."""
    bids = [bid for bid in live_bids(market) if bid[0] != absent]
    if mechanism == "lavi-swamy":
        factor = market.rules.max_bundle_size + market.rules.multi_unit_bids
        return best_odds(market, bids, lambda _: factor)
    ranges = [(bid[2], [(bid, 1)]) for bid in bids]
    for cap in range(1, len(market.items) + 1):
        within = [bid for bid in bids if len(bid[1]) <= cap and max(bid[1].values()) == 1]
        ranges.append(best_odds(market, within, lambda _, cap=cap: cap))
    ranges.append(best_odds(market, bids, lambda bundle: sum(bundle.values()) + 1))
    return max(ranges, key=lambda option: option[0])
