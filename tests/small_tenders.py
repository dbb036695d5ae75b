"""Small sales and tenders that mix every language and constraint, and their awards by brute force.

The brute force reads only the JSON data of a scenario, and counts in fractions.
"""

import itertools
import math
import random
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from tests.in_fractions import decimal

KINDS = ("units", "winners", "preference", "spend")


def any_scenario(seed, kinds=KINDS, schedules=True, side=None, free=True):
    """Values are few and small, so that ties and costs of 0 are common."""
    rng = random.Random(seed)
    side = side or rng.choice(["buy", "buy", "sell"])
    items = {name: rng.randint(1, 4) for name in "ab"[: rng.choice([1, 2, 2])]}
    names = [f"s{n}" for n in range(rng.choice([3, 3, 4]))]

    def value(size=1):
        return rng.randint(0 if free else 1, 5) * size + rng.choice([0, 0, 0, 0.5])

    def bid(times=1):
        named = rng.sample(list(items), rng.randint(1, len(items)))
        bundle = {item: times * rng.choice([1, 1, 2]) for item in named}
        return {"bundle": bundle, "value": value(sum(bundle.values()))}

    def some(most=2, times=1):
        return [bid(rng.randint(1, times)) for _ in range(rng.randint(1, most))]

    def group():
        if rng.random() < 0.3:
            return some()
        bundle, lines, start = bid()["bundle"] if rng.random() < 0.2 else None, [], 1
        bundle = bundle or [rng.choice(list(items))]
        for _ in range(rng.randint(1, 2)):
            start += rng.choice([0, 0, 1])
            end = start + rng.randint(0, 2)
            fixed = {"fixed": rng.randint(1, 3)} if rng.random() < 0.3 else {}
            lines.append({"bundle": bundle, "value": value(), "from": start, "to": end, **fixed})
            start = end + 1
        return lines

    def schedule():
        tiers = [{"from": rng.randint(2, 5), "percent": rng.choice([10, 25, 50])} for _ in "12"]
        terms = {"capacity": rng.randint(1, 5), "fixed": rng.randint(1, 3), "discounts": tiers}
        groups = [group() for _ in range(rng.randint(1, 2))]
        return {"schedule": groups} | {k: v for k, v in terms.items() if rng.random() < 0.3}

    forms = [
        lambda: some(3),
        lambda: {"or": some(3)},
        lambda: {"or_of_xor": [some(), some()]},
        lambda: {"additive": {item: value() for item in items}, "limit": rng.choice([1, 2])},
        lambda: {"divisible": some(2, 3), "exclusive": rng.random() < 0.5},
        *[schedule] * 4 * schedules,
    ]

    def constraint():
        kind, floor = rng.choice(kinds), side == "buy" and rng.random() < 0.4
        limits = {
            "units": [{"min": 1}, {"min_share": 0.3}]
            if floor
            else [{"max": rng.randint(1, 3)}, {"max_share": rng.choice([0.4, 0.5, 0.75])}],
            "winners": [{"min": 2}, {"min": 1, "min_units": 2}]
            if floor
            else [{"max": 1}, {"max": 2}, {"max": rng.randint(0, 1), "min_units": 2}],
            "preference": [{"percent": rng.choice([10, 25, -20])}, {"penalty": rng.randint(1, 3)}],
            "spend": [{"max": rng.randint(3, 12)}, {"max": 8}, {"max_share": 0.6}],
        }
        made = {"kind": kind, **rng.choice(limits[kind])}
        if kind == "preference" or rng.random() < 0.3 or (floor and kind == "units"):
            made["bidders"] = rng.sample(names, 2 if floor else rng.randint(1, 2))
        if "percent" not in made and rng.random() < 0.3:
            made["items"] = [rng.choice(list(items))]
        axes = [["item"]] if kind == "winners" or floor else ["bidder", ["bidder", "item"], "item"]
        if rng.random() < (0.7 if len(axes) > 1 else 0.2):
            made["per"] = rng.choice([axes[0], *axes])
        return made

    rules = {
        "side": side,
        "max_winners": rng.choice([None, None, None, None, 2]),
        "max_bundle_size": rng.choice([None, None, None, None, 1, 2, 3]),
        "multi_unit_bids": rng.choice([None] * 7 + [False]),
        "constraints": [constraint() for _ in range(rng.randint(1, 2) if kinds else 0)],
    }
    if rng.random() < (0.85 if side == "buy" else 0.3):
        least = 4 if side == "buy" else 0
        rules["reserve_prices"] = {i: least + value() for i in items if rng.random() < 0.95}
    return {"items": items, "rules": rules, "bidders": {n: rng.choice(forms)() for n in names}}


class Choice(NamedTuple):
    """One bidder's steps of each line, its whole bid, its lines' amounts, and the units it wins."""

    steps: tuple
    bid: Fraction
    amounts: tuple
    units: Counter


def groups_of(form):
    """Each group's lines, as the bundle and value of a step, the range, and the fixed amount."""

    def line(bid):
        bundle, cut = Counter(bid["bundle"]), 1
        if isinstance(form, dict) and "divisible" in form:
            cut = math.gcd(*bundle.values())
        step = Counter({item: units // cut for item, units in bundle.items()})
        steps = range(bid.get("from", 1), bid.get("to", bid.get("from", cut)) + 1)
        return step, decimal(bid["value"]) / cut, steps, decimal(bid.get("fixed", 0))

    if isinstance(form, list):
        return [list(map(line, form))]
    listed = form.get("or") or form.get("divisible") or []
    listed = listed or [{"bundle": [i], "value": v} for i, v in form.get("additive", {}).items()]
    groups = [listed] if form.get("exclusive") else [[bid] for bid in listed]
    return [list(map(line, g)) for g in form.get("schedule") or form.get("or_of_xor") or groups]


def selections(form):
    """Every way to take a bidder's lines, with all the units that they hold."""
    terms, groups = form if isinstance(form, dict) else {}, groups_of(form)
    lines = [line for group in groups for line in group]
    ways = [
        [(0,) * len(g)]
        + [tuple(n * (m == k) for m in range(len(g))) for k in range(len(g)) for n in g[k][2]]
        for g in groups
    ]
    for picked in itertools.product(*ways):
        steps = sum(picked, ())
        taken = [(line, n) for line, n in zip(lines, steps, strict=True) if n]
        units = sum((Counter({i: u * n for i, u in ln[0].items()}) for ln, n in taken), Counter())
        if units.total() > (terms.get("capacity") or terms.get("limit") or math.inf):
            continue
        reached = [d["percent"] for d in terms.get("discounts", ()) if d["from"] <= units.total()]
        left = 1 - Fraction(max(reached, default=0), 100)
        amounts = tuple((frozenset(ln[0]), (ln[3] + ln[1] * n) * left) for ln, n in taken)
        bid = sum(amount for _, amount in amounts) + (terms.get("fixed", 0) if taken else 0)
        yield Choice(steps, Fraction(bid), amounts, units)


class BruteForce:
    """All the awards of a scenario, each with its adjusted total."""

    def __init__(self, scenario):
        self.items, self.rules = scenario["items"], scenario["rules"]
        self.names, self.buying = list(scenario["bidders"]), self.rules.get("side") == "buy"
        self.reserves = {i: decimal(p) for i, p in self.rules.get("reserve_prices", {}).items()}
        self.constraints = list(self.rules.get("constraints", ()))
        if self.rules.get("max_winners"):
            self.constraints.append({"kind": "winners", "max": self.rules["max_winners"]})
        options = [self._options(name, form) for name, form in scenario["bidders"].items()]
        awards = [((), Counter(self.items))]
        for own in options:
            awards = [
                ((*a, c), left - c.units) for a, left in awards for c in own if c.units <= left
            ]
        totals = ((award, self._total(award, left)) for award, left in awards)
        self.awards = [(award, total) for award, total in totals if total is not None]

    def weight(self, name):
        own = (c for c in self.constraints if name in c.get("bidders", [name]))
        percent = Fraction(sum(c.get("percent", 0) for c in own), 100)
        return 1 - percent if self.buying else 1 + percent

    def best(self, absent=()):
        """The best adjusted total, or None if no award fits."""
        places = [self.names.index(name) for name in absent]
        totals = (t for award, t in self.awards if not any(award[n].units for n in places))
        return max(totals, default=None)

    def first_best(self):
        """The best award with the most of the earliest lines, then of the earliest deliveries."""
        best = self.best()

        def order(award):
            return [c.steps for c in award], [[c.units[i] for i in self.items] for c in award]

        chosen = max((award for award, total in self.awards if total == best), key=order)
        return {name: c for name, c in zip(self.names, chosen, strict=True) if c.units}

    def _options(self, name, form):
        spend = [c for c in self.constraints if c["kind"] == "spend"]
        padded = self.buying and any("max_share" in c for c in spend)
        kept = {}
        for choice in selections(form):
            if not self.buying and not self._may_be_sold(name, form, choice):
                continue
            most = [min(choice.units[i], n) for i, n in self.items.items()]
            ranges = itertools.product(*(range(n + 1) for n in most))
            parts = (+Counter(dict(zip(self.items, units, strict=True))) for units in ranges)
            for units in parts if self.buying else [choice.units]:
                if (
                    bool(units) == any(choice.steps)
                    and units.total() <= (self.rules.get("max_bundle_size") or math.inf)
                    and (
                        self.rules.get("multi_unit_bids") is not False
                        or units.total() == len(units)
                    )
                    and (not padded or _each_line_delivers(choice, units))
                ):
                    key = frozenset(units.items()), choice.amounts if spend else None
                    rank = -choice.bid if self.buying else choice.bid, choice.steps
                    if key not in kept or rank > kept[key][0]:
                        kept[key] = rank, choice._replace(units=units)
        return [choice for _, choice in kept.values()]

    def _may_be_sold(self, name, form, choice):
        """A line worth 0 is never taken, nor a bid or a line that is below its reserve."""
        own = form.get("fixed", 0) if isinstance(form, dict) else 0
        lines = [line for group in groups_of(form) for line in group]
        for (step, value, steps, fixed), taken in zip(lines, choice.steps, strict=True):
            reserve = sum(self.reserves.get(i, 0) * n for i, n in step.items())
            best = max(self.weight(name) * (own + fixed + value * n) - reserve * n for n in steps)
            if taken and (best < 0 or not (own or fixed or value)):
                return False
        reserve = sum(self.reserves.get(item, 0) * n for item, n in choice.units.items())
        return self.weight(name) * choice.bid >= reserve

    def _total(self, award, left):
        if self.buying and not left.keys() <= self.reserves.keys():
            return None
        won, penalties = dict(zip(self.names, award, strict=True)), 0
        for rule in self.constraints:
            names, items = rule.get("bidders", self.names), rule.get("items", list(self.items))
            per = rule.get("per", ())
            for who in [[n] for n in names] if "bidder" in per else [names]:
                for what in [[i] for i in items] if "item" in per else [items]:
                    units = [sum(won[n].units[i] for i in what) for n in who]
                    penalties += rule.get("penalty", 0) * sum(n > 0 for n in units)
                    if not self._meets(rule, [won[n] for n in who], what, units, award):
                        return None
        bids = sum(self.weight(name) * choice.bid for name, choice in won.items())
        priced = left if self.buying else Counter(self.items) - left
        reserves = sum(self.reserves.get(item, 0) * units for item, units in priced.items())
        return (-bids if self.buying else bids) - reserves - penalties

    def _meets(self, rule, choices, what, units, award):
        amount, whole = sum(units), sum(self.items[item] for item in what)
        if rule["kind"] == "winners":
            amount = sum(n >= rule.get("min_units", 1) for n in units)
        if rule["kind"] == "spend":
            whole = sum(choice.bid for choice in award)
            amount = sum(a for c in choices for held, a in c.amounts if held.intersection(what))
            amount = sum(c.bid for c in choices) if len(what) == len(self.items) else amount
        least = max(rule.get("min", 0), decimal(rule.get("min_share", 0)) * whole)
        if "max_share" in rule and amount > decimal(rule["max_share"]) * whole:
            return False
        return least <= amount <= rule.get("max", math.inf)


def _each_line_delivers(choice, units):
    firsts = itertools.product(*(held for held, _ in choice.amounts))
    return any(Counter(each) <= units for each in firsts)
