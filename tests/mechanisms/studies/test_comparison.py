import json
import threading

import pytest
from scipy import stats

import mechanisms
import scenarios
from auction import Auction, Guarantee, InputError, Outcome, TimeLimitError
from mechanisms import compare
from tests.market_kinds import KINDS
from tests.markets import best_surplus, random_market, suited
from tests.mechanisms.published import single_minded


def test_rows_are_the_runs_of_the_default_mechanisms():
    market = suited(random_market(3), "large-supply")
    table = compare(market, seed=7)
    assert table.benchmark == ("optimum", pytest.approx(best_surplus(market)))
    assert list(table.to_frame().index) == mechanisms.names()
    for row in table:
        assert row.outcome == mechanisms.run(market, row.mechanism, 7)
        assert row.share == pytest.approx(row.outcome.expected_welfare / best_surplus(market))


def test_shares_count_whole_bids_that_the_rules_allow():
    bids = {"ann": [("a", 10)], "bo": [("b", 6)], "cy": [(["a", "b"], 99)]}
    bids["ann"].append(("b", 30))
    market = Auction(["a", "b"], bids, {"max_bundle_size": 1, "reserve_prices": {"b": 25}})
    table = compare(market, "vcg")
    assert table.benchmark.value == 30
    assert table["vcg"].share == pytest.approx(10 / 30)


def test_without_the_optimum_shares_are_of_the_lp_bound():
    def no_time_for_the_optimum(stage, done, total):
        if stage.startswith("optimum"):
            raise TimeLimitError("late")

    triangle = single_minded([("ab", 2), ("bc", 2), ("ac", 2)])
    table = compare(triangle, ["greedy", "vcg"], progress=no_time_for_the_optimum)
    assert table.benchmark == ("LP bound", pytest.approx(3))
    assert table["greedy"].share == pytest.approx(2 / 3)
    assert table["vcg"].timed_out


def test_an_endless_or_broken_mechanism_keeps_the_table():
    stopped = threading.Event()

    def endless(market, seed):
        try:
            while True:
                stopped.wait(0.01)
        finally:
            stopped.set()

    def broken(market, seed):
        raise ValueError("<b>")

    table = compare(random_market(1), [endless, broken, "greedy"], time_limit=0.5)
    assert [row.timed_out for row in table] == [True, False, False]
    assert table["broken"].error == "ValueError: <b>"
    assert "<b>" not in table._repr_html_()
    assert table["greedy"].outcome is not None
    assert stopped.wait(30)


def test_an_unknown_name_is_bad_input():
    with pytest.raises(InputError, match="did you mean 'greedy'"):
        compare(random_market(1), ["gredy"])


def test_the_command(cli):
    rows = json.loads(cli("compare", "spectrum", "-m", "vcg,greedy-clarke", "--json").stdout)[
        "rows"
    ]
    assert [row["mechanism"] for row in rows] == ["vcg", "greedy-clarke"]
    assert rows[0]["share"] == 1
    assert "before you see the live bids" in cli("compare", "spectrum").stdout


def pieces(chart):
    """Each piece of each bar by its lane and its words, as its two ends."""
    spec = chart.to_dict()
    rows = spec["datasets"][spec["layer"][0].get("data", spec.get("data"))["name"]]
    return {(row["row"], row["about"]): (row["start"], row["end"]) for row in rows}


def test_the_chart_splits_welfare_and_puts_a_loss_left_of_zero():
    table = compare(scenarios.load("clarke-overcharge"), ["vcg", "greedy-clarke"])
    found = pieces(table.chart())
    assert max(end for (row, _), (_, end) in found.items() if row == 0) == table.benchmark.value
    assert (found[1, "Red: -1"], found[1, "The seller: 11"]) == ((0, -1), (0, 11))
    assert "greedy-clarke (broken)" in table.chart().to_json()
    assert "Broken on purpose, to show a mistake: greedy-clarke." in table._repr_html_()


def test_a_mechanism_that_depends_on_its_seed_has_a_mean_and_an_interval():
    market = scenarios.load("spectrum")
    table = compare(market, ["posted-price", "lavi-swamy"], 5, seeds=12)
    sample = [mechanisms.run(market, "posted-price", seed).welfare for seed in range(5, 17)]
    interval = stats.ttest_1samp(sample, 0).confidence_interval()
    found = table["posted-price"].over_seeds.figures["expected_welfare"]
    assert found == pytest.approx((sum(sample) / 12, *interval, min(sample), max(sample)))
    assert table.to_frame().loc["posted-price", "expected_welfare_low"] == found.low
    assert table["lavi-swamy"].over_seeds is None
    assert "12 seeds" in table._repr_html_() and "95% interval" in table.chart().to_json()


def test_no_mechanism_depends_on_its_seed_unnoticed():
    market = scenarios.load("spectrum")
    names = [n for n in mechanisms.names(cautionary=True) if not mechanisms.get(n).refusal(market)]
    for row in compare(market, names, 0, seeds=4):
        runs = (mechanisms.run(market, row.mechanism, seed) for seed in range(4))
        totals = {(run.expected_revenue, run.expected_welfare) for run in runs}
        assert bool(row.over_seeds) == (len(totals) > 1)


def test_strategic_bidders_take_away_the_lead_of_pay_as_bid():
    market = Auction(["a"], {"ann": [("a", 100)], "bo": [("a", 100)]})
    table = compare(market, ["vcg", "pay-as-bid"], 0, strategic=True, spread=0.99)
    second, first = (row.strategic for row in table)
    # Of two values of U[1, 199], the lower is 67 on average, and the higher 133.
    assert (second.status, first.status) == ("truthful", "equilibrium")
    assert (second.revenue, first.honest_revenue) == pytest.approx((67, 133), rel=0.01)
    assert first.revenue == pytest.approx(67, rel=0.03)
    assert second.welfare == pytest.approx(first.honest_welfare)
    assert json.loads(json.dumps(table.to_dict()))["rows"][1]["strategic"]["factors"]
    assert table.to_frame().loc["pay-as-bid", "strategic_revenue"] == first.revenue
    assert "pay-as-bid: strategic" in table.chart().to_json()


def test_an_own_claim_to_be_truthful_is_searched_and_no_equilibrium_gives_no_figures():
    def free(market, seed):
        name = max(market.bidders, key=lambda name: market.bids(name)[0].value)
        won = {name: (market.bids(name)[0], 0)}
        return Outcome.from_winners("free", won, Guarantee("dominant-strategy"))

    market = Auction(["a"], {"ann": [("a", 10)], "bo": [("a", 10)]})
    table = compare(market, free, 0, strategic=True, samples=3, workers=1)
    found = table["free"].strategic
    assert (found.status, found.revenue, found.welfare) == ("not settled", None, None)
    assert "No equilibrium is claimed for free" in table._repr_html_()
    assert "not settled" in table.chart().to_json()


@pytest.mark.parametrize("market", KINDS.values(), ids=KINDS)
def test_every_kind_of_market_has_a_chart(market):
    table = compare(market, ["pay-as-bid", "greedy"])
    assert max(end for _, end in pieces(table.chart()).values()) == table.benchmark.value


@pytest.mark.parametrize("columns", ["80", None])
def test_the_command_splits_no_name_or_number(cli, monkeypatch, tmp_path, columns):
    monkeypatch.setenv("COLUMNS", columns) if columns else monkeypatch.delenv("COLUMNS", False)
    (file := tmp_path / "bids.csv").write_text("bidder,bundle,value\nann,a,6695200.5\nbo,a,5e6\n")
    names = ["lavi-swamy", "posted-price", "lavi-swamy-cap-from-bids"]
    shown = cli("compare", file, "-m", ",".join(names), "--seed", 0).stdout
    assert {*names, "6,695,200.50", "5,000,000", "(broken)"} <= {*shown.split("Shares")[0].split()}
