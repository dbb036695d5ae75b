"""Small markets of schedules and constraints, and every award of one, by brute force."""

import itertools
import math
import random
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from auction import Auction
from auction.model.constraints.constraint import Won
from tests.in_fractions import decimal, reserve_of


def small_market(seed):
    rng = random.Random(seed)
    buying, names = seed % 2 == 1, ["ann", "bo", "cy"]
    items = {"a": rng.randint(1, 3), "b": rng.randint(1, 2)}

    def line():
        bundle = rng.choice([["a"], ["a"], ["b"], ["a", "b"]])
        made = {"bundle": bundle, "value": rng.choice([0, 1, 2, 2, 3, 3, 4.1]) * len(bundle)}
        if rng.random() < 0.4:
            made |= {"from": rng.randint(1, 2), "to": rng.randint(2, 3)}
        return made | ({"fixed": rng.randint(1, 2)} if rng.random() < 0.2 else {})

    def schedule():
        lines = [line(), line() | {"id": "x"}]
        alike = lines[0]["bundle"] == lines[1]["bundle"]
        terms = {"capacity": 3, "fixed": 1, "discounts": [{"from": 2, "percent": 25}]}
        groups = [[each] for each in lines] if alike or rng.random() < 0.5 else [lines]
        return {"schedule": groups} | {k: v for k, v in terms.items() if rng.random() < 0.25}

    kinds = [
        {"kind": "units", "per": "bidder", "max_share": 0.5},
        {"kind": "units", "bidders": names[:2], "items": ["a"], "max": 1},
        {"kind": "winners", "max": rng.randint(1, 2)},
        {"kind": "winners", "per": "item", "max": 1},
        {"kind": "winners", "max": 0, "min_units": 3},
        {"kind": "preference", "bidders": ["bo"], "percent": rng.choice([50, -25])},
        {"kind": "preference", "bidders": ["ann"], "penalty": 1},
        {"kind": "preference", "items": ["b"], "penalty": 0.5},
        {"kind": "spend", "per": "bidder", "max": 5},
        {"kind": "spend", "items": ["a"], "max": 4.1},
        {"kind": "spend", "per": "bidder", "max_share": 2 / 3},
    ]
    kinds += [
        {"kind": "winners", "min": 2},
        {"kind": "units", "bidders": names[1:], "min": 2},
    ] * buying
    rules = {
        "side": "buy" if buying else "sell",
        "reserve_prices": {item: rng.choice([3, 6] if buying else [0, 0, 2]) for item in items},
        "max_bundle_size": rng.choice([None, None, None, 2]),
        "multi_unit_bids": rng.choice([None, None, None, None, False]),
        "constraints": rng.sample(kinds, rng.randint(0, 2)),
    }
    bidders = {name: schedule() for name in names}
    return Auction.from_dict({"version": 3, "items": items, "rules": rules, "bidders": bidders})


class Choice(NamedTuple):
    steps: tuple
    won: Won
    rows: list


class Award(NamedTuple):
    total: Fraction
    choices: dict
    allowed: bool

    def order(self, market):
        """The steps of every line, then the units of every bidder and item."""
        steps = [self.choices[name].steps for name in market.bidders]
        held = (self.choices[name].won.units for name in market.bidders)
        return steps, [units.get(item, 0) for units in held for item in market.items]


def weight(market, name):
    own = (c for c in market.rules.to_dict().get("constraints", ()) if name in c.get("bidders", ()))
    percent = sum(decimal(each.get("percent", 0)) for each in own)
    return 1 + Fraction(-percent if market.rules.side == "buy" else percent) / 100


def _choices(market, name):
    written, rules = market.to_dict()["bidders"][name], market.rules
    buying = rules.side == "buy"
    shared = any("max_share" in c.fields for c in rules.constraints if c.kind == "spend")
    lines = [(g, line) for g, group in enumerate(written["schedule"]) for line in group]
    ranges = [range(line.get("from", 1), line.get("to", 1) + 1) for _, line in lines]

    def worth(line, count):
        return line.get("fixed", 0) + count * decimal(line["value"])

    def can_win(place, line, count):
        reserve = reserve_of(market, Counter(line["bundle"]))
        w, fixed = weight(market, name), written.get("fixed", 0)
        meets = any(w * (worth(line, n) + fixed) >= n * reserve for n in ranges[place])
        return buying or (meets and (worth(line, count) or (fixed and steps.count(0) == 1)))

    for steps in itertools.product(*([0, *each] for each in ranges)):
        taken = [(place, lines[place][1], n) for place, n in enumerate(steps) if n]
        cells = [(place, item, n) for place, line, n in taken for item in line["bundle"]]
        size = sum(n for *_, n in cells)
        if (
            len({lines[place][0] for place, *_ in taken}) < len(taken)
            or size > written.get("capacity", math.inf)
            or not all(can_win(*each) for each in taken)
        ):
            continue
        share = Fraction(3, 4) if "discounts" in written and size >= 2 else 1
        amounts = [(line["bundle"], Fraction(worth(line, n)) * share) for _, line, n in taken]
        bid = sum(amount for _, amount in amounts) + Fraction(written.get("fixed", 0) * bool(taken))
        seen = set()
        for given in itertools.product(*(range(n, -1 if buying else n - 1, -1) for *_, n in cells)):
            units = {place: Counter() for place, *_ in taken}
            for (place, item, _), count in zip(cells, given, strict=True):
                units[place] += {item: count}
            held = sum(units.values(), Counter())
            if (
                frozenset(held.items()) in seen
                or bool(held) != bool(taken)
                or held.total() > (rules.max_bundle_size or math.inf)
                or (rules.multi_unit_bids is False and held.total() > len(held))
                or any(n > market.supplies[market.item_index[item]] for item, n in held.items())
                or any(not units[p] and (shared or not worth(line, n)) for p, line, n in taken)
            ):
                continue
            seen.add(frozenset(held.items()))
            rows = [
                {"bidder": name, "bid": place, "id": line.get("id"), "steps": n}
                | {"amount": float(amount), "units": dict(units[place])}
                for (place, line, n), (_, amount) in zip(taken, amounts, strict=True)
            ]
            yield Choice(steps, Won(dict(held), bid, amounts), rows)


def every_award(market):
    """Each award within the supplies or needs, whether or not the constraints allow it."""
    supplies = Counter(dict(zip(market.items, market.supplies.tolist(), strict=True)))
    partial = [({}, Counter())]
    for name in market.bidders:
        own = list(_choices(market, name))
        grown = (
            ({**picked, name: c}, held + Counter(c.won.units))
            for picked, held in partial
            for c in own
        )
        partial = [(picked, held) for picked, held in grown if held <= supplies]
    weights = {name: weight(market, name) for name in market.bidders}
    for picked, held in partial:
        award = {name: choice.won for name, choice in picked.items() if choice.rows}
        measures = [
            (c.kind, m) for c in market.rules.constraints for m in c.measures(market, award)
        ]
        total = sum(weights[name] * won.bid for name, won in award.items())
        if market.rules.side == "buy":
            total = -total - reserve_of(market, supplies - held)
        else:
            total -= reserve_of(market, held)
        total -= sum(measure.amount for kind, measure in measures if kind == "preference")
        yield Award(Fraction(total), picked, not any(measure.broken for _, measure in measures))


def outcome_of(market, mechanism, award, gains=None, **reasons):
    """The JSON data of an award in which each winner keeps its gain."""
    sign = 1 if market.rules.side == "buy" else -1
    entries = [
        {"bidder": name, "bundle": dict(won.units), "value": float(won.bid), "intervals": [[0, 1]]}
        | {"payment": float(won.bid + sign * (gains or {}).get(name, 0))}
        for name, (_, won, rows) in award.choices.items()
        if rows
    ]
    lines = [dict(row) for choice in award.choices.values() for row in choice.rows]
    return {
        "mechanism": mechanism,
        "lottery": {"length": 1, "draw": 0, "entries": entries},
        "reasons": {"lines": lines, "ties": "solver", "comparisons": "exact"} | reasons,
    }
