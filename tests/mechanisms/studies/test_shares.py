import shutil
from pathlib import Path

import pandas as pd
import pytest

from auction import Auction, Bid, Outcome
from mechanisms import compare, run, sweep
from scenarios import generate
from tests.market_kinds import (
    FEW_WINNERS,
    KINDS,
    MANY_LOTS,
    PARTIAL_FILLS,
    TENDER,
    WORTH,
    for_any_kind,
)


def awarding(winners):
    return for_any_kind(lambda market, seed: Outcome.from_winners("mine", winners))


def test_shares_are_of_each_markets_own_optimum():
    best = [max(pair) for pair in zip(*(each.values() for each in WORTH.values()), strict=True)]
    first = max(0, 31 - sum(best[:2]), 33 - sum(best[2:4]))
    lots = sum(best) + first + max(0, 29.25 - sum(best[4:6]))
    for market, optimum in ((MANY_LOTS, lots), (PARTIAL_FILLS, 47_000), (FEW_WINNERS, 19)):
        table = compare(market, ["vcg"])
        assert table.benchmark == ("optimum", optimum)
        assert table["vcg"].share == 1


def test_a_limit_on_winners_with_reserves_counts_value_above_them():
    table = compare(FEW_WINNERS.with_rules(reserve_prices={"a": 1, "c": 2}), ["vcg", "greedy"])
    assert (table.benchmark.value, table["vcg"].share) == (16, 1)
    assert table["greedy"].refused


def test_a_tender_is_measured_by_its_least_cost():
    partial = awarding({"ann": (Bid({"a": 1, "b": 1}, 10), 12)})
    table = compare(TENDER, ["pay-as-bid", "greedy", partial])
    assert table.benchmark == ("least cost", 15)
    assert table["pay-as-bid"].costs == (15, 15, 45)
    assert (table.rows[2].costs, table.rows[2].share) == ((30, 32, 28), 0.5)
    assert table["greedy"].refused and "cannot buy" in table["greedy"].error
    assert table.to_frame().loc["pay-as-bid", "savings"] == 45
    for text in (table._repr_html_(), str(list(table.to_frame()))):
        assert "savings" in text.lower()
        assert not {"welfare", "revenue"} & {*text.lower().replace("_", " ").split()}


def test_an_award_that_leaves_a_need_unmet_has_no_share():
    market = Auction(["a"], {"ann": [("a", 5)]}, {"side": "buy"})
    table = compare(market, ["vcg", awarding({})])
    assert table["vcg"].refused and "'ann'" in table["vcg"].error
    assert (table.rows[1].share, table.rows[1].costs.total_cost) == (None, None)
    assert "the need is 1" in table.rows[1].error


def test_a_sweep_takes_every_kind_and_resumes(tmp_path):
    def swept(seeds):
        return sweep(KINDS, ["vcg"], seeds, workers=1, output=tmp_path / "table.csv")

    table = swept(1).table.set_index("market")
    assert list(table["welfare_share"]) == pytest.approx([1] * 4)
    assert list(table.loc["tender", ["optimum", "total_cost", "side"]]) == [15, 15, "buy"]
    assert swept(2).resumed == 4


def test_a_sweep_of_plain_sales_has_no_idle_columns():
    vase = Auction(["vase"], {"ann": [("vase", 10)]})
    columns = list(sweep({"vase": vase}, "vcg", 1, workers=1).table)
    assert columns[-6:] == ["fingerprint", "optimum", "efficiency", "settings", "versions", "cell"]


def lsvm(seed, bids_per_bidder=5):
    return generate("lsvm", seed, rows=2, columns=4, bidders=3, bids_per_bidder=bids_per_bidder)


def best_of_all_bundles(seed):
    """The optimum where every bundle is listed, which needs no value function."""
    return run(lsvm(seed, 255), "pay-as-bid").welfare


def test_a_sampled_market_has_one_denominator_and_a_column_holds_it():
    best = best_of_all_bundles(3)
    swept = sweep([lsvm], ["pay-as-bid", "clock"], [3], workers=1).table
    compared = compare(lsvm(3), ["pay-as-bid", "clock"]).to_frame()
    assert [*swept["optimum"], *compared["benchmark"]] == pytest.approx([best] * 4)
    assert swept["lp_bound"].isna().all() and swept["welfare_share"][0] < 0.99
    assert list(swept["welfare_share"]) == pytest.approx(list(swept["welfare"] / best))
    assert list(compared["share"]) == pytest.approx(list(swept["welfare_share"]))


def test_a_stored_sweep_with_two_denominators_resumes_with_one(tmp_path):
    stored = shutil.copy(Path(__file__).with_name("sampled-sweep.csv"), tmp_path)
    result = sweep([lsvm], ["vcg", "clock", "greedy"], [3, 4], workers=1, output=stored)
    table = pd.read_csv(stored)
    best = [best_of_all_bundles(seed) for seed in table["seed"]]
    assert result.resumed == 4 and list(table["optimum"]) == pytest.approx(best)
    assert list(table["welfare_share"]) == pytest.approx(list(table["welfare"] / best))
    assert list(table["efficiency"]) == list(table["welfare_share"])
    assert list(table["sampled"][:3]) == [True, False, True], "that release's vcg saw only lists"
