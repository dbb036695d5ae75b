"""`batch-vcg` against brute force, and what no report can change."""

import json
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

import mechanisms
import scenarios
from auction import Additive, Auction, Divisible, InputError, Or, OrOfXor, TimeLimitError
from mechanisms.explaining.private import private_results
from tests.in_fractions import decimal
from tests.in_parts import market_in_parts, unions
from tests.markets import assert_feasible, random_market


def run(market, seed=0, **options):
    return mechanisms.run(market, "batch-vcg", seed, **options)


def batches(market, outcome):
    """Each batch's members, its prices, and the stock that it starts with."""
    left = dict(zip(market.items, market.supplies.tolist(), strict=True))
    for number, row in enumerate(outcome.reasons["batches"]):
        members = [each["bidder"] for each in outcome.reasons["bidders"].where("batch", number)]
        yield members, dict(zip(market.items, row["prices"], strict=True)), dict(left)
        for name in outcome.winners.keys() & members:
            for item, units in outcome.winners[name].bundle.items():
                left[item] -= units


def cost(bundle, prices):
    return sum(decimal(prices[item]) * units for item, units in bundle.items())


def best(choices, prices, left):
    """The most value above these prices, by trying every way to serve the bidders."""
    if not choices:
        return 0
    totals = [best(choices[1:], prices, left)]
    for bundle, value in choices[0]:
        if all(left[item] >= units for item, units in bundle.items()):
            rest = {item: units - bundle.get(item, 0) for item, units in left.items()}
            if (gain := value - cost(bundle, prices)) > 0:
                totals.append(gain + best(choices[1:], prices, rest))
    return max(totals)


def small_market(seed):
    if seed % 3:
        return market_in_parts(seed, ("ties", "cents", "wide")[seed // 3 % 3], bidders=7, items=5)
    varied = {"multi_unit": seed % 2 == 0, "reserves": seed % 4 < 2, "ties": seed % 5 < 2}
    return random_market(seed, items=6, bidders=10, supply=3, **varied)


@pytest.mark.parametrize("seed", range(36))
def test_each_batch_is_vcg_above_its_prices_by_brute_force(seed):
    market = small_market(seed)
    outcome = run(market, seed, batches=2 + seed % 2)
    assert_feasible(market, outcome)
    assert mechanisms.verify(market, json.loads(json.dumps(outcome.to_dict()))).ok
    served = set()
    for members, prices, left in batches(market, outcome):
        for item, price in prices.items():
            assert price >= market.rules.reserve_prices.get(item, 0) if left[item] else not price
        choices = {name: list(unions(market, name)) for name in members}
        total, gains = best(list(choices.values()), prices, left), 0
        for name in outcome.winners.keys() & members:
            won = outcome.winners[name]
            value = max(value for bundle, value in choices[name] if bundle == won.bundle)
            others = best([each for who, each in choices.items() if who != name], prices, left)
            assert won.payment == pytest.approx(float(value - (total - others)), rel=1e-12)
            gains += value - cost(won.bundle, prices)
        assert gains == total
        served.update(members)
    assert outcome.winners.keys() <= served


def with_report(market, liar, report):
    bids = {name: market.written(name) for name in market.bidders}
    supplies = dict(zip(market.items, market.supplies.tolist(), strict=True))
    return Auction(supplies, bids | {liar: report}, market.rules)


def reports(market, rng):
    """Reports of other lengths, languages and scales, and ones that cannot win."""
    a, b, c = rng.sample(market.items, 3)
    return [
        [],
        [({a: 10**6}, 5), (b, 0)],
        [(item, rng.uniform(0, 30)) for item in market.items],
        [(a, 1e23), (b, 1e-9)],
        Or([(a, 7), ([b, c], 19.5)]),
        OrOfXor([[(a, 3), (b, 8)], [(c, 1 / 3)]]),
        Additive({a: 9, b: 2, c: 6}, 2),
        Divisible([({a: 7}, 50)]),
    ]


def terms_up_to(market, outcome, liar):
    (place,) = outcome.reasons["bidders"].where("bidder", liar)
    count = 0 if place["informs_only"] else place["batch"] + 1
    return place["turn"], place["batch"], repr(list(batches(market, outcome))[:count])


@pytest.mark.parametrize("seed", range(6))
def test_no_report_changes_its_own_batch_or_gains(seed):
    market, rng = small_market(seed), random.Random(seed)
    honest = run(market, seed, batches=3)

    def utility(outcome, name):
        won = outcome.winners.get(name)
        return market.value(name, won.bundle) - won.payment if won else 0

    for liar in rng.sample(market.bidders, 3):
        for report in reports(market, rng):
            changed = with_report(market, liar, report)
            lying = run(changed, seed, batches=3)
            assert terms_up_to(changed, lying, liar) == terms_up_to(market, honest, liar)
            assert utility(lying, liar) <= utility(honest, liar) * (1 + 1e-12) + 1e-9


@pytest.fixture
def crowd(monkeypatch):
    """A market that the planner cuts up by itself, under a budget that keeps it quick."""
    monkeypatch.setattr("mechanisms.batch_vcg.plan._BUDGET", 0.15)
    return scenarios.generate("L3", 1, items=20, bids=130)


def test_no_report_moves_the_cuts_that_the_planner_chooses(crowd):
    honest, rng = run(crowd), random.Random(0)
    firsts = [row["first_turn"] for row in honest.reasons["batches"]]
    assert len(firsts) > 1
    assert any(honest.reasons["batches"][0]["prices"])
    assert mechanisms.verify(crowd, honest).ok
    names = {row["turn"]: row["bidder"] for row in honest.reasons["bidders"]}
    for turn in (firsts[0] - 1, firsts[0], firsts[1] - 1, firsts[1]):
        for report in reports(crowd, rng)[:5]:
            changed = with_report(crowd, names[turn], report)
            lying = terms_up_to(changed, run(changed), names[turn])
            assert lying == terms_up_to(crowd, honest, names[turn])


def test_workers_and_the_time_limit_change_nothing(crowd):
    with ThreadPoolExecutor(2) as pool:
        assert run(crowd, executor=pool, time_limit=50) == run(crowd, workers=1)


def test_running_out_of_time_gives_no_outcome(crowd):
    with pytest.raises(TimeLimitError, match=r"batch-vcg found no proven answer.*--batches"):
        run(crowd, time_limit=1e-9)


def test_a_hundred_bidders_get_vcg_and_one_more_are_cut_up():
    market = scenarios.generate("L4", 2, items=12, bids=100)
    assert run(market).winners == mechanisms.run(market, "vcg", 0).winners
    assert run(market).guarantee.ratio == 1
    larger = scenarios.generate("L4", 2, items=12, bids=101)
    assert run(larger).guarantee.ratio is None
    assert run(larger, batches=1).winners == mechanisms.run(larger, "vcg", 0).winners


@pytest.mark.parametrize("count", [2, 5, 9, 50])
def test_the_announced_number_of_batches_is_kept_while_there_are_bidders(count):
    outcome = run(random_market(1, bidders=9), batches=count)
    assert len(outcome.reasons["batches"]) == min(count, 9)
    assert outcome.options == {"batches": count}


@pytest.mark.parametrize("count", [0, -1, 1.5, "2", True])
def test_a_number_of_batches_must_be_whole(count):
    with pytest.raises(InputError, match="batches: must be a whole number"):
        run(random_market(1), batches=count)


@pytest.mark.parametrize("rules", [{"side": "buy"}, {"max_winners": 1}])
def test_buying_and_a_limit_on_winners_need_one_batch(rules):
    market = Auction(["a"], {f"b{n}": [("a", n + 1)] for n in range(101)}, rules)
    outcome = run(market)
    assert outcome.winners == mechanisms.run(market, "vcg", 0).winners
    assert mechanisms.verify(market, outcome).ok
    with pytest.raises(InputError, match="must be 1 when buying or with a limit"):
        run(market, batches=2)


def test_bidders_with_too_many_bundles_to_list_are_not_expanded():
    items = [f"i{n}" for n in range(40)]
    rng = random.Random(1)
    bids = {f"b{n}": Or([(item, rng.randint(1, 99)) for item in items]) for n in range(6)}
    market = Auction(items, bids)
    outcome = run(market, batches=2)
    assert sum(len(won.bundle) for won in outcome.winners.values()) == 40
    assert mechanisms.verify(market, outcome).ok


@pytest.mark.parametrize(
    "market", [Auction([], {"x": [], "y": []}), Auction(["a"], {"x": [([], 5)], "y": [("a", 0)]})]
)
def test_batches_with_nothing_of_value_sell_nothing(market):
    outcome = run(market, batches=2)
    assert not outcome.winners
    assert mechanisms.verify(market, outcome).ok


def test_the_audit_finds_no_lie():
    market = random_market(3, bidders=6, supply=2, reserves=True)
    report = mechanisms.audit(market, "batch-vcg", seed=1, budget=25, batches=2)
    assert (report.manipulable, report.max_gain, report.overcharges) == (False, 0, ())


@pytest.mark.parametrize("seed", [0, 1, 4])
def test_every_bidder_is_told_its_batch_and_the_parts_of_its_price(seed):
    market = small_market(seed)
    outcome = run(market, seed, batches=2)
    private = private_results(market, outcome)
    assert outcome.winners
    for row in outcome.reasons["bidders"]:
        told = " ".join(mechanisms.explain(market, outcome)[row["bidder"]])
        if row["informs_only"]:
            assert "cannot win" in told
            assert "cannot buy" in private[row["bidder"]]["why"][-1]
        elif row["bidder"] in outcome.winners:
            assert f"in batch {row['batch'] + 1} of 2" in told
            assert "its bundle costs" in told


@pytest.mark.parametrize("language", [list, Or])
def test_a_loser_is_told_privately_whether_stock_or_price_ruled_its_bid_out(language):
    rng, items = random.Random(2), list("abcdefghijkl")
    bids = {
        f"b{n}": language([(item, rng.randint(1, 99)) for item in rng.sample(items, 2)])
        for n in range(30)
    }
    market = Auction(items, bids)
    outcome = run(market, batches=3)
    private, causes = private_results(market, outcome), set()
    for members, prices, left in batches(market, outcome):
        for name in set(members) - outcome.winners.keys():
            result = private[name]
            for bid, told in zip(result["bids"], result["why"][1:], strict=True):
                (item,) = bid["bundle"]
                below = left[item] and bid["value"] < prices[item]
                cause = "below" if below else "went to others" if left[item] else "sold out"
                assert cause in told
                causes.add(cause)
    assert len(causes) == 3


@pytest.mark.parametrize("huge", [1e15, 1e23, 1e100])
def test_a_huge_bid_pays_what_any_sure_winner_would_and_moves_no_other_price(huge):
    rng, items = random.Random(4), [f"i{n}" for n in range(14)]
    bids = {f"b{n}": [(rng.sample(items, 2), rng.randint(100, 9999) / 100)] for n in range(110)}
    market = Auction(items, bids)
    honest = run(market)
    assert len(honest.reasons["batches"]) == 1
    payments = {name: won.payment for name, won in honest.winners.items()}
    name = min(payments)
    sure, changed = (with_report(market, name, [(bids[name][0][0], v)]) for v in (1e4, huge))
    outcome = run(changed)
    assert outcome.winners[name].payment == payments[name]
    assert {who: won.payment for who, won in outcome.winners.items()} == {
        who: won.payment for who, won in run(sure).winners.items()
    }
    assert mechanisms.verify(changed, outcome).ok


@pytest.mark.parametrize("scale", [1e-300, 1e99])
def test_the_planner_copes_with_extreme_values_and_supplies(scale):
    rng, supplies = random.Random(5), dict.fromkeys("abc", 10**9)
    bids = {
        f"b{n}": [({rng.choice("abc"): rng.randint(3, 9) * 10**8 + 1}, rng.randint(1, 9) * scale)]
        for n in range(104)
    }
    market = Auction(supplies, bids)
    for outcome in run(market), run(market, batches=4):
        assert_feasible(market, outcome)
        assert mechanisms.verify(market, outcome).ok


def test_compare_and_sweep_run_it_in_batches():
    market = scenarios.generate("L4", 2, items=12, bids=110)
    welfare = run(market).welfare
    (compared,) = mechanisms.compare(market, ["batch-vcg"], seed=0).rows
    swept = mechanisms.sweep({"m": market}, ["batch-vcg"], seeds=1, workers=1).table
    assert compared.outcome.welfare == swept["welfare"].item() == welfare


def test_the_command_line_announces_the_batches(cli):
    result = cli("run", "spectrum", "-m", "batch-vcg", "--batches", "2", "--seed", "1", "--json")
    assert len(json.loads(result.stdout)["reasons"]["batches"]) == 2
