"""What a paper needs of a sweep: efficiency, paired differences, options, a record and LaTeX."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

from auction import Auction, InputError, Outcome, TimeLimitError
from mechanisms import Sweep, run, sweep
from mechanisms.studies.sweeping import measure

VASE = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})


def ring(seed):
    """Five bidders each want two neighbouring items, so the LP bound is above the optimum."""
    values = np.random.default_rng(seed).uniform(7, 10, 5).tolist()
    bids = {f"b{n}": [([str(n), str((n + 1) % 5)], value)] for n, value in enumerate(values)}
    return Auction(list("01234"), bids)


def best_of_ring(seed):
    values = ring(seed).values
    return max(values[n] + values[(n + 2) % 5] for n in range(5))


def first_bidder(market, seed, *, price=0, place=0):
    if price < 0 and seed == 1:
        raise ValueError("no")
    name = market.bidders[place]
    bundle = market.demand(name, {})
    return Outcome.from_winners("first", {name: ((bundle, market.value(name, bundle)), price)})


def test_efficiency_is_of_the_optimum_beside_the_share_of_the_lp_bound():
    result = sweep(ring, ["vcg", "lavi-swamy"], 3, workers=1)
    table = result.table
    assert list(table["optimum"]) == pytest.approx([best_of_ring(s) for s in table["seed"]])
    assert list(table["efficiency"]) == pytest.approx(list(table["welfare"] / table["optimum"]))
    exact = result.summary().iloc[0]
    assert exact["welfare_share"] < 0.95 and exact["efficiency"] == pytest.approx(1)
    assert list(result.measures)[:2] == ["efficiency", "welfare_share"]


def test_a_mean_efficiency_needs_every_optimum(monkeypatch, tmp_path):
    def second_is_too_hard(eligible, work):
        tried.append(eligible.market)
        if len(tried) > 1:
            raise TimeLimitError("too hard")
        return best_of_ring(0)

    tried = []
    monkeypatch.setattr(measure, "packing_optimum", second_is_too_hard)
    result = sweep(ring, ["greedy", "lavi-swamy"], 4, workers=1)
    assert len(tried) == 2 and result.table["efficiency"].count() == 2
    assert result.summary()["efficiency"].isna().all()
    assert result.differences()["efficiency"].isna().all()
    assert next(iter(result.measures)) == "welfare_share"
    result.save_chart(tmp_path / "chart.svg", "efficiency")
    assert (tmp_path / "chart.svg").read_text().count(">unknown<") == 2
    assert sweep(ring, "greedy", 1, optimum_limit=0, workers=1).table["optimum"].isna().all()
    assert len(tried) == 2


def test_differences_are_paired_by_seed_and_leave_out_a_failed_pair():
    options = {"price": [-1, 2]}
    result = sweep(ring, ["vcg", first_bidder], 5, options=options, workers=1)
    for row, seeds in zip(result.differences().itertuples(), ([0, 2, 3, 4], range(5)), strict=True):
        shares = [ring(seed).values[0] / best_of_ring(seed) for seed in seeds]
        due = stats.ttest_rel(shares, [1] * len(shares)).confidence_interval()
        assert (row.baseline, row.pairs) == ("vcg", len(shares))
        assert (row.efficiency_low, row.efficiency_high) == pytest.approx(due)
    gaps = result.differences("first_bidder price=-1")
    assert list(gaps["pairs"]) == [4, 4] and gaps["revenue"][1] == 3
    with pytest.raises(InputError, match="baseline: must be one of 'vcg', 'first_bidder price=-1'"):
        result.differences("first_bidder")


def test_each_mechanism_gets_the_options_that_it_takes_and_the_file_resumes(tmp_path):
    def swept(prices):
        options = {"price": prices, "place": [0, 1], "start_price": {"vase": 8}}
        chosen = [first_bidder, "clock", "vcg"]
        return sweep(VASE, chosen, 1, options=options, output=tmp_path / "t.csv", workers=1)

    first, result = swept(1), swept([1, 2])
    assert result.resumed == len(first.table) == 4
    assert_frame_equal(swept([1, 2]).table, result.table)
    own = result.table[:4]
    assert list(zip(own["revenue"], own["welfare"], strict=True)) == [*product([1, 2], [10, 7])]
    assert list(result.table["demand_queries"]) == [1, 1, 1, 1, 2, 0]
    assert result.table["start_price"][4] == '{"vase": 8}'


def test_a_saved_row_repeats_its_run(tmp_path):
    options = {"increment": 0.5, "supplementary": 0}
    sweep(ring, {"mine": "clock"}, [4], options=options, output=tmp_path / "t.csv", workers=1)
    row = pd.read_csv(tmp_path / "t.csv").iloc[0]
    settings = json.loads(row["settings"])
    assert settings["options"]["pricing"] == "core" and f"numpy {np.__version__}" in row["versions"]
    again = run(ring(row["seed"]), settings["mechanism"], row["seed"], **settings["options"])
    assert again.revenue == pytest.approx(row["revenue"]) != run(ring(4), "clock").revenue


def test_the_latex_table_has_the_figures_and_keeps_names_as_text():
    markets = {"50% & \\input{x}\n_": VASE}
    result = sweep(markets, ["vcg", first_bidder], 2, options={"place": 1}, workers=1)
    lines = result.to_latex().splitlines()
    start, end = lines.index(r"\toprule"), lines.index(r"\bottomrule")
    assert all(line.startswith("% ") for line in lines[: start - 1]) and "% Seeds: 0-1" in lines
    titles, _, exact, own = (line.split(" & ") for line in lines[start + 1 : end])
    assert titles[2:4] == ["Efficiency", "Difference"] and len(titles) == len(exact) == len(own)
    assert exact[0].startswith(r"50\% \& \textbackslash{}input\{x\}")
    assert own[1:4] == [r"first\_bidder$^{*}$", r"$70.0\% \pm 0.0$", r"$-30.0 \pm 0.0$"]


def test_a_table_without_the_newer_columns_is_still_summarised():
    table = sweep(ring, ["vcg", "greedy"], 2, workers=1).table
    stored = Sweep(table.drop(columns=["optimum", "efficiency", "settings", "versions"]))
    assert stored.summary()["welfare_share"][0] == pytest.approx(table["welfare_share"][::2].mean())
    assert "Share of the LP bound & Difference" in stored.to_latex()
