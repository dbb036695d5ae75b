import json
import threading

import pytest

import mechanisms
from auction import Auction, InputError, TimeLimitError
from mechanisms import compare
from mechanisms.studies import comparison
from tests.markets import best_surplus, random_market
from tests.mechanisms.published import single_minded


def test_rows_are_the_runs_of_the_default_mechanisms():
    market = random_market(3)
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


def test_without_the_optimum_shares_are_of_the_lp_bound(monkeypatch):
    def too_slow(graph, work):
        raise TimeLimitError("late")

    monkeypatch.setattr(comparison, "best_packing", too_slow)
    table = compare(single_minded([("ab", 2), ("bc", 2), ("ac", 2)]), ["greedy", "vcg"])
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
