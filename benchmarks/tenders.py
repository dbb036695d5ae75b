"""Markets of the kinds that buyers bring: few bidders, many units and close prices."""

import random
from typing import Any

Scenario = dict[str, Any]


def even_tender(seed: int, carriers: int = 15, lanes: int = 60, winners: int = 6) -> Scenario:
    """Carriers bid on whole lanes and on packages, at close prices, and only a few may win."""
    rng = random.Random(seed)
    needs = {f"lane{n}": rng.randint(20, 400) for n in range(lanes)}
    rates = {lane: rng.uniform(450, 2800) for lane in needs}
    bidders = {}
    for carrier in range(carriers):
        level = rng.uniform(0.97, 1.07)
        served = [lane for lane in needs if rng.random() < 0.6]
        costs = {n: needs[n] * round(rates[n] * level * rng.uniform(0.88, 1.14), 2) for n in served}
        packages = [rng.sample(served, min(rng.randint(2, 6), len(served))) for _ in range(10)]
        bids = [([lane], 1.0) for lane in served] + [(p, rng.uniform(0.85, 0.97)) for p in packages]
        bidders[f"carrier{carrier}"] = {
            "or": [
                _bid({lane: needs[lane] for lane in own}, share * sum(costs[n] for n in own))
                for own, share in bids
            ]
        }
    reserves = {lane: round(1.5 * rate, 2) for lane, rate in rates.items()}
    rules = {"side": "buy", "max_winners": winners, "reserve_prices": reserves}
    return {"items": needs, "rules": rules, "bidders": bidders}


def unit_tender(seed: int) -> Scenario:
    """Twenty suppliers make three exclusive offers each, of a few units of two or three parts."""
    rng, parts = random.Random(seed), [f"part{n}" for n in range(6)]

    def offer() -> dict[str, Any]:
        bundle = {part: rng.randint(1, 5) for part in sorted(rng.sample(parts, rng.randint(2, 3)))}
        return _bid(bundle, sum(bundle.values()) * rng.uniform(9, 11))

    bidders = {f"supplier{n}": [offer() for _ in range(3)] for n in range(20)}
    rules = {"side": "buy", "reserve_prices": dict.fromkeys(parts, 16)}
    return {"items": dict.fromkeys(parts, 10), "rules": rules, "bidders": bidders}


def jobs(seed: int) -> Scenario:
    """Twelve teams have five jobs each for 64 machines, and lose 2% for each hour of delay."""
    rng, hours = random.Random(seed), [f"hour{n}" for n in range(12)]

    def job() -> list[dict[str, Any]]:
        machines, length = rng.choice([1, 2, 4, 8, 16]), rng.randint(1, 5)
        value = machines * length * rng.uniform(1, 5)
        return [
            _bid(dict.fromkeys(hours[start : start + length], machines), value * (1 - start / 50))
            for start in range(len(hours) - length + 1)
        ]

    bidders = {f"team{n}": {"or_of_xor": [job() for _ in range(5)]} for n in range(12)}
    items = dict.fromkeys(hours, 64)
    return {"items": items, "rules": {"multi_unit_bids": True}, "bidders": bidders}


def freight(seed: int, carriers: int = 100, lanes: int = 1000) -> Scenario:
    """Rates by the load on a fifth of the lanes, packages, a capacity, and a cap on each share."""
    rng = random.Random(seed)
    needs = {f"lane{n}": rng.randint(20, 400) for n in range(lanes)}
    rates = {lane: rng.uniform(450, 2800) for lane in needs}
    bidders, total = {}, sum(needs.values())
    for carrier in range(carriers):
        level, served = rng.uniform(0.92, 1.08), rng.sample(list(needs), min(200, lanes))
        own = {lane: rates[lane] * level * rng.uniform(0.88, 1.14) for lane in served}
        lines = [_bid({lane: 1}, rate) | {"to": needs[lane]} for lane, rate in own.items()]
        for _ in range(20):
            package = {lane: needs[lane] for lane in rng.sample(served, rng.randint(2, 6))}
            cost = sum(own[lane] * loads for lane, loads in package.items())
            lines.append(_bid(package, cost * rng.uniform(0.85, 0.97)))
        capacity = round(total * rng.uniform(1, 4) / carriers)
        bidders[f"carrier{carrier}"] = {
            "schedule": [[each] for each in lines],
            "capacity": capacity,
        }
    rules = {
        "side": "buy",
        "reserve_prices": {lane: round(1.5 * rate, 2) for lane, rate in rates.items()},
        "constraints": [{"kind": "units", "per": "bidder", "max_share": 3 / carriers}],
    }
    return {"items": needs, "rules": rules, "bidders": bidders}


def _bid(bundle: dict[str, int], value: float) -> dict[str, Any]:
    return {"bundle": bundle, "value": round(value, 2)}
