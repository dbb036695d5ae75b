"""Small markets of every language and rule, and their answers by brute force in fractions."""

import itertools
import math
import random
from collections import Counter
from fractions import Fraction

from auction import Additive, Auction, Divisible, Or, OrOfXor
from tests.in_fractions import decimal, reserve_of


def any_market(seed, bidders=4, single_units=False):
    rng = random.Random(seed)
    items = {name: rng.randint(1, 3) for name in "abc"[: rng.randint(1, 3)]}
    edges = rng.random() < 0.3

    def value(size=1):
        if edges:
            return rng.choice([0, 0.1, 0.2, 0.3, 1e23, 1e100, 9e12 + 0.01, 9e12, 1e-9, 1 / 3])
        return rng.randint(0, 6 * size) + rng.choice([0, 0, 0.1])

    def bid(steps=1):
        named = rng.sample(list(items), 1 if single_units else rng.randint(1, min(2, len(items))))
        bundle = {item: steps * (1 if single_units else rng.choice([1, 1, 1, 2])) for item in named}
        return bundle, value(sum(bundle.values()))

    def some(steps=1):
        return [bid(rng.randint(1, steps)) for _ in range(rng.randint(1, 2))]

    forms = (
        some,
        lambda: Or([*some(), bid()]),
        lambda: OrOfXor([some(), some()]),
        lambda: Additive({item: value() for item in items}, rng.choice([None, 1, 2])),
        lambda: Divisible(some(3), exclusive=rng.random() < 0.5),
    )
    rules = {
        "side": rng.choice(["sell", "buy"]),
        "max_winners": None if single_units else rng.choice([None, None, 1, 2, 3]),
        "max_bundle_size": rng.choice([None, None, None, 2, 3]),
        "multi_unit_bids": rng.choice([None, None, True, False]),
    }
    if rng.random() < 0.6:
        top = 3 if rules["side"] == "buy" else 1
        rules["reserve_prices"] = {item: value(top) for item in items if rng.random() < 0.85}
    return Auction(items, {f"b{n}": rng.choice(forms)() for n in range(bidders)}, rules)


def choices(market, bidder):
    """Each union that the bidder may win, as sorted pairs, at its best value or least cost."""
    rules, written = market.rules, market.to_dict()["bidders"][bidder]
    form = {"or_of_xor": [written]} if isinstance(written, list) else written

    def fills(bid):
        bundle = Counter(bid["bundle"])
        steps = math.gcd(*bundle.values()) if "divisible" in form else 1
        return [
            (
                Counter({i: n * k // steps for i, n in bundle.items()}),
                decimal(bid["value"]) * k / steps,
            )
            for k in range(1, steps + 1)
        ]

    listed = form.get("or") or form.get("divisible") or []
    listed += [{"bundle": [i], "value": v} for i, v in form.get("additive", {}).items()]
    groups = form.get("or_of_xor") or ([listed] if form.get("exclusive") else [[b] for b in listed])
    best, better = {}, min if rules.side == "buy" else max
    options = ([None, *(fill for bid in group for fill in fills(bid))] for group in groups)
    for picked in itertools.product(*options):
        parts = [part for part in picked if part]
        union, value = sum((bundle for bundle, _ in parts), Counter()), sum(v for _, v in parts)
        trimmed = rules.side == "buy" and (rules.max_bundle_size or rules.multi_unit_bids is False)
        sizes = itertools.product(*(range(n + 1) if trimmed else [n] for n in union.values()))
        for part in (+Counter(dict(zip(union, each, strict=True))) for each in sizes):
            if (
                len(parts) <= form.get("limit", math.inf)
                and part.total() <= (rules.max_bundle_size or math.inf)
                and (rules.multi_unit_bids is not False or part.total() == len(part))
            ):
                key = tuple(sorted(part.items()))
                best[key] = better(best.get(key, value), value)
    return best


def best_total(market, options, absent=()):
    """The best welfare above reserve, or minus the least cost. None if the need cannot be met."""
    rules, buying = market.rules, market.rules.side == "buy"
    states = {(tuple(market.supplies.tolist()), 0): Fraction(0)}
    for bidder in (name for name in market.bidders if name not in absent):
        for (left, winners), total in list(states.items()):
            for union, value in options[bidder].items():
                rest = [n - dict(union).get(i, 0) for i, n in zip(market.items, left, strict=True)]
                if union and winners != rules.max_winners and (buying or min(rest) >= 0):
                    key = (tuple(max(n, 0) for n in rest), winners + bool(rules.max_winners))
                    new = total + (-value if buying else value - reserve_of(market, dict(union)))
                    states[key] = max(states.get(key, new), new)
    if not buying:
        return max(states.values())
    ends = (
        ({i: n for i, n in zip(market.items, left, strict=True) if n}, total)
        for (left, _), total in states.items()
    )
    totals = (
        t - reserve_of(market, short)
        for short, t in ends
        if short.keys() <= rules.reserve_prices.keys()
    )
    return max(totals, default=None)
