import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import mechanisms
from auction import Auction, InputError, Schedule
from auction.workers.work import Work
from mechanisms import advise
from mechanisms.common.facts import Facts
from mechanisms.studies.advising import measuring, reserves
from mechanisms.studies.advising.choice import chosen
from mechanisms.studies.advising.giveaway import giveaway
from mechanisms.studies.advising.pricing import (
    monopoly_margins,
    monopoly_price,
    with_prices_elsewhere,
)
from mechanisms.studies.advising.resampling import Resampler, market_of
from mechanisms.studies.advising.trials import TrialResult, TrialRuns
from tests.market_kinds import KINDS


def one_item(values, rules=None, item="vase"):
    return Auction([item], {f"b{n}": [(item, v)] for n, v in enumerate(values)}, rules)


def uniform(count, seed=0):
    return np.random.default_rng(seed).random(count).round(4).tolist()


def suggested(past, bidders, mechanism="greedy"):
    draw = Resampler.up_to(np.arange(len(past.bidders)), bidders)
    return reserves.suggest(past, mechanism, draw, 30, 1, Work(workers=1))


def held_out(count):
    return np.random.default_rng([1, 1]).permutation(count)[count // 2 :]


def holds(estimate, truth):
    return estimate.low <= truth <= estimate.high


def test_two_uniform_bidders_give_myersons_figures():
    found = suggested(one_item(uniform(600)), 2)
    reserve = found.prices["vase"]
    assert reserve == pytest.approx(1 / 2, abs=0.06)
    assert found.gain_shown
    assert found.revenue_gained.mean == pytest.approx(reserve**2 - 4 * reserve**3 / 3, abs=0.03)
    assert found.welfare_lost.mean == pytest.approx(2 * reserve**3 / 3, abs=0.03)


def test_a_gain_in_thin_markets_alone_is_not_shown():
    lots, values = [f"lot {n}" for n in range(100)], uniform(800)
    past = Auction(lots, {f"b{n}": [(lots[n % 100], v)] for n, v in enumerate(values)})
    found = suggested(past, 800)
    assert found.revenue_gained.mean > 2 * found.gained_at_full_size.mean
    assert not found.gain_shown


def test_a_ceiling_for_uniform_costs_is_half_the_price_elsewhere():
    tender = one_item(uniform(100), {"side": "buy", "reserve_prices": {"vase": 1}})
    found = suggested(tender, 1, "vcg")
    assert found.prices["vase"] == pytest.approx(1 / 2, abs=0.12)
    assert found.gain_shown
    ceiling, costs = found.prices["vase"], tender.values[held_out(100)]
    saved, added = (1 - ceiling) * (costs <= ceiling), (1 - costs) * (costs > ceiling)
    assert found.revenue_gained.mean == pytest.approx(saved.mean(), abs=0.04)
    assert found.welfare_lost.mean == pytest.approx(added.mean(), abs=0.04)


def test_the_monopoly_price_of_known_distributions():
    random, ones = np.random.default_rng(0), np.ones(5000)
    assert monopoly_price(random.exponential(3, 5000), ones) == pytest.approx(3, rel=0.1)
    assert monopoly_price(random.choice([1.0, 10.0], 5000), ones) == 10
    assert monopoly_price(np.zeros(5000), ones) == 0


def test_items_with_few_bidders_are_priced_each_on_its_own_scale():
    scales, values = {f"lot {n}": 10.0 ** (n % 4) for n in range(60)}, iter(uniform(1200))
    bids = {f"{lot} {n}": [(lot, s * next(values))] for lot, s in scales.items() for n in range(20)}
    ratios = monopoly_margins(Auction([*scales], bids)) / [*scales.values()]
    assert ratios.mean() == pytest.approx(1 / 2, abs=0.07)


def test_the_held_out_bids_do_not_move_the_prices():
    values = np.array(uniform(40))
    before = suggested(one_item(values.tolist()), 10)
    values[held_out(40)] = 0.001
    after = suggested(one_item(values.tolist()), 10)
    assert after.prices == before.prices
    assert after.revenue_gained.mean < 0
    assert not after.gain_shown


def test_intervals_cover_the_truth_for_new_bidders_though_the_pool_is_small():
    random, covered = np.random.default_rng(0), 0
    for _ in range(100):
        values, draw = random.random(20), Resampler.up_to(np.arange(20), 8)
        seconds = [np.sort(values[draw.bidders(random)])[-2] for _ in range(60)]
        covered += holds(draw.estimate(seconds), 7 / 9)
    assert 88 <= covered < 100


def test_among_many_bidders_no_gain_is_shown_and_no_reserve_is_announced():
    advice = advise(one_item(uniform(120), item="<b>$"), samples=5, seed=1)
    assert advice.mechanism == "vcg"
    assert not advice.rules.reserve_prices
    assert "--reserve" not in advice.command
    assert "No gain is shown" in (page := advice._repr_html_())
    assert "&lt;b&gt;$" in page
    assert "voids truthfulness" in page
    vcg = advice.measured[0]
    assert vcg.revenue.mean < vcg.welfare.mean  # no winner meets its own twin
    assert holds(vcg.welfare, 96 / 97)


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_market_is_resampled_whole_and_measured(kind):
    past = KINDS[kind]
    again = market_of(past, np.arange(len(past.bidders))[::-1])
    assert mechanisms.run(again, "vcg").revenue == mechanisms.run(past, "vcg").revenue
    advice = advise(past, samples=5, seed=1)
    assert (advice.mechanism, advice.rules) == ("vcg", past.rules)
    assert advice.measured[0].markets == 5
    json.dumps(advice.to_dict(), allow_nan=False)


def test_a_tender_with_no_price_elsewhere_says_what_stands_in():
    offers = {f"s{n}": [("vase", 4)] for n in range(8)}
    advice = advise(Auction(["vase", "rug"], offers, {"side": "buy"}), samples=5)
    assert advice.reserves.prices == {"vase": 4}
    assert advice.measured[0].revenue.mean == 4
    assert "dearest past offer stands in" in advice.notes[-1]


def test_the_seed_fixes_the_figures_wherever_the_work_is_done():
    past, stages = one_item(uniform(10)), set()
    here = advise(past, samples=5, seed=3, progress=lambda stage, *_: stages.add(stage))
    with ThreadPoolExecutor(2) as pool:
        there = advise(past, samples=5, seed=3, executor=pool)
    assert [row.revenue for row in here.measured] == [row.revenue for row in there.measured]
    assert here.reserves == there.reserves
    assert {"Measuring vcg", "Trying the reserve prices"} <= stages


def test_with_no_time_the_advice_rests_on_the_facts_and_says_so():
    advice = advise(one_item(uniform(10)), time_limit=1e-6)
    assert advice.timed_out
    assert "rests on the market's size alone" in advice.why[-1]
    assert not advice.reserves.gain_shown


@pytest.mark.parametrize(
    ("seconds", "alternatives", "mechanism"),
    [(0.1, True, "vcg"), (30, True, "batch-vcg"), (30, False, "greedy")],
)
def test_measurements_overturn_the_usual_choice_only_for_a_truthful_one(
    seconds, alternatives, mechanism
):
    welfare = {"vcg": 10, "greedy": 9, "batch-vcg": 8, "posted-price": 7}
    runs = {
        name: TrialRuns({n: [TrialResult(each, 0, seconds, "")] for n in range(10)})
        for name, each in welfare.items()
    }
    facts, draw = Facts(100, 500, alternatives=alternatives), Resampler(np.arange(500), 400)
    assert (
        measuring._choice(chosen(facts, one_item([])), facts, runs, draw, 10).mechanism == mechanism
    )


@pytest.mark.parametrize(
    ("past", "given", "cause"),
    [
        (one_item([1]), {}, "too little to resample"),
        (one_item([1, 2]), {"side": "buy"}, "side: comes from the past bids"),
        (one_item([1, 2]), {"samples": 1}, "samples: must be"),
        (KINDS["few winners"], {"alternatives": False}, "made several bids"),
    ],
)
def test_bad_requests_are_refused(past, given, cause):
    with pytest.raises(InputError, match=cause):
        advise(past, **given)


def test_a_giveaway_is_more_than_half_of_the_lp_bound():
    def said(market, name, **options):
        return giveaway(market, mechanisms.run(market, name, 1, **options))

    market = Auction(["a", "b", "c"], {"x": [(["a", "b"], 10)], "y": [("a", 4)]})
    assert said(market, "lavi-swamy") is None
    assert "66.7%" in said(market.with_rules(max_bundle_size=3), "lavi-swamy")
    assert said(market, "vcg") is None
    market = Auction(["a", "b", "c"], {"x": [(["a", "b", "c"], 10)], "y": [("a", 4)]})
    assert "greedy gives away 60%" in said(market, "greedy", rule=3)
    assert said(market, "greedy", rule=1) is None


def test_a_buyer_is_told_the_markup_at_which_paying_as_bid_costs_as_much():
    rules = [
        {"kind": "preference", "bidders": ["cy"], "percent": 1},
        {"kind": "spend", "name": "budget", "max": 500},
    ]
    offers = {"ann": [("a", 100)], "bo": [("a", 112)], "cy": [("a", 150)]}
    past = Auction(
        ["a"], offers, {"side": "buy", "reserve_prices": {"a": 200}, "constraints": rules}
    )
    advice = advise(past, samples=5, seed=1, workers=1)
    assert advice.break_even == (100, 112, pytest.approx(0.12))
    assert "break-even markup is 12%" in advice._repr_html_()
    assert [row.error for row in advice.measured] == [None]
    assert "The bid of cy counts as 1% better." in advice.announce
    assert "leaves out the rule 'budget'" in " ".join(advice.notes)


def test_fixed_amounts_count_in_stand_in_and_suggested_prices():
    line = {"bundle": "a", "value": 10, "from": 1, "to": 100, "fixed": 40}
    bidders = {"ann": Schedule([line], fixed=60)}
    tender = Auction({"a": 20}, bidders, {"side": "buy"})
    assert with_prices_elsewhere(tender).rules.reserve_prices == {"a": 15}  # 10 + 100 / 20
    assert monopoly_margins(Auction({"a": 20}, bidders)).tolist() == [15]
