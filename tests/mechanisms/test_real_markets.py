"""The exact mechanisms on many lots, tenders, partial fills and a limit on winners."""

import itertools
import math
import random
from collections import Counter

import pytest

import mechanisms
from auction import Auction, Divisible, InputError, Or, Outcome
from auction.winner_determination.programs import branching, enumeration
from auction.workers.work import Work
from mechanisms.common.exact_allocation import optimum
from mechanisms.core.projection import least_raises
from mechanisms.verifying import own_search
from tests.real_markets import any_market, best_total, choices
from ui.explain import why

SEEDS = range(48)
LANES = Auction(
    [*"ABCD"],
    {
        "north": [("A", 40), ("B", 50), (["A", "B"], 75)],
        "south": [("B", 38), ("C", 45), (["B", "C"], 70)],
        "giant": [(["A", "B", "C"], 120)],
        "solo": [("C", 30), ("D", 60)],
        "spare": [("C", 33)],
    },
    {"side": "buy", "reserve_prices": {"A": 60, "B": 60, "C": 60, "D": 80}},
)


def payments(outcome):
    return {name: won.payment for name, won in outcome.winners.items()}


def gains_by_brute_force(market, options, winners, name):
    """What each winner keeps. For core, every coalition's constraint is written out."""
    total = best_total(market, options)
    if name == "pay-as-bid":
        return [0] * len(winners)
    gains = [total - best_total(market, options, [winner]) for winner in winners]
    shortfalls = {}
    for size in range(2, len(winners) + 1 if name == "core" else 0):
        for group in itertools.combinations(range(len(winners)), size):
            if (rest := best_total(market, options, [winners[n] for n in group])) is not None:
                shortfalls[group] = sum(gains[n] for n in group) - (total - rest)
    raises = least_raises(shortfalls, gains, Work())
    return [gain - less for gain, less in zip(gains, raises, strict=True)]


def agrees_with_brute_force(market):
    options = {bidder: choices(market, bidder) for bidder in market.bidders}
    total, sign = best_total(market, options), 1 if market.rules.side == "buy" else -1
    needed = [b for b in market.bidders if best_total(market, options, [b]) is None]
    for name in ("pay-as-bid", "vcg", "core"):
        if total is None or (needed and name != "pay-as-bid"):
            cause = "cannot meet the need" if total is None else f"no one can replace '{needed[0]}'"
            with pytest.raises(InputError, match=cause):
                mechanisms.run(market, name)
            continue
        outcome = mechanisms.run(market, name)
        assert outcome.reasons["optimum"] == optimum(market, Work()) == float(abs(total))
        gains = gains_by_brute_force(market, options, list(outcome.winners), name)
        for won, gain in zip(outcome.winners.values(), gains, strict=True):
            own, held = options[won.bidder], Counter(won.bundle)
            covers = (cost for union, cost in own.items() if Counter(dict(union)) >= held)
            value = min(covers) if sign > 0 else own[tuple(sorted(held.items()))]
            assert (won.value, won.payment) == (float(value), float(value + sign * gain))
        checked = mechanisms.verify(market, outcome.to_dict())
        assert checked.ok, str(checked)
        assert all(why(market, outcome, bidder) for bidder in market.bidders)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_mix_of_languages_and_rules(seed):
    agrees_with_brute_force(any_market(seed, single_units=seed % 5 == 0))


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 6])
def test_the_same_where_highs_takes_over(seed, monkeypatch):
    monkeypatch.setattr(branching, "_OWN_NODES", 1)
    monkeypatch.setattr(own_search, "_OWN_NODES", dict.fromkeys(own_search._OWN_NODES, 1))
    agrees_with_brute_force(any_market(-1 - seed, bidders=6))


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 6])
@pytest.mark.parametrize("nodes", [1, 10**9])
def test_large_offers_that_must_be_taken_whole(seed, nodes, monkeypatch):
    monkeypatch.setattr(enumeration, "_MOST_COLUMNS", 0)
    monkeypatch.setattr(branching, "_OWN_NODES_WITH_MANY_UNITS", nodes)
    rng = random.Random(seed)
    need = rng.choice([10**4, 10**6, 10**9])
    sizes = [need * rng.randint(1, 5) // 8 + rng.randint(-1, 1) for _ in range(6)]
    offers = {f"s{n}": Or([({"coal": size}, rng.randint(5, 30))]) for n, size in enumerate(sizes)}
    rules = {"side": rng.choice(["buy", "buy", "sell"]), "max_winners": rng.choice([None, 3])}
    agrees_with_brute_force(Auction({"coal": need}, offers, rules))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_value_of_a_bundle_needs_no_expansion(seed):
    market = any_market(seed, bidders=2).with_rules(max_bundle_size=None, multi_unit_bids=None)
    for bidder in market.bidders:
        unions = [(Counter(dict(u)), value) for u, value in choices(market, bidder).items()]
        for units in itertools.product(*(range(n + 1) for n in market.supplies.tolist())):
            held = Counter(dict(zip(market.items, units, strict=True)))
            if market.rules.side == "buy":
                due = min((value for union, value in unions if union >= held), default=math.inf)
            else:
                due = max(value for union, value in unions if union <= held)
            assert market.value(bidder, held) == float(due)


@pytest.mark.parametrize(
    ("most", "cost", "paid", "elsewhere", "savings"),
    [
        (None, 168, {"north": 87, "solo": 80, "spare": 35}, {}, 58),
        (2, 180, {"giant": 125, "solo": 68}, {}, 67),
        (1, 200, {"giant": 130}, {"D": 1}, 50),
    ],
)
def test_a_tender_for_four_lanes(most, cost, paid, elsewhere, savings):
    outcome = mechanisms.run(LANES.with_rules(max_winners=most), "vcg")
    assert payments(outcome) == paid
    totals = [outcome.reasons[key] for key in ("total_cost", "bought_elsewhere", "savings")]
    assert totals == [cost, elsewhere, savings]


def test_a_purchase_speaks_of_suppliers_costs_and_savings():
    outcome = Outcome.from_dict(mechanisms.run(LANES, "vcg").to_dict())
    assert repr(outcome) == "<Outcome of vcg: 3 suppliers, cost 168, paid 202>"
    assert "no supplier can gain" in str(outcome.guarantee)
    assert "Is paid" in outcome._repr_html_()
    assert "its cost of 75 plus the 12 that it saves" in " ".join(why(LANES, outcome, "north"))
    assert "bought from north, spare" in " ".join(why(LANES, outcome, "giant"))
    told = " ".join(why(LANES, mechanisms.run(LANES, "core"), "north"))
    assert "unless north, spare are together paid at most 120" in told


def test_offers_may_overlap_and_an_irreplaceable_supplier_is_named():
    market = Auction([*"ABC"], {"x": [([*"AB"], 10)], "y": [([*"BC"], 10)]}, {"side": "buy"})
    assert mechanisms.run(market, "pay-as-bid").reasons["total_cost"] == 20
    with pytest.raises(InputError, match=r"'x' for 'A', 'y' for 'C'.*reserve"):
        mechanisms.run(market, "vcg")
    with pytest.raises(InputError, match=r"At most 1 supplier wins': '[AC]' would be missing"):
        mechanisms.run(market.with_rules(max_winners=1), "pay-as-bid")


@pytest.mark.parametrize("side", ["sell", "buy"])
def test_an_offer_at_the_reserve_wins_and_a_needless_free_one_does_not(side):
    rules = {"side": side, "reserve_prices": {"coal": 2}}
    market = Auction({"coal": 10**9 - 1}, {"x": Divisible([({"coal": 10**9}, 2e9)])}, rules)
    assert mechanisms.run(market, "vcg").winners["x"].bundle == {"coal": 10**9 - 1}
    free = Auction(["a"], {name: Or([("a", 0)]) for name in "xyz"}, {"side": side})
    assert len(mechanisms.run(free, "vcg").winners) == (side == "buy")


@pytest.mark.parametrize(
    ("side", "paid"),
    [
        ("sell", {"mid": 4e8, "high": 2e8 * 2 + 4e8}),
        ("buy", {"low": 2e8 * 2 + 4e8 * 3, "mid": 4e8 * 3}),
    ],
)
def test_a_billion_units_are_filled_in_part(side, paid):
    size = 600_000_000
    bids = {
        name: Divisible([({"coal": size}, size * price)])
        for name, price in (("low", 1), ("mid", 2), ("high", 3))
    }
    market = Auction({"coal": 10**9}, bids, {"side": side, "max_winners": 2})
    outcome = mechanisms.run(market, "vcg")
    assert payments(outcome) == paid
    assert mechanisms.verify(market, outcome).ok
    assert mechanisms.verify(market, mechanisms.run(market, "core")).ok


def forged(outcome, change):
    data = outcome.to_dict()
    change(data["lottery"]["entries"])
    return {key: data[key] for key in ("mechanism", "lottery", "rules", "fingerprint")}


@pytest.mark.parametrize("name", ["vcg", "core", "pay-as-bid"])
@pytest.mark.parametrize("side", ["sell", "buy"])
def test_forgeries_are_rejected(name, side):
    lots = [f"lot{n}" for n in range(30)]
    bids = {
        f"b{k}": Or(
            [*((lot, 9e9 + (7 * n + 3 * k) % 10) for n, lot in enumerate(lots)), (lots[:2], 18e9)]
        )
        for k in range(3)
    }
    market = Auction(lots, bids, {"side": side})
    outcome = mechanisms.run(market, name)
    assert mechanisms.verify(market, forged(outcome, len)).ok
    other = mechanisms.run(market.with_rules(max_winners=2), name).to_dict()["lottery"]["entries"]
    for change in (
        lambda entries: entries.pop(),
        lambda entries: entries.append(entries[0]),
        lambda entries: entries[0].update(payment=entries[0]["payment"] + 0.01),
        lambda entries: entries[0].update(payment=entries[0]["payment"] - 0.01),
        lambda entries: entries[0].update(value=entries[0]["value"] + 0.01),
        lambda entries: entries[0]["bundle"].popitem(),
        lambda entries: entries.__setitem__(slice(None), other),
    ):
        assert not mechanisms.verify(market, forged(outcome, change)).ok
    limited = market.with_rules(max_winners=2)
    assert "limit of 2 winners" in str(
        mechanisms.verify(limited, forged(outcome, len) | {"rules": None})
    )


@pytest.mark.parametrize("key", ["total_cost", "savings", "bought_elsewhere"])
def test_a_misstated_total_of_a_purchase_is_rejected(key):
    data = mechanisms.run(LANES, "vcg").to_dict()
    data["reasons"][key] = {"A": 1} if key == "bought_elsewhere" else 100
    assert key in str(mechanisms.verify(LANES, data))


@pytest.mark.parametrize("name", ["vcg", "core", "pay-as-bid"])
def test_an_outcome_of_the_expanded_bids_verifies_with_its_float_sums(name):
    lots = [*"abc"]
    market = Auction(lots, {"x": Or([("a", 0.1), ("b", 0.2), ("c", 1e23)]), "y": Or([("a", 0.05)])})
    listed = Auction(lots, {bidder: market.bids(bidder) for bidder in market.bidders})
    assert mechanisms.verify(market, mechanisms.run(listed, name)).ok


def test_offers_that_hold_twice_the_largest_need_deliver_it_once():
    offers = Or([({"a": 10**9, "b": 1}, 1), ({"a": 10**9, "c": 1}, 1)])
    market = Auction({"a": 10**9, "b": 1, "c": 1}, {"x": offers}, {"side": "buy"})
    data = mechanisms.run(market, "pay-as-bid").to_dict()
    assert data["winners"]["x"]["bundle"]["a"] == 10**9
    assert mechanisms.verify(market, data).ok
