"""SRVM and MRVM: values by the published formulas, and queries and prices by enumeration."""

import itertools
import math
from statistics import fmean

import numpy as np
import pytest

import auction
from auction import Auction, InputError
from mechanisms import compare, run, verify
from scenarios import generate

ONE_EACH = {"local_bidders": 1, "regional_bidders": 1, "min_local_regions": 1}
FEW = {"bids_per_bidder": 3}
SMALL = {
    "srvm": FEW
    | {"lots_a": 2, "lots_b": 3, "lots_c": 1, "small_bidders": 1, "secondary_bidders": 1}
    | {"primary_bidders": 1, "small_c": 60},
    "mrvm": FEW
    | ONE_EACH
    | {"regions": 3, "high_lots": 1, "unpaired_lots": 0, "national_bidders": 2}
    | {"min_regional_alpha": 1500, "max_regional_alpha": 2500},
}
PRICE = {"srvm": 150, "mrvm": 3e7}


def every_bundle(market):
    for counts in itertools.product(*(range(n + 1) for n in market.supplies.tolist())):
        several = max(counts) > 1 and market.rules.multi_unit_bids is False
        if sum(counts) <= market.rules.max_bundle_size and not several:
            yield {item: n for item, n in zip(market.items, counts, strict=True) if n}


def cost(prices, bundle):
    return sum(prices.get(item, 0) * units for item, units in bundle.items())


def best_welfare(market, names):
    """Above the reserves, by the most that each count of the items and of winners can give."""
    stock, best = market.supplies.tolist(), {((0,) * len(market.items), 0): 0.0}
    for name in names:
        gains = {
            tuple(b.get(item, 0) for item in market.items): gain
            for b in every_bundle(market)
            if (gain := market.value(name, b) - cost(market.rules.reserve_prices, b)) > 0
        }
        for ((used, winners), total), (own, gain) in itertools.product(
            [*best.items()], gains.items()
        ):
            both = tuple(map(int.__add__, used, own))
            if all(map(int.__le__, both, stock)) and winners != market.rules.max_winners:
                key = both, winners + bool(market.rules.max_winners)
                best[key] = max(best.get(key, 0), total + gain)
    return max(best.values())


def test_srvm_follows_its_formula_and_counts_a_worthless_band_as_a_second():
    fixed = {"strength": 1, "noise": 1, "synergy": 2, "primary_synergy": 4, "interband": 1.1}
    ends = {f"{end}_{name}": each for name, each in fixed.items() for end in ("min", "max")}
    market = generate("srvm", **FEW, **ends)
    assert market.to_dict()["items"] == {"A": 6, "B": 14, "C": 9}
    assert market.value("primary0", {"A": 6}) == pytest.approx(300 * (4 + 3 + math.log(3)))
    assert market.value("secondary1", {"A": 1, "B": 2}) == pytest.approx(1.1 * (200 + 70 * 3))
    assert market.value("small0", {"A": 1, "C": 1}) == pytest.approx(8.8)


def test_mrvm_follows_its_formula():
    fixed = {"national_alpha": 1000, "national_beta": 0.2, "gap_discount": 0.2}
    fixed |= {"low_capacity": 3, "high_capacity": 2, "unpaired_capacity": 1}
    fixed |= {"regional_alpha": 100, "regional_beta": 0.1}
    ends = {f"{end}_{name}": each for name, each in fixed.items() for end in ("min", "max")}
    market = generate("mrvm", populations=[10, 20, 30], borders=[(1, 2), (2, 3)], **FEW, **ends)
    share = 2.4 * 3 / (2.4 * 3 + 3.3 * 2 + 2.4)
    curve = 0.27 + 0.46 * (share - 0.01) / 0.49
    assert market.value("national0", {"r2-low": 2}) == pytest.approx(4000 * curve * (1 - 0.4**2))
    both = {"r1-low": 2, "r2-low": 2}
    assert market.value("national0", both) == pytest.approx(6000 * curve * (1 - 0.2**2))
    whole = market.value("regional0", market.to_dict()["items"])
    homes = (sum(10 * (r + 1) * 2 ** (-1.25 * abs(r - h)) for r in range(3)) for h in range(3))
    assert any(whole == pytest.approx(10 * total) for total in homes)


def test_mean_values_are_the_published_ones():
    markets = [generate("srvm", seed, bids_per_bidder=1) for seed in range(60)]
    whole = {"A": 6, "B": 14, "C": 9}
    means = [fmean(m.value(name, whole) for m in markets) for name in markets[0].bidders]
    assert means == pytest.approx([44.9, 45.2, 503, 1937, 2011, 3159, 3216], rel=0.09)


@pytest.mark.parametrize("model", SMALL)
@pytest.mark.parametrize("rules", [{}, {"max_bundle_size": 3}, {"multi_unit_bids": False}])
def test_a_demand_query_finds_the_best_bundle(model, rules):
    market, random = (
        generate(model, 1, **SMALL[model]).with_rules(**rules),
        np.random.default_rng(0),
    )
    bundles = list(every_bundle(market))
    for name in market.bidders:
        values = [market.value(name, bundle) for bundle in bundles]
        for scale in (0, 0.05, 0.3, 1, 2, 5):
            drawn = random.random(len(market.items)) ** 2 * scale * PRICE[model]
            prices = dict(zip(market.items, drawn, strict=True))
            best = max(v - cost(prices, b) for b, v in zip(bundles, values, strict=True))
            found = market.demand(name, prices)
            assert values[bundles.index(found)] - cost(prices, found) == pytest.approx(best)


@pytest.mark.parametrize("model", SMALL)
@pytest.mark.parametrize("rule", [None, "reserve_prices", "max_bundle_size", "max_winners"])
def test_vcg_prices_the_whole_functions(model, rule, seed=2):
    market = generate(model, seed, **SMALL[model])
    reserves = dict.fromkeys(market.items[::2], PRICE[model] * 0.7)
    rules = {"reserve_prices": reserves, "max_bundle_size": 4, "max_winners": 2}
    market = market.with_rules(**{rule: rules[rule]}) if rule else market
    outcome, best = run(market, "vcg"), best_welfare(market, market.bidders)
    assert outcome.reasons["optimum"] == pytest.approx(best, rel=1e-11)
    for name, won in outcome.winners.items():
        without = best_welfare(market, [each for each in market.bidders if each != name])
        assert won.value == market.value(name, won.bundle)
        assert won.payment == pytest.approx(won.value - (best - without), abs=1e-11 * best)
    assert verify(market, outcome.to_dict()).ok and all(outcome.explain().values())


@pytest.mark.parametrize("model", SMALL)
def test_a_saved_market_has_the_same_values_and_the_clock_asks_them(model):
    market = generate(model, 3, **SMALL[model])
    stored = auction.loads(auction.dumps(market))
    bundles = list(every_bundle(market))
    whole = {name: [(b, market.value(name, b)) for b in bundles if b] for name in market.bidders}
    assert all(stored.value(name, b) == v for name, bids in whole.items() for b, v in bids)
    listed = Auction(market.to_dict()["items"], whole)
    options = {"first_step": PRICE[model] / 7, "increment": 0.3, "pricing": "vcg"}
    ours, due = (run(each, "clock", **options) for each in (stored, listed))
    assert ours.reasons["clock_prices"] == due.reasons["clock_prices"]
    assert (ours.welfare, ours.revenue) == pytest.approx((due.welfare, due.revenue))
    assert ours.reasons["queries"] == due.reasons["queries"]
    data = ours.to_dict()
    assert verify(stored, data).ok
    data["reasons"]["demands"][-1]["bundle"] = {market.items[-1]: 1, market.items[0]: 1}
    assert not verify(stored, data).ok


def test_compare_marks_what_saw_only_the_sample():
    market = generate("srvm", 2, **SMALL["srvm"])
    table = compare(market, ["vcg", "pay-as-bid", "clock"], workers=1)
    assert table.benchmark.value == pytest.approx(best_welfare(market, market.bidders))
    assert [row.sampled for row in table] == [False, True, False]
    assert table["pay-as-bid"].share < table["vcg"].share == pytest.approx(1)


def test_a_vcg_outcome_that_hides_a_better_bundle_is_rejected():
    market = generate("srvm", 2, **SMALL["srvm"])
    tops = {name: [max(market.bids(name), key=lambda bid: bid.value)] for name in market.bidders}
    forged = run(market.with_bidders(tops), "vcg").to_dict()
    forged["fingerprint"] = run(market, "vcg").fingerprint
    forged["reasons"]["whole_bundles"] = []
    assert "another allocation is worth" in str(verify(market, forged))


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"supply": 2}, "supply: does not apply"),
        ({"min_local_alpha": 101}, "min_local_alpha: must not be above the maximum, 100"),
        ({"populations": "5 x"}, "populations: must be numbers"),
        ({"borders": "1-15"}, "borders: must be pairs"),
        ({"regions": 15}, "only 14"),
    ],
)
def test_bad_parameters_are_refused(parameters, message):
    with pytest.raises(InputError, match=message):
        generate("mrvm", **parameters)


@pytest.mark.parametrize(
    ("values", "factors", "message"),
    [
        ([0, 5], [1], "2 values, not 3"),
        ([0, 5, 4], [1], "a value falls"),
        ([0, 5, 6], [1, 2], "a factor must not be above"),
        ([0, 4, 6], [1], "gives 4 for a, but the listed bid is 5"),
    ],
)
def test_bad_tables_are_refused(values, factors, message):
    function = {"tables": [{"items": {"a": 2}, "values": values}], "factors": factors}
    data = {"items": {"a": 2}, "bidders": {"ann": [{"bundle": ["a"], "value": 5}]}}
    with pytest.raises(InputError, match=f"value_functions.ann: .*{message}"):
        Auction.from_dict(data | {"value_functions": {"ann": function}})
