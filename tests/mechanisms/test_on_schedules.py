"""The mechanisms that search for no optimum, on tiers, fixed amounts and discounts."""

import random
from collections import Counter
from fractions import Fraction
from itertools import product
from pkgutil import resolve_name

import numpy as np
import pytest

import mechanisms
from auction import Auction, Outcome, Schedule, TimeLimitError
from auction.base.decimals import Amounts
from auction.demand.bidders import valuations
from auction.model.languages import expansion
from mechanisms.posted_price import demand_queries
from tests.in_fractions import decimal


def schedule(rng, items):
    def group():
        bundle = rng.sample(items, rng.choice([1, 1, 2]))
        lines, start = [], rng.choice([1, 1, 2])
        for _ in range(rng.randint(1, 2)):
            end, value = start + rng.randint(0, 2), rng.randint(100, 999 * len(bundle)) / 100
            fixed = rng.choice([0, 0, rng.randint(-99, 500) / 100])
            lines.append(
                {"bundle": bundle, "value": value, "from": start, "to": end, "fixed": fixed}
            )
            start = end + 1
        return lines

    return {
        "schedule": [group() for _ in range(rng.randint(1, 3))],
        "fixed": rng.choice([0, rng.randint(1, 600) / 100]),
        "discounts": [
            {"from": n, "percent": rng.randint(1, 40)} for n in (3, 5)[: rng.randint(0, 2)]
        ],
    } | rng.choice([{}, {"capacity": rng.randint(2, 6)}])


def sale(seed, bidders=4):
    rng = random.Random(seed)
    items = {item: rng.randint(2, 6) for item in "abc"}
    rules = {
        "max_bundle_size": rng.choice([None, 4, 6]),
        "multi_unit_bids": rng.choice([True, True, True, None, False]),
        "reserve_prices": {item: rng.choice([0, 0, 2.505, 6.003]) for item in items},
    }
    bids = {f"b{n}": schedule(rng, [*items]) for n in range(bidders)}
    bids["xor"] = [{"bundle": ["a"], "value": 7.001}, {"bundle": ["b", "c"], "value": 11.002}]
    return Auction.from_dict({"version": 3, "items": items, "rules": rules, "bidders": bids})


def bundles(market, name):
    """By brute force, each bundle that the rules let a bidder win, at its exact value."""
    data, found = market.to_dict(), {}
    own, rules = data["bidders"][name], data["rules"]
    if isinstance(own, list):
        own = {"schedule": [own]}
    cap = min(own.get("capacity") or 99, rules.get("max_bundle_size") or 99)
    most = dict.fromkeys("abc", 1) if rules.get("multi_unit_bids") is False else data["items"]
    choices = (
        [None, *((x, n) for x in group for n in range(x.get("from", 1), x.get("to", 1) + 1))]
        for group in own["schedule"]
    )
    for picks in product(*choices):
        held, total = Counter(), Fraction(0)
        for line, steps in filter(None, picks):
            held.update(dict.fromkeys(line["bundle"], steps))
            total += decimal(line["value"]) * steps + decimal(line.get("fixed", 0))
        if 0 < held.total() <= cap and all(n <= most[item] for item, n in held.items()):
            reached = (d["percent"] for d in own.get("discounts", ()) if d["from"] <= held.total())
            value = total * (1 - decimal(max(reached, default=0)) / 100) + decimal(
                own.get("fixed", 0)
            )
            key = tuple(sorted(held.items()))
            found[key] = max(value, found.get(key, 0))
    return found


def in_xor(market):
    bids = {
        name: [(dict(bundle), float(value)) for bundle, value in bundles(market, name).items()]
        for name in market.bidders
    }
    return Auction(market.to_dict()["items"], bids, market.rules)


def utility(outcome, name, truth):
    """With free disposal, at the `truth`'s values."""

    def worth(held):
        inside = (v for b, v in truth.items() if all(held.get(i, 0) >= n for i, n in b))
        return float(max(inside, default=0))

    own = (entry for entry in outcome.lottery.entries if entry.bidder == name)
    return sum(entry.odds * (worth(entry.bundle) - entry.payment) for entry in own)


def awards(outcome):
    return {name: (dict(won.bundle), won.value) for name, won in outcome.winners.items()}


def faults(market, outcome):
    return [str(check) for check in mechanisms.verify(market, outcome).checks if not check.passed]


@pytest.fixture(params=["listed", "asked"])
def route(request, monkeypatch):
    if request.param == "asked":
        monkeypatch.setattr(expansion, "FEW_BUNDLES", -1)
        monkeypatch.setattr(demand_queries, "FEW_BUNDLES", -1)
    return request.param


def test_demand_is_the_best_bundle_in_stock():
    for seed in range(25):
        market, rng = sale(seed), random.Random(seed)
        prices = {item: rng.choice([0, 1, 4.5, 7]) for item in market.items}
        stock = {item: rng.choice([0, 2, 9, 9]) for item in market.items}
        for name, bidder in zip(market.bidders, valuations(market), strict=True):
            gains = {
                market.scope.bundle(dict(b)): value - sum(decimal(prices[i]) * n for i, n in b)
                for b, value in bundles(market, name).items()
                if all(n <= stock[i] for i, n in b)
            }
            found = bidder.demand(
                Amounts.of(np.array([*prices.values()], float)), [*stock.values()]
            )
            due = max((gain for gain in gains.values() if gain >= 0), default=None)
            assert (found and found.gain) == due == (found and gains[found.bundle]), (seed, name)


@pytest.mark.parametrize(
    ("mechanism", "options"),
    [
        ("greedy", {}),
        ("greedy-clarke", {}),
        ("greedy-best-of-three", {}),
        ("best-range", {}),
        ("posted-price", {}),
        ("batch-vcg", {}),
        ("clock", {"supplementary": 3, "increment": 0.5, "pricing": "vcg"}),
    ],
)
def test_a_schedule_gets_what_its_bundles_would(mechanism, options):
    for seed in range(4):
        market = sale(seed)
        ours, theirs = (
            mechanisms.run(m, mechanism, seed, **options) for m in (market, in_xor(market))
        )
        assert ours.expected_welfare == pytest.approx(theirs.expected_welfare), seed
        assert ours.expected_revenue == pytest.approx(theirs.expected_revenue), seed
        assert ours.randomized or awards(ours) == awards(theirs), seed
        assert not faults(market, ours), seed
        assert all(ours.explain().values())


def test_lavi_swamy_gives_each_bidder_what_its_bundles_would(route):
    for seed in range(8):
        market = sale(seed)
        ours, theirs = (mechanisms.run(m, "lavi-swamy", 1) for m in (market, in_xor(market)))
        assert route == "listed" or "values" not in vars(market)
        assert ours.guarantee == theirs.guarantee, seed
        assert ours.reasons["lp_bound"] == pytest.approx(theirs.reasons["lp_bound"]), seed
        for name in market.bidders:
            truth = bundles(market, name)
            assert utility(ours, name, truth) == pytest.approx(
                utility(theirs, name, truth), abs=1e-9
            )
        assert not faults(market, ours), seed
        assert all(ours.explain().values())


def test_an_asked_bidder_takes_its_best_bundle_at_the_posted_prices(monkeypatch):
    monkeypatch.setattr(expansion, "FEW_BUNDLES", -1)
    monkeypatch.setattr(demand_queries, "FEW_BUNDLES", -1)
    for seed in range(4):
        market = sale(seed)
        outcome, left = mechanisms.run(market, "posted-price", seed), market.to_dict()["items"]
        for row in sorted(outcome.reasons["bidders"], key=lambda row: row["turn"]):
            if row["informs_only"]:
                continue
            listed = outcome.reasons["rounds"].columns["prices"][row["round"]]
            prices, won = dict(zip("abc", listed, strict=True)), outcome.winners.get(row["bidder"])
            gains = [
                value - sum(prices[i] * n for i, n in bundle)
                for bundle, value in bundles(market, row["bidder"]).items()
                if all(n <= left[i] for i, n in bundle)
            ]
            assert (won.value - won.payment if won else 0) == pytest.approx(max([0, *gains]))
            left = Counter(left) - Counter(won.bundle if won else {})
        assert not faults(market, outcome), seed
        assert all(outcome.explain().values())


def test_each_batch_is_vcg_on_its_bundles_at_its_prices():
    for seed in range(5):
        market = sale(seed, 7)
        outcome, left = (
            mechanisms.run(market, "batch-vcg", seed, batches=2),
            market.to_dict()["items"],
        )
        listed = in_xor(market)
        for number, batch in enumerate(outcome.reasons["batches"]):
            prices = {i: p for i, p in zip("abc", batch["prices"], strict=True) if p is not None}
            names = [row["bidder"] for row in outcome.reasons["bidders"] if row["batch"] == number]
            bids = {
                n: [b for b in listed.bids(n) if b.bundle.keys() <= prices.keys()] for n in names
            }
            if prices:
                rules = market.with_rules(reserve_prices=prices).rules
                due = mechanisms.run(Auction(dict(left), bids, rules), "vcg")
                paid = {name: outcome.payments[name] for name in names if name in outcome.winners}
                assert paid == pytest.approx(due.payments), (seed, number)
                left = Counter(left) - sum(
                    (Counter(w.bundle) for w in due.winners.values()), Counter()
                )
        assert not faults(market, outcome), seed
        assert all(outcome.explain().values())


def lies(rng, own):
    lines = [[dict(x) for x in group] for group in own["schedule"]]
    line = rng.choice(rng.choice(lines))
    line.update(value=line["value"] * rng.choice([0.75, 1.5]), fixed=rng.choice([0, 4]))
    yield own | {"schedule": lines}
    yield own | {"schedule": [[x | {"from": x["to"]} for x in g] for g in own["schedule"]]}
    yield own | {"capacity": rng.randint(1, 4), "fixed": rng.choice([0, 9]), "discounts": []}


@pytest.mark.parametrize("mechanism", ["lavi-swamy", "posted-price", "best-range", "batch-vcg"])
def test_no_lie_about_a_schedule_pays(mechanism, route):
    options = {"batches": 2} if mechanism == "batch-vcg" else {}
    for seed in range(3):
        market = sale(seed, 3).with_rules(max_bundle_size=5, multi_unit_bids=True)
        truth, own = bundles(market, "b0"), market.to_dict()["bidders"]["b0"]
        honest = utility(mechanisms.run(market, mechanism, seed, **options), "b0", truth)
        for lie in lies(random.Random(seed), own):
            outcome = mechanisms.run(
                market.with_bids("b0", Schedule.from_dict(lie)), mechanism, seed, **options
            )
            assert utility(outcome, "b0", truth) <= honest + 1e-9, (seed, lie)


def large():
    def tiers(item, price):
        return [
            {"bundle": item, "value": price, "from": 1000, "to": 499_999},
            {"bundle": item, "value": price - 1, "from": 500_000, "to": 900_000, "fixed": 700_000},
        ]

    bids = {
        f"b{n}": Schedule([tiers("a", 7 + n), tiers("b", 12 - n)], 1_200_000, 50, {10**6: 2})
        for n in range(4)
    }
    return Auction({"a": 10**6, "b": 10**6}, bids, {"reserve_prices": {"a": 2, "b": 3}})


@pytest.mark.parametrize(
    ("mechanism", "options"),
    [("lavi-swamy", {}), ("posted-price", {}), ("clock", {"supplementary": 2, "increment": 0.5})],
)
def test_a_million_units_are_never_listed_and_a_wrong_price_is_found(mechanism, options):
    market = large()
    outcome = mechanisms.run(market, mechanism, 3, **options)
    assert outcome.expected_welfare > 0 and not faults(market, outcome)
    data = outcome.to_dict()
    data["lottery"]["entries"][0]["payment"] *= 0.999
    assert faults(market, Outcome.from_dict({k: v for k, v in data.items() if k != "winners"}))
    assert "values" not in vars(market)


@pytest.mark.parametrize("mechanism", ["lavi-swamy", "posted-price", "clock"])
def test_schedules_at_the_edges(mechanism, route):
    line = {"bundle": ["a"], "value": 0, "from": 1, "to": 3}
    bids = {
        "no lines": Schedule([]),
        "too large": Schedule([[line | {"value": 9, "from": 7, "to": 8}]]),
        "over capacity": Schedule([[line | {"value": 9, "from": 2}]], capacity=1),
        "worthless": Schedule([[line]]),
        "given away": Schedule([[line | {"bundle": ["b"], "value": 0.1 * 3}]], discounts={2: 100}),
        "only fixed": Schedule([[line]], fixed=5),
    }
    market = Auction({"a": 4, "b": 4}, bids, {"reserve_prices": {"a": 2}})
    for seed in range(2):
        outcome = mechanisms.run(market, mechanism, seed)
        assert not faults(market, outcome)
        assert all(outcome.explain().values())
        for entry in outcome.lottery.entries:
            assert (entry.bidder, entry.value) in {("only fixed", 5), ("given away", 0.1 * 3)}
            assert 2 * entry.bundle.get("a", 0) <= entry.payment <= entry.value


def test_an_expansion_stops_at_the_time_limit():
    line = {"bundle": "a", "value": 2, "to": 10**6}
    market = Auction({"a": 10**6}, {"ann": Schedule([[line]])})
    with pytest.raises(TimeLimitError):
        mechanisms.run(market, "greedy", time_limit=1e-3)
    nothing = Outcome.from_winners("greedy", {})
    with pytest.raises(TimeLimitError):
        mechanisms.verify(market, nothing, time_limit=0.05)
    assert market != market.with_bids("ann", [("a", 2)])
    assert "values" not in vars(market)


def test_the_clock_is_checked_against_every_part_of_a_schedule():
    market = sale(1).with_rules(max_bundle_size=None, multi_unit_bids=True, reserve_prices={})
    line = {"bundle": ["a"], "value": 30, "from": 1, "to": 2}
    honest = market.with_bids("b0", Schedule([[line]]))
    outcome = mechanisms.run(honest, "clock", 0, supplementary=2, increment=0.5)
    check = mechanisms.get("clock").check
    for other in (
        Schedule([[line | {"from": 2}]]),
        Schedule([[line | {"fixed": 1}]]),
        Schedule([[line]], capacity=1),
        Schedule([[line]], fixed=1),
        Schedule([[line]], discounts={2: 5}),
    ):
        assert list(resolve_name(check)(market.with_bids("b0", other), outcome)), other
    assert not list(resolve_name(check)(honest, outcome))
