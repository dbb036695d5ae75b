import ctypes
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import optimize, stats

import auction
import mechanisms
import scenarios
from auction import Auction, InputError
from mechanisms.studies.sweeping import measure

MODELS = scenarios.models()
SMALL = {"items": 8, "bids": 12}
VASE = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})


def lp_bound(market):
    matrix = np.zeros((len(market.items) + len(market.bidders), len(market.values)))
    for bid, owner in enumerate(market.owners):
        matrix[[market.items.index(item) for item in market.bid(bid).bundle], bid] = 1
        matrix[len(market.items) + owner, bid] = 1
    return -optimize.linprog(-market.values, matrix, np.ones(len(matrix))).fun


@pytest.fixture(scope="module")
def result():
    markets, grid = [MODELS["L3"], MODELS["regions"]], {"items": [8, 12], "bids": 15}
    return mechanisms.sweep(markets, ["lavi-swamy", "greedy"], 3, grid=grid, workers=1)


def test_each_row_is_the_run_that_it_names(result):
    assert len(result.table) == 2 * 2 * 3 * 2
    for row in result.table.itertuples():
        market = scenarios.generate(row.market, row.seed, items=row.items, bids=row.bids)
        outcome = mechanisms.run(market, row.mechanism, row.seed)
        assert (row.status, row.truthful) == ("ok", outcome.guarantee.truthful)
        assert (row.welfare, row.revenue) == (outcome.expected_welfare, outcome.expected_revenue)
        assert row.welfare_share == pytest.approx(row.welfare / lp_bound(market))
        assert row.bid_count == len(market.values)
        assert row.seconds > 0


def test_the_summary_has_students_interval(result):
    summary = result.summary()
    assert len(summary) == 8
    for row in summary.itertuples():
        cells = result.table.query(
            "market == @row.market and items == @row.items and mechanism == @row.mechanism"
        )
        interval = stats.ttest_1samp(cells["revenue"], 0).confidence_interval()
        assert row.revenue == pytest.approx(np.mean(cells["revenue"]))
        assert (row.revenue_low, row.revenue_high) == pytest.approx(interval)


def test_the_summary_claims_the_weakest_guarantee():
    def market(seed):
        return VASE.with_bids("bo", [("vase", 7), ("vase", 3)][: 1 + seed])

    result = mechanisms.sweep(market, "greedy", 2, workers=1)
    assert list(result.table["truthful"]) == ["dominant-strategy", "no"]
    assert list(result.summary()["truthful"]) == ["no"]


def test_the_bound_is_in_bid_values_under_a_reserve():
    table = mechanisms.sweep(
        VASE.with_rules(reserve_prices={"vase": 8}), "greedy", 1, workers=1
    ).table
    assert table.loc[0, ["lp_bound", "welfare_share", "revenue"]].tolist() == [10, 1, 8]


def test_a_market_gets_only_the_parameters_that_it_takes(tmp_path):
    auction.write(VASE, tmp_path / "vase.json")
    markets = {"file": tmp_path / "vase.json", "L3": MODELS["L3"]}
    grid = [{"items": 6, "bids": 5, "max_bundle_size": 2}, {"items": 9, "bids": 7}]
    result = mechanisms.sweep(markets, "lavi-swamy", [4], grid=grid, workers=1)
    assert result.table["welfare_share"].tolist() == pytest.approx([1 / 2, 1, 1 / 2, 1 / 3])
    assert result.table["items"].isna().tolist() == [True, True, False, False]
    assert result.summary()["welfare_share_low"].isna().all()


def test_failures_are_recorded_and_the_rest_go_on(tmp_path):
    (tmp_path / "bad.json").write_text("{")

    def fussy(market, seed):
        return mechanisms.run(market, "greedy") if seed else 1 / seed

    markets = {"bad": tmp_path / "bad.json", "none": lambda seed: None, "vase": VASE}
    result = mechanisms.sweep(markets, fussy, 2, workers=1)
    assert list(result.table["status"]) == ["failed"] * 5 + ["ok"]
    errors = list(result.failed["error"])
    assert errors[0].startswith("bad.json: ")
    assert "expected an Auction" in errors[2]
    assert errors[4] == "ZeroDivisionError: division by zero"
    assert result.summary()[["cells", "failed"]].to_numpy().tolist() == [[2, 2], [2, 2], [2, 1]]
    assert result.summary().loc[2, "revenue"] == 7


@pytest.mark.parametrize("main_thread", [True, False])
def test_a_mechanism_that_ignores_the_time_limit_is_stopped(monkeypatch, main_thread):
    monkeypatch.setattr(measure, "_GRACE_SECONDS", 0)
    monkeypatch.delattr(signal, "setitimer", raising=False)  # as on Windows
    over, stopped = threading.Event(), threading.Event()

    def busy(market, seed):
        try:
            while not over.is_set():
                pass
        finally:
            stopped.set()

    def statuses():
        stuck = {"asleep": lambda market, seed: over.wait(60), "busy": busy}
        return list(mechanisms.sweep(VASE, stuck, 1, time_limit=0.1, workers=1).table["status"])

    with ThreadPoolExecutor(1) as pool:
        try:
            found = statuses() if main_thread else pool.submit(statuses).result(60)
            assert found == ["timeout", "timeout"]
            assert stopped.wait(60)
        finally:
            over.set()


def test_a_worker_is_replaced_when_its_mechanism_will_not_stop(tmp_path):
    def holds_the_lock(market, seed):
        ctypes.PyDLL(None).sleep(600) if os.name == "posix" else sum(range(10**15))

    def asleep(market, seed):
        (tmp_path / str(os.getpid())).touch()
        threading.Event().wait()

    def afterwards(market, seed):
        assert not (tmp_path / str(os.getpid())).exists()
        return outcome

    outcome = mechanisms.run(VASE, "greedy", 0)
    chosen = [holds_the_lock, asleep, afterwards]
    table = mechanisms.sweep(VASE, chosen, 1, time_limit=0.5, workers=2).table
    assert list(table["status"]) == ["timeout", "timeout", "ok"]
    assert set(table["error"][:2]) == {"no proven answer within the time limit of 0.5 s"}


def test_ctrl_c_stops_the_sweep_even_if_a_solver_makes_an_error_of_it():
    def swallowing(market, seed):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise auction.SolverError("solve error") from None

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            mechanisms.sweep(VASE, swallowing, 2, workers=1)
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_cell_that_kills_its_process_is_recorded():
    chosen = {"crash": lambda market, seed: os._exit(3), "greedy": "greedy"}
    table = mechanisms.sweep(VASE, chosen, 1, workers=2).table
    assert list(table["status"]) == ["failed", "ok"]
    assert "exited with status 3" in table.loc[0, "error"]


def test_the_table_is_the_same_however_it_is_run():
    def table(**where):
        chosen = {name: name for name in ("lavi-swamy", "best-range", "posted-price", "vcg")}
        chosen["own"] = lambda market, seed: mechanisms.run(market, "greedy", seed, rule=3)
        result = mechanisms.sweep([MODELS["L4"], MODELS["paths"]], chosen, 2, grid=SMALL, **where)
        assert result.failed.empty
        return result.table.drop(columns="seconds")

    serial = table(workers=1)
    assert_frame_equal(table(workers=2), serial, check_exact=True)
    with ThreadPoolExecutor(3) as pool:
        assert_frame_equal(table(executor=pool), serial, check_exact=True)


def test_the_chart_has_a_bar_for_each_mean_and_keeps_names_as_text(tmp_path):
    name = "<script>x</script>"
    result = mechanisms.sweep({name: VASE}, ["greedy", "pay-as-bid"], 2, workers=1)
    result.save_chart(tmp_path / "chart.svg", "revenue")
    svg = ElementTree.parse(tmp_path / "chart.svg")
    bars = [e for e in svg.iter() if e.get("aria-roledescription") == "bar"]
    assert [bar.get("aria-label").split(";")[0] for bar in bars] == ["Revenue: 7", "Revenue: 10"]
    legend = next(e for e in svg.iter() if e.get("aria-roledescription") == "legend")
    symbols = [e for g in legend.iter() if "role-legend-symbol" in g.get("class", "") for e in g]
    assert [bar.get("fill") for bar in bars] == [each.get("fill") for each in symbols]
    assert {each.get("opacity", "1") for each in bars + symbols} == {"1"}
    assert [element.text for element in svg.iter()].count("*") == 1
    assert name in [element.text for element in svg.iter()]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"markets": []}, "at least one"),
        ({"markets": [3]}, "one is a int"),
        ({"markets": "absent.json"}, "absent.json"),
        ({"mechanisms": ["gredy"]}, "did you mean 'greedy'"),
        ({"mechanisms": [lambda m, s: 1, lambda m, s: 2]}, "two are called"),
        ({"seeds": 0}, "seeds"),
        ({"seeds": [-1]}, "seed"),
        ({"seeds": 10**12}, "limit"),
        ({"grid": {"itms": [3]}}, "none of the markets"),
        ({"grid": {"items": []}}, "at least one value"),
        ({"grid": {"seed": [1]}}, "own columns"),
        ({"grid": {"rule": [1]}}, "belongs in `options`"),
        ({"options": {"rul": [1]}}, "did you mean 'rule'"),
        ({"options": {"rule": []}}, "at least one value"),
        ({"options": {"rule": [[1]]}}, "numbers or words"),
        ({"optimum_limit": -1}, "0 or more"),
        ({"time_limit": 0}, "positive"),
        ({"output": "table.xlsx"}, ".csv or .parquet"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(arguments, message):
    with pytest.raises(InputError, match=message):
        mechanisms.sweep(**{"markets": MODELS["L3"]} | arguments)
