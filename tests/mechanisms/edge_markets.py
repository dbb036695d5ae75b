"""Small markets at the edges of floating point, and plain rules to run on them in fractions."""

import random
from fractions import Fraction

from hypothesis import strategies as st

from auction import Auction

KINDS = ("cents beside billions", "one huge bid", "near ties", "tight supplies", "at the reserve")


def decimal(value):
    return Fraction(str(value))


def edge_market(kind, seed, bids=2):
    rng = random.Random(seed)
    large = kind == "tight supplies"
    stocks = [10**9, 10**9 - 1, 999_999_937, 10**8] if large else [1, 1, 2, 3, 4]
    supplies = {item: rng.choice(stocks) for item in "abcd"[: rng.randint(1, 4)]}
    prices = {}
    if kind == "at the reserve" or rng.random() < 0.3:
        steps = [0, 0.1, 0.2, 0.7, 1.1, 1e-9, *[9e9 + 0.01, 1e23] * (kind == "at the reserve")]
        prices = {item: rng.choice(steps) for item in supplies}
    rate = Fraction(rng.choice(["1.1", "0.07", "3000000000.01", "1.1e-300", "7e80", "1e-322"]))

    def quantity(supply):
        return rng.choice([supply // 2, supply // 2 + 1, supply // 4, supply]) if large else 1

    def bid():
        chosen = rng.sample(list(supplies), rng.randint(1, len(supplies)))
        bundle = {
            i: max(quantity(supplies[i]), rng.randint(1, min(2, supplies[i]))) for i in chosen
        }
        floor = sum(decimal(prices.get(item, 0)) * units for item, units in bundle.items())
        cents = Fraction(rng.randint(0, 6), 100)
        if kind == "at the reserve":
            in_floats = sum(prices[item] * units for item, units in bundle.items())
            return bundle, rng.choice([float(floor), in_floats, float(floor + cents)])
        if kind == "near ties":
            nudge = 1 + Fraction(rng.choice([0, 0, 0, 1, -1, 2]), 5 * 10**15)
            return bundle, float(floor + rate * rng.choice([1, 2, len(bundle)]) * nudge)
        if kind == "cents beside billions":
            return bundle, float(floor + rng.choice([0, 9 * 10**9]) * len(bundle) + cents)
        return bundle, float(floor + 110 * cents)

    offers = {
        f"b{n}": [bid() for _ in range(rng.randint(1, bids))] for n in range(rng.randint(2, 8))
    }
    if kind == "one huge bid":
        name, huge = rng.choice(list(offers)), rng.choice([1e17, 1e23, 1e100])
        offers[name] = [(bundle, huge) for bundle, _ in offers[name]]
    return Auction(supplies, offers, {"reserve_prices": prices} if prices else None)


def edge_markets(bids=2):
    return st.builds(edge_market, st.sampled_from(KINDS), st.integers(0, 10**6), st.just(bids))


def reserve(market, bundle):
    prices = market.rules.reserve_prices
    return sum(decimal(prices.get(item, 0)) * units for item, units in bundle.items())


def surplus(market, bid):
    return decimal(bid.value) - reserve(market, bid.bundle)


def squared_norm(market, bundle, rule):
    supply = dict(zip(market.items, market.supplies.tolist(), strict=True))
    shares = sum(Fraction(units, supply[item]) for item, units in bundle.items())
    return {1: shares, 2: sum(bundle.values()), 3: len(bundle) ** 2}[rule]


def greedy_turns(market, rule):
    """Each bidder and bid that has a turn, in order."""
    offers = [(name, bid) for name in market.bidders for bid in market.bids(name)]
    offers = [(name, bid) for name, bid in offers if bid.value and surplus(market, bid) >= 0]
    return sorted(
        offers,
        key=lambda o: -(surplus(market, o[1]) ** 2) / squared_norm(market, o[1].bundle, rule),
    )


def taken(market, turns):
    """The bid that each winner gets, in the order of winning."""
    left, winners = dict(zip(market.items, market.supplies.tolist(), strict=True)), {}
    for name, bid in turns:
        if name not in winners and all(left[item] >= n for item, n in bid.bundle.items()):
            winners[name] = bid
            left |= {item: left[item] - n for item, n in bid.bundle.items()}
    return winners
